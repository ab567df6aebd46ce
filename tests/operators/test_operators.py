import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.optimize import minimize

from gms_moo import load_case
from gms_moo.operators import (
    BestStartSweep,
    ScheduleDuplicates,
    ScheduleRepair,
    SeasonCrossover,
    StartMutation,
    StartSampling,
)
from gms_moo.problems import MaintenanceProblem
from support.systems import day, korea_with_site_rules, make_case, outage


@pytest.fixture(scope="module")
def ruled():
    return MaintenanceProblem(korea_with_site_rules())


def sample(problem, count, seed=1):
    return StartSampling().do(problem, count, random_state=np.random.default_rng(seed))


def is_in_windows(problem, X):
    return X.dtype == np.int64 and ((problem.xl <= X) & (problem.xu >= X)).all()


def test_sampling_covers_the_window_and_leads_with_the_requested_plan():
    problem = MaintenanceProblem(make_case([10], [1] * 9, [outage("A", 2, 3, 6, requested_start=day(5))]))
    X = sample(problem, 60).get("X")
    assert (X[0, 0], set(X[:, 0])) == (5, {3, 4, 5, 6})


def cross(problem, parents, seed=1, **options):
    crossover = SeasonCrossover(prob=1, **options)
    return crossover.do(problem, parents, [[0, 1]], random_state=np.random.default_rng(seed)).get("X")


@pytest.mark.parametrize("priced", [False, True])
def test_crossover_only_trades_starts_between_the_parents(ruled, priced):
    parents = sample(ruled, 2)
    one, other = cross(ruled, parents, priced=priced)
    assert np.array_equal(np.sort([one, other], axis=0), np.sort(parents.get("X"), axis=0))
    assert 0 < (one != parents[0].X).mean() < 1


@pytest.mark.parametrize("objective", ["cost", "lole", "reserve_sq"])
@pytest.mark.parametrize("seed", range(3))
def test_the_first_child_takes_each_parents_better_start(objective, seed):
    """Each parent has one outage on a peak. The lightest days, 2 and 5, are neither parent's."""
    outages = [outage("A", 1, 0, 2), outage("B", 1, 3, 5)]
    case = make_case([50, 50, 60], [100, 40, 10, 100, 40, 10], outages, forced_outage_rate=0.1)
    parents = Population.new(X=np.array([[1, 3], [0, 4]]))
    assert cross(MaintenanceProblem(case, objective), parents, seed).tolist() == [[1, 4], [0, 3]]


def test_crossover_takes_parents_that_stray_from_their_windows(ruled):
    wild = np.random.default_rng(1).integers(-500, 900, (2, ruled.n_var))
    assert np.array_equal(np.sort(cross(ruled, Population.new(X=wild)), axis=0), np.sort(wild, axis=0))


def test_mutation_moves_a_few_outages_within_their_windows(ruled):
    before = sample(ruled, 200)
    after = StartMutation().do(ruled, before, inplace=False, random_state=np.random.default_rng(1)).get("X")
    assert is_in_windows(ruled, after)
    assert 1 < (after != before.get("X")).sum(axis=1).mean() < 4


def test_mutation_favours_moving_an_outage_off_the_tightest_day():
    """Day 0 is the peak, and only the last of ten outages lies on it. A blind move picks that one time in ten."""
    outages = [outage(name, 1) for name in "ABCDEFGHIJ"]
    problem = MaintenanceProblem(make_case([10] * 10, [85] + [20] * 19, outages), "reserve")
    before = Population.new(X=np.tile([*range(1, 10), 0], (200, 1)))
    after = StartMutation(moves=1).do(problem, before, random_state=np.random.default_rng(1)).get("X")
    assert (after != 0).all(axis=1).mean() > 0.4


def test_repair_makes_wild_schedules_feasible_and_then_leaves_them_alone(ruled):
    wild = Population.new(X=np.random.default_rng(1).uniform(-50, 400, (10, ruled.n_var)))
    X = ScheduleRepair().do(ruled, wild, random_state=np.random.default_rng(1)).get("X")
    assert is_in_windows(ruled, X)
    assert not ruled.evaluate(X)[1].any()
    assert np.array_equal(ScheduleRepair().do(ruled, Population.new(X=X)).get("X"), X)


def test_repair_moves_no_further_than_it_must():
    problem = MaintenanceProblem(make_case([10], [1] * 20, [outage("A", 3, id="x"), outage("A", 4, 8, 8)]))
    assert ScheduleRepair().do(problem, Population.new(X=np.array([[7], [10]]))).get("X").tolist() == [[5], [12]]


def test_duplicates_are_dropped_whatever_their_dtype():
    pop = Population.merge(
        Population.new(X=np.array([[1, 2], [3, 4], [1, 2]])), Population.new(X=np.array([[5.0, 6.0]]))
    )
    assert ScheduleDuplicates().do(pop, Population.new(X=np.array([[5, 6]]))).get("X").tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "operator",
    [
        {"sampling": StartSampling()},
        {"crossover": SeasonCrossover()},
        {"mutation": StartMutation()},
        {"repair": ScheduleRepair()},
    ],
    ids=lambda operator: next(iter(operator)),
)
def test_each_operator_works_alone_among_stock_ones_and_repeats(operator):
    problem = MaintenanceProblem(load_case("rts-79"))
    first, second = (minimize(problem, NSGA2(pop_size=10, **operator), ("n_gen", 3), seed=1).F for _ in range(2))
    assert len(first) > 0
    assert np.array_equal(first, second)


@pytest.mark.parametrize(("algorithm", "objectives"), [(NSGA2, None), (GA, "cost")])
def test_local_search_lifts_a_stock_algorithm(algorithm, objectives):
    problem = MaintenanceProblem(load_case("korea-226"), objectives)
    plain, memetic = (
        minimize(problem, algorithm(pop_size=8, repair=repair), ("n_gen", 3), seed=1).pop.get("F")[
            :, min(1, problem.n_obj - 1)
        ]
        for repair in (ScheduleRepair(), BestStartSweep())
    )
    assert memetic.min() < plain.min() - 2e7
