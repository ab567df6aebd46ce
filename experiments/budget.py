"""A run's time: what it has taken, when its search must stop, and how many plans it can afford to finish."""

import math
import time

from gms_moo.engine.jit import compile_seconds
from gms_moo.experiments.options import Options
from gms_moo.problems import MaintenanceProblem
from gms_moo.problems.problem import model_of

CYCLES_PER_SECOND = 2.5e9  # turns counts of work into rough times

_FEWEST_PLANS = 12
_FINISHING_SHARE = 0.2  # of the time, at most, for recomputing, checking and writing plans
_LEAST_SEARCH_SHARE = 0.15  # a time that set-up and pictures would use up is overrun, rather than give no front


def origin_of(started: float | None) -> float:
    """The zero of a run's clock, for a caller that began at `started` on the monotonic clock, or now."""
    return (time.monotonic() if started is None else started) - compile_seconds()


class Budget:
    """A run of counted generations has no deadline, and keeps all the plans that its options allow.

    Attributes:
        earlier: the seconds taken before the run was resumed.
    """

    def __init__(self, options: Options, origin: float, spare: float) -> None:
        """`spare` is what the caller needs after the run."""
        self._origin, self._spare, self.earlier = origin, spare, 0.0
        self._seconds, self._max_plans = options.seconds or math.inf, options.max_plans
        self._deadline = self._soonest = math.inf
        self._seconds_per_plan, self._plans = 0.0, options.max_plans

    def elapsed(self) -> float:
        """The seconds taken so far, without compilation."""
        return self.earlier + time.monotonic() - compile_seconds() - self._origin

    def fraction(self) -> float:
        """The part of the search's time that is gone."""
        return self.elapsed() / max(self._deadline - self._seconds_per_plan * self._plans, self._soonest)

    def begin_search(self, problem: MaintenanceProblem) -> float | None:
        """Set the deadline. Returns about how long the search has, or None if it is not timed."""
        if self._seconds == math.inf:
            return None
        system = model_of(problem).system
        self._seconds_per_plan = _finishing_seconds(problem, system.front_cycles)
        self._plans = 1 if problem.n_obj == 1 else self.plans(problem, system.front_cycles)
        checking_the_engine = min(system.exact.cycles / CYCLES_PER_SECOND, 3.0)
        self._deadline = self._seconds - self._spare - 0.4 - checking_the_engine - 3 * self._seconds_per_plan
        self._soonest = self.elapsed() - self.earlier + _LEAST_SEARCH_SHARE * self._seconds
        return max(self._deadline - self._seconds_per_plan * self._plans, self._soonest) - self.elapsed() + self.earlier

    def is_late(self, plans: int) -> bool:
        """Whether a search that has found so many plans must stop."""
        return self.elapsed() >= max(self._deadline - self._seconds_per_plan * min(plans, self._plans), self._soonest)

    def plans(self, problem: MaintenanceProblem, cycles: float) -> int:
        """How many plans to keep if recomputing one takes so many cycles."""
        affordable = _FINISHING_SHARE * self._seconds / _finishing_seconds(problem, cycles)
        return int(min(self._max_plans, max(affordable, _FEWEST_PLANS)))


def _finishing_seconds(problem: MaintenanceProblem, cycles: float) -> float:
    """An estimate of the time to recompute, check and write one plan."""
    model = model_of(problem)
    checking = 1e-3 + 4e-6 * len(model.fleet.duration) + 3e-9 * len(model.fleet.file_row) * model.case.n_days
    return cycles / CYCLES_PER_SECOND / problem.n_jobs + checking
