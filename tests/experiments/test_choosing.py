"""The front of `invented_result`:

plan  reserve  cost  lole  co2
   1        5  1000    10  500
   2       10  1100     1  400
   3       20  1400   0.1  450
   4        4  2000   100  350
"""

from dataclasses import replace

import pytest

from gms_moo import InfeasibleError, InputError
from gms_moo.experiments import pick
from support.runs import invented_result

RESULT = invented_result()


def test_the_default_is_the_plan_nearest_the_ideal():
    # Squared distances: 2.32, 0.62, 0.60 and 3.
    assert pick(RESULT) == 3


@pytest.mark.parametrize(("metric", "plan"), [("reserve", 3), ("cost", 1), ("lole_h", 3), ("CO2", 4), ("eens", 3)])
def test_best_takes_an_objective_or_a_column(metric, plan):
    assert pick(RESULT, best=metric) == plan


@pytest.mark.parametrize(
    ("where", "plan"),
    [
        ("lole_h<=1", 2),
        ("lole_h<1", 3),
        ("reserve >= 10", 2),
        ("reserve > 10", 3),
        ("co2==3.5e2", 4),
        ("lole<=10, co2<500", 2),
        ("lole<=10 and reserve>10", 3),
        (["cost>1000", "co2>=450"], 3),
    ],
)
def test_bounds_narrow_the_choice(where, plan):
    assert pick(RESULT, where=where, best="cost") == plan


def test_the_compromise_is_taken_among_the_plans_within_the_bounds():
    assert pick(RESULT, where="cost<1400") == 2


@pytest.mark.parametrize(("weights", "plan"), [("cost=1,co2=1", 2), ({"cost": 10, "co2": 1}, 1), ("cost=1, lole=2", 3)])
def test_weights_apply_to_scaled_metrics(weights, plan):
    # Scaled: cost 0, 0.1, 0.4, 1; CO2 1, 1/3, 2/3, 0; LOLE by decades 2/3, 1/3, 0, 1.
    assert pick(RESULT, weights=weights) == plan


@pytest.mark.parametrize(("price", "plan"), [(0, 1), (0.99, 1), (1.01, 2), (17.9, 2), (18.1, 4)])
def test_a_carbon_price_changes_the_choice_at_the_cost_of_each_further_tonne(price, plan):
    assert pick(RESULT, carbon_price=price) == plan


def test_a_bound_that_no_plan_meets_is_named_with_the_nearest_value():
    with pytest.raises(InfeasibleError) as caught:
        pick(RESULT, where="cost<=1500, lole<=0.05, reserve>=30")
    assert caught.value.findings == (
        "No plan has lole_h <= 0.05. The nearest on offer is 0.1 (plan 3).",
        "No plan has min_reserve_pct >= 30. The nearest on offer is 20 (plan 3).",
    )


def test_bounds_that_fail_only_together_give_the_nearest_value_within_the_earlier_ones():
    with pytest.raises(InfeasibleError, match=r"cost <= 1100 also has lole_h <= 0\.5\..* 1 \(plan 2\)"):
        pick(RESULT, where="cost<=1100, lole<=0.5")


def test_a_plan_that_is_named_must_meet_the_bounds():
    assert pick(RESULT, plan=2, where="lole<=1") == 2
    with pytest.raises(InfeasibleError, match=r"10 \(plan 1\)"):
        pick(RESULT, plan=1, where="lole<=1")


def test_a_bound_is_never_executed(tmp_path):
    with pytest.raises(InputError, match="Cannot read the bound"):
        pick(RESULT, where=f"cost<=__import__('os').mkdir({str(tmp_path / 'made')!r})")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"where": "cost<=1,500"}, "Cannot read the bound '500'"),
        ({"where": "lole<=nan"}, "Cannot read the bound"),
        ({"where": ""}, "Cannot read the bound"),
        ({"where": "lolle<=1"}, "Did you mean 'lole'"),
        ({"best": "shift"}, "its case has no requested_start"),
        ({"best": "cost", "plan": 1}, "best and plan"),
        ({"plan": 9}, "plans 1 to 4"),
        ({"weights": "cost"}, "METRIC=NUMBER"),
        ({"weights": "cost=-1"}, "from 0 up"),
        ({"weights": "cost=0"}, "No weight is above 0"),
        ({"weights": "lole=1,lole_h=2"}, "two weights"),
        ({"carbon_price": float("nan")}, "from 0 up"),
    ],
)
def test_bad_arguments_get_cause_and_cure(arguments, message):
    with pytest.raises(InputError, match=message):
        pick(RESULT, **arguments)


def test_a_run_without_plans_has_none_to_give():
    with pytest.raises(InfeasibleError, match="no feasible plan"):
        pick(replace(RESULT, front=RESULT.front.iloc[:0]))


def test_the_fuzzy_choice_has_the_greatest_least_membership():
    # Least memberships: 0 (CO2), 6/16 (reserve), 1/3 (CO2) and 0.
    assert pick(RESULT, fuzzy=True) == 2


def test_memberships_of_a_risk_are_linear():
    front = RESULT.front.assign(lole_h=[100, 10, 0.01, 0.001])
    # Plan 2 has 0.9 and 0.9, plan 3 has 0.6 in cost. On a log scale plan 2 would have 0.2 in LOLE.
    assert pick(replace(RESULT, front=front, run={"settings": {"objectives": ["cost", "lole"]}}), fuzzy=True) == 2


@pytest.mark.parametrize(("objectives", "plan"), [(["reserve", "cost", "lole"], 1), (["reserve", "lole", "cost"], 3)])
def test_a_tie_goes_to_the_next_objective(objectives, plan):
    front = RESULT.front.assign(min_reserve_pct=[20, 20, 20, 4])
    tied = replace(RESULT, front=front, run={"settings": {"objectives": objectives}})
    assert tied.best("reserve") == pick(tied, best="reserve") == plan
