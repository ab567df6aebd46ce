"""The best-start sweep: visit each outage in merit order, price every one of its starts, and draw one.

Between sweeps the schedule is evaluated, and the objectives are linearised anew. Weight shifts to those that lie
furthest above a target point, so a run of sweeps can settle where the front is straight or concave, which no fixed
weighted sum can.
"""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.exact import CO2, COST, EENS, LOLE, QUANTITIES
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.jit import kernel, step
from gms_moo.engine.spectral import SpectralWork, new_spectral_work, transform
from gms_moo.engine.timeline import Timeline, TimelineWork, lay_out, new_timeline
from gms_moo.operators.draws import Stream, boltzmann
from gms_moo.operators.effects import (
    Guide,
    Pass,
    Rates,
    begin_pass,
    change_unit,
    find_effects,
    find_runs,
    new_pass,
    pass_unit,
)
from gms_moo.operators.penalties import (
    Pressure,
    book,
    charge_floor,
    charge_rules,
    new_pressure,
    sum_windows,
    update_pressure,
    window_of,
)
from gms_moo.problems.rules import RESERVE_SQ, SHIFT, WINDOW, Ledger, Rules, items, measure, new_ledger

# The objectives that a sweep weighs. Reserve is not among them: it is aimed at as a floor.
TERMS = ("cost", "co2", "lole", "worst_lole", "eens", "reserve_sq", "shift")
_COST, _CO2, _LOLE, _WORST_LOLE, _EENS, _RESERVE_SQ, _SHIFT = range(len(TERMS))

_LEAST_SHARE = 1e-3  # so that no chosen objective is let go for nothing
_GROWTH, _DECAY = 1.3, 0.9  # of the pressure on a rule, each sweep
_MEMORY = 0.3  # the part of a correction that the weights keep


class Aim(NamedTuple):
    """Where a run of sweeps should end. Arrays follow `TERMS`; risks are on their log scales."""

    share: Floats  # the first weights, zero for terms that are no objective; left as the last
    target: Floats
    scale: Floats  # the differences that count as one
    log_floor: Floats  # zero for linear terms
    pull: float  # how strongly the target steers the weights; zero keeps them
    stiffness: float  # how firmly the balance of cost and CO2 is held to the target's, move by move
    floor: float  # the reserve to keep, as a share of the peak
    unserved_per_mwh: float


class Cooling(NamedTuple):
    """The settings of each sweep in a run, in units of merit."""

    temperature: Floats
    floor_rate: Floats  # for a typical outage's day below the aim's floor
    rule_rate: Floats  # for a typical outage's day against a rule
    heat: Floats  # (outage): its multiple of the temperature


class SweepWork(NamedTuple):
    """Scratch space for `anneal`."""

    timeline: Timeline
    scratch: TimelineWork
    ledger: Ledger
    pressure: Pressure
    spectral: SpectralWork
    state: Pass
    daily: Floats  # (day, quantity)
    measured: Floats
    value: Floats  # (term)
    rate: Floats  # (term): merit per natural unit in the last sweep
    lole_rate: Floats  # (day)
    runs: Ints  # (2, run, 3): the current unit's, before and after a move
    prices: Floats  # (4, day)


def new_sweep_work(fleet: Fleet, rules: Rules, guide: Guide) -> SweepWork:
    """Room for any run of sweeps."""
    n_days = len(rules.peak_mw)
    return SweepWork(
        *new_timeline(fleet, n_days),
        ledger=new_ledger(rules),
        pressure=new_pressure(rules),
        spectral=new_spectral_work(fleet, guide.spectrum, traced=True),
        state=new_pass(guide),
        daily=np.zeros((n_days, QUANTITIES)),
        measured=np.zeros(WINDOW + 1),
        value=np.zeros(len(TERMS)),
        rate=np.zeros(len(TERMS)),
        lole_rate=np.zeros(n_days),
        runs=np.zeros((2, n_days, 3), np.int64),
        prices=np.zeros((4, n_days)),
    )


