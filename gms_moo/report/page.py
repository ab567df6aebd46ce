"""`report.html`: one file with its data, styles and scripts inside, so that it works offline and can be mailed."""

import math
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from gms_moo import __version__
from gms_moo.case import Case, schedule_starts
from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.exact import PEAK_LOLP
from gms_moo.engine.simulator import Simulator
from gms_moo.errors import InputError
from gms_moo.experiments import Result
from gms_moo.io.writing import escaped
from gms_moo.problems import requested_schedule
from gms_moo.problems.objectives import OBJECTIVES
from gms_moo.report.findings import findings
from gms_moo.report.landmarks import landmarks, requested_metrics
from gms_moo.report.palette import label_columns, unit_groups
from gms_moo.report.scales import Scale, axis_scales, front_scales

# They share one scope, in this order.
_SCRIPTS = ("run.js", "drawing.js", "scatter.js", "filters.js", "plan.js", "days.js", "gantt.js", "main.js")
_LEAST_LOLP = 1e-10  # below this the search's engine gives only noise
_MOST_LABEL_VALUES = 200  # a label with more makes no useful menu


def page_html(result: Result, plan: int) -> str:
    """The page, open at a plan."""
    assets = files("gms_moo.report") / "templates"
    environment = Environment(loader=PackageLoader("gms_moo.report"), autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("report.html").render(
        case=result.case,
        run=result.run,
        version=__version__,
        findings=findings(result),
        data=page_data(result, plan),
        style=(assets / "report.css").read_text("utf-8"),
        script="\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS),
    )


def page_data(result: Result, plan: int) -> dict[str, Any]:
    """All that the scripts know. They work out maintenance and reserve from the starts; only risk is sent by day."""
    case, simulator, scales = result.case, Simulator(result.case), front_scales(result)
    return {
        "name": case.name,
        "firstDay": case.days[0].date().isoformat(),
        "peak": simulator.peak_mw.round(6).tolist(),
        "leastLolp": _LEAST_LOLP,
        "floor": case.settings.reserve.minimum_pct,
        "metrics": [_metric(scale) for scale in scales.values()],
        "objectives": [OBJECTIVES[name].column for name in result.objectives],
        "axes": [scale.column for scale in axis_scales(result, 2)],
        "marks": [{"kind": mark.kind, "name": mark.name, "plan": mark.plan or 0} for mark in landmarks(result)],
        "opening": plan,
        "broken": [violation["message"] for violation in result.run.get("requested", {}).get("violations", [])],
        "plans": _plans(result, simulator),
        **_fleet(case),
    }


def _metric(scale: Scale) -> dict[str, Any]:
    return {
        "column": scale.column,
        "name": scale.name,
        "unit": scale.unit,
        "divisor": scale.divisor,
        "decimals": scale.decimals,
        "best": scale.best,
        "isRelative": scale.is_relative,
        "isMaximised": scale.metric.is_maximised,
        "logFloor": scale.metric.log_floor,
    }


def _fleet(case: Case) -> dict[str, Any]:
    units, outages, windows, groups = case.units, case.outages, case.windows, unit_groups(case)
    labels = [name for name in label_columns(case) if 1 < units[name].nunique() <= _MOST_LABEL_VALUES]
    unit_table = units[["name"]].assign(
        mw=units["capacity_mw"], group=groups.of_unit, labels=pd.Series(units[labels].to_numpy().tolist())
    )
    outage_table = outages[["id"]].assign(
        unit=windows.unit,
        days=outages["duration_days"],
        mw=np.fmin(outages["derate_mw"].to_numpy(float), units["capacity_mw"].to_numpy()[windows.unit]),
        isFixed=windows.fixed,
        idCell=outages["id"].map(escaped),
        unitCell=outages["unit"].map(escaped),
    )
    return {
        "labels": labels,
        "groups": [{"name": name, "colour": colour} for name, colour in zip(groups.names, groups.colours, strict=True)],
        "units": unit_table.to_dict("records"),
        "outages": outage_table.to_dict("records"),
    }


def _plans(result: Result, simulator: Simulator) -> list[dict[str, Any]]:
    """The front's plans, then any requested plan under the number 0."""
    rows: list[dict[Any, Any]] = result.front.to_dict("records")
    starts = _starts(result)
    if requested := requested_metrics(result):
        rows.append({"plan": 0, **requested})
        starts = np.vstack([starts, schedule_starts(result.case, requested_schedule(result.case))])
    risks = _risks(simulator, starts).tolist() if "lole_h" in result.front else [None] * len(rows)
    return [
        {
            "number": row.pop("plan"),
            "values": {column: value if math.isfinite(value) else None for column, value in row.items()},
            "starts": own_starts,
            "risk": risk,
        }
        for row, own_starts, risk in zip(rows, starts.tolist(), risks, strict=True)
    ]


def _starts(result: Result) -> Ints:
    """(plan, outage), matched by name, since a user may have sorted the run's tables."""
    case, table = result.case, result.schedules
    starts = np.full((len(result.front), len(case.windows.first)), np.nan)
    if starts.size:
        rows = pd.Index(result.front["plan"]).get_indexer(pd.Index(table["plan"]))
        columns = pd.Index(case.outages["id"]).get_indexer(pd.Index(table["id"]))
        known = (rows >= 0) & (columns >= 0)
        starts[rows[known], columns[known]] = (table["start"] - case.days[0]).dt.days[known]
    if np.isnan(starts).any():
        raise InputError("schedules.csv lacks some outages of the front's plans. Restore the file, or solve again.")
    return starts.astype(np.int64)


def _risks(simulator: Simulator, starts: Ints) -> Floats:
    """Each day's LOLP as thousandths of a decade below 1: three digits of precision in four characters."""
    lolp = simulator.search_engine.days(starts)[:, :, PEAK_LOLP]
    return np.rint(-1000 * np.log10(np.clip(lolp, _LEAST_LOLP, 1))).astype(np.int64)
