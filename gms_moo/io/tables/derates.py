"""The MW that an outage takes, from whichever of the MW lost or left a register gives."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gms_moo.case.columns import OUTAGES, Kind, column_key
from gms_moo.case.log import Log, listing, quoted
from gms_moo.case.sizes import MAX_NUMBER
from gms_moo.case.table import as_numbers, is_blank
from gms_moo.io.cells.headers import Binding
from gms_moo.io.cells.numerals import column_measure, read_numbers
from gms_moo.io.cells.sheet import Sheet
from gms_moo.io.clock.timing import Floats

DERATE_FORMS: dict[str, Kind] = {"derate_share": "fraction", "available_mw": "number", "available_share": "fraction"}
_PARTIAL = re.compile(
    r"avail|remain|resid|loss|lost|reduc|derat|curtail|impact|affect|disponible|verfügbar|einschränk|가용|감발|제한"
)
_POWER = re.compile(r"(^|_)[kmg]w($|_)|capacity|power|puissance|leistung|용량|출력")
_RATING = re.compile(r"install|nominal|nameplate|(^|_)rated|설비|정격")
_DECIMALS_OF_MW = 9
_SUM_MARK = " in all from "  # in the id of a sum, by which a saved case is known to have it already


def lost_megawatts(sheet: Sheet, binding: Binding, typed: Mapping[str, Any], capacity: Floats) -> dict[str, Any]:
    """The column `derate_mw`, if the file has any form of it. In each row the first form that is filled counts."""
    forms = [name for name in ("derate_mw", *DERATE_FORMS) if name in binding]
    if not forms:
        _warn_of_unread_megawatts(sheet, binding, capacity)
        return {}
    if forms == ["derate_mw"] and OUTAGES.known(sheet.headers[binding["derate_mw"]]):
        return {}
    lost = np.full(len(sheet), np.nan)
    for name in forms:
        megawatts = _amounts(sheet, binding[name], typed[name], name)
        if name.endswith("_share"):
            megawatts = megawatts * capacity
        if name.startswith("available"):
            megawatts = np.maximum(capacity - megawatts, 0)
        lost = np.where(np.isnan(lost), np.round(megawatts, _DECIMALS_OF_MW), lost)
    header, rows = sheet.headers[binding[forms[0]]], np.array(sheet.rows)
    if (too_much := (capacity > 0) & (lost > capacity)).any():
        sheet.warn(f"{header} is above the unit's capacity in row {listing(rows[too_much])}; the whole unit goes out.")
    return {"derate_mw": np.where(lost >= capacity, np.nan, lost)}


def _amounts(sheet: Sheet, at: int, cells: NDArray[Any], name: str) -> Floats:
    values = as_numbers(cells)
    is_share = name.endswith("_share")
    is_sound = (values >= 0) & (values <= (1 if is_share else MAX_NUMBER))
    wanted = "a share from 0 to 1, or 0% to 100%" if is_share else "a number of MW from 0 up"
    filled = np.array([not is_blank(cell) for cell in cells], dtype=bool)
    sheet.reject(filled & ~is_sound, at, lambda row: f"{quoted(sheet.columns[at][row])} is not {wanted}. Correct it.")
    return np.where(is_sound, values, np.nan)


def _warn_of_unread_megawatts(sheet: Sheet, binding: Binding, capacity: Floats) -> None:
    """A column that only repeats the unit's capacity is no sign of a partial outage."""
    for at in binding.spare:
        header = column_key(sheet.headers[at])
        is_power = _POWER.search(header) or column_measure(sheet, at).states("power")
        if not (_PARTIAL.search(header) or (is_power and not _RATING.search(header))):
            continue
        values = read_numbers(replace(sheet, log=Log()), {at: "derate_mw"}, OUTAGES)[at].values
        if ((values > 0) & (values < capacity)).any() or any(text.endswith("%") for text in sheet.texts(at)):
            own = sheet.headers[at]
            sheet.warn(
                f'{own} is not used, so each outage takes its whole unit. Set columns.derate_mw = "{own}" if it is'
                f' what is lost, columns.available_mw if it is what is left, or ignore = ["{own}"],'
                f" under {sheet.origin.section} in case.toml."
            )


def fixed_days(outages: pd.DataFrame, horizon: pd.DatetimeIndex) -> tuple[Floats, Floats]:
    """Each fixed outage's first day out and first day back, from the horizon's first. NaN for the others."""
    given = outages.reindex(columns=["earliest_start", "latest_start", "duration_days"])
    earliest, latest = (
        (given[name].to_numpy().astype("datetime64[D]") - np.datetime64(horizon[0].date())) / np.timedelta64(1, "D")
        if given[name].dtype.kind == "M"
        else np.full(len(given), np.nan)
        for name in ("earliest_start", "latest_start")
    )
    first = np.where(earliest == latest, earliest, np.nan)
    return first, first + as_numbers(given["duration_days"])


def with_stacked_derates(
    outages: pd.DataFrame, sheet: Sheet, capacity_of: Mapping[str, float], horizon: pd.DatetimeIndex, rule: str | None
) -> pd.DataFrame:
    """The model takes a unit's deepest outage. So to add derates, one more fixed outage holds their sum."""
    if rule == "deepest" or "derate_mw" not in outages or "unit" not in outages:
        return outages
    first, stop = np.clip(fixed_days(outages, horizon), 0, len(horizon))
    lost = as_numbers(outages["derate_mw"])
    partial = pd.DataFrame({"unit": outages["unit"], "first": first, "stop": stop, "lost": lost})
    partial["is_sum"] = [_SUM_MARK in name for name in outages["id"]] if "id" in outages else False
    sums, first_rows, stacked_rows = [], [], set()
    for unit, own in partial[(lost > 0) & (stop > first)].groupby("unit", sort=False):
        begins, ends = own["first"].to_numpy(), own["stop"].to_numpy()
        for begin, end in pairwise(np.union1d(begins, ends).astype(int).tolist()):
            together = (begins <= begin) & (ends >= end)
            if together.sum() > 1 and not own["is_sum"][together].any():
                stacked_rows |= set(own.index[together])
                total = min(own["lost"][together].sum(), capacity_of.get(str(unit), np.inf))
                day = horizon[begin]
                row = {"id": f"{unit}{_SUM_MARK}{day:%Y-%m-%d}", "unit": unit, "duration_days": end - begin}
                sums.append(row | {"earliest_start": day, "latest_start": day, "derate_mw": total})
                first_rows.append(own.index[together][0])
    if not sums:
        return outages
    rows = listing(sorted(stacked_rows))
    if rule == "add":
        sheet.note(f"partial outages of one unit that overlap are added, in a further fixed outage: row {rows}.")
        return pd.concat([outages, pd.DataFrame(sums, index=first_rows)])
    sheet.warn(
        f"partial outages of one unit overlap in row {rows}. They are not added: the deepest counts."
        f' Set derates = "add" or "deepest" under {sheet.origin.section} in case.toml.'
    )
    return outages
