"""Moves that buy nothing are undone."""

import numpy as np
import pytest

from gms_moo import InputError, evaluate, load_case, settle, solve
from gms_moo.problems import MaintenanceProblem
from support.systems import day, every_schedule, make_case, outage, random_case


def test_a_searched_front_keeps_no_idle_move(monkeypatch):
    """Only A's start matters: the other outages take out nothing."""
    monkeypatch.setattr("gms_moo.experiments.search.enumeration._MOST_SECONDS", 0)
    idle = [outage(unit, 1, derate_mw=0, requested_start=day(3)) for unit in "BC"]
    outages = [outage("A", 1, requested_start=day(0)), *idle]
    case = make_case([100, 100, 100], [250, 150, 90, 180, 190, 170], outages, forced_outage_rate=0.1)
    result = solve(case, objectives="lole,co2", generations=4)
    assert (result.schedules.query("id != 'A'")["start"] == day(3)).all()
    assert result.front["moved"].max() == 1


@pytest.mark.parametrize("seed", [3, 4, 6, 7, 8, 9, 13, 14])
def test_settling_finds_the_fewest_moves_that_enumeration_does(seed):
    case = random_case(seed, choices=5).with_settings({"limit": [], "reserve": {}, "start_days": []})
    result = solve(case, objectives="cost,co2")
    plan = result.front.set_index("plan").loc[result.compromise()]
    worst = plan[["cost", "co2_t"]].to_numpy() + 0.3 * np.ptp(result.front[["cost", "co2_t"]], axis=0) + 1e-6
    problem = MaintenanceProblem(case, "cost,co2,moved")
    F, G = problem.evaluate(every_schedule(problem))
    fewest = F[(F[:, :2] <= np.array(worst)).all(axis=1) & ~G.any(axis=1), 2].min()
    found = evaluate(case, settle(result, result.compromise(), 30))
    assert (found.feasible, found.moved) == (True, fewest)
    assert (np.array([found.cost, found.co2_t]) <= worst).all()


def test_settling_needs_requests_and_a_percentage():
    result = solve(load_case("gms-21"), generations=1, sweeps=1, offspring=2)
    with pytest.raises(InputError, match="no requested_start"):
        settle(result, 1, 1)
    with pytest.raises(InputError, match="from 0 up"):
        settle(result, 1, -1)
