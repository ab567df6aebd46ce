"""The best-start sweep: visit each outage in merit order, price every one of its starts, and draw one."""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Flags, Floats, Ints
from gms_moo.engine.compiler.jit import inlined, kernel, step
from gms_moo.engine.exact import QUANTITIES
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.spectral.kernels import SpectralWork, new_spectral_work, transform
from gms_moo.engine.timeline import Timeline, TimelineWork, lay_out, new_timeline
from gms_moo.operators.local_search.cooling import Cooling
from gms_moo.operators.local_search.draws import Stream, boltzmann
from gms_moo.operators.local_search.effects import (
    Pass,
    Surrogate,
    begin_pass,
    change_unit,
    find_effects,
    find_runs,
    new_pass,
    pass_unit,
)
from gms_moo.operators.local_search.penalties import (
    Pressure,
    book,
    charge_floor,
    charge_rules,
    new_pressure,
    sum_windows,
    update_pressure,
    window_of,
)
from gms_moo.operators.local_search.scalarising import (
    FIRST_BY_START,
    Aim,
    add_squares,
    hold_balance,
    is_probabilistic,
    linearise,
    rates_of,
    total_terms,
)
from gms_moo.operators.local_search.start_prices import StartPrices, add_start_prices, total_prices
from gms_moo.problems.rules import WINDOW, Ledger, Rules, items, measure, new_ledger

_GROWTH, _DECAY = 1.3, 0.9  # of the pressure on a rule, each sweep
_MEMORY = 0.3  # the part of a correction that the weights keep


class Choice(NamedTuple):
    """Which starts a sweep considers, and whether it moves to them."""

    held: Flags  # (outage), or empty: those that stay where they are
    pair: Ints  # (2, outage), or empty: the only starts to choose between
    quotes: Floats  # (outage), or empty: nothing moves, and this is left with the price of the pair's second start


ANY_START = Choice(np.zeros(0, bool), np.zeros((0, 0), np.int64), np.zeros(0))


class SweepWork(NamedTuple):
    """Scratch space for `anneal`, and the table that it prices starts by."""

    timeline: Timeline
    scratch: TimelineWork
    ledger: Ledger
    pressure: Pressure
    spectral: SpectralWork
    state: Pass
    start_prices: StartPrices
    needed_mw: Floats  # (day): the reserve that the floors and the target ask for
    daily: Floats  # (day, quantity)
    measured: Floats
    value: Floats  # (term)
    rate: Floats  # (term): the scalarised objective per natural unit in the last sweep
    lole_rate: Floats  # (day)
    runs: Ints  # (run, 3): the current unit's
    former_runs: Ints  # and those before its last move
    by_day: Floats  # (day): what the current outage would add to the scalarised objective
    prices: Floats  # (start): the same, summed over its days
    balances: Floats  # (day): what it would add to the imbalance of cost and CO2
    swings: Floats  # (start): the same, summed over its days


def new_sweep_work(fleet: Fleet, rules: Rules, surrogate: Surrogate, start_prices: StartPrices) -> SweepWork:
    """Room for any run of sweeps."""
    n_days = len(rules.peak_mw)
    return SweepWork(
        *new_timeline(fleet, n_days),
        ledger=new_ledger(rules),
        pressure=new_pressure(rules),
        spectral=new_spectral_work(fleet, surrogate.spectrum, traced=True),
        state=new_pass(surrogate),
        start_prices=start_prices,
        needed_mw=np.zeros(n_days),
        daily=np.zeros((n_days, QUANTITIES)),
        measured=np.zeros(WINDOW + 1),
        value=np.zeros(FIRST_BY_START + len(start_prices.price)),
        rate=np.zeros(FIRST_BY_START + len(start_prices.price)),
        lole_rate=np.zeros(n_days),
        runs=np.zeros((n_days, 3), np.int64),
        former_runs=np.zeros((n_days, 3), np.int64),
        by_day=np.zeros(n_days),
        prices=np.zeros(n_days),
        balances=np.zeros(n_days),
        swings=np.zeros(n_days),
    )


