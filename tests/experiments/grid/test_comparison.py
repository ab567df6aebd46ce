import math

import pandas as pd
import pytest

from gms_moo.experiments.grid.comparison import CommonScale, rank_tests, statistics


def summary(**hypervolumes):
    rows = [
        (name, value, 1 / value if value else math.inf) for name, values in hypervolumes.items() for value in values
    ]
    table = pd.DataFrame(rows, columns=["algorithm", "hypervolume", "igd_plus"])
    return table.assign(case="c", scenario="s", objectives="cost+co2")


def test_fronts_are_measured_on_one_scale():
    """Scaled, the first is (0, 0.5) and (0.5, 0), and the second (1, 1)."""
    good = pd.DataFrame({"cost": [100.0, 150.0], "min_reserve_pct": [15.0, 20.0]})
    poor = pd.DataFrame({"cost": [200.0], "min_reserve_pct": [10.0]})
    scale = CommonScale([good, poor], ["cost", "reserve"])
    assert scale.indicators(good) == pytest.approx({"hypervolume": 1.1**2 - 0.5**2, "igd_plus": 0})
    assert scale.indicators(poor) == pytest.approx({"hypervolume": 0.1**2, "igd_plus": math.hypot(1, 0.5)})


def test_one_objective_is_measured_from_the_best_run_and_risk_by_its_logarithm():
    fronts = [pd.DataFrame({"lole_h": [value]}) for value in (1.0, 10.0, 100.0)]
    assert CommonScale(fronts, ["lole"]).indicators(fronts[1]) == pytest.approx({"hypervolume": 0.6, "igd_plus": 0.5})


def test_median_and_spread():
    row = statistics(summary(a=[8, 1, 4, 2])).iloc[0]
    names = ["indicator", "seeds", "least", "lower_quartile", "median", "upper_quartile", "greatest"]
    assert row[names].tolist() == ["hypervolume", 4, 1, 1.75, 3, 5, 8]


def test_a_run_without_a_plan_ranks_last_and_a_failed_one_is_left_out():
    row = statistics(summary(a=[0, 2, 4, math.nan])).iloc[1]
    assert row[["indicator", "seeds", "median", "greatest"]].tolist() == ["igd_plus", 3, 0.5, math.inf]


def test_rank_tests_of_three_algorithms():
    """Five against five with no overlap is 2 of the C(10, 5) = 252 orders; Holm multiplies the least by three."""
    tests = rank_tests(summary(a=[1, 3, 5, 7, 9], b=[2, 4, 6, 8, 10], c=[11, 12, 13, 14, 15]))
    for _, rows in tests.groupby("indicator"):
        assert rows["better"].tolist() == ["", "c", "c"]
        assert rows["a_wins"].tolist() == [10 / 25, 0, 0]
        assert rows["p_value"].tolist()[1:] == pytest.approx([2 / 252] * 2)
        assert rows["p_holm"].tolist()[1:] == pytest.approx([6 / 252] * 2)


def test_equal_runs_are_a_draw():
    assert rank_tests(summary(a=[1, 1], b=[1, 1])).iloc[0][["a_wins", "p_holm", "better"]].tolist() == [0.5, 1, ""]
