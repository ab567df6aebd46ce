"""The content of `case.toml` as the sheets `settings`, `limits`, `zones` and `weather` of a workbook, and back."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from gms_moo.case.columns import column_key
from gms_moo.case.log import Log, quoted
from gms_moo.case.settings import with_overrides
from gms_moo.case.table import as_text, is_blank
from gms_moo.io.cells.dates import as_dates, read_moments
from gms_moo.io.cells.sheet import Sheet, sheet_in
from gms_moo.io.cells.spreadsheet import Workbook
from gms_moo.io.settings.explanations import COLUMN_HELP, SETTING_HELP
from gms_moo.io.settings.keys import TableKeys
from gms_moo.io.settings.toml_file import parse_toml, parse_value

_MOST_ROWS = 100_000
_LIST_SHEETS = {"limit": "limits", "zone": "zones", "weather": "weather"}
_FREE_TEXT = ("name", "description", "currency")


def inline_toml(where: Mapping[str, Sequence[str]]) -> str:
    """A limit's or zone's choice of units on one line, as in `fuel = "coal", plant = ["a", "b"]`."""

    def spelt(value: object) -> str:
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    keys = [key if key.isascii() and key.isidentifier() else spelt(key) for key in where]
    choices = [spelt(values[0] if len(values) == 1 else values) for values in where.values()]
    return ", ".join(f"{key} = {choice}" for key, choice in zip(keys, choices, strict=True))


def settings_sheets(document: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """Every setting gets a row, so that the sheet shows what can be set."""
    rows = []
    for key, explanation in SETTING_HELP.items():
        section, _, name = key.rpartition(".")
        value = (document.get(section, {}) if section else document).get(name)
        rows.append((key, ", ".join(value) if isinstance(value, tuple) else value, explanation))
    sheets = {"settings": pd.DataFrame(rows, columns=["key", "value", "comment"], dtype=object)}
    for key, name in _LIST_SHEETS.items():
        entries = [{**entry, "where": inline_toml(entry.get("where", {}))} for entry in document.get(key, ())]
        sheets[name] = pd.DataFrame(entries, columns=list(COLUMN_HELP[name]), dtype=object)
    return sheets


def read_settings_sheets(book: Workbook, log: Log) -> dict[str, Any]:
    """What `case.toml` would hold. Each of the sheets may be absent."""
    name = book.find("settings", "case", "case.toml")
    document = _read_settings(book, name, log) if name else {}
    if name is None:
        log.notes.append(f"{book.path.name}: there is no sheet 'settings', so all settings have their defaults.")
    for key, sheet_name in _LIST_SHEETS.items():
        name = book.find(sheet_name, key)
        if name and (raw := book.raw_cells(name, _MOST_ROWS)).rows:
            if key == "zone" and not any(column_key(cell) == "where" for row in raw.rows for cell in row):
                continue  # somebody's own list of zones, as a workbook of format 1 may hold
            sheet = sheet_in(raw, "", TableKeys(), _is_entry_key, log)
            document[key] = [*document.get(key, ()), *_entries(sheet)]
    return document


def _is_entry_key(cell: Any) -> bool:
    return any(column_key(cell) in COLUMN_HELP[name] for name in _LIST_SHEETS.values())


def _read_settings(book: Workbook, name: str, log: Log) -> dict[str, Any]:
    """Rows of key and value, or the lines of a `case.toml` pasted into the first column."""
    raw = book.raw_cells(name, _MOST_ROWS)
    rows = {number: row for number, row in enumerate(raw.rows, start=1) if row and not is_blank(row[0])}
    if all(len(row) < 2 for row in rows.values()):
        return parse_toml("\n".join(str(row[0]) if row else "" for row in raw.rows), raw.name)
    settings: dict[str, Any] = {}
    for number, row in rows.items():
        key_cell, value, *_ = [*row, ""]
        key = as_text(key_cell)
        key = key.lower() if key.lower() in SETTING_HELP else key
        if is_blank(value) or key.startswith("#") or as_text(value).lower() == "value":
            continue
        if key in settings:
            log.findings.append(f"{raw.name}, row {number}: the key {key!r} is repeated. Keep one.")
        settings[key] = value if key in _FREE_TEXT and isinstance(value, str) else _value(value)
    return with_overrides({}, settings)


def _value(cell: Any) -> Any:
    if isinstance(cell, str):
        return parse_value(cell.strip()) if cell.strip()[0] in '[{"' else cell.strip()
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _entries(sheet: Sheet) -> list[dict[str, Any]]:
    """Each row as the keys and values of its filled cells."""
    entries: list[dict[str, Any]] = [{} for _ in sheet.rows]
    for at, header in enumerate(sheet.headers):
        key = column_key(header)
        for entry, value in zip(entries, _column_values(sheet, at, key), strict=True):
            if not is_blank(value) and key != "comment":
                entry[key] = value
    return entries


def _column_values(sheet: Sheet, at: int, key: str) -> list[Any]:
    cells, texts = sheet.columns[at], sheet.texts(at)
    if key in ("from", "to"):
        days = as_dates(read_moments(sheet, [at], lambda _: 0)[at].days).tolist()
        return [day or cell for day, cell in zip(days, cells, strict=True)]
    if key == "where":
        choices = [_where(text) for text in texts]
        sheet.reject(
            [choice is None for choice in choices],
            at,
            lambda row: f'{quoted(texts[row])} is no choice of units. Write it as fuel = "coal", owner = ["A", "B"].',
        )
        return choices
    return texts if key in ("name", "per", "load") else [None if is_blank(cell) else _value(cell) for cell in cells]


def _where(text: str) -> dict[str, Any] | None:
    """TOML, or without quotes: `fuel = coal, oil; owner = A`."""
    for spelling in (text, text.replace("“", '"').replace("”", '"')):
        if isinstance(where := parse_value(spelling if spelling.startswith("{") else f"{{{spelling}}}"), dict):
            return where
    terms = [term.split("=") for term in text.split(";")]
    if any(len(term) != 2 for term in terms) or any(char in text for char in '"[{'):
        return None
    return {key.strip(): [value.strip() for value in values.split(",")] for key, values in terms}
