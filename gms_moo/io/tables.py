"""What the tables of units, outages and schedules share, and the reading of the two simple ones."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gms_moo.case.columns import SCHEDULE, UNITS, Layout, column_key
from gms_moo.case.log import Log, listing, quoted
from gms_moo.case.table import as_number, as_text, is_blank
from gms_moo.io.dates import Misfit, Moments, as_dates, day_number, read_moments
from gms_moo.io.headers import Binding, Vocabulary, bind
from gms_moo.io.numerals import Numbers, read_numbers
from gms_moo.io.sheet import Sheet, Source, chosen_rows, read_sheet

TOTAL = re.compile(
    r"\b((sub|grand) ?)?(totals?|sum|summe|gesamt|totale)\b|(^|\s)(합 ?계|총 ?계|소 ?계|총합|통합|전체|계|合計|合计)$",
    re.IGNORECASE,
)
_UNITS = Vocabulary(
    UNITS,
    {
        "name": "unit_name generator generator_name unit 발전기명",
        "capacity_mw": "capacity mw p_nom pmax installed_capacity 설비용량",
    },
    has_labels=True,
)
_SCHEDULE = Vocabulary(SCHEDULE, {"id": "outage outage_id", "start": "start_date start_time first_day 시작일"})
_UNNAMED = re.compile(r"column [A-Z]+|Unnamed: \d+")
_ROUNDING_OF_TOTALS = 0.005


def read_units(source: Source, log: Log) -> pd.DataFrame:
    sheet = read_sheet(source, _UNITS.familiarity, log)
    binding = bind(sheet, _UNITS)
    sheet = chosen_rows(_without_fleet_totals(sheet, binding))
    return frame_of(sheet, binding, number_cells(sheet, binding, UNITS), "units")


def read_starts(source: Source, ids: Collection[str], days: pd.DatetimeIndex, log: Log) -> pd.DataFrame:
    sheet = read_sheet(source, _SCHEDULE.familiarity, log)
    binding = bind(sheet, _SCHEDULE)
    for at in list(binding.spare):  # by default an outage's id is its unit's name
        if "id" not in binding and column_key(sheet.headers[at]) in ("unit", "name"):
            binding.take("id", at)
    sheet = without_totals(sheet, binding, "id", ids)
    typed = {}
    if "start" in binding:
        at = binding["start"]
        typed["start"] = date_cells(sheet, at, read_moments(sheet, [at], far_from(days))[at])
    return frame_of(sheet, binding, typed, "schedule")


def far_from(horizon: pd.DatetimeIndex | None) -> Misfit:
    """Rates a reading of dates by how many lie over a year from the horizon, which settles years of two digits."""
    if horizon is None:
        return lambda _: 0
    first, last = day_number(horizon[0]) - 366, day_number(horizon[-1]) + 366
    return lambda days: float(((days < first) | (days > last)).sum())


def frame_of(sheet: Sheet, binding: Binding, typed: Mapping[str, Any], table: str) -> pd.DataFrame:
    """The table for the case to check, indexed by row number. What is not in `typed` is text."""
    headers = {name: sheet.headers[binding[name]] for name in binding.columns}
    columns = [(name, typed[name] if name in typed else sheet.texts(binding[name])) for name in binding.columns]
    columns += [(name, cells) for name, cells in typed.items() if name not in binding]
    for at in binding.spare:
        header, texts = sheet.headers[at], sheet.texts(at)
        if not _UNNAMED.fullmatch(header):
            columns.append((header, texts))
            headers[column_key(header)] = header
        elif any(texts):
            sheet.note(f"{header} has no name and is not used.")
    sheet.log.origins[table] = replace(sheet.origin, headers=headers)
    frame = pd.DataFrame({at: cells for at, (_, cells) in enumerate(columns)}, index=sheet.rows)
    return frame.set_axis([name for name, _ in columns], axis="columns")


def number_cells(sheet: Sheet, binding: Binding, layout: Layout) -> dict[str, NDArray[Any]]:
    """The columns of numbers. An unreadable cell keeps its text, for the case to report with the other mistakes."""
    wanted = {name: ats for name, ats in binding.columns.items() if layout.kinds.get(name) in ("number", "fraction")}
    numbers = read_numbers(sheet, {at: name for name, ats in wanted.items() for at in ats}, layout)
    return {name: _sum_cells(sheet, {at: numbers[at] for at in ats}) for name, ats in wanted.items()}


def _sum_cells(sheet: Sheet, parts: Mapping[int, Numbers]) -> NDArray[Any]:
    cells = np.sum([numbers.values for numbers in parts.values()], axis=0)
    for at, numbers in parts.items():
        cells = _with_texts(cells, sheet, at, numbers.unreadable)
    return cells


def date_cells(sheet: Sheet, at: int, moments: Moments) -> NDArray[Any]:
    """A column of dates. An unreadable cell keeps its text."""
    unreadable = moments.unreadable | (np.isnan(moments.days) & ~np.isnan(moments.seconds))
    return _with_texts(as_dates(moments.days), sheet, at, unreadable)


def _with_texts(values: NDArray[Any], sheet: Sheet, at: int, unreadable: NDArray[np.bool_]) -> NDArray[Any]:
    if not unreadable.any():
        return values
    cells = values.astype(object)
    cells[unreadable] = [Unreadable(sheet.columns[at][row]) for row in np.flatnonzero(unreadable).tolist()]
    return cells


class Unreadable:
    """A cell that no later step may read after all, as `float` would read "1.5" in a table of decimal commas."""

    def __init__(self, cell: Any) -> None:
        self.text = as_text(cell) or str(cell)

    def __str__(self) -> str:
        return self.text


def without_totals(sheet: Sheet, binding: Binding, key: str, known: Collection[str]) -> Sheet:
    """Drop the rows that say "Total" and do not name something known."""
    if key not in binding:
        return sheet
    names = sheet.texts(binding[key])
    return skipping_totals(sheet, [name not in known and _says_total(sheet, at, name) for at, name in enumerate(names)])


def skipping_totals(sheet: Sheet, is_total: list[bool]) -> Sheet:
    if any(is_total):
        rows = [row for row, total in zip(sheet.rows, is_total, strict=True) if total]
        sheet.note(f"skipped as totals: row {listing(rows)}.")
    return sheet.keep(~np.array(is_total, dtype=bool))


def _says_total(sheet: Sheet, position: int, name: str) -> bool:
    """Other cells count only where the name is empty or a count, as an owner may well be called Total."""
    if name and not name.isdecimal():
        return bool(TOTAL.search(name))
    return any(TOTAL.fullmatch(as_text(cells[position]).rstrip(":")) for cells in sheet.columns)


def _without_fleet_totals(sheet: Sheet, binding: Binding) -> Sheet:
    """A row is a total if it says so and its capacity adds up the others, since a unit too may be called Total."""
    if "name" not in binding or "capacity_mw" not in binding:
        return sheet
    names = sheet.texts(binding["name"])
    suspects = np.array([_says_total(sheet, at, name) for at, name in enumerate(names)], dtype=bool)
    suspects[-1:] |= len(names) > 2 and not names[-1]
    if not suspects.any():
        return sheet
    capacity = _capacities(sheet, binding)
    is_total, previous = [False] * len(names), 0
    for at in np.flatnonzero(suspects).tolist():
        groups = capacity[~suspects], capacity[previous:at][~suspects[previous:at]]
        is_total[at] = any(_adds_up(sheet, at, capacity[at], group) for group in groups) or (
            bool(np.isnan(capacity[at])) and _says_total(sheet, at, names[at])
        )
        previous = at
        if not is_total[at] and names[at] and capacity[at] > 0:
            sheet.log.warnings.append(
                f"{sheet.origin.place(sheet.rows[at])}: {quoted(names[at])} counts as a unit of {capacity[at]:g} MW,"
                " as that is not the sum of several others. Remove the row if it is a total."
            )
    return skipping_totals(sheet, is_total)


def _capacities(sheet: Sheet, binding: Binding) -> NDArray[np.float64]:
    """A first look, whose remarks are dropped as the real reading will repeat them."""
    cells = number_cells(replace(sheet, log=Log()), binding, UNITS)["capacity_mw"]
    return np.array([as_number(cell) for cell in cells], dtype=float)


def _adds_up(sheet: Sheet, position: int, capacity: float, group: NDArray[np.float64]) -> bool:
    """Matching a single unit proves nothing, unless the row also lacks what a unit has."""
    convincing = len(group) > 1 or any(is_blank(cells[position]) and not is_blank(cells[0]) for cells in sheet.columns)
    return bool(convincing and capacity > 0 and np.isclose(capacity, np.nansum(group), rtol=_ROUNDING_OF_TOTALS))
