import numpy as np
import pandas as pd
import pytest

from gms_moo import InputError, evaluate, load_case, load_run, solve
from gms_moo.experiments import NoPlanError
from gms_moo.problems import requested_schedule
from support import ROOT, shared_data
from support.systems import korea_with_site_rules, make_case, outage, random_case
from support.true_fronts import found_front, true_front

QUICK = {"generations": 2, "offspring": 8, "sweeps": 4, "max_plans": 12}


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("by_search", [False, True], ids=["enumerated", "searched"])
def test_finds_the_true_front_under_mixed_rules(seed, by_search, monkeypatch):
    case, objectives = random_case(seed), [None, "shift,lole", "reserve_sq,eens,worst_lole", "cost"][seed % 4]
    if seed % 3 == 1:
        case = case.requiring(["moved <= 2", "shift > 0"])
    expected = true_front(case, objectives)
    if by_search:
        monkeypatch.setattr("gms_moo.experiments.search.enumeration._MOST_SECONDS", 0)
    try:
        found = found_front(solve(case, objectives=objectives, generations=25, offspring=24, sweeps=3))
    except NoPlanError:
        found = []
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("algorithm", ["sms-emoa", "nsga2", "nsga3", "ga"])
def test_a_seed_fixes_the_result_whatever_the_cores(algorithm):
    options = {**QUICK, "generations": 4, "algorithm": algorithm, "objectives": "lole" if algorithm == "ga" else None}
    options["max_plans"] = 6
    case = load_case("rts-79")
    one, two, other = (solve(case, **options, seed=seed, jobs=jobs) for seed, jobs in ((5, 1), (5, 2), (6, 2)))
    assert one.schedules.equals(two.schedules)
    assert one.front.equals(two.front)
    assert not one.schedules.equals(other.schedules)


def test_full_size_plans_keep_site_rules_and_agree_with_evaluate():
    case = korea_with_site_rules()
    result = solve(case, **QUICK)
    assert result.run["bounds"]["min_reserve_pct"]["no_maintenance"] == pytest.approx(14.333574589650905)
    for plan in (result.best("cost"), result.best("lole"), result.best("co2")):
        row, exact = result.front.set_index("plan").loc[plan], evaluate(case, result.schedule(plan))
        assert exact.feasible
        for column, value in exact.metrics.items():
            assert row[column] == pytest.approx(value, rel=1e-4 if "lole" in column or "eens" in column else 1e-7)


def test_replanning_beats_the_requested_plan_on_all_four_objectives():
    case = load_case(shared_data("cases", "kpg-2025"))
    asked, front = evaluate(case, requested_schedule(case)), solve(case, generations=3, max_plans=8).front
    better = front[["cost", "lole_h", "co2_t"]] < [asked.cost, asked.lole_h, asked.co2_t]
    assert (better.all(axis=1) & (front["min_reserve_pct"] > asked.min_reserve_pct)).any()


@pytest.mark.parametrize(("name", "published_mean"), [("gms-21", 13_988_000), ("gms-32", 33_904_230)])
def test_weekly_benchmarks_beat_plain_annealing_and_lingo_at_once(name, published_mean):
    result = solve(load_case(name), generations=1)
    assert (
        evaluate(result.case, result.schedule(1)).reserve_sq_mw2 == result.front["reserve_sq_mw2"][0] < published_mean
    )


EDGES = {
    "no outage": lambda: make_case([100], [50] * 3),
    "only fixed outages": lambda: make_case([100, 100], [50] * 3, [outage("A", 1, 1, 1)]),
    "one unit": lambda: make_case([100], [50] * 300, [outage("A", 9) for _ in range(4)], forced_outage_rate=0.5),
    "a dead unit": lambda: busy([50], forced_outage_rate=[1, 0, 0.1, 0.1, 0.5]),
    "load above all capacity": lambda: busy([900]),
    "no net load": lambda: busy([0]),
    "constant co2": lambda: busy([200, 260], co2_t_per_mwh=0),
}


def busy(loads, **columns):
    outages = [outage(name, 20) for name in "ABCDE"]
    return make_case([90, 80, 70, 60, 50], np.resize(loads, 366), outages, **{"forced_outage_rate": 0.1, **columns})


@pytest.mark.parametrize("name", EDGES)
@pytest.mark.filterwarnings("error")
def test_legitimate_edges_solve_and_come_back_from_disk(name, tmp_path):
    result = solve(EDGES[name](), **QUICK, out=tmp_path)
    exact = evaluate(result.case, result.schedule(result.compromise()))
    assert exact.feasible
    assert result.front.set_index("plan").loc[result.compromise()].to_dict() == pytest.approx(
        exact.metrics, rel=1e-6, abs=1e-6
    )
    pd.testing.assert_frame_equal(load_run(tmp_path).front, result.front, check_dtype=False)


def test_with_no_feasible_plan_the_nearest_is_saved_and_its_breaches_named(tmp_path):
    # Each pair of outages must overlap, which no quick proof sees: the room is there, but not in one piece.
    outages = [outage("A", 2, crew=2), outage("B", 2, crew=2), outage("C", 2, crew=2)]
    case = make_case([10] * 3, [1] * 4, outages, {"limit": [{"name": "fitters", "max_crew": 3}]})
    with pytest.raises(NoPlanError, match="fitters: 2030-01") as raised:
        solve(case, out=tmp_path)
    assert not (tmp_path / "front.csv").exists()
    assert [v.total_excess for v in evaluate(case, tmp_path / "least-violating.csv").violations] == [2]
    assert len(raised.value.result.least_violating) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "nsga"}, "Did you mean"),
        ({"algorithm": "ga"}, "one objective"),
        ({"time": 1, "generations": 1}, "Give one"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(make_case([100], [50]), **options)


def test_a_run_is_not_overwritten_unasked(tmp_path):
    result = solve(make_case([100], [50]), out=tmp_path)
    with pytest.raises(InputError, match="--force"):
        result.save(tmp_path)
    solve(make_case([200], [50]), out=tmp_path, force=True)
    assert load_run(tmp_path).front["min_reserve_pct"].tolist() == [300]


def test_a_run_folder_of_format_1_opens_whole():
    result = load_run(ROOT / "tests" / "stored" / "format-1")
    exact = evaluate(result.case, result.schedule(2))
    assert result.front.set_index("plan").loc[2].to_dict() == pytest.approx(exact.metrics, rel=1e-6)
    assert (result.run["case_hash"], len(result.case.limit_groups)) == (result.case.digest, 6)
