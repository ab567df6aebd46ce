"""Mutation by the moves that a planner would try."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

from gms_moo.engine.arrays import Ints
from gms_moo.problems.problem import model_of


class StartMutation(Mutation):
    """Slide an outage a little, send it anywhere in its window, or let two of like size trade places.

    Args:
        prob: the chance that a schedule is mutated.
        moves: the mean number of moves in one that is; there is always at least one.
    """

    def __init__(self, prob: float = 1.0, moves: float = 2.0) -> None:
        super().__init__(prob=prob)
        self.moves = moves

    def _do(
        self, problem: Problem, X: NDArray[Any], *args: Any, random_state: np.random.Generator, **kwargs: Any
    ) -> Ints:
        model, random = model_of(problem), random_state
        X = model.variables(model.starts(X)).clip(model.lower, model.upper)
        length = model.fleet.duration[model.movable] / model.rules.period
        by_size = np.argsort(model.rules.outages.mw[model.movable], kind="stable")
        remaining = 1 + random.poisson(max(self.moves - 1, 0), len(X))
        for done in range(remaining.max(initial=0) if problem.n_var else 0):
            rows = np.flatnonzero(remaining > done)
            rank, kind = random.integers(problem.n_var, size=len(rows)), random.integers(3, size=len(rows))
            one = by_size[rank]
            other = by_size[np.clip(rank + random.integers(-8, 9, len(rows)), 0, problem.n_var - 1)]
            offset = np.rint((length[other] - length[one]) / 2).astype(np.int64)  # middles are traded, not starts
            slid = X[rows, one] + random.choice([-1, 1], len(rows)) * random.geometric(1 / (1 + length[one] / 8))
            anywhere = random.integers(model.lower[one], model.upper[one] + 1)
            new_one = np.choose(kind, [slid, anywhere, X[rows, other] + offset])
            X[rows, other] = np.where(kind == 2, X[rows, one] - offset, X[rows, other])
            X[rows, one] = new_one
            X = np.clip(X, model.lower, model.upper)
        return X
