"""One call of HiGHS that prints nothing, keeps to its time and can be interrupted.

HiGHS hears no Ctrl-C and can overrun its limit, so all but brief calls run this file in a process of their own.
"""

import ctypes
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

_BRIEF_SECONDS, _BRIEF_ENTRIES = 0.5, 60_000  # of a call that is tried in this process
_REPORTING_SHARE, _MOST_REPORTING_SECONDS = 0.15, 2.0  # of the time, left to HiGHS to notice its limit and answer
_SLOW_PRESOLVE_ENTRIES = 200_000  # beyond this, presolving takes longer than finding a schedule
_OPTIMAL, _INFEASIBLE = 0, 2  # scipy's statuses
_STDOUT = 1
_ONE_AT_A_TIME = threading.Lock()


class Effort(NamedTuple):
    """When to give up: at a time on the monotonic clock, or, repeatably, after so many nodes of each search."""

    deadline: float = math.inf
    nodes: int | None = None

    @property
    def seconds(self) -> float:
        """The time that is left."""
        return self.deadline - time.monotonic()

    def share(self, fraction: float) -> "Effort":
        """A part of the time that is left."""
        return self._replace(deadline=time.monotonic() + fraction * self.seconds)


class Answer(NamedTuple):
    """The best values found, if any, and a cost that none can beat: infinite if there are proved to be none."""

    values: Any = None
    bound: float = -math.inf
    is_settled: bool = False


def minimise(programme: dict[str, Any], effort: Effort) -> Answer:
    """`programme` has the arguments of `scipy.optimize.milp`, with one (matrix, lower, upper) as its constraints."""
    answer = Answer()
    if effort.seconds > 0 and programme["constraints"][0].nnz <= _BRIEF_ENTRIES:
        with _ONE_AT_A_TIME, _silence():
            answer = Answer(*_solve(programme, min(effort.seconds, _BRIEF_SECONDS), effort.nodes))
    if answer.is_settled or effort.seconds < _BRIEF_SECONDS:
        return answer
    return _in_a_process(programme, effort) or answer


def _solve(programme: dict[str, Any], seconds: float, nodes: int | None) -> tuple[Any, float, bool]:
    from scipy.optimize import milp

    effort = Effort(time.monotonic() + seconds)

    def run(*, presolve: bool) -> Any:
        options = {"time_limit": max(effort.seconds, 0.0), "mip_rel_gap": 0.0, "presolve": presolve}
        return milp(**programme, options=options | ({"node_limit": nodes} if nodes else {}))

    # Without presolve, HiGHS has called a worse schedule optimal. So that way may find a schedule, but proves nothing.
    if programme["constraints"][0].nnz > _SLOW_PRESOLVE_ENTRIES and not programme["c"].any():
        if (values := run(presolve=False).x) is not None:
            return values, 0.0, True
        if effort.seconds <= 0:
            return None, -math.inf, False
    result = run(presolve=True)
    # scipy gives a model that HiGHS refuses the status of an infeasible one.
    if result.status == _INFEASIBLE and "infeasible" in result.message:
        return None, math.inf, True
    bound = result.get("mip_dual_bound") if programme["integrality"].any() else None
    if result.status == _OPTIMAL:
        return result.x, result.fun if bound is None else min(bound, result.fun), True
    return result.x, bound if bound is not None and math.isfinite(bound) else -math.inf, False


def _in_a_process(programme: dict[str, Any], effort: Effort) -> Answer | None:
    seconds = effort.seconds
    stop = time.time() + seconds - min(_REPORTING_SHARE * seconds, _MOST_REPORTING_SECONDS)
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__],
            input=pickle.dumps((programme, stop, effort.nodes)),
            capture_output=True,
            timeout=seconds if math.isfinite(seconds) else None,
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode < 0:  # killed, as for want of memory
        return None
    if done.returncode:
        raise RuntimeError(f"HiGHS failed:\n{done.stderr.decode(errors='replace')}")
    return Answer(*pickle.loads(done.stdout))


@contextmanager
def _silence() -> Iterator[None]:
    """Some versions of HiGHS print to the standard output whatever their options."""
    kept = os.dup(_STDOUT)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), _STDOUT)
        yield
    finally:
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
        os.dup2(kept, _STDOUT)
        os.close(kept)


def _serve() -> None:
    import scipy.optimize  # noqa: F401  (before the clock is read)

    programme, stop, nodes = pickle.load(sys.stdin.buffer)
    with _silence():
        answer = _solve(programme, stop - time.time(), nodes)
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
