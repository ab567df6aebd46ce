"""Resolves each `[[limit]]` into plain groups of units and days."""

import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from gms_moo.case.columns import squeezed
from gms_moo.case.log import Log, listing, suggestion
from gms_moo.case.names import matched
from gms_moo.case.outages import Horizon
from gms_moo.case.settings import Limit, Settings
from gms_moo.case.table import as_number, as_text

Measure = Literal["units", "mw", "crew"]
_MEASURES: tuple[Measure, ...] = ("units", "mw", "crew")


class LimitGroup(NamedTuple):
    """On each day from `first` to `last`, the `measure` on maintenance among `units` is at most `maximum`."""

    name: str
    measure: Measure
    maximum: float
    units: tuple[int, ...]
    first: int
    last: int


def limit_groups(
    limits: tuple[Limit, ...], units: pd.DataFrame, has_crews: bool, horizon: Horizon, log: Log
) -> tuple[LimitGroup, ...]:
    """One group per limit, per `max_` key and per value of `per`. Mistakes go to the log."""
    groups: list[LimitGroup] = []
    for limit in limits:
        place = f"{log.origin('settings').name}, limit {limit.name!r}"
        members = list(_members(limit, units, place, log))
        first, last = _days_in_force(limit, horizon)
        if first > last:
            log.warnings.append(f"{place}: its dates lie outside the horizon ({horizon}), so it has no effect.")
            continue
        if limit.max_crew is not None and not has_crews:
            log.warnings.append(f"{place}: max_crew has no effect, as no outage has a crew.")
        for measure in _MEASURES:
            if (maximum := getattr(limit, f"max_{measure}")) is not None:
                groups += [LimitGroup(name, measure, float(maximum), rows, first, last) for name, rows in members]
    return tuple(groups)


def _days_in_force(limit: Limit, horizon: Horizon) -> tuple[int, int]:
    """The first and the last. The first is the greater where the limit lies outside the horizon."""
    first, last = 0, horizon.n_days - 1
    if limit.first_day:
        first = max(first, int(horizon.day_index(limit.first_day)))
    if limit.last_day:
        last = min(last, int(horizon.day_index(limit.last_day)))
    return first, last


def without_idle_limits(settings: Settings, all_units: pd.DataFrame, log: Log) -> Settings:
    """Drop the limits that concern only units of 0 MW, which are themselves dropped."""
    kept = []
    for limit in settings.limits:
        rows = _chosen_rows(limit, all_units, "", Log())
        if rows and not all_units["capacity_mw"].iloc[rows].any():
            log.notes.append(f"Skipped the limit {limit.name!r}: all its units have 0 MW.")
        else:
            kept.append(limit)
    if len(kept) == len(settings.limits):
        return settings
    return settings.model_copy(update={"limits": tuple(kept)})


def _members(limit: Limit, units: pd.DataFrame, place: str, log: Log) -> Iterator[tuple[str, tuple[int, ...]]]:
    rows = _chosen_rows(limit, units, place, log)
    if limit.per is None:
        yield limit.name, tuple(rows)
    elif (column := _column(limit.per, units, place, log)) is not None:
        by_value: dict[str, list[int]] = {}
        spelling: dict[str, str] = {}
        for row, key, cell in zip(rows, _keys(column).iloc[rows], column.iloc[rows], strict=True):
            first_spelling = spelling.setdefault(key, as_text(cell))
            by_value.setdefault(first_spelling, []).append(row)
        if blank := by_value.pop("", None):
            log.warnings.append(
                f"{place} leaves out units with no {column.name}: {listing(units['name'].iloc[blank])}."
            )
        for value, members in by_value.items():
            yield f"{limit.name} ({column.name} {value})", tuple(members)


def _chosen_rows(limit: Limit, units: pd.DataFrame, place: str, log: Log) -> list[int]:
    chosen = np.ones(len(units), dtype=bool)
    unmatched = []
    for key, values in limit.where.items():
        if (column := _column(key, units, place, log)) is None:
            return []
        keys = _keys(column)
        wanted = matched([as_text(value) for value in values], column) if column.name == "name" else values
        matches = {value: (keys == _key(column, value)).to_numpy(dtype=bool) for value in wanted}
        chosen &= np.any([np.zeros_like(chosen), *matches.values()], axis=0)
        unmatched += [
            f" No unit has {column.name} {value!r}.{suggestion(value, map(as_text, column.unique()))}"
            for value, found in matches.items()
            if not found.any()
        ]
    if not chosen.any():
        log.findings.append(f"{place}: where matches no unit.{''.join(unmatched)} Correct it or remove the limit.")
    elif unmatched:
        log.warnings.append(f"{place}:{''.join(unmatched)}")
    return np.flatnonzero(chosen).tolist()


def _key(column: pd.Series, value: object) -> str:
    """Labels match whatever their case, so that a unit typed as "Coal" does not slip out of a limit on coal."""
    if column.dtype.kind == "f":
        return as_text(as_number(value))
    if column.name == "name":
        return as_text(value)
    return unicodedata.normalize("NFKC", as_text(value)).casefold().removesuffix(".")


def _keys(column: pd.Series) -> pd.Series:
    return column.map({cell: _key(column, cell) for cell in column.unique()})


def _column(key: str, units: pd.DataFrame, place: str, log: Log) -> pd.Series | None:
    for name in (key, *units.columns):
        if name in units and squeezed(name) == squeezed(key):
            return units[name]
    hint = suggestion(key, units.columns) or f" It has {listing(units.columns, most=20)}."
    log.findings.append(f"{place}: {log.origin('units').name} has no column {key!r}.{hint}")
    return None
