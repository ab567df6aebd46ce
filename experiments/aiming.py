"""The goals that the local search is given for the next schedules. All points here are in `comparable` form."""

from dataclasses import dataclass

import numpy as np

from gms_moo.engine.arrays import Flags, Floats, Ints
from gms_moo.experiments.fronts import extremes, non_dominated
from gms_moo.experiments.targets import across_holes, along_front, grafts
from gms_moo.operators.local_search import Goals, local_search_of
from gms_moo.problems.model import Model

_BRIDGES = 0.25  # the share of children sent into the front's holes
_GRAFTS = 0.1  # the share sent after one parent's safety with the other's cost
_PIONEERS = 0.1  # the share sent to extend an end of the front
_FRESH = 0.6  # the share of those that start afresh, since heat seldom undoes the season in which big units are out
_UNSWEPT = 0.2  # the share left as crossover and mutation made them; they cost next to nothing and reach fine gaps


@dataclass(frozen=True)
class Brood:
    """Each child's two parents, and its goal."""

    parent: Ints
    mate: Ints
    is_fresh: Flags  # it starts from a random schedule instead
    goals: Goals


class Aimer:
    """Draws goals for one model. Every scale comes from the case: its random schedules at first, then its front."""

    def __init__(self, model: Model) -> None:
        self._model, self._spread = model, local_search_of(model).spread
        self._n_obj = len(model.objectives)
        self._is_reserve = np.array([metric.objective == "reserve" for metric in model.objectives])
        self._is_safety = self._is_reserve | [metric.log_floor is not None for metric in model.objectives]
        # Reserve is negated, so the highest floor is the least number. Both are zero if reserve is no objective.
        self._highest_floor = model.least_possible[self._is_reserve].sum()
        unbounded = self._highest_floor + 3 * self._spread[self._is_reserve].sum()
        self._lowest_floor = -100 * model.rules.floor if model.rules.floor > -1 else unbounded

    def founders(self, count: int, sweeps: int, random: np.random.Generator) -> Goals:
        """Half go after one objective alone, and half after random weights, under floors from lowest to highest."""
        share, strictness = random.dirichlet(np.full(self._n_obj, 0.5), count), random.random(count)
        alone = np.arange(max(count // 2, self._n_obj)) % self._n_obj
        share[: len(alone)] = (np.eye(self._n_obj) + self._is_reserve[:, None])[alone]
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
        members = np.flatnonzero(is_best) if is_best.sum() >= 8 else np.arange(len(points))
        among, front = unit[members], unit[is_best]

        sites = [across_holes(among, round(_BRIDGES * count), random)]
        sites.append(grafts(among, front, self._is_safety, round(_GRAFTS * count), random))
        sites.append(along_front(among, front, count - sum(len(each.place) for each in sites), random))
        parent, mate, place = map(np.concatenate, zip(*sites, strict=True))

        target = points.min(axis=0) + scale * random.normal(place, 0.01)
        share = shares[members[parent]] * random.lognormal(0, 0.1, target.shape)
        own_sweeps = np.where(random.random(count) < _UNSWEPT, 0, sweeps)
        goals = Goals(scale, share, target, np.ones(count, bool), _log_uniform(0.02, 0.2, count, random), own_sweeps)
        brood = Brood(members[parent], members[mate], np.zeros(count, bool), goals)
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
            if random.random() < _FRESH:
                brood.is_fresh[child], goals.heat[child] = True, 1.0

    def _climbers(self, points: Floats, count: int, sweeps: int, random: np.random.Generator) -> Brood:
        """With one objective there is nowhere to aim but down; reheating by every degree keeps the members apart."""
        parent, mate = random.integers(len(points), size=(2, count))
        target = points.min() - self._spread * _log_uniform(0.003, 0.3, count, random)[:, None]
        target = np.maximum(target, self._model.least_possible)
        heat, own_sweeps = _log_uniform(0.02, 1.0, count, random), np.full(count, sweeps)
        goals = Goals(self._spread, np.ones((count, 1)), target, np.zeros(count, bool), heat, own_sweeps)
        return Brood(parent, mate, np.zeros(count, bool), goals)


def _log_uniform(low: float, high: float, count: int, random: np.random.Generator) -> Floats:
    return low * (high / low) ** random.random(count)
