"""The no-load cost of the first units by convolution, for the last digits of a front's cost.

A unit's running time is a probability of shortage, a step function of the load. Until some hundred units have smoothed
it, no short series follows the steps, and a year's cost is left uncertain in the seventh digit. Only an absolute error
matters here, so single precision and a short tail of `P(O_i > y)` do, at a fraction of the exact engine's time.
"""

from gms_moo.engine.arrays import Floats
from gms_moo.engine.compiler.jit import ZERO, kernel, step
from gms_moo.engine.exact import COST, ExactWork, add_unit, follow_timeline, widest_margin
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.loads import Loads
from gms_moo.engine.timeline import Timeline, row_of

_NEGLIGIBLE = 1e-7


@kernel
def add_no_load(fleet: Fleet, loads: Loads, timelines: Timeline, work: ExactWork, daily: Floats) -> None:
    """Add to `daily[i]`, for each timeline of a stack, the no-load cost of the units that `work` has room for."""
    for index in range(len(daily)):
        first = ZERO
        while first < daily.shape[1]:
            stop = follow_timeline(fleet, row_of(timelines, index), first, work)
            widest, season = widest_margin(fleet, loads, first, stop, work), fleet.season[first]
            length, capacity, rate = ZERO, ZERO, 0.0
            for place in range(work.n_units + 1):  # short hours are charged between each unit and the next
                is_past_last = place == work.n_units
                state = work.state[fleet.order[season, min(place, work.n_units - 1)]]
                if not is_past_last:
                    rate += fleet.no_load_before[season, state]
                tail = work.tail[work.origin : work.origin + length]
                if rate:
                    for day in range(first, stop):
                        daily[index, day, COST] += rate * _short_hours(tail, capacity, loads, day)
                if not is_past_last:
                    rating = fleet.rating[season, state]
                    length = add_unit(fleet, rating, work, length, widest, 1.0, 0.0, _NEGLIGIBLE)
                    capacity += fleet.level[rating, 0]
                    rate = fleet.no_load_after[season, state]
            first = stop


@step
def _short_hours(tail: Floats, capacity: int, loads: Loads, day: int) -> float:
    hours = 0.0
    for profile in loads.source[day]:
        for hour in range(loads.below.shape[1]):
            margin = capacity - loads.below[profile, hour]
            if margin <= len(tail):
                hours += loads.weight[profile, hour] * (tail[margin - 1] if margin > 0 else 1.0)
    return hours
