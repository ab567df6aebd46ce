"""How a workbook's tables look, on the screen and on paper."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gms_moo.io.writing import text_width, write_sheet
from gms_moo.report.palette import FAINT

_A4 = 9
_MARGIN_INCHES, _HEADER_MARGIN_INCHES = 0.4, 0.7
_LONGEST_TITLE = 110  # Excel allows a header 255 characters, and an ampersand counts twice
_WIDEST_COLUMN = 60  # characters; longer text wraps
_FILTER_BUTTON = 2  # characters
_DATE_WIDTH, _RISK_WIDTH = 10, 9
_DIGITS = 4  # that a column's largest number shows at least
_LEAST_DECIMAL = 1e-3  # below it, a number is shown with an exponent
_RISKS = ("lole_h", "worst_lole_h", "zone_lole_h", "lole_d", "lolp", "eens_mwh")  # which span orders of magnitude
_TRUTH = '"TRUE";"TRUE";"FALSE"'  # which LibreOffice would show as 1 and 0
_FORMATS = {
    "eir": "0.00000000",
    **dict.fromkeys(_RISKS, f"[=0]0;[<{_LEAST_DECIMAL}]0.00E+00;#,##0.0000"),
}


def number_format(name: str, values: Any) -> str:
    """Thousands apart, and as many decimals as the largest value needs. The cells keep every digit."""
    if name in _FORMATS:
        return _FORMATS[name]
    numbers = np.asarray(values, float)
    numbers = np.abs(numbers[np.isfinite(numbers)])
    if not (numbers % 1).any():
        return "#,##0"
    decimals = _DIGITS - 1 - math.floor(math.log10(numbers.max()))
    return "#,##0." + "0" * decimals if decimals > 0 else "#,##0"


def add_table(workbook: Any, name: str, table: pd.DataFrame, notes: Mapping[str, str], *, filters: bool = True) -> Any:
    """A sheet with the header in its first row, as programs expect, and columns that are as wide as their content."""
    sheet = write_sheet(workbook, name, table, notes)
    sheet.freeze_panes(1, 1)
    if filters:
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    for position, (header, column) in enumerate(table.items()):
        width, style = _look(str(header), column)
        width = min(max(width + 1, text_width(str(header)) + _FILTER_BUTTON), _WIDEST_COLUMN)
        sheet.set_column(position, position, width, workbook.add_format(style))
        heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": FAINT, "align": "center"})
        sheet.write_string(0, position, str(header), heading)
    return sheet


def _look(header: str, column: pd.Series) -> tuple[int, dict[str, Any]]:
    if column.dtype.kind == "M":
        return _DATE_WIDTH + 1, {"num_format": "yyyy-mm-dd"}
    if column.dtype.kind in "if":
        widest = max((len(f"{number:,.0f}") for number in column.dropna().tolist()), default=0)
        decimals = _RISK_WIDTH if header in _FORMATS else _DIGITS
        return widest + decimals, {"num_format": number_format(header, column)}
    widest = max((text_width(line) for cell in column.tolist() for line in str(cell).splitlines()), default=0)
    if not pd.api.types.is_string_dtype(column):
        return widest + 1, {"num_format": _TRUTH}
    return widest + 1, {"num_format": "@", "text_wrap": True, "indent": 1}


def set_up_print(sheet: Any, title: str, last_row: int, last_column: int, *, heading_rows: int = 1) -> None:
    """One landscape page wide, under the plan's title and the sheet's own headings."""
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.set_margins(_MARGIN_INCHES, _MARGIN_INCHES, _HEADER_MARGIN_INCHES, _MARGIN_INCHES)
    sheet.fit_to_pages(1, 0)
    sheet.print_area(0, 0, last_row, last_column)
    sheet.repeat_rows(0, heading_rows - 1)
    text = " ".join(title.split())[:_LONGEST_TITLE].replace("&", "&&")
    sheet.set_header(f"&L{text}&R&A, page &P of &N")


def keep_out_of_print(sheet: Any, table: pd.DataFrame) -> None:
    """The format cannot say "do not print". The nearest is a print area of one empty cell."""
    below = len(table) + 1
    sheet.print_area(below, 0, below, 0)
