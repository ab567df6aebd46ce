"""A run's time: what it has taken, when its search must stop, and how many plans it can afford to finish."""

import math
import time
from collections import deque
from statistics import median

from gms_moo.engine.jit import compile_seconds
from gms_moo.experiments.options import Options
from gms_moo.problems import MaintenanceProblem
from gms_moo.problems.problem import model_of

CYCLES_PER_SECOND = 2.5e9  # turns counts of work into rough times

_FEWEST_PLANS = 12
_FINISHING_SHARE = 0.2  # of the time, at most, for recomputing, checking and writing plans
_LEAST_SEARCH_SHARE = 0.15  # a time that set-up and pictures would use up is overrun, rather than give no front
_USUAL_PROBE_SECONDS = 1.3e-3  # `probe_seconds` on a machine that just keeps to the estimates


def origin_of(started: float | None) -> float:
    """The zero of a run's clock, for a caller that began at `started` on the monotonic clock, or now."""
    return (time.monotonic() if started is None else started) - compile_seconds()


def probe_seconds() -> float:
    """The time that a small fixed task takes just now."""
    began = time.perf_counter()
    sum(len(str(number)) for number in range(10_000))
    return time.perf_counter() - began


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
        self._probes: deque[float] = deque(maxlen=40)
        self._pace = 1.0  # how many times longer than estimated this machine takes
        self._seconds_per_plan, self._most_plans = 0.0, options.max_plans

    def elapsed(self) -> float:
        """The seconds taken so far, without compilation."""
        return self.earlier + time.monotonic() - compile_seconds() - self._origin

    def fraction(self) -> float:
        """The part of the search's time that is gone."""
        return self.elapsed() / self._deadline(self._max_plans)

    def take_pace(self, probes: int = 1) -> None:
        """Time the machine, so that a slow or busy one stops searching sooner. Call it while no other thread works."""
        if self._seconds < math.inf:
            self._probes.extend(probe_seconds() for _ in range(probes))
            self._pace = max(median(self._probes) / _USUAL_PROBE_SECONDS, 1.0)

    def begin_search(self, problem: MaintenanceProblem) -> float | None:
        """Set the deadline. Returns about how long the search has, or None if it is not timed."""
        if self._seconds == math.inf:
            return None
        system = model_of(problem).system
        self._seconds_per_plan = _finishing_seconds(problem, system.front_cycles)
        self._most_plans = 1 if problem.n_obj == 1 else self._max_plans
        checking_the_engine = min(system.exact.cycles / CYCLES_PER_SECOND, 3.0)
        self._closing = self._spare + 0.4 + checking_the_engine + 3 * self._seconds_per_plan
        self._soonest = self.elapsed() - self.earlier + _LEAST_SEARCH_SHARE * self._seconds
        self.take_pace(9)
        return self._deadline(self._max_plans) - self.elapsed() + self.earlier

    def is_late(self, plans: int) -> bool:
        """Whether a search that has found so many plans must stop."""
        return self.elapsed() >= self._deadline(plans)

    def plans(self, problem: MaintenanceProblem, cycles: float) -> int:
        """How many plans to keep if recomputing one takes so many cycles."""
        return self._affordable(_finishing_seconds(problem, cycles))

    def _affordable(self, seconds_per_plan: float) -> int:
        affordable = _FINISHING_SHARE * self._seconds / (self._pace * seconds_per_plan)
        return int(min(self._max_plans, max(affordable, _FEWEST_PLANS)))

    def _deadline(self, plans: int) -> float:
        if self._soonest == math.inf:
            return math.inf
        finishing = self._seconds_per_plan * min(plans, self._most_plans, self._affordable(self._seconds_per_plan))
        return max(self._seconds - self._pace * (self._closing + finishing), self._soonest)


def _finishing_seconds(problem: MaintenanceProblem, cycles: float) -> float:
    """An estimate of the time to recompute, check and write one plan."""
    model = model_of(problem)
    checking = 1e-3 + 4e-6 * len(model.fleet.duration) + 3e-9 * len(model.fleet.file_row) * model.case.n_days
    return cycles / CYCLES_PER_SECOND / problem.n_jobs + checking
