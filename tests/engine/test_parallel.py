import os
import subprocess
import sys

import pytest

from gms_moo.engine.parallel import share_out


def test_every_task_runs_once():
    done = []
    share_out(done.append, 50, 3)
    assert sorted(done) == list(range(50))


def test_a_failure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        share_out(lambda index: 1 / (index - 7), 50, 2)


def test_work_is_done_where_joblib_is_told_to_run_in_sequence():
    code = "from gms_moo.engine.parallel import share_out; done = []; share_out(done.append, 4, 2); print(done)"
    environment = os.environ | {"JOBLIB_MULTIPROCESSING": "0"}
    ran = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, timeout=60)
    assert ran.stdout == "[0, 1, 2, 3]\n"
