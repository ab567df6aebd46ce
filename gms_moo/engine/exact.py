"""The exact engine: convolution on the capacity grid. It defines the truth and serves small or lumpy fleets.

With `O_i` the capacity that the first i units have lost to forced outages, it keeps `T_i(y) = E[max(O_i - y, 0)]`.
A unit adds `T_i(y) = sum chance x T_(i-1)(y - loss)`. A load that leaves a margin of y steps has `T_i(y)` unserved,
and is short with probability `T_i(y - 1) - T_i(y)`. Only margins up to that of the day's least load are kept, and days
with the same units in service share one convolution.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.compiler.jit import ZERO, kernel, step
from gms_moo.engine.compiler.lanes import WIDTH, empty, load, scaled, store
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.loads import Loads
from gms_moo.engine.timeline import Timeline, row_of

# The columns of `daily`, the (day, quantity) array that either engine fills. Cost leaves out unserved energy.
COST, CO2, LOLE, EENS, PEAK_LOLP = range(5)
QUANTITIES = 5

_BLOCK = 2 * WIDTH
_NEGLIGIBLE = 1e-30  # the far tail is dropped below this, long before it could turn denormal and slow


class ExactWork(NamedTuple):
    """Scratch space for `convolve`, and the energy by unit that it leaves behind."""

    tail: Floats  # (origin + margin): T
    origin: int  # the place of margin 0; the places before it hold negative margins
    state: Ints  # (unit)
    energy_mwh: Floats  # (unit), from `today` on
    today: int = 0


def new_exact_work(fleet: Fleet, n_units: int | None = None, dtype: DTypeLike = np.float64) -> ExactWork:
    """Room for any schedule of the fleet, or of its first units."""
    tops = np.maximum.reduceat(fleet.level[:, 0], fleet.first_state[:-1])[:n_units]
    blocks_before = int(tops.max()) // _BLOCK + 1
    tail = empty(blocks_before + tops.sum() // _BLOCK + 2, dtype=dtype).ravel()
    return ExactWork(tail, blocks_before * _BLOCK, np.zeros_like(tops), np.zeros(len(tops)))


@kernel
def convolve(fleet: Fleet, loads: Loads, timelines: Timeline, work: ExactWork, daily: Floats) -> None:
    """Fill `daily[i]` for each timeline of a stack, and leave the energies of the last in `work`."""
    for index in range(len(daily)):
        for unit in range(len(work.state)):
            work.energy_mwh[unit] = 0.0
        day = ZERO
        while day < daily.shape[1]:
            stop = follow_timeline(fleet, row_of(timelines, index), day, work.state)
            _load_units(fleet, loads, day, stop, work, daily[index])
            day = stop


@step
def follow_timeline(fleet: Fleet, timeline: Timeline, day: int, state: Ints) -> int:
    """Bring the states of the first `len(state)` units up to `day`. Returns the next day on which one changes."""
    if day == 0:
        for unit in range(len(state)):
            state[unit] = fleet.first_state[unit]
    for later in range(day, len(timeline.first) - 1):
        for entered in timeline.entered[timeline.first[later] : timeline.first[later + 1]]:
            if fleet.unit[entered] < len(state):
                if later > day:
                    return later
                state[fleet.unit[entered]] = entered
    return len(timeline.first) - 1


@step
def widest_margin(fleet: Fleet, loads: Loads, first: int, stop: int, state: Ints) -> int:
    """One more than the largest margin that these units can have on these days."""
    least = loads.least[first]
    for day in range(first, stop):
        least = min(least, loads.least[day])
    widest = 1 - least
    for own in state:
        widest += fleet.level[own, 0]
    return widest


@step
def _load_units(fleet: Fleet, loads: Loads, first: int, stop: int, work: ExactWork, daily: Floats) -> None:
    """Load the units in merit order, on days that share `work.state`. LOLE and EENS hold `H_i` and `U_i` meanwhile."""
    widest = widest_margin(fleet, loads, first, stop, work.state)
    length, capacity, mean = ZERO, ZERO, 0.0
    tail = work.tail[work.origin : work.origin]
    for day in range(first, stop):
        short, unserved = _shortfall(tail, mean, capacity, loads, day, loads.weight)
        daily[day, COST], daily[day, CO2] = 0, 0
        daily[day, LOLE], daily[day, EENS] = short, unserved * fleet.step_mw

    for unit in range(len(work.state)):
        state = work.state[unit]
        length = add_unit(fleet, state, work, length, widest, mean, 1.0, _NEGLIGIBLE)
        capacity += fleet.level[state, 0]
        for outcome in range(1, fleet.level.shape[1]):
            mean += fleet.chance[state, outcome] * (fleet.level[state, 0] - fleet.level[state, outcome])
        tail = work.tail[work.origin : work.origin + length]
        for day in range(first, stop):
            short, unserved = _shortfall(tail, mean, capacity, loads, day, loads.weight)
            unserved *= fleet.step_mw
            energy = daily[day, EENS] - unserved if fleet.level[state, 0] else 0.0
            no_load = fleet.no_load_before[state] * daily[day, LOLE] + fleet.no_load_after[state] * short
            daily[day, COST] += fleet.cost_per_mwh[unit] * energy + no_load
            daily[day, CO2] += fleet.co2_per_mwh[unit] * energy
            daily[day, LOLE], daily[day, EENS] = short, unserved
            if day >= work.today:
                work.energy_mwh[unit] += energy
    for day in range(first, stop):
        daily[day, PEAK_LOLP] = _shortfall(tail, mean, capacity, loads, day, loads.peak_weight)[0]


@step
def add_unit(
    fleet: Fleet, state: int, work: ExactWork, length: int, widest: int, at_zero: float, slope: float, negligible: float
) -> int:
    """Convolve a unit into a tail that is `at_zero - slope x y` for y < 0 and zero from `length`.

    Returns the new length. It runs downwards in place, which keeps most fleets within the processor's first cache.
    """
    tail, origin, top, outcomes = work.tail, work.origin, fleet.level[state, 0], 1
    while outcomes < fleet.level.shape[1] and fleet.chance[state, outcomes] > 0:
        outcomes += 1
    deepest = top - fleet.level[state, outcomes - 1]
    grown = max(min(length + deepest, widest), 0)
    if deepest == 0 or grown == 0:
        return grown
    last_block = origin + (grown - 1) // _BLOCK * _BLOCK
    negative, beyond = tail[origin - deepest : origin], tail[origin + length : last_block + _BLOCK]
    for y in range(len(negative)):
        negative[y] = at_zero + slope * np.int32(deepest - y)
    for y in range(len(beyond)):
        beyond[y] = 0.0

    p, q, loss = fleet.chance[state, 0], fleet.chance[state, 1], top - fleet.level[state, 1]
    if outcomes == 2:
        for at in range(last_block, origin - 1, -_BLOCK):
            store(tail, at, scaled(load(tail, at), p) + scaled(load(tail, at - loss), q))
    else:
        for at in range(last_block, origin - 1, -_BLOCK):
            total = scaled(load(tail, at), p)
            for outcome in range(1, outcomes):
                total = total + scaled(load(tail, at - top + fleet.level[state, outcome]), fleet.chance[state, outcome])
            store(tail, at, total)
    while grown > _BLOCK and tail[origin + grown - _BLOCK] < negligible:
        grown -= _BLOCK
    return grown


@step
def _shortfall(tail: Floats, mean: float, capacity: int, loads: Loads, day: int, weight: Floats) -> tuple[float, float]:
    """The day's `H` in hours and `U` in grid steps times hours."""
    short, unserved = 0.0, 0.0
    if capacity - loads.highest[day] > len(tail):
        return short, unserved
    for profile in loads.source[day]:
        below, fraction, hours = loads.below[profile], loads.fraction[profile], weight[profile]
        for hour in range(len(below)):
            margin = capacity - below[hour]
            if margin <= 0:
                short += hours[hour]
                unserved += hours[hour] * (mean - margin + fraction[hour])
            elif margin <= len(tail):
                at_margin = tail[margin] if margin < len(tail) else 0.0
                chance = tail[margin - 1] - at_margin
                short += hours[hour] * chance
                unserved += hours[hour] * (at_margin + fraction[hour] * chance)
    return short, unserved
