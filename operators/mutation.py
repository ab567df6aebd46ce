"""Mutation by the moves that a planner would try."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.problems.problem import scorer_of, starts_within
from gms_moo.problems.scorer import Scorer

_RELIEVED = 0.5  # the share of schedules whose first move is off the tightest day
_MOVES = ("slide", "anywhere", "swap")
_LIKE_SIZE = 8  # places apart in the order of size, at most, for two outages that swap
_SLIDE_PARTS = 8  # a slide is on average one day and this part of the outage's length
_TRIES = 4  # starts drawn for a move off the tightest day, of which the roomiest is taken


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
        scorer, random = scorer_of(problem), random_state
        X = scorer.variables(starts_within(problem, X))
        if not problem.n_var:
            return X
        remaining = 1 + random.poisson(max(self.moves - 1, 0), len(X))
        is_relieved = random.random(len(X)) < _RELIEVED
        X[is_relieved] = _relieved(scorer, X[is_relieved], random)
        remaining -= is_relieved
        for done in range(remaining.max(initial=0)):
            X[remaining > done] = _moved(scorer, X[remaining > done], random)
        return scorer.on_start_days(X)


def _moved(scorer: Scorer, X: Ints, random: np.random.Generator) -> Ints:
    """Each row after one blind move."""
    length = scorer.fleet.duration[scorer.movable] / scorer.rules.period
    by_size = np.argsort(scorer.rules.outages.mw[scorer.movable], kind="stable")
    rows = np.arange(len(X))
    rank = random.integers(len(length), size=len(X))
    kind = random.integers(len(_MOVES), size=len(X))
    other_rank = np.clip(rank + random.integers(-_LIKE_SIZE, _LIKE_SIZE + 1, len(X)), 0, len(length) - 1)
    one, other = by_size[rank], by_size[other_rank]

    direction = random.choice([-1, 1], len(X))
    slid = X[rows, one] + direction * random.geometric(1 / (1 + length[one] / _SLIDE_PARTS))
    anywhere = random.integers(scorer.lower[one], scorer.upper[one] + 1)
    offset = np.rint((length[other] - length[one]) / 2).astype(np.int64)  # middles are traded, not starts
    new_one = np.choose(kind, [slid, anywhere, X[rows, other] + offset])
    X[rows, other] = np.where(kind == _MOVES.index("swap"), X[rows, one] - offset, X[rows, other])
    X[rows, one] = new_one
    return np.clip(X, scorer.lower, scorer.upper)


def _relieved(scorer: Scorer, X: Ints, random: np.random.Generator) -> Ints:
    """Each row with one of the outages on its tightest day sent to days with more room; if there is none, any other."""
    rules, rows, starts = scorer.rules, np.arange(len(X)), scorer.starts(X)
    room = _room(scorer, starts)
    first, length = starts[:, scorer.movable], rules.outages.duration[scorer.movable]
    tightest = rules.today + room[:, rules.today :].argmin(axis=1)[:, None]
    is_out_then = (first <= tightest) & (tightest < first + length)
    one = (random.random(X.shape) + is_out_then).argmax(axis=1)

    tried = random.integers(scorer.lower[one], scorer.upper[one] + 1, (_TRIES, len(X)))
    days = tried[..., None] * rules.period + np.minimum(np.arange(length.max()), length[one, None] - 1)
    least = room[rows[:, None], days.clip(0, room.shape[1] - 1)].min(axis=2)
    X[rows, one] = tried[least.argmax(axis=0), rows]
    return X


def _room(scorer: Scorer, starts: Ints) -> Floats:
    """(schedule, day): roughly the reserve over the peak. Each outage counts in full, with the MW that limits count."""
    rules, n_days = scorer.rules, scorer.case.n_days
    change, rows = np.zeros((len(starts), n_days + 1)), np.arange(len(starts))[:, None]
    np.add.at(change, (rows, starts.clip(0, n_days)), rules.outages.mw)
    np.add.at(change, (rows, (starts + rules.outages.duration).clip(0, n_days)), -rules.outages.mw)
    return (rules.free_mw[0] - change.cumsum(axis=1)[:, :-1]) / np.maximum(rules.peak_mw, 1e-9)
