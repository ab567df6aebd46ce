"""Writes a case in clean form."""

from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from gms_moo.case import Case
from gms_moo.case.table import as_text, text_column
from gms_moo.io.writing import write_atomically, write_csv


def save_case(case: Case, path: str | Path) -> None:
    """Write a folder of clean files. Loading it gives an equal case."""
    path = Path(path)
    tables = {"units": case.units, "outages": _outages_as_written(case), "series": case.series}
    document: dict[str, Any] = case.settings.as_document()
    for number, year in enumerate(case.weather, start=1):
        tables[f"weather-{number}"] = year.series
        entry = {"name": year.name, "file": f"weather-{number}.csv", "weight": year.weight}
        document.setdefault("weather", []).append(entry)
    for name, frame in tables.items():
        write_csv(frame, path / f"{name}.csv")
    write_atomically(path / "case.toml", tomli_w.dumps(document).encode())


def _outages_as_written(case: Case) -> pd.DataFrame:
    """Without the columns that no outage uses."""
    outages = case.outages
    outages["crew"] = text_column([" ".join(map(as_text, crew)) for crew in outages["crew"]])
    unused = [name for name in outages.columns[3:] if (outages[name].isna() | outages[name].isin(["", 0])).all()]
    if outages["derate_mw"].notna().any() and "derate_mw" in unused:
        unused.remove("derate_mw")
    return outages.drop(columns=unused)
