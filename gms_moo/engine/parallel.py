"""Sharing work among joblib threads, so that results never depend on their number."""

import itertools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

import joblib

Work = TypeVar("Work")


def core_count(n_jobs: int | None) -> int:
    """The threads that `n_jobs` stands for: None is every core, and negative numbers count back as in joblib."""
    cores = int(joblib.cpu_count())
    return cores if n_jobs is None else max(1, n_jobs if n_jobs > 0 else cores + 1 + n_jobs)


def share_out(task: Callable[[int], None], count: int, n_jobs: int) -> None:
    """Run `task(0)` to `task(count - 1)`. Each thread takes the next index when it is free."""
    tickets, abandoned = itertools.count(), threading.Event()

    def serve() -> None:
        while (index := next(tickets)) < count and not abandoned.is_set():
            task(index)

    threads = min(n_jobs, count)
    try:
        if threads > 1:
            joblib.Parallel(threads, backend="threading")(joblib.delayed(serve)() for _ in range(threads))
        else:
            serve()
    finally:
        abandoned.set()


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
