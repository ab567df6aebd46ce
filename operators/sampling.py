"""The first population."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from gms_moo.engine.arrays import Ints
from gms_moo.problems.problem import model_of


class StartSampling(Sampling):
    """Starts drawn evenly from their windows. Where the case has requested starts, the first sample takes them."""

    def _do(
        self, problem: Problem, n_samples: int, *args: Any, random_state: np.random.Generator, **kwargs: Any
    ) -> Ints:
        model = model_of(problem)
        X = random_state.integers(model.lower, model.upper + 1, (n_samples, problem.n_var))
        requested = np.rint(model.rules.outages.requested[model.movable] / model.rules.period)
        X[:1] = np.where(np.isnan(requested), X[:1], np.clip(requested, model.lower, model.upper))
        return X
