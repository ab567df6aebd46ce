"""Reads the sheets of a workbook into grids."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

from gms_moo.case.columns import squeezed
from gms_moo.case.log import listing, suggestion
from gms_moo.errors import InputError
from gms_moo.io.grid import MAX_FILE_BYTES, Grid, check_extent, check_file

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]* t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCALCULATED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"(?: s="\d+")?><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')


def is_workbook(path: Path) -> bool:
    """By content, as downloads are often misnamed."""
    with path.open("rb") as file:
        return file.read(4) in _SIGNATURES


class Workbook:
    """A workbook, which is open only while a sheet is being read."""

    def __init__(self, path: Path) -> None:
        check_file(path)
        self.path = path
        with self._failures_explained():
            self._parts = self._sheet_parts() if zipfile.is_zipfile(path) else {}
        with self._opened() as book:
            sheets = sorted(book.sheets_metadata, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
            self.names = [sheet.name for sheet in sheets]

    def find(self, *names: str) -> str | None:
        """The sheet with one of these names, whatever its case, and with or without `.csv`."""
        by_key = {squeezed(own).removesuffix("csv"): own for own in reversed(self.names)}
        found = (name if name in self.names else by_key.get(squeezed(name).removesuffix("csv")) for name in names)
        return next(filter(None, found), None)

    def require(self, name: str) -> str:
        if (found := self.find(name)) is None:
            hint = suggestion(name, self.names) or f" It has {listing(self.names)}."
            raise InputError(f"{self.path.name}: there is no sheet {name!r}.{hint}")
        return found

    def grid(self, sheet_name: str, most_rows: int) -> Grid:
        name = f"{self.path.name}, sheet {sheet_name}"
        with self._failures_explained():
            unreadable = self._inspect(sheet_name, name, most_rows)
        with self._opened() as book:
            sheet = book.get_sheet_by_name(sheet_name)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.end else []
            merged = sheet.merged_cell_ranges or []
        for (row, column), text in unreadable.items():
            _put(rows, row, column, text)
        for (top, left), (bottom, _) in merged:  # a value merged down holds for each of its rows
            for row in range(top + 1, min(bottom + 1, len(rows))):
                _put(rows, row, left, rows[top][left] if left < len(rows[top]) else "")
        return Grid(name, rows)

    def _sheet_parts(self) -> dict[str, str]:
        """The file in the archive for each sheet of an .xlsx; none for other formats."""
        with zipfile.ZipFile(self.path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(
                    f"{self.path.name}: unpacked, it is larger than the limit of {MAX_FILE_BYTES // 2**20} MB a file."
                    " Keep only the sheets, rows and columns that the case needs."
                )
            if "xl/workbook.xml" not in archive.namelist():
                return {}
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
        targets = {link.get("Id"): link.get("Target", "").lstrip("/").removeprefix("xl/") for link in links}
        return {
            sheet.get("name", ""): f"xl/{targets[value]}"
            for sheet in sheets
            for key, value in sheet.items()
            if key.endswith("}id")
        }

    def _inspect(self, sheet_name: str, name: str, most_rows: int) -> dict[tuple[int, int], str]:
        """Measure a sheet before calamine allocates its whole rectangle, and find the cells it would call empty.

        Those are errors such as #REF! and formulas that were never calculated.
        """
        unreadable: dict[tuple[int, int], str] = {}
        height = width = 0
        for chunk in self._chunks(sheet_name):
            if cells := _FILLED_CELL.findall(chunk):
                height = max(height, int(cells[-1][1]))
                width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                check_extent(name, height, height * width, most_rows)
            for pattern, marker, prefix in ((_ERROR_CELL, b't="e"', ""), (_UNCALCULATED_CELL, b"<f>", "=")):
                for letters, row, text in pattern.findall(chunk) if marker in chunk else ():
                    unreadable[int(row) - 1, _column_number(letters) - 1] = prefix + text.decode(errors="replace")
        return unreadable

    def _chunks(self, sheet_name: str) -> Iterator[bytes]:
        if sheet_name in self._parts:
            with zipfile.ZipFile(self.path) as archive, archive.open(self._parts[sheet_name]) as part:
                tail = b""
                while chunk := part.read(2**22):
                    yield tail + chunk
                    tail = chunk[-1000:]  # a cell may straddle two chunks

    @contextmanager
    def _opened(self) -> Iterator[CalamineWorkbook]:
        with self._failures_explained(), self.path.open("rb") as file:
            yield CalamineWorkbook.from_filelike(file)

    @contextmanager
    def _failures_explained(self) -> Iterator[None]:
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError, EOFError)
        try:
            yield
        except InputError:
            raise
        except PasswordError:
            raise InputError(f"{self.path.name} has a password. Save a copy without one.") from None
        except (*damage, ValueError, RuntimeError, OverflowError) as error:
            raise InputError(
                f"{self.path.name} is damaged or is no workbook ({error}). Open it and save it again as .xlsx."
            ) from None


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _put(rows: list[list[Any]], row: int, column: int, value: Any) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = value