@kernel
def anneal(
    fleet: Fleet,
    rules: Rules,
    surrogate: Surrogate,
    aim: Aim,
    cooling: Cooling,
    choice: Choice,
    starts: Ints,
    stream: Stream,
    work: SweepWork,
) -> float:
    """Run the sweeps on `starts`. Returns the change in the objective and the penalties that the last predicted."""
    predicted, n_days = 0.0, len(work.daily)
    for sweep in range(len(cooling.temperature)):
        predicted = 0.0
        imbalance = _take_stock(fleet, rules, surrogate, aim, cooling, starts, sweep, work)
        rates = rates_of(aim, work.value, work.rate, work.lole_rate)
        if is_probabilistic(aim):
            begin_pass(surrogate, work.spectral.trace, rates, work.state)
        for unit in range(len(fleet.file_row)):
            own = items(rules.outages.of_unit, unit)
            runs = work.runs[: find_runs(fleet, own, starts, unit, n_days, work.runs)]
            pass_unit(surrogate, rates, runs, work.state)
            for outage in own:
                if not _has_choice(rules, choice, outage):
                    continue
                first = rules.outages.first[outage]
                current = (starts[outage] - first) // rules.period
                book(rules, work.ledger, outage, starts[outage], -1.0)

                by_day, prices = window_of(rules, outage, work.by_day, work.prices)
                balances, swings = work.balances[: len(by_day)], work.swings[: len(prices)]
                if is_probabilistic(aim):
                    full, taken = fleet.first_state[unit], fleet.outage_state[outage]
                    find_effects(surrogate, rates, runs, full, taken, work.state, first, by_day, balances)
                _price_starts(rules, aim, cooling, sweep, starts, outage, work, by_day, prices)
                if rates.balance_cost:
                    sum_windows(balances, fleet.duration[outage], rules.period, swings)
                    hold_balance(aim, imbalance - swings[current], swings, prices)
                if len(choice.pair):
                    _narrow_to_pair(rules, choice, outage, current, prices)

                temperature = cooling.temperature[sweep] * cooling.heat[outage]
                chosen = boltzmann(stream, prices, current, temperature, by_day)
                predicted += prices[chosen] - prices[current]
                if rates.balance_cost:
                    imbalance += swings[chosen] - swings[current]
                starts[outage] = first + chosen * rules.period
                book(rules, work.ledger, outage, starts[outage], 1.0)
                if chosen != current and is_probabilistic(aim):
                    former = work.former_runs[: _copy_runs(runs, work.former_runs)]
                    runs = work.runs[: find_runs(fleet, own, starts, unit, n_days, work.runs)]
                    change_unit(surrogate, former, runs, work.state)
    return predicted


@step
def _has_choice(rules: Rules, choice: Choice, outage: int) -> bool:
    if len(choice.held) and choice.held[outage]:
        return False
    if len(choice.pair) and choice.pair[0, outage] == choice.pair[1, outage]:
        return False
    return rules.outages.first[outage] < rules.outages.last[outage]


@step
def _narrow_to_pair(rules: Rules, choice: Choice, outage: int, current: int, prices: Floats) -> None:
    one = (choice.pair[0, outage] - rules.outages.first[outage]) // rules.period
    other = (choice.pair[1, outage] - rules.outages.first[outage]) // rules.period
    if len(choice.quotes):
        choice.quotes[outage] = prices[other] - prices[current]
        one = other = current
    for index in range(len(prices)):
        if index != one and index != other:
            prices[index] = np.inf


@step
def _copy_runs(source: Ints, target: Ints) -> int:
    for run in range(len(source)):
        for field in range(source.shape[1]):
            target[run, field] = source[run, field]
    return len(source)


@inlined
def _take_stock(
    fleet: Fleet,
    rules: Rules,
    surrogate: Surrogate,
    aim: Aim,
    cooling: Cooling,
    starts: Ints,
    sweep: int,
    work: SweepWork,
) -> float:
    """Evaluate the schedule, and set the pressures and rates for a sweep. Returns the imbalance of cost and CO2."""
    growth, decay, memory = (_GROWTH, _DECAY, _MEMORY) if sweep else (0.0, 0.0, 0.0)
    lay_out(fleet, starts, work.timeline, work.scratch)
    measure(fleet, rules, starts, work.timeline, work.ledger, work.measured)
    for day in range(len(work.needed_mw)):
        work.needed_mw[day] = max(aim.floor * rules.peak_mw[day], rules.required_mw[day])
    update_pressure(rules, work.ledger, starts, work.needed_mw, work.pressure, growth, decay)
    if is_probabilistic(aim):
        transform(fleet, surrogate.spectrum, work.timeline, work.spectral, work.daily)
    total_terms(aim, rules, work.daily, work.measured, work.value, work.lole_rate)
    total_prices(rules, work.start_prices, starts, work.value[FIRST_BY_START:])
    return linearise(aim, memory, cooling.bound_gain[sweep], work.value, work.rate)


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
    if aim.floor > -1:
        charge_floor(rules, work.ledger, work.pressure, outage, work.needed_mw, cooling.floor_rate[sweep], by_day)
    charge_rules(rules, work.ledger, work.pressure, starts, outage, cooling.rule_rate[sweep], by_day, prices)
    add_start_prices(work.start_prices, outage, work.rate[FIRST_BY_START:], prices)
