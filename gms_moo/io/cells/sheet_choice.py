"""Chooses the sheet of a workbook that holds a table, and warns of what its user cannot see there."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gms_moo.case.columns import squeezed
from gms_moo.case.log import Log, Origin, listing
from gms_moo.case.table import as_text
from gms_moo.io.cells.raw import HEADER_SEARCH_ROWS, Cell, Grid, column_letter
from gms_moo.io.cells.spreadsheet import Workbook

_COLUMNS_OF_A_TABLE = 2  # a cover page may well have one known word, such as Name or Date
_SYNONYM = 0.5  # how familiar a header is that is known by another word


class _Promise(NamedTuple):
    """How much a sheet looks like the table. The fields are in order of weight."""

    named_headers: int
    known_headers: float
    has_rows: bool


def likeliest_grid(
    book: Workbook, named: Collection[str], is_header: Callable[[Any], float], most_rows: int, section: str, log: Log
) -> Grid:
    """The first of the sheets that promise most. `named` holds the headers that the settings name, squeezed."""
    if len(book.names) < 2:
        return book.grid(book.names[0], most_rows) if book.names else Grid(book.path.name, [])
    grid, promises = Grid(book.path.name, []), list[_Promise]()
    for name in book.names:
        candidate = book.grid(name, most_rows)
        promise = _promise(candidate, named, is_header)
        if all(promise > earlier for earlier in promises):
            grid = candidate
        promises.append(promise)
    sheets = listing(book.names)
    cure = Origin(grid.name, section=section).cure("If that is wrong, put the right one first", "sheet")
    if named and sum(promise.named_headers == len(named) for promise in promises) == 1:
        log.notes.append(f"{grid.name}: of the sheets {sheets}, only this has the columns that {section} names.")
    else:
        log.warnings.append(f"{grid.name}: read this one of the sheets {sheets}. {cure}")
    return replace(grid, sheet_hint=f" This is one of the sheets {sheets}. {cure}")


def _promise(grid: Grid, named: Collection[str], is_header: Callable[[Any], float]) -> _Promise:
    best = _Promise(0, 0, False)
    for row in grid.rows[:HEADER_SEARCH_ROWS]:
        scores = [is_header(cell) for cell in set(row)]
        known = max(sum(score >= _SYNONYM for score in scores), int(sum(scores)))
        found = {squeezed(as_text(cell)) for cell in row}.intersection(named)
        best = max(best, _Promise(len(found), min(known, _COLUMNS_OF_A_TABLE), True))
    return best


def warn_of_the_unseen(grid: Grid, rows: Sequence[int], headers: dict[int, str], log: Log) -> None:
    """`rows` are the table's rows as a spreadsheet numbers them, and `headers` its columns by position."""

    def addresses(cells: Collection[Cell]) -> str:
        numbers = set(rows) if cells else set()
        inside = sorted((row, column) for row, column in cells if row + 1 in numbers and column in headers)
        return listing(f"{column_letter(column)}{row + 1}" for row, column in inside)

    def warn(message: str) -> None:
        log.warnings.append(f"{grid.name}: {message}")

    if grid.is_hidden:
        warn("this sheet is hidden, and is read all the same. Unhide it if it is the right one.")
    if grid.hidden_rows and (hidden := listing(row for row in rows if row - 1 in grid.hidden_rows)):
        warn(f"hidden or filtered rows are read like the others: row {hidden}. Unhide or delete them.")
    if hidden := listing(header for at, header in headers.items() if at in grid.hidden_columns):
        warn(f"hidden columns are read like the others: {hidden}. Unhide or delete them.")
    recalculate = "Open the workbook in a spreadsheet program, check them and save it."
    if cells := addresses(grid.unreadable):
        warn(f"errors and formulas that were never calculated are read as text: {cells}. {recalculate}")
    if cells := addresses(grid.doubtful_zeros):
        warn(f"formulas that may never have been calculated are read as 0: {cells}. {recalculate}")
