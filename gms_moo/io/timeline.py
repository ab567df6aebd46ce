"""Finds the columns that tell the time in a series, and gives each reading the moment at which it begins."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gms_moo.case.columns import column_key
from gms_moo.case.log import listing, quoted
from gms_moo.case.table import as_number
from gms_moo.io.clock import DAY, HOUR, Timeline, begin_times, is_clock_change_day
from gms_moo.io.dates import Moments, day_number, read_moments
from gms_moo.io.headers import Binding
from gms_moo.io.options import SeriesOptions
from gms_moo.io.sheet import Sheet
from gms_moo.io.stamps import parse_stamp

Floats = NDArray[np.float64]

_PERIODS_PER_DAY = (24, 48, 96, 144, 288)
_PERIOD_LABEL = re.compile(
    r"(?:hour|hr|he|hb|h|period|p|sp|t)?_?(?:ending_|beginning_)?(\d{1,3})_?(?:시|h|時|时)?(?:_mwh?)?"
)
_ENDING = re.compile(r"(^|_)(end|ending|he|hourending|to)(_|\d|$)|종료")
_BEGINNING = re.compile(r"(^|_)(begin|beginning|start|starting|hb|from)(_|\d|$)|시작")
_UTC = re.compile(r"(^|_)(utc|gmt)(_|$)")


class _Times(NamedTuple):
    """Per row: seconds since 1970 on the file's clock (NaN if unreadable), and that clock's offset from UTC."""

    seconds: Floats
    offsets: Floats
    column: int
    ending: bool | None  # whether a stamp marks the end of its interval; None where nothing says


def period_of(label: str) -> float:
    """The number in a label such as 7, H07 or 7시; NaN for any other."""
    match = _PERIOD_LABEL.fullmatch(column_key(label))
    return float(match[1]) if match else np.nan


def clock_of(label: object) -> float:
    """Seconds after midnight for a bare time of day; NaN for anything else."""
    stamp = parse_stamp(label)
    if stamp is None:
        return np.nan
    # Excel keeps 24:00 as the first of January 1900, or as a day of 1899.
    return (
        DAY
        if stamp.days and max(stamp.days.values()) <= date(1900, 1, 1).toordinal()
        else np.nan
        if stamp.days
        else stamp.seconds
    )


def hour_columns(sheet: Sheet, binding: Binding) -> dict[int, float]:
    """Where a row holds a whole day: the second at which each of its columns begins."""
    periods = {at: period for at in binding.spare if (period := period_of(sheet.headers[at])) >= 0}
    clocks = {at: clock for at in binding.spare if (clock := clock_of(sheet.headers[at])) >= 0}
    for labels in (periods, clocks):
        per_day = max((count for count in _PERIODS_PER_DAY if count <= len(labels)), default=0)
        if not per_day:
            continue
        step = DAY // per_day
        numbers = np.array(list(labels.values())) / (step if labels is clocks else 1)
        if labels is clocks and numbers[0] == 1 and numbers[-1] == 0:  # 01:00, ..., 23:00, 00:00
            numbers[-1] = per_day
        numbers -= numbers.min() if numbers.min() in (0, 1) else np.nan
        if sorted(numbers) == list(range(len(numbers))) and len(numbers) <= per_day * 25 // 24:
            return dict(zip(labels, (numbers * step).tolist(), strict=True))
    return {}


def daily_timeline(sheet: Sheet, binding: Binding, begins: dict[int, float], options: SeriesOptions) -> Timeline:
    """For a row a day: one reading per row and hour column, row by row."""
    days, column = _days(sheet, binding, options)
    within = np.array(list(begins.values()))
    step = int(np.diff(np.sort(within))[0])
    sheet.note(
        f"a row a day, in {len(within)} columns of which {sheet.headers[min(begins, key=begins.__getitem__)]!r} begins at 00:00."
    )
    seconds = (days[:, None] * DAY + np.where(within >= DAY, within - HOUR, within)).ravel()
    return Timeline(seconds, np.repeat(np.arange(len(sheet)), len(within)), step, column)


def row_timeline(sheet: Sheet, binding: Binding, options: SeriesOptions) -> Timeline:
    """For one reading a row."""
    _claim_time_column(sheet, binding)
    moments = _moments(sheet, binding["time"]) if "time" in binding else None
    if moments is not None and (~np.isnan(moments.days + moments.seconds) & (moments.seconds != 0)).any():
        times = _stamped(sheet, binding["time"], moments)
    else:
        times = _by_day_and_period(sheet, binding, options, moments)
    header = column_key(sheet.headers[times.column])
    offsets = np.where(np.isnan(times.offsets) & bool(_UTC.search(header)), 0, times.offsets)
    return begin_times(sheet, times.column, times.seconds, offsets, times.ending, options)


def _claim_time_column(sheet: Sheet, binding: Binding) -> None:
    """Failing a column called time, one that holds dates: local rather than UTC, and a start rather than an end."""
    if "time" in binding or ({"year", "month", "day"} <= binding.columns.keys() and "date" not in binding):
        return
    if "date" in binding:
        binding.columns["time"] = binding.columns.pop("date")
        return
    dated = [at for at in binding.spare if _holds_dates(sheet, at)]
    if dated:
        keys = {at: column_key(sheet.headers[at]) for at in dated}
        chosen = min(dated, key=lambda at: (bool(_UTC.search(keys[at])), bool(_ENDING.search(keys[at]))))
        sheet.note(f"the column {sheet.headers[chosen]!r} is read as time.")
        binding.take("time", chosen)


def _holds_dates(sheet: Sheet, at: int) -> bool:
    """A bare number does not count: a load of 45,000 MW is also an Excel date."""
    sample = sheet.columns[at][:20]
    stamps = [parse_stamp(cell) for cell in sample if not as_number(str(cell).replace(",", ".")) < 1e7]
    return sum(bool(stamp and stamp.days) for stamp in stamps) > len(sample) / 2


def _moments(sheet: Sheet, at: int) -> Moments:
    """Of two valid orders of day and month, a series means the one whose days follow each other."""
    return read_moments(sheet, [at], lambda days: float((np.diff(days) > 1).sum()))[at]


def _reject_unreadable(sheet: Sheet, at: int, values: Floats, what: str) -> None:
    cells = sheet.columns[at]
    sheet.reject(
        np.isnan(values),
        at,
        lambda row: f"{quoted(cells[row]) if cells[row] != '' else 'an empty cell'} is not {what}.",
    )


def _marks_the_end(sheet: Sheet, at: int, seconds: Floats, has_ranges: bool) -> bool | None:
    key = column_key(sheet.headers[at])
    if has_ranges or _BEGINNING.search(key):
        return False
    return True if _ENDING.search(key) or (seconds == DAY).any() else None


def _stamped(sheet: Sheet, at: int, moments: Moments) -> _Times:
    _reject_unreadable(sheet, at, moments.days, "a date and time. Write it as 2025-03-31 14:00")
    seconds = moments.days * DAY + np.nan_to_num(moments.seconds)
    return _Times(seconds, moments.offsets, at, _marks_the_end(sheet, at, moments.seconds, moments.has_ranges))


def _by_day_and_period(sheet: Sheet, binding: Binding, options: SeriesOptions, moments: Moments | None) -> _Times:
    if moments is not None and np.isnan(moments.days).all() and {"date", "day"} & binding.columns.keys():
        binding.columns.setdefault("hour", binding.columns["time"])  # "time" holds only the time of day
        del binding.columns["time"]
        if "date" in binding and (own := _moments(sheet, binding["date"])).seconds.max(
            initial=0, where=own.seconds > 0
        ):
            return _stamped(sheet, binding["date"], own)
    if "hour" in binding and not {"time", "date", "day"} & binding.columns.keys() and options.year:
        hours = np.array([as_number(cell) for cell in sheet.columns[binding["hour"]]])
        _reject_unreadable(sheet, binding["hour"], hours, "an hour of the year")
        seconds = day_number(date(options.year, 1, 1)) * DAY + (hours - (0 not in hours)) * HOUR
        return _Times(seconds, hours * np.nan, binding["hour"], False)
    days, column = _days(sheet, binding, options)
    if "hour" not in binding:
        cure = sheet.origin.cure("Add the hour to it", 'columns.hour = "the header of the hour or period"')
        raise sheet.error(
            f"the column {sheet.headers[column]!r} has no time of day, and the series must be hourly. {cure}"
        )
    within, ending = _within_day(sheet, binding, days)
    return _Times(days * DAY + within, days * np.nan, binding["hour"], ending)


def _days(sheet: Sheet, binding: Binding, options: SeriesOptions) -> tuple[Floats, int]:
    """Each row's day, from a date or from its parts, and the column to name in findings."""
    if "date" not in binding:
        _claim_time_column(sheet, binding)
    for name in ("date", "time"):
        if name in binding:
            days = _moments(sheet, binding[name]).days
            _reject_unreadable(sheet, binding[name], days, "a date. Write it as 2025-03-31")
            return days, binding[name]
    if "day" in binding and ("year" in binding or options.year):
        return _days_from_parts(sheet, binding, options), binding["day"]
    if "day" in binding and _holds_dates(sheet, binding["day"]):
        binding.columns["date"] = binding.columns.pop("day")
        return _days(sheet, binding, options)
    setting = "year = 2025" if {"day", "hour"} & binding.columns.keys() else 'columns.time = "its header"'
    raise sheet.error(
        f"the column 'time' is missing (found: {listing(sheet.headers, most=20)}). {sheet.origin.cure('Add it', setting)}"
    )


