"""An `end` in a schedule replaces the case's duration."""

import pandas as pd
import pytest
from typer.testing import CliRunner

from gms_moo import Case, InputError, evaluate, save_case
from gms_moo.case import schedule_table, with_durations
from gms_moo.cli.app import app
from gms_moo.io import read_schedule
from gms_moo.io.writing import write_csv, write_workbook


def small_case(period="day", **outages):
    """Units of 100, 80 and 60 MW under 100 MW of load, for four weeks from 1 March."""
    units = pd.DataFrame({"name": ["a", "b", "c"], "capacity_mw": [100, 80, 60]})
    series = pd.DataFrame({"time": pd.date_range("2027-03-01", periods=28 * 24, freq="h"), "load_mw": 100})
    table = pd.DataFrame({"unit": ["a", "b"], "duration_days": [7, 7], **outages})
    return Case(units, table, series, {"objectives": ["reserve"], "period": period})


def edited(case, **cells):
    """The plan with a from the 1st to the 7th and b from the 8th to the 14th, and these cells of a's changed."""
    plan = schedule_table(case, [0, 7])
    for column, day in cells.items():
        plan.loc[0, column] = pd.Timestamp(day)
    return plan


@pytest.mark.parametrize("period", ["day", "week"])
@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_an_overrun_counts_however_it_comes(tmp_path, period, name):
    case, path = small_case(period), tmp_path / name
    plan = edited(case, end="2027-03-08")
    write_csv(plan, path) if name.endswith("csv") else write_workbook({"schedule": plan}, path)
    assert evaluate(case, edited(case)).min_reserve_pct == 40
    for schedule in (plan, path, read_schedule(path, case)):
        overrun = evaluate(case, schedule)
        assert (overrun.min_reserve_pct, overrun.feasible) == (-40, True)
        assert overrun.schedule.equals(plan)
        assert [note[:14] for note in overrun.notes] == ["a lasts 8 days"]


def test_the_command_shows_the_note(tmp_path):
    case = small_case()
    save_case(case, tmp_path)
    write_csv(edited(case, start="2027-03-03"), tmp_path / "plan.csv")
    output = CliRunner().invoke(app, ["evaluate", str(tmp_path), str(tmp_path / "plan.csv")]).output
    assert "a lasts 5 days" in output
    assert "only to move its start, set its end to 2027-03-09" in output


def test_a_start_moved_past_the_old_end_is_refused():
    case = small_case()
    with pytest.raises(InputError, match="If you moved the start, move the end too"):
        evaluate(case, edited(case, start="2027-03-20"))


def test_an_empty_or_unchanged_end_keeps_the_case():
    case = small_case()
    assert with_durations(case, edited(case)) is case
    assert with_durations(case, edited(case, start="2027-03-20", end=None)) is case


@pytest.mark.parametrize(("end", "crew"), [("2027-03-05", (4,)), ("2027-03-15", (4, 2, 2))])
def test_a_weekly_crew_follows_the_new_length(end, crew):
    case = small_case("week", duration_days=[14, 7], crew=["4 2", "1"])
    assert with_durations(case, edited(case, end=end)).outages["crew"].tolist() == [crew, (1,)]


def test_an_overrun_may_outlast_the_horizon():
    case = small_case()
    overrun = evaluate(case, edited(case, end="2027-04-10"))
    assert overrun.units["maintenance_days"].tolist() == [28, 7, 0]
    assert "no longer fits inside the horizon" in overrun.notes[1]
