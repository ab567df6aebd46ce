import numpy as np
import pandas as pd
import pytest

from gms_moo import InputError, evaluate, whatif
from gms_moo.problems import requested_schedule, why_here
from support.systems import day, make_case, outage, random_case, schedule_of

SITE = {"limit": [{"name": "site", "max_units": 1}]}
SEEDS = [(0, False), (1, True), (3, False), (4, False), (5, False), (8, True)]
QUESTIONS = [(seed, weekly, {"move": f"o{seed % 4}"}) for seed, weekly in SEEDS]
QUESTIONS += [(1, True, {"move": "o4"}), (1, True, {"add": ("B", 3)}), (4, False, {"add": ("A", 2)})]


def varied(seed, weekly):
    """A random case, with requirements that its schedule only just meets and, for odd seeds, a date."""
    case = random_case(seed, weekly=weekly)
    schedule = requested_schedule(case)[["id", "start"]]
    if seed % 2:
        case = case.with_settings({"as_of": day(2).date()})
    scored = evaluate(case, schedule)
    return case.requiring([f"cost <= {scored.cost * 1.0001}", f"lole_h <= {scored.lole_h * 1.01 + 1e-9}"]), schedule


def with_start(schedule, name, start):
    return pd.concat([schedule[schedule["id"] != name], pd.DataFrame({"id": [name], "start": [start]})])


@pytest.mark.parametrize(("seed", "weekly", "asked"), QUESTIONS)
def test_every_start_agrees_with_evaluate(seed, weekly, asked):
    case, schedule = varied(seed, weekly)
    answer, before = whatif(case, schedule, **asked), evaluate(case, schedule)
    assert answer.planned == pytest.approx(before.metrics, rel=1e-9, abs=1e-12)
    for (_, row), verdict in zip(answer.starts.iterrows(), answer.verdicts, strict=True):
        after = evaluate(answer.case, with_start(schedule, answer.id, row["start"]))
        assert row["feasible"] == after.feasible == (not row["broken"])
        assert sorted(map(str, verdict.caused + verdict.anyway)) == sorted(map(str, after.violations))
        assert row["allowed"] == after.feasible or not before.feasible
        for name, value in after.metrics.items():
            assert row[name] == pytest.approx(value, rel=1e-9, abs=1e-12)
            assert row[f"{name}_change"] == pytest.approx(value - before[name], abs=1e-9 * (1 + abs(value)))


@pytest.mark.parametrize(("seed", "weekly"), SEEDS[:4])
def test_why_here_agrees_with_evaluate(seed, weekly):
    case, requested = varied(seed, weekly)
    schedule = requested.assign(start=[day(last) for last in case.windows.last])
    reasons, before = why_here(case, schedule), evaluate(case, schedule)
    assert len(reasons) == before.moved
    for _, row in reasons.iterrows():
        after = evaluate(case, with_start(schedule, row["id"], requested.set_index("id")["start"][row["id"]]))
        new_rules = {each.rule for each in after.violations} - {each.rule for each in before.violations}
        assert all(rule in row["breaks"] for rule in new_rules)
        assert not (after.feasible and row["breaks"])
        for name, value in after.metrics.items():
            assert row[f"{name}_change"] == pytest.approx(value - before[name], abs=1e-9 * (1 + abs(value)))


def test_why_here_names_the_rule_and_the_price():
    outages = [outage("A", 1, requested_start=day(0)), outage("B", 1, requested_start=day(0))]
    case = make_case([100, 100, 100], [80, 50], outages, SITE)
    (row,) = why_here(case, schedule_of(case, A=1, B=0)).to_dict("records")
    assert (row["id"], row["breaks"]) == ("A", "site (with B)")
    assert row["cost_change"] == pytest.approx(24 * (80 * (30 - 10) - 50 * (20 - 10)))
    assert why_here(case, schedule_of(case, A=0, B=0)).empty


def test_breaches_that_the_schedule_has_anyway_block_nothing():
    case = make_case([100] * 4, [50] * 6, [outage("A", 2), outage("B", 1), outage("C", 1)], SITE)
    starts = whatif(case, schedule_of(case, A=0, B=4, C=4), move="a").starts
    assert starts["start"].tolist() == [day(number) for number in range(5)]
    assert starts["allowed"].tolist() == [True, True, True, False, False]
    assert not starts["feasible"].any()
    assert starts["caused"][3] == "site: 2030-01-11, 2 units over (A, B, C)"


def test_a_missed_requirement_blocks_only_the_starts_that_miss_it_further():
    case = make_case([100, 100], [50, 60, 70], [outage("A", 1)], {"require": ["min_reserve_pct >= 200"]})
    assert whatif(case, schedule_of(case, A=1), move="A").starts["allowed"].tolist() == [True, True, False]


def test_what_has_begun_may_not_move_and_nothing_starts_in_the_past():
    case = make_case([100] * 3, [50] * 6, [outage("A", 2), outage("B", 1)])
    plan = schedule_of(case, A=1, B=4)
    today = {"as_of": day(2).date(), "plan": plan}
    assert whatif(case, plan, move="A", **today).starts["allowed"].tolist() == [True, False, False, False]
    assert whatif(case, plan, add=("C", 3), **today).starts["start"].tolist() == [day(2), day(3)]
    assert "must start from 2030-01-09" in whatif(case, plan, move="B", start=day(0), **today).starts["broken"][0]


@pytest.mark.parametrize("start", ["2029-12-01", "2030-01-06", "2030-01-09", "9999-12-31"])
def test_a_start_beyond_the_horizon_is_priced_and_refused(start):
    case = make_case([100, 100], [50] * 3, [outage("A", 2)])
    row = whatif(case, schedule_of(case, A=0), move="A", start=start).starts.iloc[0]
    assert not row["allowed"]
    assert row["cost"] == 24 * 50 * (30 + 10 * (start in ("2030-01-06", "2030-01-09")))


@pytest.mark.parametrize(
    ("question", "complaint"),
    [
        ({}, "Say which outage"),
        ({"move": "A", "add": ("A", 1)}, "Say which outage"),
        ({"move": "Z"}, "no outage 'Z'"),
        ({"move": "A"}, "Choose among one, two"),
        ({"add": ("Z", 1)}, "no unit 'Z'"),
        ({"add": ("A", 4)}, "from 1 to the 3"),
        ({"add": ("A", np.nan)}, "from 1 to the 3"),
        ({"move": "one", "start": "3/10"}, "no date"),
    ],
)
def test_a_wrong_question_is_refused(question, complaint):
    case = make_case([100, 100], [50] * 3, [outage("A", 1, id="one"), outage("A", 1, id="two")])
    with pytest.raises(InputError, match=complaint):
        whatif(case, schedule_of(case, one=0, two=1), **question)