def _days_from_parts(sheet: Sheet, binding: Binding, options: SeriesOptions) -> Floats:
    """Without a month, the day counts through the year."""

    def part(name: str, default: float) -> Floats:
        cells = sheet.columns[binding[name]] if name in binding else [default] * len(sheet)
        values = np.array([as_number(cell) for cell in cells])
        return np.where((values % 1 == 0) & (values >= 1) & (values < 10_000), values, np.nan)

    day, has_month = part("day", 1), "month" in binding
    parts = {"year": part("year", options.year or 0), "month": part("month", 1), "day": day if has_month else 1}
    dates = pd.to_datetime(pd.DataFrame(parts), errors="coerce")
    days = ((dates - pd.Timestamp(0)) / pd.Timedelta(days=1)).to_numpy() + (0 if has_month else day - 1)
    _reject_unreadable(sheet, binding["day"], days, "a day of that month and year")
    return days


def _within_day(sheet: Sheet, binding: Binding, days: Floats) -> tuple[Floats, bool | None]:
    at = binding["hour"]
    texts = sheet.texts(at)
    periods = {text: period_of(text.removesuffix(".0")) for text in set(texts)}
    clocks = (
        {
            text: clock_of(cell)
            for text, cell in zip(texts, sheet.columns[at], strict=True)
            if text not in periods or np.isnan(periods[text])
        }
        if any(np.isnan(list(periods.values())))
        else {}
    )
    if sum(clock >= 0 for clock in clocks.values()) > len(periods) / 2:
        within = np.array([clocks.get(text, np.nan) for text in texts])
        _reject_unreadable(sheet, at, within, "a time of day. Write it as 14:00")
        if within[0] != 0:  # a day's rows may run 01:00, ..., 23:00, 00:00
            closing = np.r_[False, (within[1:] == 0) & (days[1:] == days[:-1]) & (within[:-1] >= DAY - HOUR)]
            within = np.where(closing, DAY, within) if closing.sum() == (within == 0).sum() else within
        first = parse_stamp(sheet.columns[at][0])
        return within, _marks_the_end(sheet, at, within, bool(first and first.is_range))
    numbers = np.array([periods[text] for text in texts])
    _reject_unreadable(sheet, at, numbers, "the number of an hour or period")
    if "minute" in binding:
        minutes = np.array([as_number(cell) for cell in sheet.columns[binding["minute"]]])
        _reject_unreadable(sheet, binding["minute"], minutes, "a minute")
        return numbers * HOUR + minutes * 60, None
    return _period_begins(sheet, at, numbers, days), False


def _period_begins(sheet: Sheet, at: int, numbers: Floats, days: Floats) -> Floats:
    """Periods count the time elapsed, so on a day of 23 or 25 hours they part from the wall clock after the change."""
    base = 0 if (numbers == 0).any() else 1
    last = pd.Series(numbers - base + 1).groupby(days).transform("max").to_numpy()
    usual = np.nanmedian(last) if np.isfinite(last).any() else 24
    per_day = min(_PERIODS_PER_DAY, key=lambda count: abs(count - usual))
    step = DAY // per_day
    sheet.note(f"{sheet.headers[at]} {base} is the {step // 60} minutes from 00:00.")
    begins = (numbers - base) * step
    changing = is_clock_change_day(days)
    begins = np.where(changing & (last * step == DAY + HOUR) & (begins >= 2 * HOUR), begins - HOUR, begins)
    begins = np.where(changing & (last * step == DAY - HOUR) & (begins >= HOUR), begins + HOUR, begins)
    late = begins >= DAY
    sheet.reject(late, at, lambda row: f"{numbers[row]:g} is beyond a day of {per_day} that counts from {base}.")
    return np.where(late, np.nan, begins)
