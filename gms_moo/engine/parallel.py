"""Sharing work among joblib threads, so that results never depend on their number."""

import itertools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Generic, TypeVar

import joblib

Work = TypeVar("Work")


def core_count(n_jobs: int | None) -> int:
    """The threads that `n_jobs` stands for: None is every core, and negative numbers count back as in joblib."""
    cores = int(joblib.cpu_count())
    return cores if n_jobs is None else max(1, n_jobs if n_jobs > 0 else cores + 1 + n_jobs)


def share_out(task: Callable[[int], object], count: int, n_jobs: int) -> None:
    """Run `task(0)` to `task(count - 1)`. Each thread takes the next index when it is free."""
    threads = min(n_jobs, count)
    if threads < 2:
        for index in range(count):
            task(index)
        return
    tickets, abandoned = itertools.count(), threading.Event()
    endings: SimpleQueue[BaseException | None] = SimpleQueue()

    def serve() -> None:
        while not abandoned.is_set() and (index := next(tickets)) < count:
            task(index)

    def report(work: Callable[[], object]) -> None:
        try:
            work()
            endings.put(None)
        except BaseException as error:  # noqa: BLE001
            endings.put(error)

    def dispatch() -> None:
        pool = joblib.Parallel(threads, backend="threading", pre_dispatch="all")
        pool(joblib.delayed(report)(serve) for _ in range(threads))

    # joblib polls for its results, which would cost a small batch a fair part of its time. So it waits in a thread of
    # its own, and the workers report here directly.
    dispatcher = threading.Thread(target=report, args=(dispatch,))
    dispatcher.start()
    try:
        for _ in range(threads):
            if error := endings.get():
                raise error
    except BaseException:
        abandoned.set()
        dispatcher.join()
        raise


class Workspaces(Generic[Work]):
    """Scratch space that is made on demand and lent to one thread at a time."""

    def __init__(self, make: Callable[[], Work]) -> None:
        self._make = make
        self._idle: list[Work] = []

    @contextmanager
    def borrow(self) -> Iterator[Work]:
        """Hold a workspace for the length of a `with` block."""
        try:
            work = self._idle.pop()
        except IndexError:
            work = self._make()
        yield work
        self._idle.append(work)
