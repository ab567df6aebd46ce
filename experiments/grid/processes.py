"""Cells in worker processes on this machine.

A pool ends all its workers when one dies. Here each worker stands alone, so a death costs one cell and says which.
A worker reads tasks on its standard input and answers on its standard output.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

import cloudpickle

from gms_moo.experiments.grid.tasks import Outcome, Task, explain, solve_cell

# The cores are already shared out, so the numerical libraries are to start no threads of their own.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_DIED = "Its worker process died, perhaps killed for want of memory."
_STDIN, _STDOUT, _STDERR = range(3)  # file descriptors
_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C cannot interrupt a wait without a time limit


def run_in_processes(tasks: Sequence[Task], count: int) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. Closing the generator kills the workers, whose cells keep their checkpoints."""
    waiting = deque(tasks)
    workers = [_Worker() for _ in range(count)]
    running: dict[Future[Outcome], _Worker] = {}

    def feed(worker: _Worker) -> None:
        if waiting:
            worker.start()
            running[listeners.submit(worker.solve, waiting.popleft())] = worker

    with ThreadPoolExecutor(count) as listeners:
        try:
            for worker in workers:
                feed(worker)
            while running:
                for future in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
                    feed(running.pop(future))
                    yield future.result()
        finally:
            for worker in workers:
                worker.stop()


class _Worker:
    """One process, which is replaced if it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        """Ctrl-C is the parent's to handle, so the worker leaves the terminal's group."""
        if self._process and self._process.poll() is None:
            return
        self.stop()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def solve(self, task: Task) -> Outcome:
        process = self._process
        assert process and process.stdin and process.stdout
        try:
            message = (task.cell.name, cloudpickle.dumps(task))
        except (TypeError, ValueError, pickle.PicklingError) as error:
            return Outcome(task.cell.name, failure=f"Its own code cannot be sent to a worker ({error}). Give jobs=1.")
        try:
            pickle.dump(message, process.stdin)
            process.stdin.flush()
            outcome: Outcome = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.stop()
            return Outcome(task.cell.name, failure=_DIED)
        return outcome

    def stop(self) -> None:
        if process := self._process:
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(OSError):
                    pipe.close()


def serve() -> None:
    """Solve the tasks that the parent sends, for as long as it lives."""
    requests, answers = _private_pipes()
    messages: SimpleQueue[tuple[str, bytes]] = SimpleQueue()

    def listen() -> None:
        """A worker that outlived a killed grid would hold a core, and write over the next sitting's checkpoints."""
        try:
            while True:
                messages.put(pickle.load(requests))
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        name, task = messages.get()
        try:
            outcome = solve_cell(pickle.loads(task))
        except Exception as error:  # noqa: BLE001
            outcome = Outcome(name, failure=explain(error))
        pickle.dump(outcome, answers)
        answers.flush()


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Take the pipes off the standard streams, so that what a cell prints cannot get among the answers."""
    requests = os.fdopen(os.dup(_STDIN), "rb")
    answers = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
    os.dup2(_STDERR, _STDOUT)
    return requests, answers
