"""The first population."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from gms_moo.engine.arrays import Ints
from gms_moo.problems.problem import scorer_of


class StartSampling(Sampling):
    """Starts drawn evenly from their windows. Where the case has requested starts, the first sample takes them."""

    def _do(
        self, problem: Problem, n_samples: int, *args: Any, random_state: np.random.Generator, **kwargs: Any
    ) -> Ints:
        scorer = scorer_of(problem)
        X = random_state.integers(scorer.lower, scorer.upper + 1, (n_samples, problem.n_var))
        requested = np.rint(scorer.rules.outages.requested[scorer.movable] / scorer.rules.period)
        X[:1] = np.where(np.isnan(requested), X[:1], np.clip(requested, scorer.lower, scorer.upper))
        return scorer.on_start_days(X)
