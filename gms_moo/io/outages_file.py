"""Reads outages, also where they are given by start and end dates or in weeks."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gms_moo.case.columns import OUTAGES, Kind, Layout
from gms_moo.case.log import Log, counted, quoted
from gms_moo.case.sizes import MAX_OUTAGE_DAYS
from gms_moo.case.table import as_number
from gms_moo.io.dates import Moments, as_dates, day_number, read_moments
from gms_moo.io.headers import Binding, Vocabulary, bind
from gms_moo.io.numerals import NOT_GIVEN
from gms_moo.io.options import OutageOptions
from gms_moo.io.sheet import Sheet, Source, chosen_rows, read_sheet
from gms_moo.io.stamps import parse_stamp
from gms_moo.io.tables import date_cells, far_from, frame_of, number_cells, without_totals

Floats = NDArray[np.float64]

_STARTS = ("earliest_start", "latest_start", "requested_start", "start")
_ENDS = ("end", "latest_end")
_OTHER_FORMS: dict[str, Kind] = {
    **dict.fromkeys(("start", *_ENDS), "date"),
    **dict.fromkeys(("start_time", "end_time"), "text"),
    **dict.fromkeys(("duration_weeks", *(f"{name}_week" for name in (*_STARTS, *_ENDS))), "number"),
}
_LAYOUT = Layout("outages", {**OUTAGES.kinds, **_OTHER_FORMS}, ("unit",))
_VOCABULARY = Vocabulary(
    _LAYOUT,
    {
        "id": "outage_id",
        "unit": "unit_name generator generator_name 발전기명",
        "duration_days": "days duration_d",
        "duration_weeks": "weeks",
        "start": "start_date first_day 시작일",
        "end": "end_date last_day finish finish_date 종료일",
        "start_time": "시작시간",
        "end_time": "종료시간",
        "earliest_start": "earliest_start_date",
        "latest_start": "latest_start_date",
        "requested_start": "requested_start_date",
        "latest_end": "latest_finish latest_end_date",
        "earliest_start_week": "earliest_week",
        "latest_start_week": "latest_week",
        "crew": "crew_by_week crew_by_day",
    },
)


def read_outages(source: Source, units: Collection[str], horizon: pd.DatetimeIndex | None, log: Log) -> pd.DataFrame:
    sheet = read_sheet(source, _VOCABULARY.familiarity, log)
    binding = bind(sheet, _VOCABULARY)
    sheet = chosen_rows(without_totals(sheet, binding, "unit", units))
    for name in ("start", "end"):  # a column called end_time may hold the date too
        if name not in binding and f"{name}_time" in binding:
            binding.columns[name] = binding.columns.pop(f"{name}_time")
    dated = {name: binding[name] for name in binding.columns if _LAYOUT.kinds[name] == "date"}
    moments = read_moments(sheet, dated.values(), far_from(horizon))
    typed = number_cells(sheet, binding, _LAYOUT)
    typed |= {name: date_cells(sheet, at, moments[at]) for name, at in dated.items()}
    if "crew" in binding:
        typed["crew"] = np.array([_crew(text, sheet) for text in sheet.texts(binding["crew"])], dtype=object)
    if _OTHER_FORMS.keys() & binding.columns.keys():
        assert isinstance(source.options, OutageOptions)
        forms = _OtherForms(sheet, binding, typed, {name: moments[at] for name, at in dated.items()}, horizon)
        typed = {name: cells for name, cells in typed.items() if name not in _OTHER_FORMS} | forms.resolve(
            source.options
        )
        binding.columns = {name: ats for name, ats in binding.columns.items() if name not in _OTHER_FORMS}
    return frame_of(sheet, binding, typed, "outages")


def _crew(text: str, sheet: Sheet) -> str:
    """Numbers with spaces between. A bare comma is a decimal one only in a file that does not separate by commas."""
    if text.lower() in NOT_GIVEN:
        return ""
    text = text.replace(", ", " ").replace(";", " ")
    has_decimal_commas = sheet.options.decimal == "," or (sheet.options.decimal is None and sheet.separator == ";")
    return text.replace(",", ".") if has_decimal_commas else text


class _OtherForms:
    """Works out durations and windows from dates and weeks. All days here are numbers, NaN where not given."""

    def __init__(
        self,
        sheet: Sheet,
        binding: Binding,
        typed: dict[str, Any],
        moments: dict[str, Moments],
        horizon: pd.DatetimeIndex | None,
    ) -> None:
        self.sheet, self.binding, self.typed, self.moments = sheet, binding, typed, moments
        self.faulty = np.zeros(len(sheet), dtype=bool)
        self.first_day = 0 if horizon is None else day_number(horizon[0])
        self.last_day = np.inf if horizon is None else day_number(horizon[-1])

    def resolve(self, options: OutageOptions) -> dict[str, NDArray[Any]]:
        earliest, latest, requested, start = (self._days(name, day_of_week=0) for name in _STARTS)
        duration = self._duration(start, options.end_inclusive)
        latest = np.fmin(latest, self._days("latest_end", day_of_week=6) - duration + 1)
        dated = ~np.isnan(start) & np.isnan(earliest) & np.isnan(latest)
        inside = (start >= self.first_day) & (start + duration - 1 <= self.last_day)
        freedom = np.where(inside, options.move_days, 0)
        if dated.any():
            rule = f"may move by {options.move_days} days" if options.move_days else "are fixed (move_days frees them)"
            self.sheet.note(f"outages with a start and no window {rule}: {counted(int(dated.sum()), 'row')}.")
        has_length = {"duration_days", "duration_weeks", "end", "end_week"} & self.binding.columns.keys()
        return {
            # A row that has been reported gets a day, so as not to be reported again for having no length.
            **({"duration_days": np.where(self.faulty & np.isnan(duration), 1, duration)} if has_length else {}),
            "earliest_start": as_dates(np.where(dated, start - freedom, earliest)),
            "latest_start": as_dates(np.where(dated, start + freedom, latest)),
            "requested_start": as_dates(np.where(np.isnan(requested), start, requested)),
        }

    def _reject(self, bad: NDArray[np.bool_], column: int, explain: Callable[[int], str]) -> None:
        self.sheet.reject(bad, column, explain)
        self.faulty |= bad

    def _numbers(self, name: str) -> Floats:
        if name not in self.binding:
            return np.full(len(self.sheet), np.nan)
        cells = self.typed[name]
        values = np.array([as_number(cell) for cell in cells], dtype=float)
        bad = np.array([not isinstance(cell, float) or abs(cell) > MAX_OUTAGE_DAYS for cell in cells], dtype=bool)
        self._reject(bad, self.binding[name], lambda at: f"{quoted(cells[at])} is no number of days or weeks.")
        return np.where(bad, np.nan, values)

    def _days(self, name: str, day_of_week: int) -> Floats:
        """From the column of dates, else from that of weeks, whose first begins with the horizon."""
        weeks = self._numbers(f"{name}_week")
        if f"{name}_week" in self.binding:
            self.sheet.note("week 1 begins on the first day of the horizon.")
            broken = (weeks < 1) | (weeks % 1 > 0)
            self._reject(broken, self.binding[f"{name}_week"], lambda at: f"{weeks[at]:g} is no week. Count from 1.")
        from_weeks = self.first_day + 7 * (np.floor(weeks) - 1) + day_of_week
        if name not in self.moments:
            return from_weeks
        moments, cells = self.moments[name], self.typed[name]
        bad = moments.unreadable | (np.isnan(moments.days) & ~np.isnan(moments.seconds))
        self._reject(bad, self.binding[name], lambda at: f"{quoted(cells[at])} is not a date. Write 2025-03-31.")
        return np.where(np.isnan(moments.days), from_weeks, moments.days)

    def _duration(self, start: Floats, end_inclusive: bool | None) -> Floats:
        weeks, days = self._numbers("duration_weeks"), self._numbers("duration_days")
        if (7 * weeks % 1 > 0).any():
            self.sheet.note("durations in weeks are rounded up to whole days.")
        stated = np.where(np.isnan(days), np.ceil(np.round(7 * weeks, 6)), days)
        if "end" not in self.binding and "end_week" not in self.binding:
            return stated
        column = self.binding["end" if "end" in self.binding else "end_week"]
        end = self._days("end", day_of_week=6)
        self._reject(end < start, column, lambda _: "the end is before the start. Correct one of them.")
        self._reject(
            np.isnan(start) & ~np.isnan(end), column, lambda _: "an end needs a start. A window's end is latest_end."
        )
        spanned = self._spanned(np.where(end < start, 0, end - start), stated, end_inclusive)
        self._reject(
            (np.abs(spanned - stated) >= 1) & (end >= start),
            column,
            lambda at: f"start and end span {spanned[at]:g} days, but the duration is {stated[at]:g}. Correct one.",
        )
        return np.where(np.isnan(spanned), stated, spanned)

    def _spanned(self, nights: Floats, stated: Floats, end_inclusive: bool | None) -> Floats:
        """The end date is a day out, unless the outage ends at 00:00 or the durations show otherwise."""
        both = ~np.isnan(nights + stated)
        if end_inclusive is None and both.any() and (nights == stated)[both].all():
            end_inclusive = False
        if end_inclusive is not None:
            self.sheet.note(f"the end date is the {'last day out' if end_inclusive else 'first day back'}.")
            return nights + end_inclusive
        seconds = self._end_seconds()
        at_midnight = (seconds == 0) & ((seconds > 0).any() or "end_time" in self.binding) & (nights > 0)
        exception = ", unless the outage ends at 00:00" if at_midnight.any() else ""
        self.sheet.note(f"the end date is the last day out{exception} (end_inclusive = false changes that).")
        return nights + ~at_midnight

    def _end_seconds(self) -> Floats:
        if "end_time" in self.binding:
            stamps = map(parse_stamp, self.sheet.columns[self.binding["end_time"]])
            return np.array([stamp.seconds if stamp else np.nan for stamp in stamps], dtype=float)
        if "end" not in self.moments:
            return np.full(len(self.sheet), np.nan)
        moments = self.moments["end"]  # a workbook gives midnight as a bare date
        return moments.seconds if self.sheet.separator else np.nan_to_num(moments.seconds + 0 * moments.days)
