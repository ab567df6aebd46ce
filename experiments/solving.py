"""One run from start to end: checks, checkpoints and interruption."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gms_moo.case import Case
from gms_moo.case.log import counted
from gms_moo.errors import InfeasibleError, InputError
from gms_moo.experiments.budget import Budget, origin_of
from gms_moo.experiments.checkpoint import read_checkpoint, refuse_changes, refuse_misfit, write_checkpoint
from gms_moo.experiments.finishing import finish
from gms_moo.experiments.identity import identify
from gms_moo.experiments.options import Options
from gms_moo.experiments.result import Result, load_run, store
from gms_moo.experiments.run_folder import (
    CHECKPOINT,
    LEAST_VIOLATING,
    claimed,
    has_checkpoint_of_ours,
    read_record,
    reopened,
    stored_status,
)
from gms_moo.experiments.search import (
    build_algorithm,
    can_enumerate,
    enumerate_schedules,
    evolve,
    schedule_count,
)
from gms_moo.experiments.state import SearchState
from gms_moo.io.ledger import Ledger, unwritable
from gms_moo.io.writing import write_atomically
from gms_moo.operators import ScheduleRepair, StartSampling
from gms_moo.operators.precompile import compile_on_two_cores
from gms_moo.problems import MaintenanceProblem
from gms_moo.problems.problem import model_of
from gms_moo.problems.proofs import find_impossibilities

_CHECKPOINT_SECONDS = 2.0
_PATIENCE = 60  # generations without a gain, after which a run that was given no budget ends
_MOST_LISTED = 12


@dataclass(frozen=True)
class Progress:
    """How far a run has come."""

    fraction: float
    generation: int
    evaluations: int
    plans: int  # feasible and non-dominated so far


class NoPlanError(InfeasibleError):
    """A run ended without a feasible plan. `result.least_violating` is the schedule that came nearest."""

    result: Result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` is the front so far, or None if there was none yet."""

    result: Result | None = None


