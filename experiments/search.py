"""The search: enumeration where a case is small enough, and otherwise a pymoo algorithm, one generation at a time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.population import Population
from pymoo.core.termination import NoTermination

from gms_moo.experiments.budget import CYCLES_PER_SECOND
from gms_moo.experiments.memetic import Effort, Memetic
from gms_moo.experiments.options import Options
from gms_moo.experiments.state import SearchState
from gms_moo.experiments.survival import RULES
from gms_moo.operators import ScheduleDuplicates
from gms_moo.operators.local_search import local_search_of
from gms_moo.problems import MaintenanceProblem
from gms_moo.problems.objectives import minimised
from gms_moo.problems.problem import model_of

_MOST_ENUMERATION_SECONDS = 8.0
_ENUMERATION_BATCH = 20_000


def can_enumerate(problem: MaintenanceProblem, options: Options) -> bool:
    """Whether trying every schedule with the exact engine is quick. The baseline GA is left to show what it does."""
    model, count = model_of(problem), schedule_count(problem)
    if count == 1 or count > 10**8 or options.algorithm == "ga":
        return count == 1
    cycles = model.cycles(model.system.exact if model.is_probabilistic else None) + 2000
    return count * cycles / CYCLES_PER_SECOND <= min(_MOST_ENUMERATION_SECONDS, (options.seconds or math.inf) / 3)


def schedule_count(problem: MaintenanceProblem) -> int:
    """How many schedules keep the windows."""
    return math.prod((problem.xu - problem.xl + 1).astype(int).tolist())


def enumerate_schedules(problem: MaintenanceProblem) -> Iterator[SearchState]:
    """Try every schedule, yielding the state after each batch."""
    model, count = model_of(problem), schedule_count(problem)
    choices = model.upper - model.lower + 1
    engine = model.system.exact if model.is_probabilistic else None
    stride = np.cumprod(np.r_[1, choices[::-1]])[-2::-1] if problem.n_var else choices
    state = replace(SearchState.empty(problem), generation=1)
    for first in range(0, count, _ENUMERATION_BATCH):
        X = model.lower + np.arange(first, min(first + _ENUMERATION_BATCH, count))[:, None] // stride % choices
        starts = model.starts(X)
        G, F = model.metrics(starts, None, problem.n_jobs)[1], np.zeros((len(X), problem.n_obj))
        is_feasible = G.sum(axis=1) <= 0
        F[is_feasible] = minimised(model.objectives, model.metrics(starts[is_feasible], engine, problem.n_jobs)[0])
        state = state.with_candidates(model, X, F, G, most=None)
        yield state


def evolve(
    problem: MaintenanceProblem,
    algorithm: GeneticAlgorithm,
    options: Options,
    state: SearchState,
    clock: Callable[[], float],
) -> Iterator[SearchState]:
    """Carry on from `state`, yielding the state after each generation.

    Every generation draws from a stream of its own, so a resumed run repeats an uninterrupted one.
    """
    model = model_of(problem)
    algorithm.setup(problem, termination=NoTermination())
    if state.generation:
        algorithm.pop = Population.new(X=state.X, F=state.F, G=state.G, share=state.share)
        algorithm.is_initialized, algorithm.n_iter = True, state.generation + 1
    while True:
        state = replace(state, generation=state.generation + 1)
        algorithm.random_state = np.random.default_rng([options.seed, state.generation])
        children = algorithm.ask()
        if children is None:  # a tiny case has no schedule left to try
            return
        algorithm.evaluator.eval(problem, children)
        algorithm.tell(infills=children)
        X, F, G = children.get("X", "F", "G")
        state = state.with_candidates(model, X.astype(np.int64), F, G, most=4 * options.max_plans)
        X, F, G = algorithm.pop.get("X", "F", "G")
        share = algorithm.pop.get("share") if isinstance(algorithm, Memetic) else np.zeros_like(F)
        state = replace(state, X=X.astype(np.int64), F=F, G=G, share=share, seconds=clock()).with_trail()
        yield state


def build_algorithm(
    problem: MaintenanceProblem, options: Options, seconds: float | None, is_late: Callable[[], bool]
) -> GeneticAlgorithm:
    """The algorithm that the options name, for a search of so many seconds or else of the options' generations."""
    if options.algorithm == "ga":
        return _plain_ga(options)
    return Memetic(RULES[options.algorithm], plan_effort(problem, options, seconds), is_late)


def plan_effort(problem: MaintenanceProblem, options: Options, seconds: float | None) -> Effort:
    """Divide the sweeps that the run affords: a tenth for the founders, the rest in small generations.

    Many brief founders beat a few thorough ones: which season the big units settle in is largely chance.
    """
    model, is_single = model_of(problem), problem.n_obj == 1
    sweep_cycles = local_search_of(model).sweep_cycles
    scoring = model.cycles(model.engine) / sweep_cycles  # in sweeps; where that is dear, each child is swept for longer
    sweeps, most_offspring = (40, 16) if is_single else (int(np.clip(scoring, 6, 40)), 64)
    sweeps = sweeps if options.sweeps is None else options.sweeps
    if seconds:
        affordable = seconds * problem.n_jobs * CYCLES_PER_SECOND / sweep_cycles
        hundredth = affordable / (max(sweeps, 6) + scoring) / 100
        offspring = options.offspring or int(np.clip(hundredth, 12, most_offspring * max(problem.n_jobs // 4, 1)))
    else:  # nothing here may depend on the cores
        offspring = options.offspring or most_offspring
        affordable = (options.generations or 1) * offspring * sweeps
    founders = int(np.clip(min(math.sqrt(affordable) / 2, affordable / 10 / scoring), problem.n_obj + 2, 48))
    return Effort(
        population=options.population or (16 if is_single else max(options.max_plans, 30)),
        founders=founders,
        founder_sweeps=int(np.clip(affordable / 10 / founders, 12, 200)) if sweeps else 0,
        offspring=offspring,
        sweeps=sweeps,
    )


def _plain_ga(options: Options) -> GeneticAlgorithm:
    """A textbook GA, as in the paper: no repair, no local search, and operators that know nothing of outages."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling

    return GA(
        pop_size=options.population or 100,
        n_offsprings=options.offspring,
        sampling=IntegerRandomSampling(),
        crossover=TwoPointCrossover(),
        mutation=PM(eta=5, vtype=float, repair=RoundingRepair()),
        eliminate_duplicates=ScheduleDuplicates(),
    )
