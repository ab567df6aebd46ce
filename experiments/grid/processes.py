"""Cells in joblib's worker processes on this machine.

`joblib.Parallel` shares one pool among its workers, and ends them all when one dies. Here each worker is a pool of its
own, so a death costs one cell and says which.
"""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import cache

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from gms_moo.experiments.grid.work import Outcome, Task, solve_cell

# The cores are already shared out, so the numerical libraries are to start no threads of their own.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_DIED = "Its worker process died, perhaps killed for want of memory."


def run_in_processes(tasks: Sequence[Task], count: int) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. Closing the generator kills the workers, whose cells keep their checkpoints."""
    waiting, workers = deque(tasks), [_Worker() for _ in range(count)]
    running: dict[Future[Outcome], tuple[_Worker, Task]] = {}

    def feed(worker: _Worker) -> None:
        if waiting:
            task = waiting.popleft()
            running[worker.submit(task)] = worker, task

    try:
        for worker in workers:
            feed(worker)
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                worker, task = running.pop(future)
                feed(worker)
                has_died = isinstance(future.exception(), BrokenProcessPool)
                yield Outcome(task.cell.name, failure=_DIED) if has_died else future.result()
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """One process, which is replaced if it has died."""

    def __init__(self) -> None:
        self._pool = _new_pool()

    def submit(self, task: Task) -> Future[Outcome]:
        try:
            return self._pool.submit(_serve, task, os.getpid())
        except BrokenProcessPool:
            self.stop()
            self._pool = _new_pool()
            return self._pool.submit(_serve, task, os.getpid())

    def stop(self) -> None:
        self._pool.shutdown(kill_workers=True)


def _new_pool() -> ProcessPoolExecutor:
    """Ctrl-C reaches every process of the terminal's group, and is the parent's to handle."""
    return ProcessPoolExecutor(1, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN), env=_ONE_THREAD)


def _serve(task: Task, parent: int) -> Outcome:
    _end_with(parent)
    return solve_cell(task)


@cache
def _end_with(parent: int) -> None:
    """A worker that outlived a killed grid would hold a core, and write over the checkpoints of the next sitting."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    if os.name == "posix":  # elsewhere the id of the parent does not change when it dies
        threading.Thread(target=watch, daemon=True).start()
