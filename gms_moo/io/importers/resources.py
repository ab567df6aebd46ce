"""Plants outside the merit order, as an importer finds them, and how they are folded into a case."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import pandas as pd

from gms_moo.case.calendar import HOURS_PER_DAY
from gms_moo.case.log import Log, counted, listing

Kind = Literal["wind", "solar", "fixed", "hydro", "storage"]
_PUMPED_FACTOR = 0.08  # about two hours a day at full output


class Resource(NamedTuple):
    name: str
    kind: Kind
    capacity_mw: float
    factor: pd.Series | float = 0.0  # of the capacity, hour by hour
    energy_mwh: float = 0.0  # that a full store delivers
    efficiency: float = 1.0  # of a store's round trip


def series_and_sections(
    load: pd.Series, resources: Sequence[Resource], log: Log
) -> tuple[pd.DataFrame, dict[str, dict[str, float]]]:
    """A case has one plant of each kind, and none of fixed output: that is taken off the load."""

    def of_kind(kind: str) -> list[Resource]:
        return [plant for plant in resources if plant.kind == kind and plant.capacity_mw > 0]

    series = pd.DataFrame({"load_mw": _net_of(load, of_kind("fixed"), log)})
    sections = {}
    for kind in ("wind", "solar", "hydro"):
        if plants := of_kind(kind):
            capacity = _capacity(plants)
            sections[kind] = {"capacity_mw": capacity}
            series[f"{kind}_cf"] = (_output(plants, load.index) / capacity).clip(0, 1).round(9)
            log.notes.append(f"{kind}: {capacity:,g} MW in one series, from {_names(plants)}.")
    if stores := of_kind("storage"):
        sections["pumped"] = _pumped(stores, log)
    return series, sections


def _names(plants: Sequence[Resource]) -> str:
    return listing(plant.name for plant in plants)


def _capacity(plants: Sequence[Resource]) -> float:
    return round(float(sum(plant.capacity_mw for plant in plants)), 6)


def _output(plants: Sequence[Resource], hours: pd.Index) -> pd.Series:
    return sum((plant.capacity_mw * pd.Series(plant.factor, hours) for plant in plants), pd.Series(0.0, hours))


def _net_of(load: pd.Series, fixed: Sequence[Resource], log: Log) -> pd.Series:
    if not fixed:
        return load
    output = _output(fixed, load.index)
    net = (load - output).round(6)
    log.notes.append(
        f"load_mw is net of fixed output: {output.sum():,.0f} MWh and at most {output.max():,g} MW,"
        f" from {_names(fixed)}."
    )
    if surplus_hours := int((net < 0).sum()):
        log.notes.append(f"Fixed output exceeds the load in {counted(surplus_hours, 'hour')}; the rest is curtailed.")
    return net.clip(lower=0)


def _pumped(stores: Sequence[Resource], log: Log) -> dict[str, float]:
    capacity = _capacity(stores)
    efficiency = sum(store.capacity_mw * store.efficiency for store in stores) / capacity
    daily_mwh = sum(min(store.energy_mwh, HOURS_PER_DAY * _PUMPED_FACTOR * store.capacity_mw) for store in stores)
    factor = min(daily_mwh / (HOURS_PER_DAY * capacity), efficiency)
    full_hours = HOURS_PER_DAY * factor
    log.warnings.append(
        f"pumped: {capacity:,g} MW from {_names(stores)} are one store, assumed to give {full_hours:.3g} full hours"
        " every day, whatever more its max_hours allow. Set pumped.capacity_factor in case.toml."
    )
    values = {"capacity_mw": capacity, "capacity_factor": factor, "efficiency": efficiency}
    return {key: round(float(value), 6) for key, value in values.items()}
