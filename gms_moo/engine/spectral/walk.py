"""Cost and CO2 where seasons differ: each day walks down its own merit order.

With `P_i` the product of the first i units' transforms, a day's cost is `Re sum_i P_i (U a_i + S b_i)` plus linear
terms. U and S are its spectra of unserved energy and of short hours, and the reals a and b come from the prices of
unit i and of the next. So prices need no tables of their own, and may change every day.
"""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.compiler.jit import step
from gms_moo.engine.compiler.lanes import WIDTH, empty, load, real_sum, scaled, zero
from gms_moo.engine.compiler.references import by_reference
from gms_moo.engine.exact import CO2, COST
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.spectral.load_spectra import SHORT, UNSERVED
from gms_moo.engine.spectral.spectrum import Walk
from gms_moo.engine.timeline import Timeline

_OF_COST, _OF_NO_LOAD, _OF_CO2 = range(3)


@by_reference
class WalkWork(NamedTuple):
    """Scratch space for `walk_days`."""

    state: Ints  # (unit)
    rating: Ints  # (place)
    weight: Floats  # (place + 1, 3): what the product of the units before that place counts for
    one: Floats  # (1, 1, lane)


def new_walk_work(fleet: Fleet) -> WalkWork:
    """Room for any schedule of the fleet."""
    n_units, one = len(fleet.file_row), empty(1, 1)
    one[..., :WIDTH] = 1
    return WalkWork(np.zeros(n_units, np.int64), np.zeros(n_units, np.int64), np.zeros((n_units + 1, 3)), one)


@step
def walk_days(fleet: Fleet, walk: Walk | None, timeline: Timeline, work: WalkWork | None, daily: Floats) -> None:
    """Fill the cost and CO2 of `daily`. Without a walk, this compiles to nothing."""
    if walk is None or work is None:
        return
    for unit in range(len(work.state)):
        work.state[unit] = fleet.first_state[unit]
    for day in range(len(daily)):
        for entered in timeline.entered[timeline.first[day] : timeline.first[day + 1]]:
            work.state[fleet.unit[entered]] = entered
        count, cost, co2 = _line_up(fleet, walk, fleet.season[day], work)
        for chunk in range(walk.factor.shape[1]):
            product = load(work.one, (0, 0))
            of_cost, of_no_load, of_co2 = zero(walk.factor), zero(walk.factor), zero(walk.factor)
            for place in range(count + 1):
                of_cost = of_cost + scaled(product, work.weight[place, _OF_COST])
                of_no_load = of_no_load + scaled(product, work.weight[place, _OF_NO_LOAD])
                of_co2 = of_co2 + scaled(product, work.weight[place, _OF_CO2])
                if place < count:
                    product = product * load(walk.factor, (work.rating[place], chunk))
            unserved = load(walk.load, (day, UNSERVED, chunk))
            cost += real_sum(unserved * of_cost + load(walk.load, (day, SHORT, chunk)) * of_no_load)
            co2 += real_sum(unserved * of_co2)
        daily[day, COST], daily[day, CO2] = cost, co2


@step
def _line_up(fleet: Fleet, walk: Walk, season: int, work: WalkWork) -> tuple[int, float, float]:
    """List the units that have capacity in merit order. Returns their number, and the linear cost and CO2."""
    count, linear_cost, linear_co2 = 0, 0.0, 0.0
    last_cost, last_after, last_co2 = 0.0, 0.0, 0.0
    for place in range(len(work.state)):
        unit = fleet.order[season, place]
        state = work.state[unit]
        rating = fleet.rating[season, state]
        before, after = fleet.no_load_before[season, state], fleet.no_load_after[season, state]
        if walk.mean_mw[rating] == 0 and after == 0:
            continue
        cost, co2 = fleet.cost_per_mwh[season, unit], fleet.co2_per_mwh[season, unit]
        work.rating[count] = rating
        work.weight[count, _OF_COST] = cost - last_cost
        work.weight[count, _OF_NO_LOAD] = before + last_after
        work.weight[count, _OF_CO2] = co2 - last_co2
        linear_cost += 12 * (cost * walk.mean_mw[rating] + before + after)
        linear_co2 += 12 * co2 * walk.mean_mw[rating]
        last_cost, last_after, last_co2 = cost, after, co2
        count += 1
    work.weight[count, _OF_COST] = -last_cost
    work.weight[count, _OF_NO_LOAD] = last_after
    work.weight[count, _OF_CO2] = -last_co2
    return count, linear_cost, linear_co2
