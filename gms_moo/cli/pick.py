"""`gms-moo pick`."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gms_moo.cli.console import messages, results

if TYPE_CHECKING:
    from gms_moo.experiments import Result


def pick(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A folder that solve wrote.")],
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="BOUND", help='Keep only the plans within a bound, as in "lole_h<=2.4". May be repeated.'),
    ] = None,
    best: Annotated[str | None, typer.Option(metavar="METRIC", help="Take the best plan in this metric.")] = None,
    weights: Annotated[
        str | None, typer.Option(metavar="A=W,B=W", help="Take the least weighted sum, as in cost=2,lole=1.")
    ] = None,
    carbon_price: Annotated[
        float | None,
        typer.Option(metavar="PRICE", help="Take the cheapest plan with CO2 at PRICE a tonne, in the case's currency."),
    ] = None,
    plan: Annotated[int | None, typer.Option(metavar="N", help="Take plan N.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the schedule as .csv, or all its detail as .xlsx.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object: plan and its metrics.")] = False,
) -> None:
    """Choose one plan of a run; by default the compromise."""
    from gms_moo import experiments
    from gms_moo.experiments.choosing import plans_within
    from gms_moo.report.marked_plans import plan_metrics

    result = experiments.load_run(run)
    chosen = experiments.pick(result, where=where, best=best, weights=weights, carbon_price=carbon_price, plan=plan)
    if out is not None:
        _write(result, chosen, out)
        messages.print(f"Wrote {out}")
    metrics = plan_metrics(result, chosen)
    if as_json:
        finite = {column: value if math.isfinite(value) else None for column, value in metrics.items()}
        typer.echo(json.dumps({"plan": chosen, **finite}, indent=2))
        return
    if plan is not None:
        reason = "as asked"
    else:
        reason = _reason(best, weights, carbon_price)
        if where:
            reason += f" among the {len(plans_within(result, where))} within the bounds"
    results.print(f"Plan {chosen} of {len(result.front)}, {reason}.\n")
    _print_metrics(result, metrics)
    if out is None:
        messages.print("\nAdd --out plan.csv or --out plan.xlsx to write its schedule.")


def _reason(best: str | None, weights: str | None, carbon_price: float | None) -> str:
    if best is not None:
        return f"the best in {best}"
    if weights is not None:
        return f"the best for the weights {weights}"
    if carbon_price is not None:
        return f"the cheapest with CO2 at {carbon_price:,.12g} a tonne"
    return "the compromise"


def _print_metrics(result: "Result", metrics: dict[str, float]) -> None:
    from gms_moo.cli.summary import print_metrics
    from gms_moo.problems.objectives import METRICS

    print_metrics(result.case, {metric: metrics[metric.column] for metric in METRICS if metric.column in metrics})


def _write(result: "Result", plan: int, path: Path) -> None:
    """A plain schedule needs no evaluation, and so no compiled kernel."""
    from gms_moo.io.writing import csv_bytes
    from gms_moo.problems import evaluate
    from gms_moo.report.handouts.files import check_destination, is_workbook, write_evaluation, write_schedule_file

    check_destination(path)
    if is_workbook(path):
        write_evaluation(evaluate(result.case, result.schedule(plan)), path)
    else:
        every_plan = (csv_bytes(result.schedule(number)) for number in result.front["plan"])
        write_schedule_file(path, csv_bytes(result.schedule(plan)), known=every_plan)
