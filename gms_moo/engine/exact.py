"""The exact engine: convolution on the capacity grid. It defines the truth and serves small or lumpy fleets.

With `O_i` the capacity that the first i units have lost to forced outages, it keeps `T_i(y) = E[max(O_i - y, 0)]`.
A unit adds `T_i(y) = sum chance x T_(i-1)(y - loss)`. A load that leaves a margin of y steps has `T_i(y)` unserved,
and is short with probability `T_i(y - 1) - T_i(y)`. Only margins up to that of the day's least load are kept, and days
with the same units in service share one convolution.
"""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.fleet import Fleet, Loads
from gms_moo.engine.jit import kernel, step
from gms_moo.engine.timeline import Timeline, TimelineWork, lay_out

# The columns of `daily`, the (day, quantity) array that either engine fills. Cost leaves out unserved energy.
COST, CO2, LOLE, EENS, PEAK_LOLP = range(5)
QUANTITIES = 5

_NEGLIGIBLE = 1e-30  # the far tail is dropped below this, long before it could turn denormal and slow


class ExactWork(NamedTuple):
    """Scratch space for `convolve`, and the energy by unit that it leaves behind."""

    tails: Floats  # (2, origin + margin): T before and after a unit
    origin: int  # the place of margin 0; the places before it hold negative margins
    state: Ints  # (unit)
    energy_mwh: Floats  # (unit), over the horizon


def new_exact_work(fleet: Fleet) -> ExactWork:
    """Room for any schedule of the fleet."""
    tops = np.maximum.reduceat(fleet.level[:, 0], fleet.first_state[:-1])
    origin = int(tops.max()) + 1
    return ExactWork(np.zeros((2, origin + tops.sum() + 2)), origin, np.zeros_like(tops), np.zeros(len(tops)))


@kernel
def convolve_all(
    fleet: Fleet, loads: Loads, starts: Ints, timeline: Timeline, scratch: TimelineWork, work: ExactWork, daily: Floats
) -> None:
    """Fill `daily[i]` for each schedule `starts[i]`."""
    for index in range(len(starts)):
        lay_out(fleet, starts[index], timeline, scratch)
        convolve(fleet, loads, timeline, work, daily[index])


@kernel
def convolve(fleet: Fleet, loads: Loads, timeline: Timeline, work: ExactWork, daily: Floats) -> None:
    """Fill `daily` for one timeline."""
    for unit in range(len(work.state)):
        work.state[unit] = fleet.first_state[unit]
        work.energy_mwh[unit] = 0.0
    day = 0
    while day < len(daily):
        for change in range(timeline.first[day], timeline.first[day + 1]):
            work.state[fleet.unit[timeline.entered[change]]] = timeline.entered[change]
        stop = day + 1
        while stop < len(daily) and timeline.first[stop] == timeline.first[stop + 1]:
            stop += 1
        _load_units(fleet, loads, day, stop, work, daily)
        day = stop


@step
def _load_units(fleet: Fleet, loads: Loads, first: int, stop: int, work: ExactWork, daily: Floats) -> None:
    """Load the units in merit order, on days that share `work.state`. LOLE and EENS hold `H_i` and `U_i` meanwhile."""
    least = loads.below[first, 0]
    for day in range(first, stop):
        for hour in range(loads.below.shape[1]):
            least = min(least, loads.below[day, hour])
    widest = 1 - least
    for state in work.state:
        widest += fleet.level[state, 0]

    side, length, capacity, mean = np.int64(0), np.int64(0), np.int64(0), 0.0
    for day in range(first, stop):
        short, unserved = _shortfall(work.tails[0, :length], mean, capacity, loads, day, loads.weight)
        daily[day, COST], daily[day, CO2], daily[day, LOLE], daily[day, EENS] = 0, 0, short, unserved * fleet.step_mw

    tail = work.tails[side, work.origin : work.origin + length]
    for unit in range(len(work.state)):
        state = work.state[unit]
        length, mean = _add_unit(fleet, state, work, side, length, mean, widest)
        side, capacity = 1 - side, capacity + fleet.level[state, 0]
        tail = work.tails[side, work.origin : work.origin + length]
        for day in range(first, stop):
            short, unserved = _shortfall(tail, mean, capacity, loads, day, loads.weight)
            unserved *= fleet.step_mw
            energy = daily[day, EENS] - unserved if fleet.level[state, 0] else 0.0
            no_load = fleet.no_load_before[state] * daily[day, LOLE] + fleet.no_load_after[state] * short
            daily[day, COST] += fleet.cost_per_mwh[unit] * energy + no_load
            daily[day, CO2] += fleet.co2_per_mwh[unit] * energy
            daily[day, LOLE], daily[day, EENS] = short, unserved
            work.energy_mwh[unit] += energy
    for day in range(first, stop):
        daily[day, PEAK_LOLP] = _shortfall(tail, mean, capacity, loads, day, loads.peak_weight[day])[0]


@step
def _add_unit(
    fleet: Fleet, state: int, work: ExactWork, side: int, length: int, mean: float, widest: int
) -> tuple[int, float]:
    """Convolve one unit into the other side of `work.tails`. Returns the new tail's length and the new mean loss."""
    old, origin, top = work.tails[side], work.origin, fleet.level[state, 0]
    deepest, mean_loss = 0, 0.0
    for outcome in range(fleet.level.shape[1]):
        if fleet.chance[state, outcome] > 0:
            deepest = top - fleet.level[state, outcome]
            mean_loss += fleet.chance[state, outcome] * deepest
    grown = max(min(length + deepest, widest), 0)
    negative, beyond = old[origin - deepest : origin], old[origin + length : origin + grown]
    for y in range(len(negative)):
        negative[y] = mean + (deepest - y)
    for y in range(len(beyond)):
        beyond[y] = 0.0

    new, whole = work.tails[1 - side, origin : origin + grown], old[origin:]
    shifted = old[origin - min(top - fleet.level[state, 1], deepest) :]
    p, q = fleet.chance[state, 0], fleet.chance[state, 1]
    for y in range(len(new)):
        new[y] = p * whole[y] + q * shifted[y]
    for outcome in range(2, fleet.level.shape[1]):
        q = fleet.chance[state, outcome]
        if q > 0:
            shifted = old[origin - (top - fleet.level[state, outcome]) :]
            for y in range(len(new)):
                new[y] += q * shifted[y]
    while grown > 0 and new[grown - 1] < _NEGLIGIBLE:
        grown -= 1
    return grown, mean + mean_loss


@step
def _shortfall(tail: Floats, mean: float, capacity: int, loads: Loads, day: int, weight: Floats) -> tuple[float, float]:
    """The day's `H` in hours and `U` in grid steps times hours."""
    short, unserved = 0.0, 0.0
    for hour in range(len(weight)):
        margin = capacity - loads.below[day, hour]
        if margin <= 0:
            short += weight[hour]
            unserved += weight[hour] * (mean - margin + loads.fraction[day, hour])
        elif margin <= len(tail):
            at_margin = tail[margin] if margin < len(tail) else 0.0
            chance = tail[margin - 1] - at_margin
            short += weight[hour] * chance
            unserved += weight[hour] * (at_margin + loads.fraction[day, hour] * chance)
    return short, unserved
