"""Our operators and algorithms against pymoo's stock ones. Outside `rivals`, each run takes one core."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
from common import COLUMNS, YARDSTICKS, full_size_cases, korea_with_site_rules, solve, table
from joblib import Parallel, delayed
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.callback import Callback
from pymoo.core.population import Population
from pymoo.core.termination import Termination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

import gms_moo
from gms_moo import operators
from gms_moo.experiments.fronts import hypervolume, non_dominated, points_of, scaled, thin
from gms_moo.problems import MaintenanceProblem

OBJECTIVES = ("reserve", "cost", "lole", "co2")
ADDITIONS: dict[str, Callable[[], dict[str, Any]]] = {
    "Stock NSGA-II (SBX, polynomial mutation, rounding)": dict,
    "with `SeasonCrossover`": lambda: {"crossover": operators.SeasonCrossover()},
    "with `StartMutation(moves=1)`": lambda: {"mutation": operators.StartMutation(moves=1)},
    "with `ScheduleRepair`": lambda: {"repair": operators.ScheduleRepair()},
    "with `BestStartSweep`": lambda: {"repair": operators.BestStartSweep()},
}


class _Archive(Callback):
    """Every feasible point that a run evaluates, so that the stock algorithm is not held to its last population."""

    def __init__(self) -> None:
        super().__init__()
        self.F = np.zeros((0, 4))

    def notify(self, algorithm: NSGA2) -> None:
        children: Population = algorithm.off
        self.F = np.vstack([self.F, children.get("F")[children.get("FEAS")[:, 0]]])
        if len(self.F) > 5000:
            self.F = self.F[non_dominated(self.F)]


class _TimeLimit(Termination):
    """On one core it counts processor time, so that other load cannot take time from the stock algorithm."""

    def __init__(self, seconds: float, jobs: int) -> None:
        super().__init__()
        self._clock = time.thread_time if jobs == 1 else time.perf_counter
        self._began, self._seconds = self._clock(), seconds

    def _update(self, _: NSGA2) -> float:
        return (self._clock() - self._began) / self._seconds


def stock_front(case: gms_moo.Case, seconds: float, seed: int, jobs: int = 1, **replaced: Any) -> pd.DataFrame:
    """The best 300 plans of pymoo's NSGA-II at population 100, with some operators replaced."""
    problem = MaintenanceProblem(case, n_jobs=jobs)
    operators.BestStartSweep(1).do(problem, Population.new(X=problem.xl[None]))  # set-up is not charged to the run
    stock = {
        "sampling": IntegerRandomSampling(),
        "crossover": SBX(vtype=float, repair=RoundingRepair()),
        "mutation": PM(vtype=float, repair=RoundingRepair()),
        "eliminate_duplicates": operators.ScheduleDuplicates(),
    }
    archive = _Archive()
    minimize(problem, NSGA2(100, **stock | replaced), _TimeLimit(seconds, jobs), seed=seed, callback=archive)
    front = pd.DataFrame(archive.F[non_dominated(archive.F)] * [-1, 1, 1, 1], columns=COLUMNS)
    return front.iloc[thin(points_of(front, OBJECTIVES), 300)]


def rivals(seconds: float = 60, generations: int = 500) -> None:
    """A minute of stock NSGA-II and a long run of ours, each with one seed and two cores, to set beside `fronts`."""

    def row(name: str, source: str) -> list[object]:
        stock = stock_front(gms_moo.load_case(source), seconds, seed=1, jobs=2)
        long = solve(source, "--generations", generations, "--jobs", 2, "--no-report")
        scores = (f"{YARDSTICKS[name].score(front):.3f}" for front in (stock, long.result.front))
        return [name, *scores, f"{long.seconds:.0f}"]

    header = ["Score", f"Stock NSGA-II, {seconds:g} s", f"`solve --generations {generations}`", "Its seconds"]
    table("Rivals", header, (row(*case) for case in full_size_cases().items()))


def ablation(seconds: float = 10, seeds: range = range(1, 5)) -> None:
    """Each operator alone in stock NSGA-II. The case with site rules is scored on korea-226's yardstick."""
    cases = {name: (gms_moo.load_case(source), name) for name, source in full_size_cases().items()}
    cases["korea-226 with site rules"] = (korea_with_site_rules(), "korea-226")

    def row(label: str, job: Callable[[gms_moo.Case, int], Any]) -> list[object]:
        found = iter(Parallel(2)(job(case, seed) for case, _ in cases.values() for seed in seeds))
        scores = [np.mean([YARDSTICKS[name].score(next(found)) for _ in seeds]) for _, name in cases.values()]
        return [label, *(f"{score:.2f}" for score in scores)]

    jobs: dict[str, Any] = {
        label: lambda case, seed, make=make: delayed(stock_front)(case, seconds, seed, **make())
        for label, make in ADDITIONS.items()
    }
    jobs["`solve`"] = lambda case, seed: delayed(_own_front)(case, time=seconds, seed=seed)
    table("Ablation", [f"Mean of {len(seeds)} seeds, {seconds:g} s", *cases], (row(*each) for each in jobs.items()))


def _own_front(case: gms_moo.Case, **options: Any) -> pd.DataFrame:
    return gms_moo.solve(case, jobs=1, **options).front


def algorithms() -> None:
    """The three survival rules, with a population small enough that they have to choose from early on."""
    cases = {name: gms_moo.load_case(source) for name, source in full_size_cases().items()}

    def row(algorithm: str) -> list[object]:
        options = {"algorithm": algorithm, "generations": 20, "population": 100, "max_plans": 100}
        found = iter(
            Parallel(2)(delayed(_own_front)(case, seed=n, **options) for case in cases.values() for n in (1, 2))
        )
        return [
            f"`{algorithm}`",
            *(f"{median(YARDSTICKS[name].score(next(found)) for _ in (1, 2)):.3f}" for name in cases),
        ]

    table("Algorithms", ["Mean score of two seeds", *cases], map(row, ("sms-emoa", "nsga2", "nsga3")))


def lumpy() -> None:
    """rts-79, which only the exact engine can score: a minute of `solve` against ten of stock NSGA-II."""
    ours = solve("rts-79", "--time", 60, "--no-report", "--jobs", 1).result
    found = {"`solve --time 60 --jobs 1`": ours.front, "Stock NSGA-II, 600 s": stock_front(ours.case, 600, 1)}
    points = {name: points_of(front, OBJECTIVES) for name, front in found.items()}
    both = np.vstack(list(points.values()))
    rows = ([name, f"{hypervolume(scaled(own, both[non_dominated(both)])):.3f}"] for name, own in points.items())
    table("rts-79", ["Run", "Hypervolume, scaled to the joint front"], rows)