def solve(
    case: Case,
    *,
    seed: int | None = None,
    time: float | None = None,
    generations: int | None = None,
    objectives: str | Iterable[str] | None = None,
    algorithm: str | None = None,
    jobs: int | None = None,
    max_plans: int | None = None,
    population: int | None = None,
    offspring: int | None = None,
    sweeps: int | None = None,
    out: str | PathLike[str] | None = None,
    resume: bool = False,
    force: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the Pareto front of a case.

    Args:
        case: the case.
        seed: 1 by default. With `generations` it fixes the result, whatever `jobs` is.
        time: seconds for the whole call, first-run compilation aside. With neither this nor `generations`, a run takes
            a minute, or less if it stops improving.
        generations: how many to run, in place of a time.
        objectives: their names; by default the case's.
        algorithm: sms-emoa (the default), nsga2 or nsga3, each memetic; or ga, the paper's single-objective baseline.
        jobs: threads; by default every core.
        max_plans: the most plans in the front; 300 by default.
        population: members kept between generations. Like the next two, it is derived from the case by default.
        offspring: children in each generation.
        sweeps: sweeps of local search for each child.
        out: a folder for checkpoints and, at the end, the result.
        resume: continue the run in `out`, which must hold one. Options that are not given are taken from it.
        force: replace a run that `out` already holds. Its front stays until there is a new one.
        progress: called after each generation.

    Raises:
        InputError: an option, or the folder, cannot be used.
        NoPlanError: no feasible plan was found; the message names the rules.
        Interrupted: on Ctrl-C, after saving the front so far.
    """
    given = {"seed": seed, "time": time, "generations": generations, "objectives": objectives, "algorithm": algorithm}
    given |= {"max_plans": max_plans, "population": population, "offspring": offspring, "sweeps": sweeps}
    return run(case, given, jobs=jobs, out=out, resume=resume, force=force, progress=progress)


def run(
    case: Case,
    given: Mapping[str, Any],
    *,
    jobs: int | None,
    out: str | PathLike[str] | None,
    resume: bool,
    force: bool,
    progress: Callable[[Progress], None] | None,
    started: float | None = None,
    spare: float = 0.0,
) -> Result:
    """`solve` for a caller that began at `started` on the monotonic clock, and needs `spare` seconds afterwards."""
    origin, folder = origin_of(started), None if out is None else Path(out)
    if resume and folder is None:
        raise InputError("There is nothing to resume without a folder. Give `out`.")
    if jobs == 0:
        raise InputError("jobs = 0: give a number of cores, or -1 for all.")
    with ExitStack() as stack:
        if folder and resume:
            stack.enter_context(reopened(folder))
            before, state = read_checkpoint(folder) if (folder / CHECKPOINT).exists() else (read_record(folder), None)
            options = Options.of(case, _inherit(given, before["settings"]))
            refuse_changes(folder, before, case, options)
            if state is None:
                return _with_plans(load_run(folder), folder)
        else:
            options, state = Options.of(case, given), None
            if folder:
                stack.enter_context(claimed(folder, force=force))

        problem = MaintenanceProblem(case, options.objectives, jobs)
        if folder and state:
            refuse_misfit(folder, state, problem)
        search = _Run(problem, options, identify(case, options), folder, Budget(options, origin, spare))
        if folder and not resume and has_checkpoint_of_ours(folder):
            search.earlier_checkpoint = (folder / CHECKPOINT).read_bytes()
        return search.complete(state or SearchState.empty(problem), progress or (lambda _: None))


def _inherit(given: Mapping[str, Any], before: Mapping[str, Any]) -> dict[str, Any]:
    named = {name: value for name, value in given.items() if value is not None}
    return {**before, **({"time": None, "generations": None} if {"time", "generations"} & set(named) else {}), **named}


@dataclass
class _Run:
    problem: MaintenanceProblem
    options: Options
    identity: dict[str, Any]
    folder: Path | None
    budget: Budget
    earlier_checkpoint: bytes | None = None  # of the unfinished run that this one is to replace
    is_stored: bool = False

    def complete(self, state: SearchState, progress: Callable[[Progress], None]) -> Result:
        model, self.budget.earlier = model_of(self.problem), state.seconds
        proofs = find_impossibilities(model.checker)
        if not proofs:
            self._open_folder(state)
        is_enumerated = not proofs and can_enumerate(self.problem, self.options)
        record = {"method": "enumeration" if is_enumerated else self.options.algorithm, "proofs": proofs}
        is_searched, saved = not proofs and not is_enumerated, self.budget.elapsed()
        try:
            stages = self._repair() if proofs else self._enumerate() if is_enumerated else self._evolve(state)
            for state, fraction in stages:
                if self.folder and is_searched and self.budget.elapsed() > saved + _CHECKPOINT_SECONDS:
                    write_checkpoint(self.folder, self.identity, state)
                    saved = self.budget.elapsed()
                progress(Progress(min(fraction, 1.0), state.generation, state.evaluations, len(state.archive_X)))
            result = self._finish(state, {"status": "finished", **record})
        except KeyboardInterrupt:
            interrupted = Interrupted()
            if self.folder and is_searched:
                write_checkpoint(self.folder, self.identity, state)
            if len(state.archive_X):
                interrupted.result = self._finish(state, {"status": "interrupted", **record})
            raise interrupted from None
        self._close_folder()
        return _with_plans(result, self.folder, is_stored=self.is_stored)

    def _open_folder(self, state: SearchState) -> None:
        """The first checkpoint shows before the search that the folder can be written."""
        if self.folder:
            try:
                if not has_checkpoint_of_ours(self.folder) and (self.folder / CHECKPOINT).exists():
                    Ledger(self.folder).replace({CHECKPOINT: None})
                write_checkpoint(self.folder, self.identity, state)
            except OSError as error:
                raise unwritable(self.folder, error) from None

    def _close_folder(self) -> None:
        if self.folder and self.earlier_checkpoint and not self.is_stored:
            write_atomically(self.folder / CHECKPOINT, self.earlier_checkpoint)
        elif self.folder and has_checkpoint_of_ours(self.folder):
            (self.folder / CHECKPOINT).unlink()

    def _repair(self) -> Iterator[tuple[SearchState, float]]:
        """No plan can exist, so all that is left to find is a schedule that comes near."""
        problem, random = self.problem, np.random.default_rng(self.options.seed)
        drawn = StartSampling().do(problem, 8, random_state=random)
        X = ScheduleRepair(passes=60).do(problem, drawn, random_state=random).get("X").reshape(8, problem.n_var)
        model = model_of(problem)
        G, F = model.metrics(model.starts(X), engine=None)[1], np.zeros((len(X), problem.n_obj))
        yield SearchState.empty(problem).with_candidates(model, X, F, G, most=None), 1.0

    def _enumerate(self) -> Iterator[tuple[SearchState, float]]:
        for state in enumerate_schedules(self.problem):
            yield replace(state, seconds=self.budget.elapsed()), state.evaluations / schedule_count(self.problem)

    def _evolve(self, state: SearchState) -> Iterator[tuple[SearchState, float]]:
        options, budget = self.options, self.budget
        if self.problem.n_jobs > 1 and options.algorithm != "ga":
            compile_on_two_cores(model_of(self.problem))
        seconds = budget.begin_search(self.problem)

        def is_late() -> bool:
            return budget.is_late(len(state.archive_X))

        def is_over() -> bool:
            if options.generations:
                return state.generation >= options.generations
            is_stuck = options.time is None and len(state.archive_X) and state.generation - state.last_gain >= _PATIENCE
            return state.generation > 0 and (is_late() or bool(is_stuck))

        generations = evolve(
            self.problem, build_algorithm(self.problem, options, seconds, is_late), options, state, budget.elapsed
        )
        while not is_over() and (following := next(generations, None)):
            state = following
            budget.take_pace()
            yield state, state.generation / options.generations if options.generations else budget.fraction()

    def _finish(self, state: SearchState, record: dict[str, Any]) -> Result:
        record = {"format": self.identity["format"], **record, "seed": self.options.seed, **self.identity}
        result = finish(self.problem, state, record, self.budget)
        if result.least_violating is not None:
            result.run["status"] = "infeasible"
        result.run.update(jobs=self.problem.n_jobs, wall_time_s=round(self.budget.elapsed(), 2))
        if self.folder and not self._is_worth_less(result, self.folder):
            store(result, self.folder)
            self.is_stored = True
        return result

    def _is_worth_less(self, result: Result, folder: Path) -> bool:
        """A run is not traded for no plan, nor a finished front for a part of one."""
        status, earlier = result.run["status"], stored_status(folder)
        if status == "infeasible":
            return earlier in ("finished", "interrupted") or bool(self.earlier_checkpoint)
        return status == "interrupted" and earlier == "finished"


def _with_plans(result: Result, folder: Path | None, *, is_stored: bool = True) -> Result:
    """The result if it has a plan; otherwise raise, saying why there is none."""
    if result.least_violating is None:
        return result
    run = result.run
    broken = [violation["message"] for violation in run["violations"]]
    where = f", saved as {folder / LEAST_VIOLATING}," if folder and is_stored else ""
    if run["proofs"]:
        findings = [
            *run["proofs"],
            f"The least-violating schedule found{where} has {counted(len(broken), 'violation')}.",
        ]
    else:
        verdict = "No schedule is feasible" if run["method"] == "enumeration" else "No feasible plan was found"
        more = [f"and {len(broken) - _MOST_LISTED} more"] if len(broken) > _MOST_LISTED else []
        listed = "".join(f"\n  {line}" for line in broken[:_MOST_LISTED] + more)
        findings = [f"{verdict}. The least-violating schedule{where} breaks:{listed}"]
    if folder and not is_stored:
        findings.append(f"The earlier run in {folder} is kept. To save that schedule, choose another folder.")
    error = NoPlanError(*findings)
    error.result = result
    raise error
