"""An own crossover against ours, over five seeds, with a rank test and plots."""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover

from gms_moo.experiments.grid import run_grid
from gms_moo.operators import ScheduleRepair, SeasonCrossover, StartMutation, StartSampling
from gms_moo.report.grid import write_grid_report


class CoinCrossover(Crossover):
    """Each outage takes its start from either parent."""

    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=2)

    def _do(self, problem: object, X: np.ndarray, *, random_state: np.random.Generator, **_: object) -> np.ndarray:
        return np.where(random_state.random(X.shape[1:]) < 0.5, X, X[::-1])


def nsga2(crossover: Crossover) -> NSGA2:
    return NSGA2(12, sampling=StartSampling(), crossover=crossover, mutation=StartMutation(), repair=ScheduleRepair())


grid = {
    "cases": ["rts-79"],
    "objectives": ["cost", "lole"],
    "algorithms": {"season": nsga2(SeasonCrossover()), "coin": nsga2(CoinCrossover())},
    "seeds": [1, 2, 3, 4, 5],
    "generations": 5,  # a real study wants many more
}
result = run_grid(grid, "runs/crossovers", jobs=1)  # without `jobs`, on every core
print(result.rank_tests[["indicator", "algorithm_a", "algorithm_b", "a_wins", "p_holm", "better"]])
print(*write_grid_report(result), sep="\n")
