"""Imports a PyPSA network, exported as a folder of CSV files, as one node."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gms_moo.case import Case
from gms_moo.case.log import Log, Origin, counted, listing
from gms_moo.errors import InputError
from gms_moo.io.importers.foreign import read_foreign
from gms_moo.io.importers.pypsa_folder import Network

DEFAULT_OUTAGE_RATE = 0.05
_PUMPED_FACTOR = 0.08  # about two hours a day at full output
_GENERATOR = {
    **{"sign": 1, "p_max_pu": 1, "efficiency": 1, "forced_outage_rate": np.nan},
    **{"marginal_cost": 0, "marginal_cost_quadratic": 0, "stand_by_cost": 0, "committable": 0},
    **{"maintainable": 0, "maintenance_duration": 0, "maintenance_pu": 1, "maintenance_events": 1},
}
_STORAGE = {"max_hours": 1, "efficiency_store": 1, "efficiency_dispatch": 1, "p_min_pu": -1, "inflow": 0}
_KINDS = {
    "shedding": re.compile(r"^load$|shed|voll|unserved|slack|lost.load"),
    "wind": re.compile(r"wind"),
    "solar": re.compile(r"solar|(?<![a-z])pv(?![a-z])"),
    "hydro": re.compile(r"hydro(?!gen)|(?<![a-z])ror(?![a-z])|river"),
    "thermal": re.compile(r"nuclear|coal|lignite|gas|cgt|oil|diesel|bio|geothermal|waste|chp"),
}


def import_pypsa(source: str | Path, outage_rate: float = DEFAULT_OUTAGE_RATE) -> Case:
    """PyPSA has no forced outages: `outage_rate` serves generators without a `forced_outage_rate` attribute."""
    if not 0 <= outage_rate <= 1:
        raise InputError(f"The outage rate {outage_rate:g} is outside 0..1. Give a fraction, such as 0.05.")
    log = Log(origins={table: Origin("generators.csv", row_word="generator") for table in ("units", "outages")})
    network = Network(Path(source), log)
    generators = network.assets("generators", _GENERATOR)
    emissions = generators["carrier"].map(network.table("carriers", {"co2_emissions": 0})["co2_emissions"])
    generators = generators.assign(co2_emissions=emissions.astype(float).fillna(0))
    kinds = _kinds(network, generators)
    network.dropping(generators, kinds == "shedding", "generators that shed load or consume")
    units = _units(network, generators[kinds == "thermal"], outage_rate)
    outages = _outages(generators, units, log)
    series = pd.DataFrame({"load_mw": _load(network)})
    settings: dict[str, Any] = {"name": _name(network.folder), "description": "Imported from PyPSA, as one node"}
    settings["objectives"] = _objectives(units, log)
    storage = network.assets("storage_units", _STORAGE)
    for resource in ("wind", "solar", "hydro"):
        capacity, output = _output(network, generators[kinds == resource], resource, storage)
        if capacity > 0:
            settings[resource] = {"capacity_mw": capacity}
            series[f"{resource}_cf"] = (output / capacity).clip(0, 1).round(6)
    settings |= _pumped(storage[~_has_inflow(network, storage)], log)
    _note_omissions(network)
    return Case(units, outages, series, settings, log=log)


def _name(folder: Path) -> str:
    names = read_foreign(folder / "network.csv").get("name", ()) if (folder / "network.csv").is_file() else ()
    return next((name for name in names if name and name != "Unnamed Network"), folder.resolve().name)


def _kinds(network: Network, generators: pd.DataFrame) -> pd.Series:
    """By carrier, or by name where there is none. An unknown plant that follows a profile counts with the wind."""
    profiled = network.varying("generators", "p_max_pu", generators).columns
    kinds = {}
    for name, generator in generators.to_dict("index").items():
        word = (generator["carrier"] or str(name)).lower()
        kind = next((kind for kind, pattern in _KINDS.items() if pattern.search(word)), None)
        if generator["sign"] != 1 or (generator["p_max_pu"] <= 0 and name not in profiled):
            kind = "shedding"
        elif kind in (None, "hydro") and (name not in profiled or generator["maintainable"]):
            kind = "thermal"
        elif kind is None:
            kind = "thermal" if generator["co2_emissions"] or generator["committable"] else "wind"
            network.log.warnings.append(f"{name} follows a profile and has no known carrier; it counts as {kind}.")
        kinds[name] = kind
    return pd.Series(kinds, index=generators.index, dtype=object)


def _units(network: Network, thermal: pd.DataFrame, outage_rate: float) -> pd.DataFrame:
    def mean(attribute: str) -> pd.Series:
        return network.mean("generators", attribute, thermal)

    capacity = (thermal["p_nom"] * mean("p_max_pu")).round(6)
    if (reduced := capacity < thermal["p_nom"].round(6)).any():
        network.log.notes.append(f"The capacity is p_nom x p_max_pu for {listing(thermal.index[reduced])}.")
    if unrated := int(thermal["forced_outage_rate"].isna().sum()):
        network.log.warnings.append(
            f"PyPSA has no forced outage rates. Assumed {outage_rate:g} for {counted(unrated, 'unit')}:"
            " put the real ones in units.csv before relying on LOLE."
        )
    rates = {
        "cost_per_mwh": mean("marginal_cost") + mean("marginal_cost_quadratic") * capacity,
        "no_load_cost_per_h": mean("stand_by_cost") * thermal["committable"],
        "co2_t_per_mwh": (thermal["co2_emissions"] / mean("efficiency")).where(thermal["co2_emissions"] != 0, 0),
    }
    return pd.DataFrame(
        {
            "name": thermal.index,
            "capacity_mw": capacity,
            "forced_outage_rate": thermal["forced_outage_rate"].fillna(outage_rate),
            **{name: rate.round(6) for name, rate in rates.items() if rate.any() or name == "cost_per_mwh"},
            "fuel": thermal["carrier"],
            "bus": thermal["bus"],
        }
    )


def _objectives(units: pd.DataFrame, log: Log) -> list[str]:
    """An objective without data would be a silent zero."""
    absent = {"cost": not units["cost_per_mwh"].any(), "co2": "co2_t_per_mwh" not in units}
    log.notes += [f"The network gives no {name} figures, so that is no objective." for name in absent if absent[name]]
    return [name for name in ("reserve", "cost", "lole", "co2") if not absent.get(name)]


def _outages(generators: pd.DataFrame, units: pd.DataFrame, log: Log) -> pd.DataFrame:
    needs = ("maintainable", "maintenance_duration", "maintenance_pu", "maintenance_events")
    due = generators[(generators[list(needs)] > 0).all(axis=1)]
    if others := [name for name in due.index if name not in units.index]:
        log.warnings.append(f"Dropped the maintenance of {listing(others)}, as only thermal units have outages.")
    due = due.drop(others)
    if due.empty:
        log.warnings.append("No generator is maintainable, so there is nothing to schedule. Add rows to outages.csv.")
    else:
        log.notes.append("Each maintenance event is one outage, rounded up to whole days and free to start on any day.")
    share = due["maintenance_pu"]
    outages = pd.DataFrame(
        {
            "unit": due.index,
            "duration_days": np.ceil((due["maintenance_duration"] / 24).round(9)),
            "derate_mw": (share * units["capacity_mw"].reindex(due.index)).round(6).where(share < 1),
        }
    )
    return outages.loc[outages.index.repeat(due["maintenance_events"].clip(upper=10_000).astype(int))]


def _load(network: Network) -> pd.Series:
    loads = network.assets("loads", {"p_set": 0, "sign": -1})
    load = network.total("loads", "p_set", loads, -loads["sign"]).round(6)
    if not (load > 0).any():
        raise InputError(f"{network.folder} has no load. Give the network's loads a p_set, and export it again.")
    if (load < 0).any():
        network.log.warnings.append(f"The total load is negative in {counted((load < 0).sum(), 'hour')}; taken as 0.")
    return load.clip(lower=0)


def _has_inflow(network: Network, storage: pd.DataFrame) -> np.ndarray:
    varying = network.varying("storage_units", "inflow", storage)
    flowing = varying.columns[varying.sum() > 0]
    return np.asarray(storage.index.isin(flowing) | (storage["inflow"] > 0) | (storage["p_min_pu"] == 0), dtype=bool)


def _output(network: Network, plants: pd.DataFrame, resource: str, storage: pd.DataFrame) -> tuple[float, pd.Series]:
    """The capacity of one resource, and its available MW."""
    capacity, output = plants["p_nom"].sum(), network.total("generators", "p_max_pu", plants, plants["p_nom"])
    names = list(plants.index)
    if resource == "hydro" and not (dams := storage[_has_inflow(network, storage)]).empty:
        inflow = network.total("storage_units", "inflow", dams, dams["efficiency_dispatch"])
        capacity, output = capacity + dams["p_nom"].sum(), output + min(inflow.mean(), dams["p_nom"].sum())
        names += list(dams.index)
        network.log.notes.append(f"The inflow of {listing(dams.index)} is spread evenly over the days.")
    if capacity > 0:
        network.log.notes.append(f"{resource}: {capacity:,g} MW in one series, from {listing(names)}.")
    return round(float(capacity), 6), output


def _pumped(storage: pd.DataFrame, log: Log) -> dict[str, dict[str, float]]:
    capacity = storage["p_nom"].sum()
    if capacity <= 0:
        return {}
    share = storage["p_nom"] / capacity
    efficiency = (share * storage["efficiency_store"] * storage["efficiency_dispatch"]).sum()
    factor = (share * (storage["max_hours"] / 24).clip(upper=_PUMPED_FACTOR)).sum()
    log.notes.append(
        f"pumped: {capacity:,g} MW from {listing(storage.index)}, assumed to give {24 * factor:.2g} full hours a day."
    )
    values = {"capacity_mw": capacity, "capacity_factor": factor, "efficiency": efficiency}
    return {"pumped": {key: round(float(value), 6) for key, value in values.items()}}


def _note_omissions(network: Network) -> None:
    for component in ("lines", "transformers", "global_constraints", "links", "processes", "stores"):
        if count := len(network.table(component, {})):
            supplies = component in ("links", "processes", "stores")
            remark = f"Dropped {component}.csv ({counted(count, 'row')})"
            if supplies:
                network.log.warnings.append(f"{remark}, with any power that they supply and any maintenance of theirs.")
            else:
                network.log.notes.append(f"{remark}.")
    network.log.notes.append("All buses are one node. Start costs, ramps, minimum outputs and investment are dropped.")