@kernel
def anneal(
    fleet: Fleet, rules: Rules, guide: Guide, aim: Aim, cooling: Cooling, starts: Ints, stream: Stream, work: SweepWork
) -> float:
    """Run the sweeps on `starts`. Returns the change in merit, penalties included, that the last sweep predicted."""
    needs_guide = aim.share[_COST] + aim.share[_CO2] + aim.share[_LOLE] + aim.share[_WORST_LOLE] + aim.share[_EENS] > 0
    predicted = 0.0
    for sweep in range(len(cooling.temperature)):
        lay_out(fleet, starts, work.timeline, work.scratch)
        measure(fleet, rules, starts, work.timeline, work.ledger, work.measured)
        growth, decay = (_GROWTH, _DECAY) if sweep else (0.0, 0.0)
        update_pressure(rules, work.ledger, starts, max(aim.floor, rules.floor), work.pressure, growth, decay)
        if needs_guide:
            transform(fleet, guide.spectrum, work.timeline, work.spectral, work.daily)
        _total(aim, rules.period, work.daily, work.measured, work.value, work.lole_rate)
        imbalance = _linearise(aim, _MEMORY if sweep else 0.0, work.value, work.rate)
        rates = _rates(aim, work.value, work.rate, work.lole_rate)
        if needs_guide:
            begin_pass(guide, work.spectral.trace, rates, work.state)

        predicted, side, n_days = 0.0, 0, len(work.daily)
        for unit in range(len(fleet.file_row)):
            own = items(rules.outages.of_unit, unit)
            runs = work.runs[side, : find_runs(fleet, own, starts, unit, n_days, work.runs[side])]
            pass_unit(guide, rates, runs, work.state)
            for outage in own:
                first, old = rules.outages.first[outage], starts[outage]
                if first == rules.outages.last[outage]:
                    continue
                book(rules, work.ledger, outage, old, -1.0)
                by_day, prices = window_of(rules, outage, work.prices[0], work.prices[1])
                balances, swings = work.prices[2, : len(by_day)], work.prices[3, : len(prices)]
                if needs_guide:
                    full, taken = fleet.first_state[unit], fleet.outage_state[outage]
                    find_effects(guide, rates, runs, full, taken, work.state, first, by_day, balances)
                if work.rate[_RESERVE_SQ] != 0:
                    _add_squares(rules, work.ledger, outage, work.rate[_RESERVE_SQ], by_day)
                if aim.floor > rules.floor:
                    charge_floor(
                        rules, work.ledger, work.pressure, outage, aim.floor, cooling.floor_rate[sweep], by_day
                    )
                charge_rules(
                    rules, work.ledger, work.pressure, starts, outage, cooling.rule_rate[sweep], by_day, prices
                )
                _add_shifts(rules, outage, work.rate[_SHIFT], prices)

                current, temperature = (old - first) // rules.period, cooling.temperature[sweep] * cooling.heat[outage]
                if rates.balance_cost:
                    sum_windows(balances, fleet.duration[outage], rules.period, swings)
                    _hold_balance(aim, imbalance - swings[current], swings, prices)
                chosen = boltzmann(stream, prices, current, temperature, by_day)
                imbalance += swings[chosen] - swings[current] if rates.balance_cost else 0.0
                predicted += prices[chosen] - prices[current]
                starts[outage] = first + chosen * rules.period
                book(rules, work.ledger, outage, starts[outage], 1.0)
                if needs_guide and chosen != current:
                    side, before = 1 - side, runs
                    runs = work.runs[side, : find_runs(fleet, own, starts, unit, n_days, work.runs[side])]
                    change_unit(guide, before, runs, work.state)
    return predicted


@step
def _total(aim: Aim, period: int, daily: Floats, measured: Floats, value: Floats, period_lole: Floats) -> None:
    """Each term's value, and for each day the LOLE of its period."""
    cost, co2, lole, worst, eens = 0.0, 0.0, 0.0, 0.0, 0.0
    for first in range(0, len(daily), period):
        own, stop = 0.0, min(first + period, len(daily))
        for day in range(first, stop):
            cost, co2, own, eens = (
                cost + daily[day, COST],
                co2 + daily[day, CO2],
                own + daily[day, LOLE],
                eens + daily[day, EENS],
            )
        for day in range(first, stop):
            period_lole[day] = own
        lole, worst = lole + own, max(worst, own)
    value[_COST], value[_CO2] = cost + aim.unserved_per_mwh * eens, co2
    value[_LOLE], value[_WORST_LOLE], value[_EENS] = lole, worst, eens
    value[_RESERVE_SQ], value[_SHIFT] = measured[RESERVE_SQ], measured[SHIFT]


