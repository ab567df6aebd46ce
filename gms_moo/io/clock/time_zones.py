"""Puts every series of a case on one clock, whatever zones and clock changes their files have."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from gms_moo.case.log import listing
from gms_moo.io.cells.sheet import Sheet
from gms_moo.io.clock.steadying import (
    DAY,
    HOUR,
    Change,
    Timeline,
    changes_shown,
    spelt,
    utc_name,
    without_changes,
    zone_offset,
)

_WEEK = 7 * DAY
_LEEWAY_HOURS = 2  # files differ in which hour of the night they skip or double
_LAST_SECOND = 2**33


@dataclass
class CaseClock:
    """The first series that is read sets it: `offset` is its seconds ahead of UTC, None where nothing says."""

    file: str | None = None
    offset: float | None = None


def on_case_clock(
    sheet: Sheet, timeline: Timeline, has_value: NDArray[np.bool_], zone: str | None, clock: CaseClock
) -> Timeline:
    if timeline.offset is None:
        timeline = _steadied(sheet, timeline, has_value, zone)
    if clock.file is None:
        clock.file, clock.offset = sheet.origin.name, timeline.offset
    if timeline.offset == clock.offset:
        return timeline
    if timeline.offset is None or clock.offset is None:
        own, main = ("no zone" if offset is None else utc_name(offset) for offset in (timeline.offset, clock.offset))
        sheet.warn(
            f"its times name {own} and those of {clock.file} name {main}, so the two may be hours apart."
            ' Set timezone under [series] in case.toml, as in timezone = "Europe/Zurich".'
        )
        return timeline
    sheet.note(f"its times are moved from {utc_name(timeline.offset)} to the {utc_name(clock.offset)} of {clock.file}.")
    return timeline._replace(begins=timeline.begins + clock.offset - timeline.offset, offset=clock.offset)


def _steadied(sheet: Sheet, timeline: Timeline, has_value: NDArray[np.bool_], zone: str | None) -> Timeline:
    """Local times without their clock changes. Only skips and doubles that alternate, or that the zone has, count."""
    shown = changes_shown(timeline, has_value)
    alternate = len(shown) > 1 and 0 not in np.diff([change.shift for change in shown])
    if zone is None:
        return without_changes(sheet, timeline, has_value, shown) if alternate else timeline
    first, last = (float(np.clip(end(timeline.begins[has_value]), 0, _LAST_SECOND)) for end in (np.nanmin, np.nanmax))
    due = _changes_of(zone, first, last)
    matches = [next((change for change in shown if _agree(change, expected)), None) for expected in due]
    opening = datetime.fromtimestamp(first, UTC).replace(tzinfo=ZoneInfo(zone))
    offset = (opening.utcoffset() or timedelta()).total_seconds()
    sheet.note(f"its times name no zone and are taken as those of {zone}.")
    if any(matches):
        changes = [match or expected for match, expected in zip(matches, due, strict=True)]
        timeline = without_changes(sheet, timeline, has_value, changes)
        if missed := [spelt(change.hour * HOUR) for change in changes if change not in shown]:
            sheet.warn(
                f"it follows the clock of {zone}, but neither skips nor doubles {listing(missed)}."
                " An hour that does not exist is left out, and one that is missing is interpolated."
            )
    elif alternate:
        timeline = without_changes(sheet, timeline, has_value, shown)
    elif due:
        offset = min(offset, offset - due[0].shift)
        _warn_of_standard_time(sheet, zone, due[0], offset)
    return timeline._replace(offset=offset)


def _agree(change: Change, expected: Change) -> bool:
    return change.shift == expected.shift and abs(change.hour - expected.hour) <= _LEEWAY_HOURS


def _changes_of(zone: str, first: float, last: float) -> list[Change]:
    """The zone's changes between two local times, found week by week and then hour by hour."""
    changes = []
    for week in range(int(first) // HOUR * HOUR - DAY, int(last) + DAY, _WEEK):
        before, after = zone_offset(zone, week), zone_offset(zone, week + _WEEK)
        if before != after:
            moment = next(utc for utc in range(week, week + _WEEK + 1, HOUR) if zone_offset(zone, utc) != before)
            changes.append(Change((moment + min(before, after)) // HOUR, before - after))
    return [change for change in changes if first < change.hour * HOUR < last]


def _warn_of_standard_time(sheet: Sheet, zone: str, missed: Change, offset: float) -> None:
    fixed = f', set timezone = "Etc/GMT{-offset / HOUR:+g}"' if offset % HOUR == 0 else ", nothing needs doing"
    sheet.warn(
        f"{zone} changes its clock on {spelt(missed.hour * HOUR)[:10]} while this file does not, so it is taken as"
        f" standard time ({utc_name(offset)}) throughout. If that is right{fixed}. If it follows the wall clock,"
        " delete the hour that spring skips and repeat the one that autumn doubles."
    )
