"""The cooling schedule of a run of sweeps.

Temperatures and penalties are in units of the scalarised objective: the objectives, each divided by its scale, under
weights that sum to one. Dividing by the number of outages makes the same constants serve a case of any size.
"""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats
from gms_moo.engine.compiler.references import by_reference
from gms_moo.problems.rules import Outages

RANDOMISING = 1.0  # a temperature at which a schedule forgets where it began
COLDEST = 0.006  # the last temperature before the greedy sweeps

# The penalty on a day's breach: at the randomising temperature, at the coldest, and in a greedy sweep.
_HOT_RATE, _COLD_RATE, _GREEDY_RATE = 0.1, 500.0, 1000.0
# How many times more a rule counts than the target's reserve.
_RULE_FACTOR, _GREEDY_RULE_FACTOR = 2, 100
_HEEDING_BOUNDS = 0.01  # the temperature from which requirements are heeded in full
_LONG_RUN = 12  # sweeps; a run this long ends with two greedy ones


@by_reference
class Cooling(NamedTuple):
    """The settings of each sweep in a run."""

    temperature: Floats
    floor_rate: Floats  # for a typical outage's day below the target's reserve
    rule_rate: Floats  # for a typical outage's day against a rule
    bound_gain: Floats  # from zero to one: how fast a required term's weight follows its bound
    heat: Floats  # (outage): its multiple of the temperature


class Cooler:
    """Makes cooling schedules for one set of outages.

    Attributes:
        n_free: the number of outages that have a choice of start, or one.
    """

    def __init__(self, outages: Outages) -> None:
        is_free = outages.first < outages.last
        self.n_free = max(int(is_free.sum()), 1)
        self._free_days = max(float(outages.duration[is_free].sum()), 1.0)
        size = (outages.mw * outages.duration + 1e-9) ** 0.25  # larger outages feel larger differences
        self._heat = size / size[is_free].mean() if is_free.any() else size

    def cooling(self, hottest: float, sweeps: int) -> Cooling:
        """Cool while breaches grow dearer, then end greedily, with the rules first.

        A randomised schedule finds better arrangements if it may pass through breaches. Any other must not: its last
        sweep would have to undo them all at once, and would spoil the schedule.
        """
        greedy = 1 if sweeps < _LONG_RUN else 2
        falling = np.geomspace(hottest, min(hottest, COLDEST), sweeps - greedy)
        temperature = np.r_[falling, np.zeros(greedy)] / self.n_free

        first_rate = _HOT_RATE if hottest >= RANDOMISING else _COLD_RATE * min(COLDEST / hottest, 1)
        rising = np.geomspace(first_rate, _COLD_RATE, sweeps - greedy)
        floor_rate = np.r_[rising, np.full(greedy, _GREEDY_RATE)] / self._free_days
        rule_rate = np.where(temperature > 0, _RULE_FACTOR, _GREEDY_RULE_FACTOR) * floor_rate
        # A hot schedule misses any bound. If weights followed that, they would drown the objectives while it sets.
        bound_gain = np.r_[np.minimum(_HEEDING_BOUNDS / falling, 1), np.ones(greedy)]
        return Cooling(temperature, floor_rate, rule_rate, bound_gain, self._heat)
