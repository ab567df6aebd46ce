"""Finds in the XML of a sheet what calamine does not tell: errors, missing results, and what is hidden.

That of an .xlsx is searched and not parsed, which for a long series would take several times as long as reading it.
"""

import html
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from xml.etree import ElementTree

from gms_moo.io.cells.raw import Cell, check_extent

_TAG = rb"(?:\w+:)?"  # some programs put a namespace before every name
_LAST_COLUMN = 16_384
_FILLED_CELL = re.compile(rb"<" + _TAG + rb'c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_SPECIAL_MARKS = (b't="e"', b"f>", b"f ")  # an error, or the tag of a formula
_CELL = re.compile(
    rb"<%bc( [^>]*)(?<!/)>\s*(?:<%b(f)\b[^>]*?(?:/>|>([^<]*)</%bf>))?\s*(?:<%b(v|is)\b[^>]*>([^<]*))?" % ((_TAG,) * 4)
)
_ADDRESS = re.compile(rb' r="([A-Z]{1,3})(\d+)"')
_HIDDEN = re.compile(rb"<" + _TAG + rb'(row|col)(?= )(?=[^>]* hidden="(?:1|true)")([^>]*)>')
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_LAST_ROW = 1_048_576
_NUMBERED = re.compile(rb' (r|min|max)="(\d+)"')


@dataclass
class Inspection:
    """Rows and columns count from 0. `unreadable` holds the text of each error and each formula without a result."""

    unreadable: dict[Cell, str] = field(default_factory=dict)
    zero_formulas: dict[Cell, str] = field(default_factory=dict)
    has_results: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def inspect(chunks: Iterable[bytes], name: str, most_rows: int) -> Inspection:
    """Also refuses a sheet that is too large, before calamine allocates its whole rectangle."""
    found = Inspection()
    height = width = 0
    for chunk in chunks:
        if cells := _FILLED_CELL.findall(chunk):
            height = max(height, int(cells[-1][1]))
            width = max(width, *map(_column_number, {letters for letters, _ in cells}))
            check_extent(name, height, height * width, most_rows)
        if any(mark in chunk for mark in _SPECIAL_MARKS):
            _sort_cells(chunk, found)
        if b' hidden="1"' in chunk or b' hidden="true"' in chunk:
            _find_hidden(chunk, found)
    return found


def inspect_ods(content: bytes, sheet_name: str) -> Inspection:
    """Only the hidden rows and columns."""
    found = Inspection()
    if b'visibility="collapse"' not in content and b'visibility="filter"' not in content:
        return found
    tables = ElementTree.fromstring(content).iter(f"{_ODS}table")
    table = {table.get(f"{_ODS}name"): table for table in tables}[sheet_name]
    for kind, hidden, last in (("row", found.hidden_rows, _LAST_ROW), ("column", found.hidden_columns, _LAST_COLUMN)):
        start = 0
        for line in table.iter(f"{_ODS}table-{kind}"):
            stop = min(start + int(line.get(f"{_ODS}number-{kind}s-repeated", 1)), last)
            if line.get(f"{_ODS}visibility", "visible") != "visible":
                hidden.update(range(start, stop))
            start = stop
    return found


def _sort_cells(chunk: bytes, found: Inspection) -> None:
    for attributes, has_formula, formula, holder, value in _CELL.findall(chunk):
        is_error = b't="e"' in attributes and bool(value)
        if not is_error and not has_formula:
            continue
        may_be_empty = holder == b"is" or (holder == b"v" and b't="str"' in attributes)  # as from =IF(A1, "", 5)
        if not is_error and value != b"0" and (value or may_be_empty):
            found.has_results = True
        elif address := _ADDRESS.search(attributes):
            cell = int(address[2]) - 1, _column_number(address[1]) - 1
            text = value if is_error else b"=" + (formula or b"...")  # a formula filled down is stored only once
            kind = found.zero_formulas if value == b"0" else found.unreadable
            kind[cell] = html.unescape(text.decode(errors="replace"))


def _find_hidden(chunk: bytes, found: Inspection) -> None:
    for tag, attributes in _HIDDEN.findall(chunk):
        numbers = {key: int(number) for key, number in _NUMBERED.findall(attributes)}
        if tag == b"col":
            found.hidden_columns.update(range(numbers[b"min"] - 1, min(numbers[b"max"], _LAST_COLUMN)))
        elif b"r" in numbers:
            found.hidden_rows.add(numbers[b"r"] - 1)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
