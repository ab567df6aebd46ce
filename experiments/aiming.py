"""Where in objective space the next schedules should be sent. All points here are in `comparable` form."""

from dataclasses import dataclass

import numpy as np

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.experiments.fronts import extremes, gains, non_dominated
from gms_moo.operators.local_search import Goals, local_search_of
from gms_moo.problems.model import Model

_TRIES = 4  # candidate targets for each that is taken
_HOPE = 0.005  # of the front's range: how far beyond the front a target is supposed to reach
_PIONEERS = 0.06  # the share of children sent to extend an end of the front
_UNSWEPT = 0.2  # the share left as crossover and mutation made them; they cost next to nothing and reach fine gaps


@dataclass(frozen=True)
class Brood:
    """Each child's two parents, and its goal."""

    parent: Ints
    mate: Ints
    goals: Goals


class Aimer:
    """Draws goals for one model. Every scale comes from the case: its random schedules at first, then its front."""

    def __init__(self, model: Model) -> None:
        self._model, self._spread = model, local_search_of(model).spread
        self._n_obj = len(model.objectives)
        self._is_reserve = np.array([metric.objective == "reserve" for metric in model.objectives])
        # Reserve is negated, so the highest floor is the least number. Both are zero if reserve is no objective.
        self._highest_floor = model.least_possible[self._is_reserve].sum()
        unbounded = self._highest_floor + 3 * self._spread[self._is_reserve].sum()
        self._lowest_floor = -100 * model.rules.floor if model.rules.floor > -1 else unbounded

    def founders(self, count: int, sweeps: int, random: np.random.Generator) -> Goals:
        """Each objective alone, then random weights under floors from the lowest to the highest."""
        share, strictness = random.dirichlet(np.full(self._n_obj, 0.5), count), random.random(count)
        share[: self._n_obj] = np.eye(self._n_obj) + self._is_reserve[:, None]
        strictness[: self._n_obj] = self._is_reserve
        floor = self._lowest_floor + (self._highest_floor - self._lowest_floor) * strictness
        target = np.outer(floor, self._is_reserve)
        return Goals(self._spread, share, target, np.zeros(count, bool), np.ones(count), np.full(count, sweeps))

    def children(self, points: Floats, shares: Floats, count: int, sweeps: int, random: np.random.Generator) -> Brood:
        """Parents among the members at `points`, and goals that are likely to improve on them."""
        if self._n_obj == 1:
            return self._climbers(points, count, sweeps, random)
        is_best = non_dominated(points)
        scale = np.maximum(np.ptp(points[is_best], axis=0), self._spread * (0.05 if is_best.sum() > 2 else 1))
        unit = (points - points.min(axis=0)) / scale
        candidates = np.flatnonzero(is_best) if is_best.sum() >= 8 else np.arange(len(points))

        # A target lies on the line between two members, and is taken the more often the more it would add.
        parent = random.choice(candidates, _TRIES * count)
        mate = _neighbours(unit, parent, candidates, random)
        place = unit[parent] + random.uniform(-0.2, 0.5, (len(parent), 1)) * (unit[mate] - unit[parent])
        promise = gains(unit[is_best], np.maximum(place - _HOPE, 0)) ** 0.7 + 1e-12
        taken = random.choice(len(parent), count, p=promise / promise.sum())

        target = points.min(axis=0) + scale * random.normal(place[taken], 0.01)
        share = shares[parent[taken]] * random.lognormal(0, 0.1, target.shape)
        own_sweeps = np.where(random.random(count) < _UNSWEPT, 0, sweeps)
        goals = Goals(scale, share, target, np.ones(count, bool), _log_uniform(0.02, 0.2, count, random), own_sweeps)
        brood = Brood(parent[taken], mate[taken], goals)
        for child in np.flatnonzero(random.random(count) < _PIONEERS).tolist():
            self._make_pioneer(brood, child, points, shares, 4 * sweeps, random)
        np.maximum(target, self._model.least_possible, out=target)
        return brood

    def _make_pioneer(
        self, brood: Brood, child: int, points: Floats, shares: Floats, sweeps: int, random: np.random.Generator
    ) -> None:
        """Send a child after one objective alone, mostly from that end of the front, at times from another."""
        goals, objective = brood.goals, random.integers(self._n_obj)
        origin = extremes(points)[objective if random.random() < 0.7 else random.integers(self._n_obj)]
        brood.parent[child] = brood.mate[child] = origin
        goals.is_steered[child], goals.sweeps[child], goals.heat[child] = False, sweeps, 5 * goals.heat[child]
        step = goals.scale * random.exponential(0.03)
        if self._is_reserve[objective]:
            goals.share[child], goals.target[child] = shares[origin], points.min(axis=0) - step
        else:
            goals.share[child] = np.arange(self._n_obj) == objective
            goals.target[child] = self._lowest_floor if random.random() < 0.6 else points[origin] + 3 * step

    def _climbers(self, points: Floats, count: int, sweeps: int, random: np.random.Generator) -> Brood:
        """With one objective there is nowhere to aim but down; reheating by every degree keeps the members apart."""
        parent, mate = random.integers(len(points), size=(2, count))
        target = points.min() - self._spread * _log_uniform(0.003, 0.3, count, random)[:, None]
        target = np.maximum(target, self._model.least_possible)
        heat, own_sweeps = _log_uniform(0.02, 1.0, count, random), np.full(count, sweeps)
        return Brood(
            parent, mate, Goals(self._spread, np.ones((count, 1)), target, np.zeros(count, bool), heat, own_sweeps)
        )


def _neighbours(unit: Floats, parent: Ints, candidates: Ints, random: np.random.Generator) -> Ints:
    """For each parent a fellow: mostly a near one, now and then one across a gap."""
    distance = sum((column[parent, None] - column[candidates]) ** 2 for column in unit.T)
    rank = np.minimum(_log_uniform(1, len(candidates), len(parent), random).astype(int), len(candidates) - 1)
    return candidates[np.argsort(distance, axis=1)[np.arange(len(parent)), rank]]


def _log_uniform(low: float, high: float, count: int, random: np.random.Generator) -> Floats:
    return low * (high / low) ** random.random(count)
