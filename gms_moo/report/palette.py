"""The colours of the figures and the page, and the groups of units that they tell apart.

The first seven are Okabe and Ito's and the rest Paul Tol's: sets made for readers with colour blindness.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gms_moo.case import Case
from gms_moo.case.columns import UNITS
from gms_moo.case.log import listing, quoted, suggestion
from gms_moo.engine.arrays import Flags, Ints
from gms_moo.errors import InputError

INK, MUTED, FAINT = "#1c2733", "#5b6875", "#e3e7eb"
BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW = SERIES = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"
)  # fmt: skip
_COLOURS = (*SERIES, "#332288", "#882255", "#999933")
_USUAL = {"nuclear": PURPLE, "coal": "#4d4d4d", "lng": SKY, "gas": SKY, "oil": ORANGE, "hydro": BLUE}
_REST = "#b3b3b3"

Selection = Mapping[str, str | Sequence[str]]


class Groups(NamedTuple):
    """Units sorted by one label."""

    names: list[str]
    colours: list[str]
    of_unit: Ints


def label_columns(case: Case) -> list[str]:
    """The columns of the units that are the user's own labels, `fuel` first."""
    return sorted(
        (name for name in case.units.columns if name not in UNITS.kinds), key=lambda name: name.lower() != "fuel"
    )


def unit_groups(case: Case, by: str | None = None) -> Groups:
    """Group by a label: by default the fuel, else the first label with few values, else all units as one."""
    units = case.units
    if by is None:
        usable = (
            name for name in label_columns(case) if name.lower() == "fuel" or units[name].nunique() <= len(_COLOURS)
        )
        by = next(usable, None)
    if by is None:
        return Groups(["thermal units"], [BLUE], np.zeros(len(units), np.int64))
    labels = _label(case, by).replace("", f"no {by}")
    largest = units["capacity_mw"].groupby(labels).sum().nlargest(len(_COLOURS)).index
    names = [name for name in labels.unique() if name in largest]
    of_unit = pd.Index(names).get_indexer(pd.Index(labels))
    colours = _colours(names)
    if (of_unit < 0).any():
        return Groups([*names, "others"], [*colours, _REST], np.where(of_unit < 0, len(names), of_unit))
    return Groups(names, colours, of_unit)


def selected_units(case: Case, where: Selection | None) -> Flags:
    """The units whose labels have the given values, as in `{"fuel": ["coal", "lng"], "owner": "A"}`."""
    is_selected = np.ones(len(case.units), bool)
    for column, wanted in (where or {}).items():
        labels = _label(case, column)
        values = values_of(wanted)
        known = labels.unique().tolist()
        for value in values:
            if value not in known:
                hint = suggestion(value, known) or f" Choose among {listing(known)}."
                raise InputError(f"No unit has the {column} {quoted(value)}.{hint}")
        is_selected &= labels.isin(values).to_numpy()
    if not is_selected.any():
        raise InputError(f"No unit has all of these labels: {describe(where)}. Leave one out.")
    return is_selected


def describe(where: Selection | None) -> str:
    """As in `fuel coal or lng, owner A`."""
    return ", ".join(f"{column} {' or '.join(values_of(wanted))}" for column, wanted in (where or {}).items())


def values_of(wanted: str | Sequence[str]) -> list[str]:
    """One value or several, as the texts that labels are."""
    return [str(value) for value in wanted] if isinstance(wanted, list | tuple | set) else [str(wanted)]


def _label(case: Case, column: str) -> pd.Series:
    known = ["name", *label_columns(case)]
    if column not in known:
        raise InputError(
            f"The units have no label {quoted(column)}.{suggestion(column, known)} Choose among {listing(known)}."
        )
    return case.units[column]


def _colours(names: list[str]) -> list[str]:
    """The usual fuels have the same colour in every case; other names take what is left."""
    chosen: dict[str, str] = {}
    for name in names:
        if (colour := _USUAL.get(name.lower())) and colour not in chosen.values():
            chosen[name] = colour
    spare = (colour for colour in _COLOURS if colour not in chosen.values())
    return [chosen.get(name) or next(spare) for name in names]
