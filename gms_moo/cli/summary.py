"""Metrics and fronts as tables for the terminal."""

import math
from collections.abc import Mapping
from typing import Any

from rich import box
from rich.table import Table

from gms_moo.case import Case
from gms_moo.case.log import counted
from gms_moo.cli.console import results
from gms_moo.experiments.run.result import Result
from gms_moo.problems.objectives import OBJECTIVES, Metric

_LEAST_WITHOUT_DECIMALS = 1e4
_UNLIMITED_WIDTH = 10_000  # characters


def number(metric: Metric, value: float | None) -> str:
    """A metric's value with as many digits as tell plans apart."""
    if value is None or not math.isfinite(value):
        return "unbounded"
    if metric.column == "min_reserve_pct":
        return f"{value:.2f}"
    if metric.column == "eir":
        return f"{value:.9f}"
    if abs(value) >= _LEAST_WITHOUT_DECIMALS:
        return f"{value:,.0f}"
    if metric.log_floor:
        return f"{value:,.4g}"
    return f"{value:,.6g}"


def print_metrics(case: Case, values: Mapping[Metric, float]) -> None:
    """A line for each metric of one schedule."""
    for metric, value in values.items():
        results.print(f"{metric.label:<28}{number(metric, value):>18} {metric.unit_in(case):<6} {metric.column}")


def print_summary(result: Result) -> None:
    """The best plan for each objective, a compromise, the requested plan, and the distance from the bounds."""
    run = result.run
    metrics = [OBJECTIVES[name] for name in result.objectives]
    if run["method"] == "enumeration":
        how = f"all {counted(run['evaluations'], 'schedule')}"
    else:
        how = counted(run["generations"], "generation")
    plans = counted(len(result.front), "plan")
    results.print(f"{result.case.name}: {plans} from {how} in {run['wall_time_s']:.0f} s")

    chosen = {f"best {name}": result.best(name) for name in result.objectives}
    if len(metrics) > 1:
        chosen["compromise"] = result.compromise()
    else:
        metrics += [OBJECTIVES[name] for name in ("reserve", "cost", "lole", "co2") if name not in result.objectives]
        metrics = [metric for metric in metrics if metric.column in result.front]
    rows = {label: result.front.set_index("plan", drop=False).loc[plan].to_dict() for label, plan in chosen.items()}
    table = _table(result.case, metrics)
    for label, row in rows.items():
        table.add_row(label, f"{row['plan']:.0f}", *(number(metric, row[metric.column]) for metric in metrics))
    if requested := run.get("requested"):
        table.add_row("requested", "", *(number(metric, requested[metric.column]) for metric in metrics))
    print_table(table)
    if requested:
        _print_against_requested(result, metrics, rows, requested)
    for column, bound in run["bounds"].items():
        results.print(_bound_sentence(column, bound))


def print_table(table: Table) -> None:
    """Print a table at its natural width: a narrow terminal may wrap it, but no digit is cut."""
    table.width = results.measure(table, options=results.options.update_width(_UNLIMITED_WIDTH)).maximum
    results.print(table, crop=False)


def _table(case: Case, metrics: list[Metric], title: str = "") -> Table:
    table = Table(title, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=False)
    table.add_column("plan", justify="right")
    for metric in metrics:
        table.add_column(f"{metric.objective} {metric.unit_in(case)}".strip(), justify="right")
    return table


def _print_against_requested(
    result: Result, metrics: list[Metric], rows: Mapping[str, Any], requested: Mapping[str, Any]
) -> None:
    table = _table(result.case, metrics, "less requested")
    table.add_column("moved", justify="right")
    asked = result.case.outages["requested_start"]
    for label, row in rows.items():
        changes = [(metric, row[metric.column] - (requested[metric.column] or 0.0)) for metric in metrics]
        moved = (asked.notna() & (result.schedule(int(row["plan"]))["start"] != asked)).sum()
        signed = (("+" if change > 0 else "") + number(metric, change) for metric, change in changes)
        table.add_row(label, f"{row['plan']:.0f}", *signed, str(moved))
    print_table(table)
    if not requested["feasible"]:
        results.print(
            f"The requested plan has {counted(len(requested['violations']), 'violation')}: see `evaluate --requested`."
        )


def _bound_sentence(column: str, bound: Mapping[str, float | None]) -> str:
    metric = next(metric for metric in OBJECTIVES.values() if metric.column == column)
    free, fixed = (f"{number(metric, bound[name])} {metric.unit}" for name in ("no_maintenance", "fixed_outages"))
    limits = f"{free} with no maintenance" + ("" if fixed == free else f", {fixed} with only the fixed outages")
    gap = bound["gap"] or 0.0
    gap_unit = "points" if metric.is_maximised else metric.unit
    reached = f"is {gap:.2g} {gap_unit} from it" if gap else "reaches it"
    return f"Bound on {metric.objective}: {limits}. The best plan {reached}."
