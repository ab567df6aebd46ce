"""Repair: bring a schedule inside its windows, then move the outages that break rules, as little as will do."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.operators.local_search.draws import own_generator
from gms_moo.operators.local_search.mending import PASSES, mend
from gms_moo.problems.problem import scorer_of, starts_within


class ScheduleRepair(Repair):
    """Round and clip the starts to their windows, then mend overlaps, the reserve floor, limits and precedence.

    A feasible schedule comes back unchanged. One that cannot be mended comes back as the least-violating form found.

    Args:
        passes: the most times that each outage is reconsidered.
    """

    def __init__(self, passes: int = PASSES) -> None:
        super().__init__()
        self.passes = passes

    def _do(self, problem: Problem, X: Floats, random_state: np.random.Generator | None = None, **kwargs: Any) -> Ints:
        scorer, starts = scorer_of(problem), starts_within(problem, X)
        mend(scorer, starts, own_generator(random_state, starts), problem.n_jobs, self.passes)
        return scorer.variables(starts)
