"""From a search's archive to a result: full accuracy, the plain checker, and what can be proved about the front."""

import math
import platform
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from gms_moo import __version__
from gms_moo.case import schedule_table
from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.simulator import Engine
from gms_moo.experiments.fronts import non_dominated
from gms_moo.experiments.run.budget import Budget
from gms_moo.experiments.run.other_weather import try_other_weather
from gms_moo.experiments.run.result import Result, without_plans
from gms_moo.experiments.search.state import SearchState, select
from gms_moo.operators.local_search.settling import settle_front
from gms_moo.problems import MaintenanceProblem
from gms_moo.problems.objectives import available_metrics, minimised, rounded
from gms_moo.problems.requirements import missed_requirements
from gms_moo.problems.scorer import Scorer

_NEGLIGIBLE_SHARE = 1e-3  # of the front's range in each objective; moves that together buy less are undone


def finish(problem: MaintenanceProblem, state: SearchState, record: dict[str, Any], budget: Budget) -> Result:
    """The result of a search. `record` is what `run.json` is to say of the run besides its front."""
    scorer = problem.scorer
    record = {**record, "generations": state.generation, "evaluations": state.evaluations, "versions": _versions()}
    if scorer.checker.unavoidable:
        record["unavoidable"] = [violation.to_dict() for violation in scorer.checker.unavoidable]
    yardsticks = [scorer.simulator.no_maintenance, scorer.simulator.fixed_only]
    if scorer.requested is not None:
        yardsticks.append(scorer.requested)

    starts, engine = _plans(problem, state, np.array(yardsticks), budget, is_searched=record["method"] != "enumeration")
    table = _metric_table(problem, np.vstack([starts, *yardsticks]), engine)
    plans, others = table.iloc[: len(starts)], table.iloc[len(starts) :]
    violations = [_violations(scorer, *plan) for plan in zip(starts, plans.to_dict("records"), strict=True)]
    if all(violations):
        record["violations"] = violations[0]
        return without_plans(scorer.case, record, schedule_table(scorer.case, starts[0]))
    is_feasible = np.array([not broken for broken in violations])
    starts, plans = starts[is_feasible], plans[is_feasible]

    F = minimised(scorer.objectives, {name: plans[name].to_numpy() for name in table.columns})
    kept = np.flatnonzero(non_dominated(F))
    kept = kept[np.lexsort(F[kept].T[::-1])]
    front = plans.iloc[kept].reset_index(drop=True)
    front.insert(0, "plan", np.arange(1, len(front) + 1))

    record["plans"] = len(front)
    record["engine"] = {"search": _describe(scorer.engine), "front": _describe(engine)}
    record["bounds"] = _bounds(front, no_maintenance=others.iloc[0], fixed_only=others.iloc[1])
    if scorer.requested is not None:
        broken = _violations(scorer, scorer.requested, others.iloc[2].to_dict())
        requested = {str(name): _finite(value) for name, value in others.iloc[2].items()}
        record["requested"] = {**requested, "feasible": not broken, "violations": broken}
    result = Result(scorer.case, front, _schedules(scorer, starts[kept]), _history(scorer, state, F[kept]), record)
    if tried := try_other_weather(scorer, result):
        record["other_weather"] = tried
    return result


def _plans(
    problem: MaintenanceProblem, state: SearchState, yardsticks: Ints, budget: Budget, *, is_searched: bool
) -> tuple[Ints, Engine | None]:
    """The schedules to recompute, and the engine for that. Without an archive, the one that came nearest."""
    scorer, simulator = problem.scorer, problem.scorer.simulator
    needs_engine = any(metric.is_probabilistic for metric in available_metrics(problem.case))
    if not len(state.archive_X):
        return scorer.starts(state.nearest_X), simulator.exact if needs_engine else None
    starts, engine = scorer.starts(state.archive_X), None
    if needs_engine:
        engine = simulator.front_engine(starts[np.argsort(state.archive_F[:, 0])], yardsticks)
    starts = starts[
        select(scorer, state.archive_F, budget.plans(problem, engine.cycles + engine.reloading_cycles if engine else 0))
    ]
    if is_searched and scorer.has_requests:
        settle_front(scorer, starts, state.archive_F, _NEGLIGIBLE_SHARE, problem.n_jobs)
    return starts, engine


def _metric_table(problem: MaintenanceProblem, starts: Ints, engine: Engine | None) -> pd.DataFrame:
    columns = problem.scorer.metrics(starts, engine, problem.n_jobs)[0]
    return pd.DataFrame({metric.column: rounded(columns[metric.column]) for metric in available_metrics(problem.case)})


def _violations(scorer: Scorer, starts: Ints, metrics: Mapping[Any, float]) -> list[dict[str, Any]]:
    found = [*scorer.checker.violations(starts), *missed_requirements(scorer.case, metrics)]
    return [violation.to_dict() for violation in found]


def _schedules(scorer: Scorer, starts: Ints) -> pd.DataFrame:
    n_plans, n_outages = starts.shape
    names = scorer.case.outages[["id", "unit"]].iloc[np.tile(np.arange(n_outages), n_plans)].reset_index(drop=True)
    start = scorer.case.days[0] + pd.to_timedelta(starts.ravel(), unit="D")
    end = scorer.case.days[0] + pd.to_timedelta((starts + scorer.fleet.duration - 1).ravel(), unit="D")
    names.insert(0, "plan", np.repeat(np.arange(1, n_plans + 1), n_outages))
    return names.assign(start=start, end=end)


def _history(scorer: Scorer, state: SearchState, final_F: Floats) -> pd.DataFrame:
    stamp = np.tile([state.generation, state.seconds, state.evaluations], (len(final_F), 1))
    trail = np.vstack([state.trail[state.trail[:, 0] < state.generation], np.hstack([stamp, final_F])])
    history = {"generation": trail[:, 0].astype(np.int64), "seconds": trail[:, 1].round(2)}
    history["evaluations"] = trail[:, 2].astype(np.int64)
    for metric, values in zip(scorer.objectives, rounded(trail[:, 3:]).T, strict=True):
        history[metric.column] = -values if metric.is_maximised else values
    return pd.DataFrame(history)


def _bounds(front: pd.DataFrame, no_maintenance: pd.Series, fixed_only: pd.Series) -> dict[str, Any]:
    """An outage never raises reserve or lowers LOLE, so no plan can beat the system without its movable outages."""
    bounds = {}
    for column, pick in (("min_reserve_pct", np.max), ("lole_h", np.min)):
        if column in front:
            best = float(pick(front[column].to_numpy()))
            entry = {"no_maintenance": no_maintenance[column], "fixed_outages": fixed_only[column], "best": best}
            entry["gap"] = 0.0 if best == fixed_only[column] else abs(best - fixed_only[column])
            bounds[column] = {name: _finite(value) for name, value in entry.items()}
    return bounds


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _describe(engine: Engine | None) -> dict[str, Any] | None:
    return engine.describe() if engine else None


def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("pymoo", "numba", "numpy", "pandas")}
    return {"gms-moo": __version__, "python": platform.python_version(), **libraries}