@step
def _linearise(aim: Aim, memory: float, value: Floats, rate: Floats) -> float:
    """Shift the shares towards the terms that lag, and turn them into rates. Returns the imbalance of cost and CO2."""
    lag, mean = rate, 0.0
    for term in range(len(rate)):
        level = np.log10(value[term] + aim.log_floor[term]) if aim.log_floor[term] else value[term]
        lag[term] = (level - aim.target[term]) / aim.scale[term] if aim.share[term] else 0.0
        mean += aim.share[term] * lag[term]
    imbalance = lag[_COST] - lag[_CO2]
    if _is_balanced(aim):
        both = aim.share[_COST] + aim.share[_CO2]
        lag[_COST] = lag[_CO2] = (aim.share[_COST] * lag[_COST] + aim.share[_CO2] * lag[_CO2]) / both
        moved = memory * min(max(aim.stiffness * imbalance, -aim.share[_COST]), aim.share[_CO2])
        aim.share[_COST], aim.share[_CO2] = aim.share[_COST] + moved, aim.share[_CO2] - moved
    total = 1e-300
    for term in range(len(rate)):
        aim.share[term] *= np.exp(memory * min(max(aim.pull * (lag[term] - mean), -1.5), 1.5))
        total += aim.share[term]
    for term in range(len(rate)):
        aim.share[term] = max(aim.share[term] / total, _LEAST_SHARE) if aim.share[term] else 0.0
        slope = 1 / (np.log(10) * (value[term] + aim.log_floor[term])) if aim.log_floor[term] else 1.0
        rate[term] = aim.share[term] * slope / aim.scale[term]
    return imbalance


@step
def _rates(aim: Aim, value: Floats, rate: Floats, by_day: Floats) -> Rates:
    """Turn each day's period LOLE into its rate. The worst period is stood in for by those that come near it."""
    for day in range(len(by_day)):
        nearness = by_day[day] / max(value[_WORST_LOLE], 1e-300)
        by_day[day] = rate[_LOLE] + rate[_WORST_LOLE] * (0.2 + 0.8 * nearness**2)
    held = 1.0 if _is_balanced(aim) else 0.0
    return Rates(
        rate[_COST],
        rate[_CO2],
        rate[_EENS] + rate[_COST] * aim.unserved_per_mwh,
        by_day,
        held / aim.scale[_COST],
        -held / aim.scale[_CO2],
    )


@step
def _is_balanced(aim: Aim) -> bool:
    return aim.stiffness > 0 and aim.share[_COST] > 0 and aim.share[_CO2] > 0


@step
def _hold_balance(aim: Aim, base: float, swings: Floats, prices: Floats) -> None:
    """Charge the square of the imbalance, straightened where it would turn the weight of cost or of CO2 negative."""
    least, most = -aim.share[_COST], aim.share[_CO2]
    for index in range(len(prices)):
        imbalance = base + swings[index]
        slope = min(max(aim.stiffness * imbalance, least), most)
        prices[index] += slope * (imbalance - slope * (0.5 / aim.stiffness))


@step
def _add_squares(rules: Rules, ledger: Ledger, outage: int, rate: float, by_day: Floats) -> None:
    """An outage covers each period from its first day, so a day is charged what it adds to the days before it."""
    reserve, mw = ledger.reserve_mw[rules.outages.first[outage] :], rules.outages.mw[outage]
    for first in range(0, len(by_day), rules.period):
        least = np.inf
        for day in range(first, min(first + rules.period, len(reserve))):
            least = min(least, reserve[day])
        for day in range(first, min(first + rules.period, len(by_day))):
            lower = min(least, reserve[day] - mw)
            by_day[day] += rate * (lower - least) * (lower + least)
            least = lower


@step
def _add_shifts(rules: Rules, outage: int, rate: float, prices: Floats) -> None:
    late = rules.outages.first[outage] - rules.outages.requested[outage]
    if rate != 0 and not np.isnan(late):
        for index in range(len(prices)):
            prices[index] += rate * abs(late + index * rules.period)
