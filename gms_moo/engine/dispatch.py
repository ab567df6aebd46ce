"""The kernel that dispatches hydro and storage, a day at a time.

With `D(w) = sum_h clip(L_h - w, 0, P)` the energy above a level and `C(w) = sum_h clip(w - L_h, 0, P)` the room below
it, every step is a search for the level at which `a D - b C` takes a given value.
"""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats
from gms_moo.engine.compiler.jit import kernel, step
from gms_moo.engine.compiler.references import by_reference

SHAVE, LEVEL, FILL = range(3)  # deliver the energy from the peak down; do so from what is drawn; only draw it

_PRECISION = 1e-14  # relative to the energy of a day at full power
_MOST_STEPS = 200


@by_reference
class Stores(NamedTuple):
    """Plants that act on a day's load one after another."""

    power_mw: Floats  # (plant, day)
    energy_mwh: Floats  # (plant, day)
    efficiency: Floats  # (plant)


@kernel
def dispatch(stores: Stores, action: int, load: Floats, drawn: Floats) -> None:
    """Change `load`, (day, hour), by what the plants deliver and draw. The latter is also added to `drawn`."""
    for day in range(len(load)):
        hours = load[day]
        for plant in range(len(stores.efficiency)):
            power, energy = stores.power_mw[plant, day], stores.energy_mwh[plant, day]
            if power <= 0 or energy <= 0:
                continue
            top, bottom = _levels(hours, power, energy, stores.efficiency[plant], action)
            for hour in range(len(hours)):
                charge = min(max(bottom - hours[hour], 0.0), power)
                hours[hour] += charge - min(max(hours[hour] - top, 0.0), power)
                drawn[day, hour] += charge


@step
def _levels(hours: Floats, power: float, energy: float, efficiency: float, action: int) -> tuple[float, float]:
    """The level to shave down to, which is never below zero, and the one to fill up to."""
    if action == FILL:
        return np.inf, _level(hours, power, 0.0, efficiency, -energy)
    top = max(_level(hours, power, 1.0, 0.0, energy), 0.0)
    if action == SHAVE:
        return top, -np.inf
    delivered, room = _above_and_below(hours, power, top)[:2]
    if delivered > efficiency * room:  # it cannot draw that much below the top, so the two levels meet
        top = _level(hours, power, 1.0, efficiency, 0.0)
        return top, top
    return top, min(_level(hours, power, 0.0, efficiency, -delivered), top)


@step
def _level(hours: Floats, power: float, of_above: float, of_below: float, target: float) -> float:
    """Newton's method within a bracket. The function falls and is linear in pieces, so it ends in a few steps."""
    low, high = hours[0], hours[0]
    for load in hours:
        low, high = min(low, load), max(high, load)
    precision = _PRECISION * len(hours) * (power + max(high, -low))
    level = high - power / 2 if of_below == 0 else low + power / 2
    low, high = low - power, high + power
    for _ in range(_MOST_STEPS):
        above, below, shaving, filling = _above_and_below(hours, power, level)
        surplus = of_above * above - of_below * below - target
        if abs(surplus) <= precision or high - low <= precision / len(hours):
            break
        if surplus > 0:
            low = level
        else:
            high = level
        slope = of_above * shaving + of_below * filling
        level = level + surplus / slope if slope > 0 else low
        if not low < level < high:
            level = (low + high) / 2
    return level


@step
def _above_and_below(hours: Floats, power: float, level: float) -> tuple[float, float, int, int]:
    """`D` and `C` at a level, and the hours by which each changes with it."""
    above, below, shaving, filling = 0.0, 0.0, 0, 0
    for load in hours:
        gap = load - level
        above += min(max(gap, 0.0), power)
        below += min(max(-gap, 0.0), power)
        shaving += (gap > 0) & (gap <= power)
        filling += (gap <= 0) & (gap > -power)
    return above, below, shaving, filling
