"""The workbook's Gantt sheet: a row for each unit that goes out, and a narrow column for each day."""

from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gms_moo.io.writing import text_width
from gms_moo.report.handouts.handout import Handout
from gms_moo.report.handouts.layout import set_up_print
from gms_moo.report.palette import BLUE, FAINT, MUTED, ORANGE, RED, SKY

_FREE, _PARTIAL, _FIXED, _PLANNED = range(4)  # where outages overlap, the later kind shows
_COLOURS = {_PLANNED: BLUE, _FIXED: SKY, _PARTIAL: ORANGE}
_KEY = {_PLANNED: "planned", _FIXED: "fixed, locked or begun", _PARTIAL: "partial"}
_TITLE_ROW, _KEY_ROW, _MONTH_ROW, _FIRST_ROW = range(4)
_FIRST_COLUMN = 2  # after the unit and its MW
_CHART_PIXELS, _LEAST_DAY_PIXELS, _ROW_PIXELS = 1100, 2, 14
_MOST_DAYS_NUMBERED = 50
_FONT_SIZE = 8
_WIDEST_NAME, _MW_WIDTH = 40, 6  # characters


def add_gantt(workbook: Any, handout: Handout) -> None:
    """The days are the horizon's. A red line stands before today, if the case has one."""
    case, sheet = handout.case, workbook.add_worksheet("gantt")
    units = handout.units[handout.units.index.isin(handout.rows["unit"])]
    last_column = _FIRST_COLUMN + case.n_days - 1

    @cache
    def style(**properties: Any) -> Any:
        return workbook.add_format({"font_size": _FONT_SIZE, "valign": "vcenter", **properties})

    sheet.hide_gridlines(2)
    sheet.freeze_panes(_FIRST_ROW, _FIRST_COLUMN)
    sheet.set_column(0, 0, min(max(map(text_width, ["unit", *units.index])), _WIDEST_NAME) + 1)
    sheet.set_column(1, 1, _MW_WIDTH)
    sheet.set_column_pixels(_FIRST_COLUMN, last_column, max(_CHART_PIXELS // case.n_days, _LEAST_DAY_PIXELS))
    sheet.write_string(_TITLE_ROW, 0, handout.title, style(bold=True, font_size=11))
    sheet.write_rich_string(_KEY_ROW, 0, *_key(handout, style), style())
    sheet.write_row(_MONTH_ROW, 0, ["unit", "MW"], style(bold=True, bg_color=FAINT))
    _write_months(sheet, case.days, style(bold=True, bg_color=FAINT, left=1, left_color=MUTED, shrink=True))

    lines: dict[int, dict[str, Any]] = {
        day: {"left": 1, "left_color": FAINT} for day in np.flatnonzero(case.days.day == 1).tolist()
    }
    if case.settings.as_of:
        lines[case.today] = {"left": 5, "left_color": RED}
    for row, (name, kinds) in enumerate(zip(units.index, _kinds(handout, units.index), strict=True), _FIRST_ROW):
        rule = {"bottom": 1, "bottom_color": FAINT}
        sheet.set_row_pixels(row, _ROW_PIXELS)
        sheet.write_string(row, 0, name, style(num_format="@", **rule))
        sheet.write_number(row, 1, units["capacity_mw"][name], style(num_format="#,##0", **rule))
        for day, kind in enumerate(kinds.tolist()):
            fill = {"bg_color": _COLOURS[kind]} if kind != _FREE else {}
            sheet.write_blank(row, _FIRST_COLUMN + day, None, style(**rule, **fill, **lines.get(day, {})))
    set_up_print(sheet, handout.title, _MONTH_ROW + len(units), last_column, heading_rows=_FIRST_ROW)


def _kinds(handout: Handout, names: pd.Index) -> NDArray[np.int8]:
    """What each unit does on each day."""
    days = handout.case.days
    kinds = np.full((len(names), len(days)), _FREE, np.int8)
    for outage in handout.outages.to_dict("records"):
        kind = _PARTIAL if outage["is_partial"] else _FIXED if outage["is_fixed"] else _PLANNED
        row, is_out = names.get_loc(outage["unit"]), (days >= outage["start"]) & (days <= outage["end"])
        kinds[row, is_out] = np.maximum(kinds[row, is_out], kind)
    return kinds


def _key(handout: Handout, style: Any) -> list[Any]:
    parts: list[Any] = []
    for kind, words in _KEY.items():
        parts += [style(font_color=_COLOURS[kind]), "■ ", style(), f"{words}    "]
    if as_of := handout.case.settings.as_of:
        parts += [style(font_color=RED, bold=True), f"| today, {as_of}"]
    return parts


def _write_months(sheet: Any, days: pd.DatetimeIndex, heading: Any) -> None:
    """A short horizon has room to name each day."""
    pattern = "%d %b" if len(days) <= _MOST_DAYS_NUMBERED else "%b %Y"
    column = _FIRST_COLUMN
    for name, run in groupby(days.strftime(pattern)):
        length = len(list(run))
        if length > 1:
            sheet.merge_range(_MONTH_ROW, column, _MONTH_ROW, column + length - 1, "", heading)
        sheet.write_string(_MONTH_ROW, column, name, heading)
        column += length
