"""One schedule as a file: a plain table, or a workbook with all its detail."""

import zipfile
from os import PathLike
from pathlib import Path

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from gms_moo.errors import InputError
from gms_moo.io.writing import write_csv, write_workbook
from gms_moo.problems import Evaluation
from gms_moo.problems.objectives import METRICS

_HEADER = b"id,unit,start,end"
_SHEETS = ["schedule", "metrics", "days", "units", "broken rules"]
_RULE_COLUMNS = ["kind", "rule", "first", "last", "excess", "measure", "units"]
_NOTES = {
    "schedule": {
        "start": "The first day out. Change it, and `gms-moo evaluate` checks the result.",
        "end": "The last day out.",
    },
    "days": {
        "peak_net_load_mw": "The day's highest load after wind, solar, hydro and pumped storage.",
        "reserve_mw": "Capacity not on maintenance, less the peak net load.",
        "lole_h": "Expected hours in which load exceeds the available capacity.",
        "lolp": "The probability that the day's peak exceeds the available capacity.",
        "eens_mwh": "Expected energy not served.",
    },
    "units": {"energy_mwh": "Expected output over the horizon."},
    "broken rules": {"excess": "By how much the rule is broken on its worst day."},
}


def write_evaluation(evaluation: Evaluation, path: str | PathLike[str]) -> None:
    """Write the schedule as `.csv`, or as `.xlsx` with sheets for its metrics, days, units and broken rules too.

    An earlier file of the same kind is replaced. Any other file is refused, so that a slip cannot destroy a case.
    """
    path = Path(path)
    check_destination(path)
    if is_workbook(path):
        tables = (evaluation.schedule, _metrics(evaluation), evaluation.days, evaluation.units, _rules(evaluation))
        write_workbook(dict(zip(_SHEETS, tables, strict=True)), path, _NOTES)
    else:
        write_csv(evaluation.schedule, path)


def is_workbook(path: Path) -> bool:
    """Whether a file of this name gets all the detail."""
    return path.suffix.lower() == ".xlsx"


def check_destination(path: Path) -> None:
    """Raise unless a schedule can be written here without harm."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, as in {path / 'plan.csv'}.")
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a schedule is written as .csv, or with all its detail as .xlsx. Use either ending.")
    if path.is_file() and path.stat().st_size and not _is_ours(path):
        raise InputError(
            f"{path} exists, and is not a schedule that gms-moo wrote. Choose another name, or delete the file."
        )


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        if not is_workbook(path):
            return file.readline(100).removeprefix(b"\xef\xbb\xbf").strip() == _HEADER
        try:
            return zipfile.is_zipfile(path) and CalamineWorkbook.from_filelike(file).sheet_names == _SHEETS
        except CalamineError:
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
