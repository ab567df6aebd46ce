"""Finds a case's files and reads them."""

import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gms_moo.case import Case, WeatherYear, schedule_starts
from gms_moo.case.settings import with_overrides
from gms_moo.errors import InputError
from gms_moo.io.writing import unescaped

BUNDLED = ("korea-226", "rts-79", "gms-21", "gms-32")


def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig").map(unescaped)


def load_case(source: str | Path, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read a case from a folder, its `case.toml` or a bundled name."""
    folder = Path(__file__).parents[1] / "data" / source if source in BUNDLED else Path(source)
    folder = folder.parent if folder.is_file() else folder
    if not folder.is_dir():
        raise InputError(f"{source}: no such case.")
    document = with_overrides(tomllib.loads((folder / "case.toml").read_text("utf-8")), overrides or {})
    weather = [
        WeatherYear(year.get("name", Path(year["file"]).stem), _read(folder / year["file"]), year.get("weight", 1))
        for year in document.pop("weather", [])
    ]
    units, outages, series = (_read(folder / f"{table}.csv") for table in ("units", "outages", "series"))
    return Case(units, outages, series, {"name": folder.name, **document}, weather)


def parse_overrides(assignments: Iterable[str] | None) -> dict[str, Any]:
    """Turn `key=value` texts into overrides. A value is read as TOML where it can be, and as text otherwise."""
    overrides = {}
    for assignment in assignments or ():
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise InputError(f"Cannot set {assignment!r}. Write KEY=VALUE, as in solar.capacity_mw=30000.")
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            overrides[key] = None if text.lower() == "none" else text
    return overrides


def read_schedule(path: str | Path, case: Case) -> pd.DataFrame:
    """The columns `id` and `start` of a schedule file."""
    frame = _read(Path(path))
    schedule_starts(case, frame)
    return frame[["id", "start"]].assign(start=pd.to_datetime(frame["start"]))
