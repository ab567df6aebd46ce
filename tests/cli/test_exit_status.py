"""Status 1 means infeasible, and nothing else."""

import io
import os
import subprocess
import sys

import pytest

import gms_moo
from gms_moo.cli import main


def status_of(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["gms-moo", *map(str, arguments)])
    with pytest.raises(SystemExit) as leaving:
        main()
    return leaving.value.code


def test_a_name_that_the_output_cannot_spell_is_escaped(monkeypatch, tmp_path):
    gms_moo.save_case(gms_moo.load_case("gms-21", {"name": "한빛"}), tmp_path / "case")
    output = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", output)
    assert status_of(monkeypatch, "check", tmp_path / "case") == 0
    assert rb"\ud55c\ube5b" in output.buffer.getvalue()


@pytest.mark.parametrize("fault", [ZeroDivisionError, EOFError, MemoryError])
def test_an_unforeseen_error_has_a_status_of_its_own(monkeypatch, capsys, fault):
    def fail(*_):
        raise fault

    monkeypatch.setattr("gms_moo.io.load_case", fail)
    assert status_of(monkeypatch, "check", "gms-21") == 3
    assert fault.__name__ in capsys.readouterr().err


def test_a_closed_pipe_is_not_infeasibility():
    reading, writing = os.pipe()
    os.close(reading)
    ran = subprocess.run([sys.executable, "-m", "gms_moo", "--version"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ran.returncode, ran.stderr) == (141, b"")
