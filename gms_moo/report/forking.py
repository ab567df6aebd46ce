"""Making a report's files on several cores. Drawing holds the interpreter, so threads would not help."""

import logging
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.sharedctypes import Synchronized

Makers = Mapping[str, Callable[[], bytes]]

_MOST_HELPERS = 4
_LOGGER = logging.getLogger("gms_moo.report")


def make_files(own: Makers, shared: Makers, n_jobs: int) -> dict[str, bytes]:
    """This process makes its `own` files, and then joins its forks in making the `shared` ones, in their order.

    Whatever a fork fails at is made here, where the error can be raised. Only Linux forks safely.
    """
    files, helpers = {}, []
    with _saying_once():
        try:
            if sys.platform == "linux" and n_jobs > 1 and not multiprocessing.current_process().daemon:
                with suppress(OSError):  # no memory to share, or none to fork with
                    context = multiprocessing.get_context("fork")
                    ticket = context.Value("i", 0)
                    for _ in range(min(n_jobs - 1, _MOST_HELPERS)):
                        receiving, sending = context.Pipe(duplex=False)
                        process = context.Process(target=_help, args=(shared, ticket, receiving, sending), daemon=True)
                        with sending:
                            process.start()
                        helpers.append((process, receiving))
            files = {name: make() for name, make in own.items()}
            if helpers:
                files |= _make_in_turn(shared, ticket)
            for _, receiving in helpers:
                with suppress(EOFError):
                    made, warnings = receiving.recv()
                    files |= made
                    for warning in warnings:
                        _LOGGER.warning(warning)
        finally:
            for process, receiving in helpers:
                process.kill()
                process.join()
                receiving.close()
        return files | {name: make() for name, make in shared.items() if name not in files}


def _make_in_turn(makers: Makers, ticket: "Synchronized[int]") -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    names = list(makers)
    while True:
        with ticket.get_lock():
            turn = ticket.value
            ticket.value += 1
        if turn >= len(names):
            return files
        files[names[turn]] = makers[names[turn]]()


def _help(makers: Makers, ticket: "Synchronized[int]", receiving: Connection, sending: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears of it too, and ends this process
    receiving.close()  # or sending would wait for ever if the parent were killed
    warnings: list[str] = []
    _LOGGER.addFilter(lambda record: bool(warnings.append(record.getMessage())))  # type: ignore[func-returns-value]
    with suppress(Exception):
        sending.send((_make_in_turn(makers, ticket), warnings))


@contextmanager
def _saying_once() -> Iterator[None]:
    """Several processes may meet the same lack."""
    said = set()

    def is_new(record: logging.LogRecord) -> bool:
        is_repeated = record.getMessage() in said
        said.add(record.getMessage())
        return not is_repeated

    _LOGGER.addFilter(is_new)
    try:
        yield
    finally:
        _LOGGER.removeFilter(is_new)
