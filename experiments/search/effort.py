"""How the memetic algorithm divides the sweeps that a run affords."""

import math
from dataclasses import dataclass

import numpy as np

from gms_moo.engine.estimates import CYCLES_PER_SECOND
from gms_moo.experiments.options import Options
from gms_moo.operators.local_search.searcher import local_search_of
from gms_moo.problems import MaintenanceProblem

_FEWEST_SWEEPS, _MOST_SWEEPS = 6, 40  # for a child
_HURRIED_SWEEPS, _AMPLE_CHILDREN = 3, 3000  # a short run fills its front with more and briefer children
_FEWEST_OFFSPRING, _MOST_OFFSPRING = 12, 64
_THREADS_PER_BATCH = 4  # that the most offspring keep busy
_GENERATIONS, _FEWEST_GENERATIONS = 100, 40  # that a timed run aims for
_LEAST_GENERATION_CYCLES = 3e8  # survival and the choice of goals take one core, so they must be a small part
_LEAST_POPULATION = 30
_SINGLE_OBJECTIVE_POPULATION = 16  # and its most offspring

# The initial population's share of the sweeps, and its size over their square root.
_INITIAL_FOR_ONE, _INITIAL_FOR_SEVERAL = (0.1, 0.5), (0.05, 0.15)
_MOST_INITIAL = 48
_FEWEST_INITIAL_SWEEPS, _MOST_INITIAL_SWEEPS = 12, 200


@dataclass(frozen=True)
class Effort:
    """The sizes of a search."""

    population: int
    initial: int  # schedules annealed from random ones, for the initial population
    initial_sweeps: int
    offspring: int
    sweeps: int  # for each child; zero leaves out the local search


def plan_effort(problem: MaintenanceProblem, options: Options, seconds: float | None) -> Effort:
    """Give a small share of the sweeps to the initial population, and the rest to small generations.

    For one objective, many brief initial schedules beat a few thorough ones: which season the big units settle in is
    largely chance.
    """
    scorer = problem.scorer
    sweep_cycles = local_search_of(scorer).sweep_cycles
    # In sweeps. Where scoring is dear, each child is swept for longer.
    scoring = (scorer.cycles(scorer.engine) + scorer.reloading_cycles(scorer.engine)) / sweep_cycles
    if problem.n_obj == 1:
        sweeps = _MOST_SWEEPS
        population = most_offspring = _SINGLE_OBJECTIVE_POPULATION
    else:
        sweeps = int(np.clip(scoring, _FEWEST_SWEEPS, _MOST_SWEEPS))
        population, most_offspring = max(options.max_plans, _LEAST_POPULATION), _MOST_OFFSPRING
    if options.sweeps is not None:
        sweeps = options.sweeps

    if seconds:
        affordable = seconds * problem.n_jobs * CYCLES_PER_SECOND / sweep_cycles
        if options.sweeps is None and problem.n_obj > 1:
            sweeps = min(sweeps, max(int(affordable / _AMPLE_CHILDREN), int(scoring), _HURRIED_SWEEPS))
        child_cycles = (max(sweeps, _HURRIED_SWEEPS) + scoring) * sweep_cycles
        children = affordable * sweep_cycles / child_cycles
        most_offspring *= max(problem.n_jobs // _THREADS_PER_BATCH, 1)
        wanted = max(children / _GENERATIONS, min(_LEAST_GENERATION_CYCLES / child_cycles, children / _FEWEST_GENERATIONS))
        offspring = options.offspring or int(np.clip(wanted, _FEWEST_OFFSPRING, most_offspring))
    else:  # nothing here may depend on the cores
        offspring = options.offspring or most_offspring
        affordable = (options.generations or 1) * offspring * sweeps

    share, size = _INITIAL_FOR_ONE if problem.n_obj == 1 else _INITIAL_FOR_SEVERAL
    for_initial = share * affordable
    wanted = min(size * math.sqrt(affordable), for_initial / scoring)
    initial = int(np.clip(wanted, problem.n_obj + 2, _MOST_INITIAL))
    initial_sweeps = int(np.clip(for_initial / initial, _FEWEST_INITIAL_SWEEPS, _MOST_INITIAL_SWEEPS))
    return Effort(options.population or population, initial, initial_sweeps if sweeps else 0, offspring, sweeps)
