"""Matches a sheet's headers to the columns that a reader wants, and reads the unit that a header states."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from gms_moo.case.columns import Layout, column_key, squeezed
from gms_moo.case.log import listing, suggestion
from gms_moo.io.sheet import Sheet

MEGAWATTS_PER = {"kw": 1e-3, "kwh": 1e-3, "mw": 1.0, "mwh": 1.0, "gw": 1e3, "gwh": 1e3}
PERCENT = ("pct", "percent")
_BRACKETED = re.compile(r"(.+?)\s*[(\[](.*?)[)\]]")
_TRAILING_UNIT = re.compile(rf"(.+?)_(?:in_)?({'|'.join([*MEGAWATTS_PER, *PERCENT])})")
# What may stand in brackets after a known name without changing its meaning.
_HARMLESS = re.compile(r"|p_?u|0_1|fraction|optional|required|days?|일|k?(usd|eur|gbp|krw)(_mwh|_h)?|[ymdh_]{6,}")


@dataclass(frozen=True)
class Vocabulary:
    """A table's columns as a file may have them. `synonyms` are the other headers that can mean nothing else."""

    layout: Layout
    synonyms: Mapping[str, str] = field(default_factory=dict)
    has_labels: bool = False

    @cached_property
    def _by_synonym(self) -> dict[str, str]:
        return {squeezed(word): name for name, words in self.synonyms.items() for word in words.split()}

    def loosely(self, header: str) -> str | None:
        """The column that a header names by a synonym, or with a unit after it."""
        if name := self._by_synonym.get(squeezed(header)):
            return name
        base, unit = split_unit(header)
        name = self.layout.known(base) or self._by_synonym.get(squeezed(base))
        if name is None and unit in MEGAWATTS_PER:  # a bare "wind" could be MW or a factor
            name = self.layout.known(f"{base}_mw")
        if name is None:
            return None
        if unit in MEGAWATTS_PER:
            return name if name.endswith("_mw") and (name, unit[2:]) != ("capacity_mw", "h") else None
        if unit in PERCENT:
            return name if self.layout.kinds[name] == "fraction" else None
        return name if self.layout.kinds[name] == "time" or _HARMLESS.fullmatch(unit) else None

    def familiarity(self, header: str) -> float:
        return 1 if self.layout.known(header) else 0.5 if self.loosely(header) else 0


def split_unit(header: str) -> tuple[str, str]:
    """As in ("Capacity", "kw") from "Capacity [kW]" or `capacity_kw`."""
    if match := _BRACKETED.match(header) or _TRAILING_UNIT.fullmatch(column_key(header)):
        return match[1], column_key(match[2])
    return header, ""


def stated_unit(sheet: Sheet, column: int) -> str:
    """The unit that a column's header or the row of units gives, as a key such as `kw` or `pct`."""
    below = column_key(sheet.units[column])
    return below if below in MEGAWATTS_PER or below in PERCENT else split_unit(sheet.headers[column])[1]


@dataclass
class Binding:
    """Which of a sheet's columns stand for each wanted one. Several are added up. `spare` holds the rest."""

    columns: dict[str, list[int]]
    spare: list[int]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> int:
        return self.columns[name][0]

    def take(self, name: str, column: int) -> None:
        self.columns[name] = [column]
        self.spare.remove(column)


def bind(sheet: Sheet, vocabulary: Vocabulary) -> Binding:
    """The setting `columns` comes first, then a column's own name, then a synonym that only one header has."""
    mapped = _mapped(sheet, vocabulary)
    used = {at for columns in mapped.values() for at in columns}
    used |= {sheet.find(header, "ignore") for header in sheet.options.ignore}
    binding = Binding(dict(mapped), [at for at in range(len(sheet.headers)) if at not in used])
    for at in list(binding.spare):
        header = sheet.headers[at]
        name = vocabulary.layout.known(header)
        if (name or column_key(header)) in mapped:
            binding.spare.remove(at)
        elif name and name in binding:
            cure = sheet.origin.cure("Remove or rename one", f'columns.{name} = "the right header"')
            raise sheet.error(f"two columns stand for {name}: {sheet.headers[binding[name]]!r} and {header!r}. {cure}")
        elif name:
            binding.take(name, at)
    _bind_synonyms(sheet, vocabulary, binding)
    for name in sheet.options.scale:
        if vocabulary.layout.kinds.get(name) not in ("number", "fraction"):
            hint = suggestion(name, vocabulary.layout.kinds)
            raise sheet.error(f"{sheet.origin.section} scale.{name} is no column of numbers.{hint}")
    return binding


def _mapped(sheet: Sheet, vocabulary: Vocabulary) -> dict[str, list[int]]:
    layout, mapped = vocabulary.layout, {}
    for key, headers in sheet.options.columns.items():
        name = layout.known(key) or column_key(key)
        if name not in layout.kinds and not vocabulary.has_labels:
            hint = suggestion(key, layout.kinds) or f" The columns are {listing(layout.kinds, most=30)}."
            raise sheet.error(f"{sheet.origin.section} columns.{key} is no known column.{hint} Ours goes on the left.")
        if len(headers) > 1 and not name.endswith("_mw"):
            raise sheet.error(f"{sheet.origin.section} columns.{key} names several columns, but only MW add up.")
        mapped[name] = [sheet.find(header, f"columns.{key}") for header in headers]
    return mapped


def _bind_synonyms(sheet: Sheet, vocabulary: Vocabulary, binding: Binding) -> None:
    candidates: dict[str, list[int]] = {}
    for at in binding.spare:
        if (name := vocabulary.loosely(sheet.headers[at])) and name not in binding:
            candidates.setdefault(name, []).append(at)
    for name, columns in candidates.items():
        if len(columns) == 1:
            sheet.note(f"the column {sheet.headers[columns[0]]!r} is read as {name}.")
            binding.take(name, columns[0])
        elif vocabulary.layout.kinds[name] != "time":  # a series chooses among its clocks by itself
            cure = sheet.origin.cure(f"Rename one to {name}", f'columns.{name} = "{sheet.headers[columns[0]]}"')
            raise sheet.error(f"{name} could be {' or '.join(repr(sheet.headers[at]) for at in columns)}. {cure}")
