"""A run's time: what it has taken, when its search must stop, and how many plans it can afford to finish."""

import math
import time
from collections import deque
from statistics import median

from gms_moo.engine import estimates
from gms_moo.engine.compiler.jit import compile_seconds
from gms_moo.experiments.options import Options
from gms_moo.operators.local_search.searcher import local_search_of
from gms_moo.problems import MaintenanceProblem

_FEWEST_PLANS = 12
_FINISHING_SHARE = 0.2  # of the time, at most, for recomputing, checking and writing plans
_LEAST_SEARCH_SHARE = 0.15  # a time that set-up and pictures would use up is overrun, rather than give no front
_FIRST_PROBES, _KEPT_PROBES = 9, 40  # timings of the machine, whose median is its pace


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
        self._soonest, self._closing = math.inf, 0.0
        self._probes: deque[float] = deque(maxlen=_KEPT_PROBES)
        self._pace = 1.0  # how many times longer than estimated this machine takes
        self._seconds_per_plan, self._most_plans = 0.0, options.max_plans

    @property
    def max_plans(self) -> int:
        """The most plans that the options allow."""
        return self._max_plans

    def elapsed(self) -> float:
        """The seconds taken so far, without compilation."""
        return self.earlier + time.monotonic() - compile_seconds() - self._origin

    def fraction(self) -> float:
        """The part of the search's time that is gone."""
        return self.elapsed() / self._deadline(self._max_plans)

    def seconds_left(self) -> float:
        """Of the whole time: a run that has no plan has nothing to finish or draw."""
        return self._seconds - self.elapsed()

    def take_pace(self, probes: int = 1) -> None:
        """Time the machine, so that a slow or busy one stops searching sooner. Call it while no other thread works."""
        if self._seconds < math.inf:
            self._probes.extend(estimates.probe_seconds() for _ in range(probes))
            self._pace = max(median(self._probes) / estimates.USUAL_PROBE_SECONDS, 1.0)

    def begin_search(self, problem: MaintenanceProblem, n_unknown: int = 0) -> float | None:
        """Set the deadline. Returns about how long the search has, or None if it is not timed.

        `n_unknown` schedules of a warm start must be recomputed beside the plans.
        """
        if self._seconds == math.inf:
            return None
        simulator = problem.scorer.simulator
        self._seconds_per_plan = _plan_seconds(problem, simulator.front_cycles)
        self._most_plans = 1 if problem.n_obj == 1 else self._max_plans
        self._closing = self._spare + estimates.closing_seconds(simulator.exact.cycles, self._seconds_per_plan)
        self._closing += n_unknown * estimates.plan_seconds(problem.case, simulator.front_cycles, problem.n_jobs)
        self._soonest = self.elapsed() - self.earlier + _LEAST_SEARCH_SHARE * self._seconds
        self.take_pace(_FIRST_PROBES)
        return self._deadline(self._max_plans) - self.elapsed() + self.earlier

    def is_late(self, plans: int) -> bool:
        """Whether a search that has found so many plans must stop."""
        return self.elapsed() >= self._deadline(plans)

    def plans(self, problem: MaintenanceProblem, cycles: float) -> int:
        """How many plans to keep if recomputing one takes so many cycles."""
        return self._affordable(_plan_seconds(problem, cycles))

    def _affordable(self, seconds_per_plan: float) -> int:
        affordable = _FINISHING_SHARE * self._seconds / (self._pace * seconds_per_plan)
        return int(min(self._max_plans, max(affordable, _FEWEST_PLANS)))

    def _deadline(self, plans: int) -> float:
        if self._soonest == math.inf:
            return math.inf
        finishing = self._seconds_per_plan * min(plans, self._most_plans, self._affordable(self._seconds_per_plan))
        return max(self._seconds - self._pace * (self._closing + finishing), self._soonest)


def _plan_seconds(problem: MaintenanceProblem, engine_cycles: float) -> float:
    """To settle, recompute, check and write one plan."""
    if problem.scorer.has_requests:
        engine_cycles += estimates.SETTLING_SWEEPS * local_search_of(problem.scorer).sweep_cycles
    return estimates.plan_seconds(problem.case, engine_cycles, problem.n_jobs)
