"""One schedule as a file: a plain table, or a workbook with all its detail."""

import zipfile
from codecs import BOM_UTF8
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

from gms_moo.errors import InputError
from gms_moo.experiments.run.folder import LEAST_VIOLATING
from gms_moo.io.manifest import Manifest
from gms_moo.io.writing import csv_bytes, workbook_bytes
from gms_moo.problems import Evaluation
from gms_moo.problems.objectives import METRICS

_HEADER = b"id,unit,start,end"
_SHEETS = ["schedule", "metrics", "days", "units", "broken rules"]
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
    "units": {"energy_mwh": "Expected output over the horizon."},
    "broken rules": {"excess": "By how much the rule is broken on its worst day."},
}


def write_evaluation(evaluation: Evaluation, path: str | PathLike[str]) -> None:
    """Write the schedule as `.csv`, or as `.xlsx` with sheets for its metrics, days, units and broken rules too.

    An earlier schedule that gms-moo wrote is replaced. One that was edited since is refused, as is any other file.
    """
    path = Path(path)
    check_destination(path)
    if is_workbook(path):
        tables = (evaluation.schedule, _metrics(evaluation), evaluation.days, evaluation.units, _rules(evaluation))
        write_schedule_file(path, workbook_bytes(dict(zip(_SHEETS, tables, strict=True)), path, _NOTES))
    else:
        write_schedule_file(path, csv_bytes(evaluation.schedule))


def write_schedule_file(path: Path, data: bytes, known: Iterable[bytes] = ()) -> None:
    """Write over nothing but an unedited schedule. `known` are contents that count as such without a manifest."""
    if path.exists() and not path.is_file():  # a pipe or device
        path.write_bytes(data)
        return
    target = path.resolve()
    manifest = Manifest(target.parent)
    manifest.settle()
    if target.exists() and not _is_listed_schedule(manifest, target):
        found = target.read_bytes()
        is_unlisted_workbook = target.name not in manifest.entries() and _is_untouched_workbook(target)
        if not (found in (b"", data) or is_unlisted_workbook or found in known):
            raise InputError(
                f"{path} exists, and is not a schedule as gms-moo wrote it. Choose another name, or delete the file."
            )
        manifest.replace({target.name: found})  # which only enters it in the manifest
    manifest.replace({target.name: data})


def _is_listed_schedule(manifest: Manifest, path: Path) -> bool:
    """The tables of a run or a grid are in the manifest too."""
    is_schedule = is_workbook(path) or path.read_bytes().removeprefix(BOM_UTF8).startswith(_HEADER)
    return is_schedule and path.name != LEAST_VIOLATING and manifest.is_intact(path.name)


def _is_untouched_workbook(path: Path) -> bool:
    """Whether it has our notes, and the blank author that any program fills in when it saves the file."""
    try:
        with zipfile.ZipFile(path) as parts:
            has_no_editor = b"<cp:lastModifiedBy></cp:lastModifiedBy>" in parts.read("docProps/core.xml")
            is_xlsxwriters = b"<AppVersion>12.0000</AppVersion>" in parts.read("docProps/app.xml")
            return has_no_editor and is_xlsxwriters and b"gms-moo evaluate" in parts.read("xl/comments1.xml")
    except (zipfile.BadZipFile, KeyError):
        return False


def is_workbook(path: Path) -> bool:
    """Whether a file of this name gets all the detail."""
    return path.suffix.lower() == ".xlsx"


def check_destination(path: Path) -> None:
    """Raise unless this is a name for a schedule's file."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, as in {path / 'plan.csv'}.")
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a schedule is written as .csv, or with all its detail as .xlsx. Use either ending.")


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
