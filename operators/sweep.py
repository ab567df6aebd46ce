"""The best-start sweep: visit each outage in merit order, price every one of its starts, and draw one."""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.exact import QUANTITIES
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.jit import inlined, kernel
from gms_moo.engine.spectral import SpectralWork, new_spectral_work, transform
from gms_moo.engine.timeline import Timeline, TimelineWork, lay_out, new_timeline
from gms_moo.operators.draws import Stream, boltzmann
from gms_moo.operators.effects import (
    Guide,
    Pass,
    begin_pass,
    change_unit,
    find_effects,
    find_runs,
    new_pass,
    pass_unit,
)
from gms_moo.operators.merit import (
    TERMS,
    Aim,
    add_shifts,
    add_squares,
    hold_balance,
    is_probabilistic,
    linearise,
    rates_of,
    total_terms,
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
from gms_moo.problems.rules import WINDOW, Ledger, Rules, items, measure, new_ledger

NO_PARENTS = np.zeros((0, 0), np.int64)

_GROWTH, _DECAY = 1.3, 0.9  # of the pressure on a rule, each sweep
_MEMORY = 0.3  # the part of a correction that the weights keep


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
    fleet: Fleet,
    rules: Rules,
    guide: Guide,
    aim: Aim,
    cooling: Cooling,
    parents: Ints,
    starts: Ints,
    stream: Stream,
    work: SweepWork,
) -> float:
    """Run the sweeps on `starts`. Returns the change in merit, penalties included, that the last sweep predicted.

    `parents` is `NO_PARENTS`, or has two rows: then only their starts are taken.
    """
    predicted, n_days = 0.0, len(work.daily)
    for sweep in range(len(cooling.temperature)):
        imbalance = _take_stock(fleet, rules, guide, aim, starts, sweep, work)
        rates, predicted, side = rates_of(aim, work.value, work.rate, work.lole_rate), 0.0, 0
        if is_probabilistic(aim):
            begin_pass(guide, work.spectral.trace, rates, work.state)
        for unit in range(len(fleet.file_row)):
            own = items(rules.outages.of_unit, unit)
            runs = work.runs[side, : find_runs(fleet, own, starts, unit, n_days, work.runs[side])]
            pass_unit(guide, rates, runs, work.state)
            for outage in own:
                first = rules.outages.first[outage]
                if first == rules.outages.last[outage] or (len(parents) and parents[0, outage] == parents[1, outage]):
                    continue
                book(rules, work.ledger, outage, starts[outage], -1.0)
                by_day, prices = window_of(rules, outage, work.prices[0], work.prices[1])
                balances, swings = work.prices[2, : len(by_day)], work.prices[3, : len(prices)]
                if is_probabilistic(aim):
                    full, taken = fleet.first_state[unit], fleet.outage_state[outage]
                    find_effects(guide, rates, runs, full, taken, work.state, first, by_day, balances)
                _price_starts(rules, aim, cooling, sweep, starts, outage, work, by_day, prices)
                current = (starts[outage] - first) // rules.period
                if rates.balance_cost:
                    sum_windows(balances, fleet.duration[outage], rules.period, swings)
                    hold_balance(aim, imbalance - swings[current], swings, prices)
                for index in range(len(prices) if len(parents) else 0):
                    start = first + index * rules.period
                    if start != parents[0, outage] and start != parents[1, outage]:
                        prices[index] = np.inf

                chosen = boltzmann(stream, prices, current, cooling.temperature[sweep] * cooling.heat[outage], by_day)
                imbalance += swings[chosen] - swings[current] if rates.balance_cost else 0.0
                predicted += prices[chosen] - prices[current]
                starts[outage] = first + chosen * rules.period
                book(rules, work.ledger, outage, starts[outage], 1.0)
                if chosen != current and is_probabilistic(aim):
                    side, before = 1 - side, runs
                    runs = work.runs[side, : find_runs(fleet, own, starts, unit, n_days, work.runs[side])]
                    change_unit(guide, before, runs, work.state)
    return predicted


@inlined
def _take_stock(fleet: Fleet, rules: Rules, guide: Guide, aim: Aim, starts: Ints, sweep: int, work: SweepWork) -> float:
    """Evaluate the schedule, and set the pressures and rates for a sweep. Returns the imbalance of cost and CO2."""
    growth, decay, memory = (_GROWTH, _DECAY, _MEMORY) if sweep else (0.0, 0.0, 0.0)
    lay_out(fleet, starts, work.timeline, work.scratch)
    measure(fleet, rules, starts, work.timeline, work.ledger, work.measured)
    update_pressure(rules, work.ledger, starts, max(aim.floor, rules.floor), work.pressure, growth, decay)
    if is_probabilistic(aim):
        transform(fleet, guide.spectrum, work.timeline, work.spectral, work.daily)
    total_terms(aim, rules.period, work.daily, work.measured, work.value, work.lole_rate)
    return linearise(aim, memory, work.value, work.rate)


@inlined
def _price_starts(
    rules: Rules,
    aim: Aim,
    cooling: Cooling,
    sweep: int,
    starts: Ints,
    outage: int,
    work: SweepWork,
    by_day: Floats,
    prices: Floats,
) -> None:
    """Turn an outage's effects by day into a price for each start, with the other terms and the rules added."""
    add_squares(rules, work.ledger, outage, work.rate, by_day)
    if aim.floor > rules.floor:
        charge_floor(rules, work.ledger, work.pressure, outage, aim.floor, cooling.floor_rate[sweep], by_day)
    charge_rules(rules, work.ledger, work.pressure, starts, outage, cooling.rule_rate[sweep], by_day, prices)
    add_shifts(rules, outage, work.rate, prices)
