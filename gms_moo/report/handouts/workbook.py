"""A schedule's workbook, with a sheet for each kind of detail."""

import zipfile
from pathlib import Path

import pandas as pd

from gms_moo.io.writing import workbook_bytes
from gms_moo.problems import Evaluation
from gms_moo.problems.objectives import METRICS

_RULE_COLUMNS = ["kind", "rule", "first", "last", "excess", "measure", "units"]
_NOTES = {
    "schedule": {
        "start": "The first day out. To move the outage, change its end too; `gms-moo evaluate` checks the result.",
        "end": "The last day out. Changing it alone changes the outage's length.",
    },
    "days": {
        "peak_net_load_mw": "The day's highest load after wind, solar, hydro and pumped storage.",
        "reserve_mw": "Capacity not on maintenance, less the peak net load.",
        "lole_h": "Expected hours in which load exceeds the available capacity.",
        "lolp": "The probability that the day's peak exceeds the available capacity.",
        "eens_mwh": "Expected energy not served.",
    },
    "weather years": {
        "weather": "The schedule's results if this year's weather comes. `main` is the case's own series.",
        "weight": "This year's share in the results on the other sheets.",
    },
    "units": {"energy_mwh": "Expected output over the horizon."},
    "broken rules": {"excess": "By how much the rule is broken on its worst day."},
}


def evaluation_workbook(evaluation: Evaluation, path: Path) -> bytes:
    """The contents of the workbook that is to be written at `path`."""
    sheets = {
        "schedule": evaluation.schedule,
        "metrics": _metrics(evaluation),
        "weather years": evaluation.by_weather,
        "days": evaluation.days,
        "units": evaluation.units,
        "broken rules": _rules(evaluation),
    }
    if evaluation.by_weather.empty:
        del sheets["weather years"]
    return workbook_bytes(sheets, path, _NOTES)


def is_untouched_workbook(path: Path) -> bool:
    """Whether it has our notes, and the blank author that any program fills in when it saves the file."""
    try:
        with zipfile.ZipFile(path) as parts:
            has_no_editor = b"<cp:lastModifiedBy></cp:lastModifiedBy>" in parts.read("docProps/core.xml")
            is_xlsxwriters = b"<AppVersion>12.0000</AppVersion>" in parts.read("docProps/app.xml")
            return has_no_editor and is_xlsxwriters and b"gms-moo evaluate" in parts.read("xl/comments1.xml")
    except (zipfile.BadZipFile, KeyError):
        return False


def _metrics(evaluation: Evaluation) -> pd.DataFrame:
    rows: list[tuple[str, object, str, str]] = [
        (metric.column, evaluation[metric.column], metric.unit.format(currency="the case's currency"), metric.label)
        for metric in METRICS
        if metric.column in evaluation
    ]
    rows.append(("feasible", evaluation.feasible, "", "Every rule is kept"))
    return pd.DataFrame(rows, columns=["metric", "value", "unit", "meaning"])


def _rules(evaluation: Evaluation) -> pd.DataFrame:
    rows = [vars(violation) | {"units": ", ".join(violation.units)} for violation in evaluation.violations]
    return pd.DataFrame(rows, columns=_RULE_COLUMNS)
