from gms_moo import load_case
from gms_moo.experiments.budget import Budget
from gms_moo.experiments.options import Options
from gms_moo.problems import MaintenanceProblem

A_SECOND = 2.5e9


def plans(cycles, **options):
    problem = MaintenanceProblem(load_case("gms-21"))
    return Budget(Options.of(problem.case, options), origin=0, spare=0).plans(problem, cycles)


def test_finishing_gets_a_fifth_of_the_time_but_never_leaves_a_handful_of_plans():
    assert (plans(A_SECOND, time=502), plans(A_SECOND, time=5), plans(0, time=5)) == (100, 12, 300)


def test_counted_generations_keep_every_plan_whatever_it_costs():
    assert plans(100 * A_SECOND, generations=1) == 300
