import json

import pytest

from gms_moo import InputError, compare, solve
from support.systems import day, make_case, outage, schedule_of


def case_of(*units, **settings):
    """Any two of its three units meet the load."""
    outages = [outage(unit, 2, requested_start=day(2 * at)) for at, unit in enumerate(units)]
    return make_case([100] * 3, [150] * 8, outages, settings)


@pytest.fixture(scope="module")
def run():
    return solve(case_of("A", "B"), objectives="shift")


def test_a_schedule_takes_the_case_of_the_run(run):
    found = compare(run, schedule_of(run.case, A=0, B=1))
    assert found.metrics.loc["lole_h"].tolist() == [0, 24, 24]
    assert found.outages[["id", "start_a", "start_b", "shift_days"]].to_numpy().tolist() == [["B", day(2), day(1), -1]]
    assert (found.a.plan, found.b.plan, found.caveats) == (1, None, ())


def test_runs_that_count_other_days_have_no_difference_until_they_share_a_case(run):
    later = solve(run.case, objectives="shift", as_of=day(1).date())
    found = compare(run, later)
    assert found.metrics["difference"].isna().all()
    assert "A counts 2030-01-07 to 2030-01-14 and B 2030-01-08 to 2030-01-14" in found.caveats[1]
    assert (compare(run, later, case=later.case).metrics["difference"] == 0).all()


def test_another_currency_and_another_outage_are_said(run):
    found = compare(run, solve(case_of("A", "B", "C", currency="CHF"), objectives="shift"))
    assert found.metrics.index[found.metrics["difference"].isna()].tolist() == ["cost", "shift_days", "moved"]
    [added] = json.loads(json.dumps(found.to_dict(), allow_nan=False))["outages"]
    assert (added["id"], added["start_a"], added["start_b"], added["shift_days"]) == ("C", None, "2030-01-11", None)


def test_only_a_run_has_plans(run):
    with pytest.raises(InputError, match="B is a schedule"):
        compare(run, run.schedule(1), plan_b=1)


def test_a_front_is_evaluated_again_in_another_case(run):
    """With 100 MW more load, each of the four days with a unit out is short."""
    heavier = run.case.replace(series=run.case.series.assign(load_mw=250.0))
    assert compare(run, run, case=heavier).a.front()["lole_h"].tolist() == pytest.approx([4 * 24])
    with_floor = heavier.with_settings({"reserve.minimum_pct": 0})
    assert compare(run, run, case=with_floor).a.front()["feasible"].tolist() == [False]
