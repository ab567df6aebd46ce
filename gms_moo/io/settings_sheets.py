"""The content of `case.toml` as the sheets `settings`, `limits` and `weather` of a workbook."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from gms_moo.io.guide import COLUMN_HELP, SETTING_HELP


def inline_toml(where: Mapping[str, Sequence[str]]) -> str:
    """A limit's choice of units on one line, as in `fuel = "coal", plant = ["a", "b"]`."""

    def spelt(value: object) -> str:
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    return ", ".join(
        f"{key if key.isascii() and key.isidentifier() else spelt(key)} = {spelt(values[0] if len(values) == 1 else values)}"
        for key, values in where.items()
    )


def settings_sheets(document: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """Every setting gets a row, so that the sheet shows what can be set."""
    rows = []
    for key, explanation in SETTING_HELP.items():
        section, _, name = key.rpartition(".")
        value = (document.get(section, {}) if section else document).get(name)
        rows.append((key, ", ".join(value) if isinstance(value, tuple) else value, explanation))
    limits = [{**limit, "where": inline_toml(limit.get("where", {}))} for limit in document.get("limit", ())]
    return {
        "settings": pd.DataFrame(rows, columns=["key", "value", "comment"], dtype=object),
        "limits": pd.DataFrame(limits, columns=list(COLUMN_HELP["limits"]), dtype=object),
        "weather": pd.DataFrame(document["weather"], columns=list(COLUMN_HELP["weather"]), dtype=object),
    }
