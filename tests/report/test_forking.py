import logging
import os
import sys

import pytest

from gms_moo.report.forking import make_files

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def in_a_fork(task):
    """An own file that waits until a fork has taken the shared one."""
    reading, writing = os.pipe()

    def shared():
        os.write(writing, b"x")
        return task()

    return make_files({"own": lambda: os.read(reading, 1)}, {"shared": shared}, n_jobs=2)


def test_a_fork_makes_a_shared_file():
    files = in_a_fork(lambda: str(os.getpid()).encode())
    assert files["own"] == b"x"
    assert int(files["shared"]) != os.getpid()


def test_what_a_fork_dies_of_is_made_by_the_parent():
    parent = os.getpid()
    assert in_a_fork(lambda: b"made" if os.getpid() == parent else os._exit(1))["shared"] == b"made"


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        in_a_fork(lambda: 1 / 0)


def test_a_warning_in_a_fork_is_heard_once(caplog):
    def warn():
        for _ in range(2):
            logging.getLogger("gms_moo.report").warning("no font for 100% of this")
        return b""

    in_a_fork(warn)
    assert caplog.messages == ["no font for 100% of this"]
