import json
import subprocess
import sys

import pandas as pd
import pytest

from gms_moo import save_case
from gms_moo.cli.app import run
from support import ROOT, run_command
from support.systems import make_case, outage

EXAMPLE = ROOT / "examples" / "every-rule"


@pytest.fixture
def run_here(capsys, monkeypatch, tmp_path):
    """Like `run_command`, but in this process, and in an empty folder."""

    def run_here(*arguments):
        monkeypatch.setattr(sys, "argv", ["gms-moo", *map(str, arguments)])
        with pytest.raises(SystemExit) as leaving:
            run()
        return subprocess.CompletedProcess(sys.argv, leaving.value.code or 0, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return run_here


def test_help_loads_none_of_the_heavy_libraries():
    code = "import sys, gms_moo.cli.app; print({'numpy', 'pandas', 'numba', 'pymoo', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_the_example_is_solved_reported_and_evaluated(run_here, tmp_path):
    solved = run_command("solve", EXAMPLE, "--out", tmp_path / "run", "--generations", 3)
    assert solved.returncode == 0, solved.stderr
    assert all(words in solved.stdout for words in ("best cost", "compromise", "requested", "Bound on LOLE"))
    assert {"case", "figures", "front.csv", "report.html", "run.json", "schedules.csv"} <= {
        p.name for p in (tmp_path / "run").iterdir()
    }

    pd.read_csv(tmp_path / "run" / "schedules.csv").query("plan == 1").to_csv(tmp_path / "plan.csv", index=False)
    judged = run_here("evaluate", tmp_path / "run" / "case", tmp_path / "plan.csv", "--json")
    found, first = json.loads(judged.stdout), pd.read_csv(tmp_path / "run" / "front.csv").iloc[0]
    assert (judged.returncode, found["feasible"], found["violations"]) == (0, True, [])
    assert found["cost"] == pytest.approx(first["cost"], rel=1e-7)


def test_evaluate_lists_broken_rules_and_exits_1(run_here):
    done = run_here("evaluate", EXAMPLE, "--requested")
    assert done.returncode == 1
    assert (
        "one unit per plant (plant Harbour): 2027-03-15 to 2027-03-21, 1 unit over (Harbour 1, Harbour 2)"
        in done.stdout
    )


def test_check_summarises_and_an_impossible_floor_names_its_day():
    done = run_command("check", "korea-226", "--set", "reserve.minimum_pct=20")
    assert done.returncode == 1
    assert "226 units, 93,161 MW" in done.stdout
    assert "reserve is 14.33%" in done.stderr
    assert "2018-08-" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "nowhere"], "nowhere"),
        (["evaluate", "rts-79"], "--no-maintenance"),
        (["evaluate", "rts-79", "--requested"], "requested_start"),
        (["solve", "gms-21", "--out", "run", "--objectives", "cost"], "cost_per_mwh"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_leaves_nothing(arguments, message, run_here, tmp_path):
    done = run_here(*arguments)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_names_are_not_read_as_markup(run_here, tmp_path):
    case = make_case([100], [50] * 3, [outage("A", 1)], {"name": "[/bold] :smile:"})
    save_case(case, tmp_path / "case")
    assert "[/bold] :smile:" in run_here("solve", tmp_path / "case", "--out", tmp_path / "run", "--no-report").stdout
