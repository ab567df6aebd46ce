"""The times of a register: ranges in one cell, open ends, times of day in a column of their own, and time zones."""

import re
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np

from gms_moo.case.calendar import SECONDS_PER_DAY
from gms_moo.case.log import listing, quoted
from gms_moo.io.cells.dates import Moments
from gms_moo.io.cells.headers import Binding, with_column
from gms_moo.io.cells.sheet import Sheet
from gms_moo.io.cells.stamps import BLANK, Stamp, parse_stamp, range_ends, time_zone_named

_CLOSED_BY = {"start": ("end",), "earliest_start": ("latest_start", "latest_end")}
_OPEN_END = re.compile(r"open([- ]ended)?|tb[acd]|unknown|ongoing|indefinite|until further notice|offen|\?+|미정")
_EPOCH = datetime(1970, 1, 1)
_LAST_SOUND_DAY = (datetime(9000, 1, 1) - _EPOCH).days  # 9999-12-31 stands for no end, and has no room to be shifted


def with_split_ranges(sheet: Sheet, binding: Binding) -> Sheet:
    """A range in `start` gives the end too. One in any other column of dates must have both its ends mapped."""
    for opening, closings in _CLOSED_BY.items():
        if opening not in binding:
            continue
        at = binding[opening]
        header, cells = sheet.headers[at], sheet.columns[at]
        ranges = [range_ends(cell) for cell in cells]
        if not any(ranges):
            continue
        closing = next((name for name in closings if name in binding), "end" if opening == "start" else None)
        if closing is None or binding.columns.get(closing, [at]) != [at]:
            continue
        firsts = [ends[0] if ends else cell for ends, cell in zip(ranges, cells, strict=True)]
        lasts = [ends[1] if ends else cell for ends, cell in zip(ranges, cells, strict=True)]
        sheet = with_column(with_column(sheet, binding, opening, header, firsts), binding, closing, header, lasts)
        sheet.note(f"the ranges in {header} give {opening} and {closing}.")
    return sheet


def with_open_ends(sheet: Sheet, binding: Binding) -> Sheet:
    """An end such as "TBD" is as good as an empty one."""
    if "end" not in binding:
        return sheet
    at = binding["end"]
    is_open = [bool(_OPEN_END.fullmatch(text.casefold())) for text in sheet.texts(at)]
    if not any(is_open):
        return sheet
    cells = ["" if no_end else cell for no_end, cell in zip(is_open, sheet.columns[at], strict=True)]
    return with_column(sheet, binding, "end", sheet.headers[at], cells)


def in_case_time(
    sheet: Sheet, binding: Binding, name: str, moments: Moments, own: tzinfo | None, local: tzinfo | None
) -> Moments:
    """A column of dates with its times of day, on the `local` wall clock. A bare date stays as it is.

    A time is in the time zone that its cell names, else its header, else the file's `own`.
    """
    at = binding[name]
    if moments.has_ranges:
        cells = sheet.columns[at]
        is_range = [bool((stamp := parse_stamp(cell)) and stamp.is_range) for cell in cells]
        sheet.reject(is_range, at, lambda row: f"{quoted(cells[row])} is a range. Give one date in this column.")
    clock_at = binding.columns.get(f"{name}_time", [at])[0]
    moments = _with_times(sheet, binding, at, clock_at, moments)
    of_header = time_zone_named(f"{sheet.headers[clock_at]} {sheet.headers[at]}")
    texts = sheet.texts(clock_at)
    time_zones = {
        row: time_zone
        for row in np.flatnonzero((np.abs(moments.days) < _LAST_SOUND_DAY) & ~np.isnan(moments.seconds)).tolist()
        if (time_zone := _time_zone_of(moments.offsets[row], texts[row]) or of_header or own)
    }
    if not time_zones:
        return moments
    if local is None:
        sheet.warn(
            "its times name a time zone and the case has none, so their dates are taken as written."
            ' If the series is on another clock, set timezone under [series] in case.toml, as in "Asia/Seoul".'
        )
        return moments
    sheet.note(f"its times are converted to {local}.")
    days, seconds = moments.days.copy(), moments.seconds.copy()
    for row, time_zone in time_zones.items():
        written = _EPOCH + timedelta(days[row], seconds[row])
        if written.year > 1:
            since_epoch = written.replace(tzinfo=time_zone).astimezone(local).replace(tzinfo=None) - _EPOCH
            days[row], seconds[row] = since_epoch.days, since_epoch.seconds
    return moments._replace(days=days, seconds=seconds)


def _time_zone_of(offset: float, text: str) -> tzinfo | None:
    return timezone(timedelta(seconds=offset)) if abs(offset) < SECONDS_PER_DAY else time_zone_named(text)


def _with_times(sheet: Sheet, binding: Binding, at: int, clock_at: int, moments: Moments) -> Moments:
    if clock_at != at:
        stamps = [_time_of_day(cell) for cell in sheet.columns[clock_at]]
        if rows := [row for row, stamp in zip(sheet.rows, stamps, strict=True) if stamp is None]:
            sheet.warn(f"{sheet.headers[clock_at]} is no time of day in row {listing(rows)}, so the whole day counts.")
        clocks = [stamp or BLANK for stamp in stamps]
        seconds, offsets = np.array([(clock.seconds, clock.offset) for clock in clocks], dtype=float).reshape(-1, 2).T
        return moments._replace(seconds=np.where(np.isnan(moments.days), moments.seconds, seconds), offsets=offsets)
    if sheet.separator:
        return moments
    # A workbook cannot tell midnight from a bare date. It is midnight where other cells have a time of day.
    is_typed = np.array([not isinstance(cell, str) for cell in sheet.columns[at]], dtype=bool) & ~np.isnan(moments.days)
    dated = [cell for name in ("start", "end") if name in binding for cell in sheet.columns[binding[name]]]
    has_times = any(stamp and stamp.seconds > 0 for stamp in map(parse_stamp, dated))
    midnight = 0 if has_times else np.nan
    return moments._replace(seconds=np.where(is_typed & ~(moments.seconds > 0), midnight, moments.seconds))


def _time_of_day(cell: object) -> Stamp | None:
    if isinstance(cell, float | int) and 0 <= cell < 1:  # a workbook's time without its format
        return Stamp({}, cell * SECONDS_PER_DAY)
    return parse_stamp(cell)
