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
from gms_moo.experiments.fronts import non_dominated, thin
from gms_moo.experiments.run.budget import Budget
from gms_moo.experiments.run.other_weather import try_other_weather
from gms_moo.experiments.run.result import Result, without_plans
from gms_moo.experiments.run.warm_start import covering
from gms_moo.experiments.search.state import SearchState, select
from gms_moo.operators.local_search.settling import settle_front
from gms_moo.problems import MaintenanceProblem
from gms_moo.problems.objectives import available_metrics, comparable, minimised, rounded, total_price
from gms_moo.problems.requirements import broken_constraints, missed_requirements
from gms_moo.problems.scorer import Scorer

Known = Mapping[bytes, dict[Any, float]]

_NEGLIGIBLE_SHARE = 1e-3  # of the front's range in each objective; moves that together buy less are undone


def finish(
    problem: MaintenanceProblem, state: SearchState, record: dict[str, Any], budget: Budget, known: Known
) -> Result:
    """The result of a search. `record` is what `run.json` is to say of the run besides its front.

    `known` has the metrics of schedules that an earlier run of the case has recomputed.
    """
    scorer = problem.scorer
    record = {**record, "generations": state.generation, "evaluations": state.evaluations, "versions": _versions()}
    if scorer.checker.unavoidable:
        record["unavoidable"] = [violation.to_dict() for violation in scorer.checker.unavoidable]
    yardsticks = [scorer.simulator.no_maintenance, scorer.simulator.fixed_only]
    if scorer.requested is not None:
        yardsticks.append(scorer.requested)

    starts, engine = _plans(problem, state, np.array(yardsticks), budget, is_searched=record["method"] != "enumeration")
    given = scorer.starts(state.given_X)
    starts = np.vstack([given, starts])
    table = _metric_table(problem, np.vstack([starts, *yardsticks]), engine, known)
    plans, others = _with_own(scorer, table.iloc[: len(starts)], starts), table.iloc[len(starts) :]
    violations = [_violations(scorer, *plan) for plan in zip(starts, plans.to_dict("records"), strict=True)]
    if all(violations):
        record["violations"] = violations[len(given)]
        return without_plans(scorer.case, record, schedule_table(scorer.case, starts[len(given)]))
    is_feasible = np.array([not broken for broken in violations])
    starts, plans = starts[is_feasible], plans[is_feasible]

    F = minimised(scorer.objectives, {name: plans[name].to_numpy() for name in plans.columns})
    kept = np.flatnonzero(non_dominated(F))
    covers = covering(F[kept], F[: is_feasible[: len(given)].sum()])
    kept = kept[thin(comparable(scorer.objectives, F[kept]), budget.max_plans, before_extremes=covers)]
    kept = kept[np.lexsort(F[kept].T[::-1])]
    front = plans.iloc[kept].reset_index(drop=True)
    front.insert(0, "plan", np.arange(1, len(front) + 1))

    record["plans"] = len(front)
    record["engine"] = {"search": _describe(scorer.engine), "front": _describe(engine)}
    record["bounds"] = _bounds(scorer, front, no_maintenance=others.iloc[0], fixed_only=others.iloc[1])
    if scorer.requested is not None:
        metrics = _with_own(scorer, others.iloc[2:], scorer.requested[None]).iloc[0].to_dict()
        broken = _violations(scorer, scorer.requested, metrics)
        requested = {str(name): _finite(value) for name, value in metrics.items()}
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


def _metric_table(problem: MaintenanceProblem, starts: Ints, engine: Engine | None, known: Known) -> pd.DataFrame:
    """The case's metrics, and then the own objectives that are tables of prices."""
    scorer, ours = problem.scorer, [metric.column for metric in available_metrics(problem.case)]
    rows = [known.get(own.tobytes(), {}) for own in starts]
    table = pd.DataFrame(rows, columns=ours, dtype=float)
    is_new = table.isna().any(axis=1).to_numpy()
    columns = scorer.metrics(starts[is_new], engine, problem.n_jobs)[0]
    table.loc[is_new] = np.column_stack([rounded(columns[name]) for name in ours])
    own = {name: rounded(total_price(prices, starts)) for name, prices in scorer.prices.items() if name not in ours}
    return table.assign(**own)


def _with_own(scorer: Scorer, table: pd.DataFrame, starts: Ints) -> pd.DataFrame:
    return table.assign(**{name: rounded(values) for name, values in scorer.own_columns(starts).items()})


def _violations(scorer: Scorer, starts: Ints, metrics: Mapping[Any, float]) -> list[dict[str, Any]]:
    found = [*scorer.checker.violations(starts), *missed_requirements(scorer.case, metrics)]
    found += broken_constraints(scorer.case, scorer.constraints, scorer.own_breaches(starts[None])[0])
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


def _bounds(scorer: Scorer, front: pd.DataFrame, no_maintenance: pd.Series, fixed_only: pd.Series) -> dict[str, Any]:
    """An outage never raises reserve or lowers LOLE, so no plan can beat the system without its movable outages.

    For the reserve, a relaxation of the rules may give a closer bound.
    """
    from gms_moo.problems.milp.bound import reserve_bound_pct

    bounds = {}
    for column, pick in (("min_reserve_pct", np.max), ("lole_h", np.min)):
        if column in front:
            best = float(pick(front[column].to_numpy()))
            entry = {"no_maintenance": no_maintenance[column], "fixed_outages": fixed_only[column], "best": best}
            bound = fixed_only[column]
            if column == "min_reserve_pct" and best < bound:
                relaxed = float(rounded(np.array(reserve_bound_pct(scorer.checker, best))))
                if relaxed < bound:
                    bound = entry["relaxation"] = relaxed
            entry["gap"] = 0.0 if best == bound else abs(best - bound)
            bounds[column] = {name: _finite(value) for name, value in entry.items()}
    return bounds


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _describe(engine: Engine | None) -> dict[str, Any] | None:
    return engine.describe() if engine else None


def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("pymoo", "numba", "numpy", "pandas")}
    return {"gms-moo": __version__, "python": platform.python_version(), **libraries}
