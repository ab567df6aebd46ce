"""The memetic algorithm: pymoo's generational loop, in which every child is annealed towards a goal near its parents."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.crossover import Crossover
from pymoo.core.population import Population

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.experiments.fronts import extremes, gains, non_dominated
from gms_moo.experiments.survival import Rule, ScaledSurvival
from gms_moo.operators import SeasonCrossover, StartMutation, StartSampling
from gms_moo.operators.local_search import Goals, K, local_search_of, random_spread
from gms_moo.operators.repair import mend
from gms_moo.problems.model import Model
from gms_moo.problems.objectives import comparable
from gms_moo.problems.problem import model_of


@dataclass(frozen=True)
class Effort:
    """How the work is divided."""

    population: int
    founders: int  # schedules annealed from random ones, for the first generation
    founder_sweeps: int
    offspring: int
    sweeps: int  # for each child; zero leaves out the local search


class Memetic(GeneticAlgorithm):
    """Each member carries `share`, the weights under which the local search left it; children inherit them."""

    def __init__(self, rule: Rule, effort: Effort, is_late: Callable[[], bool] = bool) -> None:
        super().__init__(
            pop_size=effort.population,
            n_offsprings=effort.offspring,
            sampling=StartSampling(),
            survival=ScaledSurvival(rule),
            advance_after_initial_infill=True,
        )
        self.effort, self.is_late = effort, is_late
        self.crossover: Crossover = SeasonCrossover(prob=K("cross", 0.5))
        self.mutation = StartMutation(prob=K("mut", 0.5))
        self.repairs = True

    @property
    def _model(self) -> Model:
        return model_of(self.problem)

    @cached_property
    def _spread(self) -> Floats:
        return random_spread(self._model)

    @cached_property
    def _is_reserve(self) -> np.ndarray:
        return np.array(self.problem.objectives) == "reserve"

    def _initialize_infill(self) -> Population:
        """Anneal under each objective alone, then under random weights, with floors from none to the highest."""
        random, model, count, n_obj = self.random_state, self._model, self.effort.founders, self.problem.n_obj
        X = self.initialization.sampling(self.problem, count + 1, random_state=random).get("X")
        share = random.dirichlet(np.full(n_obj, 0.5), count)
        share[:n_obj] = np.eye(n_obj)[:count]
        strictness = random.random(count)
        strictness[:n_obj] = self._is_reserve[:count]
        share[:n_obj][self._is_reserve[:count]] = 1
        highest = model.least_possible[self._is_reserve].sum()
        lowest = (
            -100 * model.rules.floor if model.rules.floor > -1 else highest + 3 * self._spread[self._is_reserve].sum()
        )
        target = np.outer(
            lowest + (highest - lowest) * (strictness if n_obj > 1 else 1 + 0 * strictness), self._is_reserve
        )
        sweeps = np.full(count, self.effort.founder_sweeps)
        goals = Goals(self._spread, share, target, np.zeros(count), np.full(count, K("fheat", 1.0)), sweeps)
        first = Population.new(X=X[:1], share=np.full((1, n_obj), 1 / n_obj))  # the requested plan, if there is one
        return Population.merge(first, self._refine(X[1:], goals))

    def _infill(self) -> Population:
        random, count = self.random_state, self.n_offsprings
        members = self.pop[self.pop.get("FEAS")[:, 0]] if self.pop.get("FEAS").any() else self.pop
        points, shares = comparable(self._model.objectives, members.get("F")), members.get("share")
        is_best = non_dominated(points)
        scale = np.ptp(points[is_best], axis=0)
        scale = np.maximum(scale, self._spread * (0.05 if is_best.sum() > 2 else 1))

        candidates = np.flatnonzero(is_best) if is_best.sum() >= 8 else np.arange(len(points))
        tries = count * (K("tries", 4) if self.problem.n_obj > 1 else 1)
        parent = random.choice(candidates, tries)
        mate = self._neighbours(points / scale, parent, candidates)
        blend = random.uniform(K("blo", -0.2), K("bhi", 0.5), (tries, 1))
        target = points[parent] + blend * (points[mate] - points[parent])
        if tries > count:
            ideal = points[is_best].min(axis=0)
            hoped = np.maximum((target - ideal) / scale - K("hope", 0.005), 0)
            gain = gains((points[is_best] - ideal) / scale, hoped) ** K("gpow", 1.0) + 1e-12
            picked = random.choice(tries, count, p=gain / gain.sum())
            parent, mate, target, blend = parent[picked], mate[picked], target[picked], blend[picked]
        target += scale * random.normal(0, K("noise", 0.01), target.shape)
        share = shares[parent] * np.exp(random.normal(0, K("snoise", 0.1), target.shape))
        pull = np.ones(count)
        pioneers = np.flatnonzero(random.random(count) < K("pioneer", 0.05))
        towards = random.integers(self.problem.n_obj, size=len(pioneers))
        if self.problem.n_obj > 1:
            parent[pioneers] = mate[pioneers] = extremes(points)[towards]
        share[pioneers], pull[pioneers] = np.eye(self.problem.n_obj)[towards], 0
        for_reserve = pioneers[self._is_reserve[towards]]
        share[for_reserve] = shares[parent[for_reserve]]
        step = scale * random.exponential(0.03, (len(pioneers), 1))
        target[pioneers] = points[parent[pioneers]] + np.where(self._is_reserve[towards, None], -step, 3 * step)
        target = np.maximum(target, self._model.least_possible)
        heat = np.exp(random.uniform(np.log(K("hlo", 0.02)), np.log(K("hhi", 0.2)), count))
        sweeps = np.full(count, self.effort.sweeps)
        if self.problem.n_obj > 1:
            heat[pioneers] *= K("pheat", 5.0)
            sweeps[pioneers] *= K("psweeps", 3)
            loose = pioneers[~self._is_reserve[towards] & (random.random(len(pioneers)) < 0.5)]
            target[np.ix_(loose, self._is_reserve)] = -100 * self._model.rules.floor

        children = self.crossover.do(self.problem, members, np.column_stack([parent, mate]), random_state=random)
        children = self.mutation.do(self.problem, children[:count], random_state=random)
        goals = Goals(scale, share, target, pull, heat, sweeps)
        return self._refine(children.get("X"), goals)

    def _neighbours(self, unit: Floats, parent: Ints, candidates: Ints) -> Ints:
        """For each parent a fellow in objective space: mostly a near one, now and then one across a gap."""
        distance = ((unit[parent, None] - unit[candidates]) ** 2).sum(axis=2)
        rank = np.minimum(len(candidates) ** self.random_state.random(len(parent)), len(candidates) - 1).astype(int)
        return candidates[np.argsort(distance, axis=1, kind="stable")[np.arange(len(parent)), rank]]

    def _refine(self, X: Floats, goals: Goals) -> Population:
        model, random, n_jobs = self._model, self.random_state, self.problem.n_jobs
        starts, share = model.starts(X), goals.share
        if self.effort.sweeps:
            is_done = local_search_of(model).run(starts, goals, random, n_jobs, self.is_late)
            starts, share = starts[is_done], share[is_done]
        if self.repairs:
            mend(model, starts, random, n_jobs)
        return Population.new(X=model.variables(starts), share=share)

    def _set_optimum(self) -> None:
        """The run keeps an archive of its own, so the sorting that pymoo would do here is spared."""
        self.opt = self.pop
