"""Replanning and comparing, as a planner types them."""

import json
import sys

import pandas as pd
import pytest

from gms_moo import load_case, load_run
from gms_moo.cli import main
from gms_moo.experiments.grid.grid_file import Scenario
from gms_moo.experiments.grid.scenarios import apply_scenario
from gms_moo.io import save_case
from gms_moo.problems import requested_schedule
from support import shared_data
from support.runs import invented_result
from support.systems import day, make_case, outage

OVERRUN = "id,start,end,locked\nA,2030-01-07,2030-01-10,\nB,2030-01-10,2030-01-11,x\nC,2030-01-11,2030-01-12,no\n"
BREACH = "reserve floor of 0%: 2030-01-10, 50 MW short (A, B)"


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs in this process, beside a case of three units and a plan, and gives status, output and messages."""
    monkeypatch.chdir(tmp_path)
    outages = [outage(unit, 2, requested_start=day(start)) for unit, start in (("A", 1), ("B", 3), ("C", 5))]
    save_case(make_case([100] * 3, [150] * 10, outages, {"reserve": {"minimum_pct": 0}}), "case")
    (tmp_path / "plan.csv").write_text(OVERRUN)

    def call(line, *more):
        monkeypatch.setattr(sys, "argv", ["gms-moo", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as caught:
            main()
        return caught.value.code, *capsys.readouterr()

    return call


def test_the_june_story_is_one_edit_and_one_command(command):
    source, today = shared_data("cases", "kpg-2025"), pd.Timestamp("2025-06-17")
    plan = requested_schedule(case := load_case(source))
    overrun = plan.index[(plan["start"] < today) & (plan["end"] >= today)][0]
    plan.loc[overrun, "end"] += pd.Timedelta(weeks=3)
    plan["locked"] = plan.index.isin(plan.index[~case.windows.fixed & (plan["start"] >= today)][:20])
    plan.to_csv("june.csv", index=False)
    line = "solve --plan june.csv --as-of 2025-06-17 --generations 1 --objectives reserve,shift --max-plans 4"
    status, _, messages = command(f"{line} --no-report --out june", source)
    assert status == 0
    assert "note: The plan locks 20 outages." in messages
    result, stays = load_run("june"), plan["locked"] | (plan["start"] < today)
    assert result.front["moved"].max() > 0
    for number in result.front["plan"]:
        found = result.schedule(number)
        assert (found.loc[stays, ["start", "end"]] == plan.loc[stays, ["start", "end"]]).all(axis=None)
        assert (found.loc[~stays, "start"] >= today).all()


@pytest.mark.parametrize("line", ["check case", "evaluate case", "solve case --objectives shift --no-report --out run"])
def test_each_command_says_where_the_year_stands(command, line):
    _, output, messages = command(f"{line} --plan plan.csv --as-of 2030-01-08")
    assert "As of 2030-01-08, 1 of 3 outages has begun, and 1 may still move" in output
    assert "the 9 days left" in output
    assert f"locked outages alone:\n  {BREACH}\n" in output
    assert (output + messages).count("A lasts 4 days in the schedule") == 1


def test_a_run_is_replanned_again_without_the_first_plan(command, tmp_path):
    command("solve case --plan plan.csv --as-of 2030-01-08 --objectives shift --no-report --out one")
    (tmp_path / "plan.csv").unlink()
    command("pick one --out next.csv")
    assert command("solve one/case --plan next.csv --as-of 2030-01-09 --objectives shift --no-report --out two")[0] == 0
    again = load_run("two")
    assert again.case.windows.fixed.tolist() == [True, True, False]
    assert again.schedule(1)["end"].tolist() == [day(3), day(4), day(6)]


def test_a_schedule_with_its_own_past_gets_a_hint(command):
    status, _, messages = command("evaluate case plan.csv --as-of 2030-01-09")
    assert status == 1
    assert "add --plan plan.csv" in messages
    assert "--plan" not in command("evaluate case plan.csv --as-of 2030-01-07")[2]


def test_two_schedules_are_compared_in_a_case(command, tmp_path):
    (tmp_path / "asked.csv").write_text("id,start\nA,2030-01-08\nB,2030-01-10\nC,2030-01-12\n")
    status, _, messages = command("compare asked.csv plan.csv")
    assert (status, "--case" in messages) == (2, True)
    output = command("compare asked.csv plan.csv --case case")[1]
    assert "A: asked.csv is feasible" in output
    assert "2030-01-08 to 2030-01-09   2030-01-07 to 2030-01-10" in output
    assert json.loads(command("compare asked.csv plan.csv --case case --json")[1])["difference"]["lole_h"] == 48


def test_the_picture_replaces_only_itself(command, tmp_path):
    invented_result().save("run")
    (tmp_path / "mine.svg").write_text("mine")
    assert command("compare run run --out mine.svg")[0] == 2
    assert (tmp_path / "mine.svg").read_text() == "mine"
    assert command("compare run run --out fronts.svg")[0] == 0
    assert command("compare run run --plan-b 4 --out fronts.svg")[0] == 0
    assert "B's plan 4" in (tmp_path / "fronts.svg").read_text()


def test_a_scenario_may_set_today(command):
    scenario = Scenario(name="later", set={"as_of": day(2).date()})
    assert apply_scenario(load_case("case"), scenario).today == 2
