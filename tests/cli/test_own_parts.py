"""The commands on start prices, on earlier runs, and on runs whose own code is not at hand."""

import json
import sys

import openpyxl
import pandas as pd
import pytest

from gms_moo import Constraint, Objective, load_case, load_run, save_case, solve
from gms_moo.cli import main
from gms_moo.experiments import compare
from gms_moo.report.page.data import page_data
from gms_moo.report.page.findings import findings
from support.systems import day, make_case, outage

LAST = '+Last "날" $'


@pytest.fixture
def command(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["gms-moo", *map(str, arguments)])
        with pytest.raises(SystemExit) as caught:
            main()
        return caught.value.code, *capsys.readouterr()

    return call


def two_outages():
    return make_case([100] * 3, [50] * 4, [outage(unit, 1, requested_start=day(3)) for unit in "AB"])


def solve_with(last, folder=None):
    """B is at least a day after A, so the best plans are (0, 1), (1, 2) and (2, 3)."""
    objectives = [Objective(LAST, last), Objective("early", lambda starts: 10 - starts[:, 0])]
    apart = Constraint("apart", lambda starts: 1 + starts[:, 0] - starts[:, 1])
    return solve(two_outages(), objectives=objectives, constraints=[apart], out=folder)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own") / "run"
    solve_with(lambda starts: starts.max(axis=1), folder)
    return folder


@pytest.fixture
def priced(tmp_path):
    save_case(two_outages(), tmp_path / "priced")
    toml = tmp_path / "priced" / "case.toml"
    toml.write_text(toml.read_text().replace("format = 1", "format = 2"))
    rows = f"Objective;Outage;Until;Price\nfees;;;10\nfees;A;{day(2):%Y-%m-%d};2,5\n"
    (toml.parent / "start_prices.csv").write_text(rows)
    return toml.parent


def test_start_prices_are_checked_solved_kept_and_evaluated(priced, command, tmp_path):
    assert "fees (2 rows)" in command("check", priced)[1]
    assert command("solve", priced, "--objectives", "fees", "--out", tmp_path / "run", "--no-report")[0] == 0
    result = load_run(tmp_path / "run")
    assert result.front["fees"].tolist() == [20]
    assert result.case == load_case(priced)
    pd.DataFrame({"id": ["A", "B"], "start": [day(0), day(1)]}).to_csv(tmp_path / "plan.csv", index=False)
    assert json.loads(command("evaluate", priced, tmp_path / "plan.csv", "--json")[1])["fees"] == 22.5


def test_start_prices_survive_a_workbook(priced, tmp_path):
    case = load_case(priced).with_settings({"objectives": ["fees"]})
    save_case(case, tmp_path / "case.xlsx")
    assert load_case(tmp_path / "case.xlsx") == case


def test_a_format_1_case_leaves_a_file_of_that_name_unread(tmp_path):
    save_case(two_outages(), tmp_path)
    (tmp_path / "start_prices.csv").write_text("my,notes\n1,2\n")
    assert "start_prices.csv is not read, as the case has format 1" in " ".join(load_case(tmp_path).warnings)


def test_solve_starts_from_runs_and_files_and_says_what_it_leaves_out(run, command, tmp_path):
    pd.DataFrame({"id": ["A", "B", "Z"], "start": [day(0)] * 3}).to_csv(tmp_path / "plan.csv", index=False)
    arguments = ("solve", run / "case", "--objectives", "shift", "--out", tmp_path / "new", "--no-report")
    assert "does not exist" in command(*arguments, "--start-from", tmp_path / "nothing")[2]
    status, _, said = command(*arguments, "--start-from", run, "--start-from", tmp_path / "plan.csv")
    assert status == 0
    assert "left out 1 outage of another case: Z" in said
    assert said.count("constraint 'apart'. A run holds no code") >= 1
    assert load_run(tmp_path / "new").run["start_from"]["schedules"] == 4


@pytest.mark.parametrize(
    ("rule", "last"), [(("--best", LAST), 1), (("--where", f"{LAST}>=3"), 3), (("--weights", f"{LAST}=1,early=9"), 3)]
)
def test_a_plan_is_picked_by_an_own_objective(run, command, rule, last):
    assert json.loads(command("pick", run, *rule, "--json")[1])[LAST] == last


def test_the_shortlist_the_workbook_and_the_page_have_own_objectives(run, command, tmp_path):
    assert sorted(each[LAST] for each in json.loads(command("pick", run, "--shortlist", "--json")[1])) == [1, 2, 3]
    assert command("pick", run, "--best", LAST, "--out", tmp_path / "plan.xlsx")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {name.lstrip("'"): value for name, value, *_ in book["metrics"].values}[LAST] == 1
    assert "not weighed" in str(list(book["schedule"].values))
    result = load_run(run)
    assert page_data(result, 1)["objectives"] == [LAST, "early"]
    assert f"1 to 3 in {LAST} and 8 to 10 in early" in findings(result)[0].text


def test_own_objectives_are_compared_only_if_they_are_the_same_function(run):
    same = compare(run, run, plan_a=1, plan_b=3)
    assert same.metrics.loc[LAST].tolist() == [1, 3, 2]
    assert "constraint 'apart'" in same.caveats[0]
    other = compare(run, solve_with(lambda starts: 2 * starts.max(axis=1)), plan_a=1, plan_b=3).metrics["difference"]
    assert (pd.isna(other[LAST]), other["early"]) == (True, -2)


def test_what_needs_the_code_says_so(run, command):
    for arguments in (("pick", run, "--settle", 1), ("solve", run / "case", "--out", run, "--resume")):
        status, _, said = command(*arguments)
        assert (status, "constraint 'apart'" in said) == (2, True)
    assert "neither weighs nor keeps" in command("evaluate", run / "case", "--requested")[2]
