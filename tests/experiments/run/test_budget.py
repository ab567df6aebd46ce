import pytest

from gms_moo import load_case
from gms_moo.engine import estimates
from gms_moo.experiments.options import Options
from gms_moo.experiments.run.budget import Budget
from gms_moo.problems import MaintenanceProblem

A_SECOND = 2.5e9


def plans(cycles, **options):
    problem = MaintenanceProblem(load_case("gms-21"))
    return Budget(Options.given(**options), origin=0, spare=0).plans(problem, cycles)


def test_finishing_gets_a_fifth_of_the_time_but_never_leaves_a_handful_of_plans():
    assert (plans(A_SECOND, time=502), plans(A_SECOND, time=5), plans(0, time=5)) == (100, 12, 300)


def search_seconds(monkeypatch, probe_seconds):
    monkeypatch.setattr(estimates, "probe_seconds", lambda: probe_seconds)
    monkeypatch.setattr(Budget, "elapsed", lambda _: 0.0)
    problem = MaintenanceProblem(load_case("gms-21"))
    return Budget(Options.given(time=100), origin=0, spare=9.6).begin_search(problem)


@pytest.mark.parametrize(("probe_ms", "seconds"), [(0.1, 90), (1.3, 90), (2.6, 80), (130, 15)])
def test_a_slow_machine_keeps_more_time_for_finishing_but_still_searches(monkeypatch, probe_ms, seconds):
    """Ten seconds are kept at the usual pace: the caller's 9.6, and 0.4 for writing."""
    assert search_seconds(monkeypatch, probe_ms / 1000) == pytest.approx(seconds, abs=0.1)


def test_counted_generations_keep_every_plan_whatever_it_costs():
    assert plans(100 * A_SECOND, generations=1) == 300
