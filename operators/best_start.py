"""The local search as a pymoo operator."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.operators.local_search.draws import own_generator
from gms_moo.operators.local_search.mending import mend
from gms_moo.operators.local_search.searcher import local_search_of
from gms_moo.problems.problem import scorer_of, starts_within


class BestStartSweep(Repair):
    """Local search for any pymoo algorithm: pass it as `repair=`. It includes `ScheduleRepair`.

    Each sweep prices every start of every outage and moves it to a good one. A schedule is pushed towards the front
    from where it stands, so that the population keeps its spread.

    Args:
        sweeps: for each schedule. One costs about as much as seven evaluations.
    """

    def __init__(self, sweeps: int = 6) -> None:
        super().__init__()
        self.sweeps = sweeps

    def _do(self, problem: Problem, X: Floats, random_state: np.random.Generator | None = None, **kwargs: Any) -> Ints:
        scorer, starts = scorer_of(problem), starts_within(problem, X)
        search, random = local_search_of(scorer), own_generator(random_state, starts)
        goals = search.goals_near(starts, self.sweeps, random, problem.n_jobs)
        search.run(starts, goals, random, problem.n_jobs)
        mend(scorer, starts, random, problem.n_jobs)
        return scorer.variables(starts)
