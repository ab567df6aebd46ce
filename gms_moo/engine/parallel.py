"""Sharing work among joblib threads, so that results never depend on their number."""

import itertools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

import joblib

Work = TypeVar("Work")

_HANDOVER_SECONDS = 2e-4  # for the last thread to report to joblib, which would otherwise sleep before asking again


def core_count(n_jobs: int | None) -> int:
    """The threads that `n_jobs` stands for: None is every core, and negative numbers count back as in joblib."""
    cores = int(joblib.cpu_count())
    return cores if n_jobs is None else max(1, n_jobs if n_jobs > 0 else cores + 1 + n_jobs)


def share_out(task: Callable[[int], None], count: int, n_jobs: int) -> None:
    """Run `task(0)` to `task(count - 1)`. Each thread takes the next index when it is free."""
    tickets, abandoned, threads = itertools.count(), threading.Event(), min(n_jobs, count)
    finished = threading.Semaphore(0)

    def serve() -> None:
        try:
            while not abandoned.is_set() and (index := next(tickets)) < count:
                task(index)
        finally:
            abandoned.set()  # the tickets have run out, or a task has failed
            finished.release()

    if threads < 2:
        serve()
        return
    pool = joblib.Parallel(threads, backend="threading", return_as="generator", pre_dispatch="all")
    outcomes = pool(joblib.delayed(serve)() for _ in range(threads))
    try:
        for _ in range(threads):  # joblib's own wait polls every 10 ms, a fair part of a small batch
            finished.acquire()
        time.sleep(_HANDOVER_SECONDS)
    finally:
        abandoned.set()
        list(outcomes)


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
