"""The problem for algorithms that take no constraints, such as MOEA/D."""

from functools import cached_property
from typing import Any

import numpy as np

from gms_moo.engine.arrays import Floats
from gms_moo.problems.objectives import comparable
from gms_moo.problems.problem import MaintenanceProblem

_PENALTY = 100.0  # for any breach, in deviations; and as much again for each unit of it


class PenalisedProblem(MaintenanceProblem):
    """A `MaintenanceProblem` without G. It takes the same arguments, and works with our operators.

    Each column of F is its objective in deviations from the mean of random schedules, with risks on log scales, so
    that weight vectors mean something. An infeasible schedule has a large penalty added to every column.
    """

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.n_ieq_constr = 0

    @cached_property
    def _mean_and_deviation(self) -> tuple[Floats, Floats]:
        points = comparable(self.scorer.objectives, self.scorer.evaluate(self.scorer.random_starts())[0])
        return points.mean(axis=0), np.maximum(points.std(axis=0), 1e-9 * np.abs(points).max(axis=0) + 1e-12)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        F, G = self.score(X)
        mean, deviation = self._mean_and_deviation
        breach = G.sum(axis=1, keepdims=True)
        out["F"] = (comparable(self.scorer.objectives, F) - mean) / deviation + _PENALTY * (breach > 0) * (1 + breach)
