"""Reads a schedule: the start, and perhaps the end, of each outage."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from gms_moo.case.columns import SCHEDULE, column_key
from gms_moo.case.log import Log, listing
from gms_moo.io.cells.dates import read_moments
from gms_moo.io.cells.headers import Vocabulary, bind
from gms_moo.io.cells.sheet import Source, read_sheet
from gms_moo.io.cells.stamps import time_zone_named
from gms_moo.io.tables.outage_times import with_split_ranges
from gms_moo.io.tables.rows import date_cells, far_from, frame_of, without_totals

_SCHEDULE = Vocabulary(
    SCHEDULE,
    {
        "id": "outage outage_id",
        "start": "start_date start_time first_day 시작일",
        "end": "end_date last_day finish finish_date 종료일",
        "locked": "lock is_locked",
    },
)

# The workbook that we write has these beside the schedule, with the units' labels between them.
DETAIL_BEFORE_LABELS = ("mw",)
DETAIL_AFTER_LABELS = ("duration_days", "requested_start", "shift_days", "why_here")
_PASSED_OVER = ("unit", "plan")


def means_something(header: str) -> bool:
    """Whether a column of this name might be read as a part of the schedule."""
    return _SCHEDULE.familiarity(header) > 0 or column_key(header) in _PASSED_OVER


def read_starts(source: Source, ids: Collection[str], days: pd.DatetimeIndex, log: Log) -> pd.DataFrame:
    sheet = read_sheet(source, _SCHEDULE.familiarity, log)
    binding = bind(sheet, _SCHEDULE)
    for at in _our_detail(sheet.headers):
        if at in binding.spare:
            binding.spare.remove(at)
    for at in list(binding.spare):  # by default an outage's id is its unit's name
        if "id" not in binding and column_key(sheet.headers[at]) in ("unit", "name"):
            binding.take("id", at)
    sheet = without_totals(sheet, binding, "id", ids)
    sheet = with_split_ranges(sheet, binding)
    dated = {name: binding[name] for name in ("start", "end") if name in binding}
    moments = read_moments(sheet, dated.values(), far_from(days))
    typed = {name: date_cells(sheet, at, moments[at]) for name, at in dated.items()}
    if any(np.isfinite(moments[at].offsets).any() or time_zone_named(sheet.headers[at]) for at in dated.values()):
        sheet.warn("its dates are taken as written, whatever their time zone. Give the days on the case's clock.")
    if unused := [sheet.headers[at] for at in binding.spare if column_key(sheet.headers[at]) not in _PASSED_OVER]:
        sheet.note(f"columns not used: {listing(unused)}.")
    return frame_of(sheet, binding, typed, "schedule")


def _our_detail(headers: Sequence[str]) -> range:
    """The columns that our workbook has for reading only, as the notes on their headers say."""
    first, last = DETAIL_BEFORE_LABELS[0], DETAIL_AFTER_LABELS[-1]
    if first not in headers or last not in headers:
        return range(0)
    return range(headers.index(first), headers.index(last) + 1)
