"""Plants outside the merit order, as an importer finds them, and the tables that they become."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import pandas as pd

from gms_moo.case.log import Log, counted, listing

Kind = Literal["wind", "solar", "fixed", "hydro", "storage"]
_ADDITIVE = ("wind", "solar", "fixed")  # a pool of these gives exactly what its plants do
_MOST_APART = 50  # plants of one kind; each may need a column of the series
_FACTOR_DECIMALS = 9


class Resource(NamedTuple):
    name: str
    kind: Kind
    capacity_mw: float
    labels: Mapping[str, str]
    factor: pd.Series | float = 0.0  # of the capacity, hour by hour
    energy_mwh: float = 0.0  # that a full store delivers
    efficiency: float = 1.0  # of a store's round trip


def resources_and_series(
    load: pd.Series, resources: Sequence[Resource], maintained: Collection[str], log: Log
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of resources, and the series with the load and one column for each distinct profile."""
    for kind in dict.fromkeys(plant.kind for plant in resources):
        plants = [plant for plant in resources if plant.kind == kind]
        log.notes.append(f"Resources of the kind {kind}: {_capacity(plants):,g} MW, from {_names(plants)}.")
    rows, columns = [], {"load_mw": load}
    column_of: dict[bytes, str] = {}
    for plant in _pooled(resources, set(maintained), log):
        row: dict[str, Any] = {"name": plant.name, "kind": plant.kind, "capacity_mw": round(plant.capacity_mw, 6)}
        factor = pd.Series(plant.factor, load.index).clip(0, 1).round(_FACTOR_DECIMALS)
        if plant.kind == "storage":
            row |= {"energy_mwh": round(plant.energy_mwh, 6), "efficiency": round(plant.efficiency, 6)}
        elif factor.nunique(dropna=False) == 1:
            row["capacity_factor"] = factor.iloc[0]
        else:
            row["profile"] = column_of.setdefault(factor.to_numpy().tobytes(), f"{plant.kind}_{len(columns)}_cf")
            columns[row["profile"]] = factor
        rows.append({**row, **plant.labels})
    return pd.DataFrame(rows), pd.DataFrame(columns)


def _pooled(resources: Sequence[Resource], maintained: set[str], log: Log) -> list[Resource]:
    """Where a kind has very many plants, those without maintenance become one in each area."""
    count = Counter(plant.kind for plant in resources)
    pools: defaultdict[tuple[Kind, str], list[Resource]] = defaultdict(list)
    kept = []
    for plant in resources:
        if plant.kind in _ADDITIVE and count[plant.kind] > _MOST_APART and plant.name not in maintained:
            pools[plant.kind, plant.labels.get("area", "")].append(plant)
        else:
            kept.append(plant)
    for (kind, area), plants in pools.items():
        name = f"pooled {kind} of area {area}" if area else f"pooled {kind}"
        capacity = _capacity(plants)
        factor = sum(plant.capacity_mw / capacity * plant.factor for plant in plants)
        kept.append(Resource(name, kind, capacity, {"area": area} if area else {}, factor))
        log.notes.append(f"The resource {name!r} stands for {counted(len(plants), 'plant')}.")
    return kept


def _names(plants: Sequence[Resource]) -> str:
    return listing(plant.name for plant in plants)


def _capacity(plants: Sequence[Resource]) -> float:
    return float(sum(plant.capacity_mw for plant in plants))
