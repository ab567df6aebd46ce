"""The memetic algorithm: pymoo's generational loop, in which children are annealed towards goals near their parents."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from gms_moo.engine.arrays import Ints
from gms_moo.experiments.aiming import Aimer
from gms_moo.experiments.survival import Rule, ScaledSurvival
from gms_moo.operators import ScheduleRepair, SeasonCrossover, StartMutation, StartSampling
from gms_moo.operators.local_search import Goals, local_search_of
from gms_moo.problems.objectives import comparable
from gms_moo.problems.problem import model_of

_MUTATED = 0.2  # of the children that are swept, for whom the heat is mutation enough


@dataclass(frozen=True)
class Effort:
    """How the work is divided."""

    population: int
    founders: int  # schedules annealed from random ones, for the first generation
    founder_sweeps: int
    offspring: int
    sweeps: int  # for each child; zero leaves out the local search


class Memetic(GeneticAlgorithm):
    """Each member carries `share`, the weights under which the local search left it; its children start from them.

    Once `is_late` turns true, the children of the generation that have not been begun are dropped.
    """

    def __init__(self, rule: Rule, effort: Effort, is_late: Callable[[], bool] = bool) -> None:
        super().__init__(
            pop_size=effort.population,
            sampling=StartSampling(),
            crossover=SeasonCrossover(priced=False),  # the sweeps that follow price every start
            mutation=StartMutation(),
            repair=ScheduleRepair(),
            survival=ScaledSurvival(rule),
            advance_after_initial_infill=True,
        )
        self.effort, self.is_late = effort, is_late

    def _setup(self, problem: Problem, **_: Any) -> None:
        self._model = model_of(problem)
        self._aimer = Aimer(self._model)

    def _initialize_infill(self) -> Population:
        effort, random, n_obj = self.effort, self.random_state, self.problem.n_obj
        X = self._drawn(effort.founders)
        requested = Population.new(X=X[:1], share=np.full((1, n_obj), 1 / n_obj))
        founders = self._improved(X[1:], self._aimer.founders(effort.founders, effort.founder_sweeps, random))
        return self.repair.do(self.problem, Population.merge(requested, founders), random_state=random)

    def _infill(self) -> Population:
        problem, random, count = self.problem, self.random_state, self.effort.offspring
        is_feasible = self.pop.get("G").sum(axis=1) <= 0
        members = self.pop[is_feasible] if is_feasible.any() else self.pop[: max(count // 2, 2)]
        points = comparable(self._model.objectives, members.get("F"))
        brood = self._aimer.children(points, members.get("share"), count, self.effort.sweeps, random)

        pairs = np.column_stack([brood.parent, brood.mate])
        children = self.mating.crossover(problem, members[pairs], random_state=random)[:count]
        is_mutated = (brood.goals.sweeps == 0) | (random.random(count) < _MUTATED)
        if is_mutated.any():
            children[is_mutated] = self.mating.mutation(problem, children[is_mutated], random_state=random)
        X = children.get("X")
        X[brood.is_fresh] = self._drawn(brood.is_fresh.sum())[1:]
        return self.repair.do(problem, self._improved(X, brood.goals), random_state=random)

    def _drawn(self, count: int) -> Ints:
        """The requested schedule, or a random one if there is none, and then `count` random ones."""
        return self.initialization.sampling(self.problem, count + 1, random_state=self.random_state).get("X")

    def _improved(self, X: Ints, goals: Goals) -> Population:
        model, starts = self._model, self._model.starts(X)
        is_done = local_search_of(model).run(starts, goals, self.random_state, self.problem.n_jobs, self.is_late)
        return Population.new(X=model.variables(starts[is_done]), share=goals.share[is_done])

    def _set_optimum(self) -> None:
        """The run keeps an archive of its own, so the sorting that pymoo would do here is spared."""
        self.opt = self.pop
