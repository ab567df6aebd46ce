import json
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from gms_moo import save_case
from gms_moo.cli import main
from support.systems import make_case, outage, schedule_of


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs in this process, on a case in which A and B may not be out together."""
    settings = {"limit": [{"name": "site", "max_units": 1}]}
    case = make_case([100] * 3, [90, 80, 70, 60, 50, 40, 30], [outage("A", 2), outage("B", 1)], settings)
    monkeypatch.chdir(tmp_path)
    save_case(case, "case")
    schedule_of(case, A=0, B=3).to_csv("plan.csv", index=False)

    def call(*arguments, name="whatif"):
        monkeypatch.setattr(sys, "argv", ["gms-moo", name, "case", "plan.csv", *arguments])
        with pytest.raises(SystemExit) as caught:
            main()
        return caught.value.code, *capsys.readouterr()

    return call


def test_the_ranges_and_the_best_dates(command):
    status, output, _ = command("--move", "A")
    assert status == 0
    assert "A (2 days), planned for 2030-01-07, may take 4 of 6 starts." in output
    assert "Allowed:\n  2030-01-07 to 2030-01-08\n  2030-01-11 to 2030-01-12\n" in output
    assert "Blocked:\n  2030-01-09 to 2030-01-10  site (with B)\n" in output
    assert "cost" in next(line for line in output.splitlines() if line.startswith("2030-01-12"))


def test_barred_weekdays_break_no_range(command):
    output = command("--add", "C=1", "--set", 'start_days=["wed", "fri", "sun"]', "--set", "limit=[]")[1]
    assert "Allowed:\n  2030-01-09 to 2030-01-13\n" in output
    assert "Broken anyway" in output  # A starts on a Monday


def test_one_start_is_answered_in_a_sentence(command):
    status, output, _ = command("--move", "A", "--start", "2030-01-12")
    assert (status, output.splitlines()[0]) == (0, "Yes: A (2 days) may start on Saturday 2030-01-12.")
    assert "-24 thousand" in output  # 24 h x 100 MW less from B, which costs 10 more
    status, output, _ = command("--add", "C=1", "--start", "2030-01-10")
    assert status == 1
    assert output.startswith("No: C (a new outage of 1 day) may not start on Thursday 2030-01-10.")
    assert "site: 2030-01-10, 1 unit over (B, C)" in output


def test_json_as_of_a_date(command):
    answer = json.loads(command("--move", "B", "--json", "--plan", "plan.csv", "--as-of", "2030-01-08")[1])
    assert answer["planned_start"] == "2030-01-10"
    assert [(row["start"], row["allowed"]) for row in answer["starts"][:2]] == [
        ("2030-01-08", False),
        ("2030-01-09", True),
    ]


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.svg"])
def test_an_answer_replaces_only_an_untouched_answer(command, name):
    assert command("--move", "B", "--out", name)[0] == 0
    assert command("--move", "A", "--out", name)[0] == 0
    if name == "a.csv":
        assert pd.read_csv(name)["feasible"].tolist() == [True, True, False, False, True, True]
    elif name == "a.xlsx":
        assert openpyxl.load_workbook(name).active["C4"].value == "site (with B)"
    else:
        assert "each start of A, 2 days" in Path(name).read_text()
    Path(name).write_text("mine")
    assert command("--move", "A", "--out", name)[0] == 2
    assert Path(name).read_text() == "mine"


@pytest.mark.parametrize("name", ["kept.csv", "kept.xlsx"])
def test_a_schedule_is_never_replaced(command, name):
    command("--out", name, name="evaluate")
    before = Path(name).read_bytes()
    assert command("--move", "A", "--out", name)[0] == 2
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize("flags", [[], ["--add", "C"], ["--add", "C=1.5"], ["--move", "A", "--out", "a.txt"]])
def test_bad_flags(command, flags):
    status, _, complaint = command(*flags)
    assert (status, complaint[:6]) == (2, "error:")
