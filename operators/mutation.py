"""Mutation by the moves that a planner would try."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.problems.model import Model
from gms_moo.problems.problem import model_of, starts_within

_RELIEVED = 0.5  # the share of schedules whose first move is off the tightest day
_TRIES = 4  # starts drawn for that move, of which the roomiest is taken


class StartMutation(Mutation):
    """Move an outage off the tightest day, slide one, send one anywhere, or let two of like size trade places.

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
        X = model.variables(starts_within(problem, X))
        if not problem.n_var:
            return X
        remaining = 1 + random.poisson(max(self.moves - 1, 0), len(X))
        is_relieved = random.random(len(X)) < _RELIEVED
        X[is_relieved] = _relieved(model, X[is_relieved], random)
        remaining -= is_relieved
        for done in range(remaining.max(initial=0)):
            X[remaining > done] = _moved(model, X[remaining > done], random)
        return X


def _moved(model: Model, X: Ints, random: np.random.Generator) -> Ints:
    """Each row after one blind move."""
    length = model.fleet.duration[model.movable] / model.rules.period
    by_size = np.argsort(model.rules.outages.mw[model.movable], kind="stable")
    rows, rank, kind = np.arange(len(X)), random.integers(len(length), size=len(X)), random.integers(3, size=len(X))
    one, other = by_size[rank], by_size[np.clip(rank + random.integers(-8, 9, len(X)), 0, len(length) - 1)]
    offset = np.rint((length[other] - length[one]) / 2).astype(np.int64)  # middles are traded, not starts
    slid = X[rows, one] + random.choice([-1, 1], len(X)) * random.geometric(1 / (1 + length[one] / 8))
    anywhere = random.integers(model.lower[one], model.upper[one] + 1)
    new_one = np.choose(kind, [slid, anywhere, X[rows, other] + offset])
    X[rows, other] = np.where(kind == 2, X[rows, one] - offset, X[rows, other])
    X[rows, one] = new_one
    return np.clip(X, model.lower, model.upper)


def _relieved(model: Model, X: Ints, random: np.random.Generator) -> Ints:
    """Each row with one of the outages on its tightest day sent to days with more room; if there is none, any other."""
    rules, rows, starts = model.rules, np.arange(len(X)), model.starts(X)
    room = _room(model, starts)
    first, length = starts[:, model.movable], rules.outages.duration[model.movable]
    tightest = room.argmin(axis=1)[:, None]
    one = (random.random(X.shape) + ((first <= tightest) & (tightest < first + length))).argmax(axis=1)

    tried = random.integers(model.lower[one], model.upper[one] + 1, (_TRIES, len(X)))
    days = tried[..., None] * rules.period + np.minimum(np.arange(length.max()), length[one, None] - 1)
    least = room[rows[:, None], days.clip(0, room.shape[1] - 1)].min(axis=2)
    X[rows, one] = tried[least.argmax(axis=0), rows]
    return X


def _room(model: Model, starts: Ints) -> Floats:
    """(schedule, day): the capacity in service over the peak. Outages of one unit that overlap count twice."""
    rules, n_days = model.rules, model.case.n_days
    change, rows = np.zeros((len(starts), n_days + 1)), np.arange(len(starts))[:, None]
    np.add.at(change, (rows, starts.clip(0, n_days)), rules.outages.mw)
    np.add.at(change, (rows, (starts + rules.outages.duration).clip(0, n_days)), -rules.outages.mw)
    return (rules.capacity_mw - change.cumsum(axis=1)[:, :-1]) / np.maximum(rules.peak_mw, 1e-9)
