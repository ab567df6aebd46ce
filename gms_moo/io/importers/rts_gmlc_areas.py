"""The areas of RTS-GMLC, and what their ties let each import."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from gms_moo.case.log import Log, listing
from gms_moo.errors import InputError
from gms_moo.io.importers.foreign import read_foreign, with_numbers

# Each file has a column of ratings, and ties (area, area, MW) as published in GridMod/RTS-GMLC by DOE/NREL/ALLIANCE.
_TIES = {
    "branch.csv": (
        "Cont Rating",
        [("1", "2", 175), ("1", "2", 500), ("1", "2", 500), ("1", "3", 500), ("2", "3", 500)],
    ),
    "dc_branch.csv": ("MW Load", [("1", "3", 100)]),
}


def area_of_buses(folder: Path, needed: pd.Series) -> dict[str, str]:
    """The area of each bus, by `bus.csv`. Without that file it is the first digit of the bus's number."""
    if not (folder / "bus.csv").is_file():
        return {bus: bus[:1] for bus in needed}
    buses = read_foreign(folder / "bus.csv", ("Bus ID", "Area"))
    area_of = dict(zip(buses["Bus ID"], buses["Area"], strict=True))
    if unknown := [bus for bus in dict.fromkeys(needed) if bus not in area_of]:
        raise InputError(f"bus.csv lacks the bus {listing(unknown)} of gen.csv. Add it.")
    return area_of


def import_limits(folder: Path, area_of: Mapping[str, str], areas: Sequence[str], log: Log) -> dict[str, float]:
    """The sum of the ratings of each area's ties."""
    ties: list[tuple[str, str, float]] = []
    for file_name, (rating, published) in _TIES.items():
        if (folder / file_name).is_file():
            ties += _branches(folder / file_name, rating, area_of)
        else:
            ties += published
            log.notes.append(f"There is no {file_name}. Took its ties as published in GridMod/RTS-GMLC.")
    limits = {area: float(sum(mw for *ends, mw in ties if ends.count(area) == 1)) for area in areas}
    imports = ", ".join(f"{limit:,g} MW into area {area}" for area, limit in limits.items())
    log.notes.append(f"Each area is a zone. Its firm import is the sum of its ties' ratings: {imports}.")
    return limits


def _branches(path: Path, rating: str, area_of: Mapping[str, str]) -> list[tuple[str, str, float]]:
    table = with_numbers(read_foreign(path, ("From Bus", "To Bus", rating)), {rating: 0}, path.name)

    def area(bus: str) -> str:
        bus = bus.removesuffix(".0")  # some editions write the numbers as decimals
        return area_of.get(bus, bus[:1])

    return list(zip(map(area, table["From Bus"]), map(area, table["To Bus"]), table[rating], strict=True))
