"""The no-load cost of the first units by convolution, for the last digits of a front's cost.

A unit's running time is a probability of shortage, a step function of the load. Until some hundred units have smoothed
it, no short series follows the steps, and a year's cost is left uncertain in the seventh digit. Only an absolute error
matters here, so single precision and a short tail of `P(O_i > y)` do, at a fraction of the exact engine's time.

The steps are high only where few units have failed. So the tail is kept on the capacity grid for small losses alone,
which no larger loss affects, and for the rest on a coarse grid that shares each loss among its three nearest points.
"""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats
from gms_moo.engine.compiler.jit import ZERO, kernel, step
from gms_moo.engine.compiler.lanes import WIDTH, empty, load, scaled, store
from gms_moo.engine.compiler.references import by_reference
from gms_moo.engine.exact import COST, ExactWork, add_unit, follow_timeline, new_exact_work, widest_margin
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.loads import Loads
from gms_moo.engine.spectral.lines import Resolution
from gms_moo.engine.timeline import Timeline, row_of

_NEGLIGIBLE = 1e-7
_BLOCK = 2 * WIDTH
_COARSE_POINTS = 192  # in the stretch of losses that is also kept on the fine grid


@by_reference
class NoLoadWork(NamedTuple):
    """Scratch space for `add_no_load`."""

    fine: ExactWork
    fine_points: int
    coarse: Floats  # (origin + point): the tail, which is one before the origin
    origin: int
    stride: int  # grid steps between coarse points


def new_no_load_work(fleet: Fleet, resolution: Resolution) -> NoLoadWork:
    """Room for any schedule of the fleet."""
    fine = new_exact_work(fleet, resolution.convolved_units, np.float32)
    fine_points = resolution.fine_points or len(fine.tail)
    stride = max(fine_points // _COARSE_POINTS, 1)
    origin = (fine.origin // stride // _BLOCK + 2) * _BLOCK
    coarse = empty((origin + len(fine.tail) // stride + 2 * fine.n_units) // _BLOCK + 2, dtype=np.float32).ravel()
    coarse[:origin] = fine.tail[: fine.origin] = 1
    return NoLoadWork(fine, fine_points, coarse, origin, stride)


@kernel
def add_no_load(fleet: Fleet, loads: Loads, timelines: Timeline, work: NoLoadWork, daily: Floats) -> None:
    """Add to `daily[i]`, for each timeline of a stack, the no-load cost of the units that `work` has room for."""
    fine = work.fine
    for index in range(len(daily)):
        first = ZERO
        while first < daily.shape[1]:
            stop = follow_timeline(fleet, row_of(timelines, index), first, fine)
            widest, season = widest_margin(fleet, loads, first, stop, fine), fleet.season[first]
            length, coarse_length, capacity, rate = ZERO, ZERO, ZERO, 0.0
            highest = loads.highest[first]
            for day in range(first, stop):
                highest = max(highest, loads.highest[day])
            for place in range(fine.n_units + 1):  # short hours are charged between each unit and the next
                if capacity - highest > max(length, coarse_length * work.stride):
                    break  # no hour is short, and further units only widen the margins
                is_past_last = place == fine.n_units
                state = fine.state[fleet.order[season, min(place, fine.n_units - 1)]]
                if not is_past_last:
                    rate += fleet.no_load_before[season, state]
                if rate:
                    for day in range(first, stop):
                        daily[index, day, COST] += rate * _short_hours(
                            work, length, coarse_length, capacity, loads, day
                        )
                if not is_past_last:
                    rating = fleet.rating[season, state]
                    if capacity - highest <= work.fine_points:  # or no load comes near enough again
                        room = min(widest, work.fine_points)
                        length = add_unit(fleet, rating, fine, length, room, 1.0, 0.0, _NEGLIGIBLE)
                    if widest > work.fine_points:
                        coarse_length = _add_coarsely(fleet, rating, work, coarse_length)
                    capacity += fleet.level[rating, 0]
                    rate = fleet.no_load_after[season, state]
            first = stop


@step
def _add_coarsely(fleet: Fleet, rating: int, work: NoLoadWork, length: int) -> int:
    """Convolve a unit into the coarse tail, which is zero from `length`. Returns the new length."""
    tail, origin, top, outcomes = work.coarse, work.origin, fleet.level[rating, 0], 1
    while outcomes < fleet.level.shape[1] and fleet.chance[rating, outcomes] > 0:
        outcomes += 1
    deepest = top - fleet.level[rating, outcomes - 1]
    if deepest == 0:
        return length
    grown = length + deepest // work.stride + 2
    last_block = origin + (grown - 1) // _BLOCK * _BLOCK
    beyond = tail[origin + length : last_block + _BLOCK]
    for y in range(len(beyond)):
        beyond[y] = 0.0

    p, q = fleet.chance[rating, 0], fleet.chance[rating, outcomes - 1]
    shift, nearer, middle, farther = _shares(deepest / work.stride, q)
    for at in range(last_block, origin - 1, -_BLOCK):
        total = scaled(load(tail, at), p) + scaled(load(tail, at - shift), middle)
        total = total + scaled(load(tail, at - shift + 1), nearer) + scaled(load(tail, at - shift - 1), farther)
        if outcomes > 2:
            for outcome in range(1, outcomes - 1):
                by, a, b, c = _shares((top - fleet.level[rating, outcome]) / work.stride, fleet.chance[rating, outcome])
                total = total + scaled(load(tail, at - by + 1), a) + scaled(load(tail, at - by), b)
                total = total + scaled(load(tail, at - by - 1), c)
        store(tail, at, total)
    while grown > _BLOCK and abs(tail[origin + grown - _BLOCK]) < _NEGLIGIBLE:
        grown -= _BLOCK
    return grown


@step
def _shares(loss: float, chance: float) -> tuple[int, float, float, float]:
    """A point near the loss, and weights for it and its neighbours that keep the loss's mean and variance."""
    point = max(int(loss + 0.5), 1)
    off = loss - point
    return point, chance * off * (off - 1) / 2, chance * (1 - off * off), chance * off * (off + 1) / 2


@step
def _short_hours(work: NoLoadWork, length: int, coarse_length: int, capacity: int, loads: Loads, day: int) -> float:
    if capacity <= loads.least[day]:
        return 24.0
    if capacity - loads.highest[day] > max(length, coarse_length * work.stride):
        return 0.0
    hours, per_point = 0.0, 1 / work.stride
    for profile in loads.source[day]:
        for hour in range(loads.below.shape[1]):
            margin, chance = capacity - loads.below[profile, hour], 0.0
            if margin <= 0:
                chance = 1.0
            elif margin <= length:
                chance = work.fine.tail[work.fine.origin + margin - 1]
            elif margin > work.fine_points:
                place = (margin - 0.5) * per_point - 0.5  # a coarse point stands for the losses around it
                if place < coarse_length - 1:
                    at, share = work.origin + int(place), place - int(place)
                    chance = work.coarse[at] + share * (work.coarse[at + 1] - work.coarse[at])
            hours += loads.weight[profile, hour] * chance
    return hours
