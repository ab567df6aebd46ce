"""Imports the RTS-GMLC test system from its published folder."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gms_moo.case import Case
from gms_moo.case.calendar import DAYS_PER_WEEK
from gms_moo.case.log import Log, counted, listing
from gms_moo.errors import InputError
from gms_moo.io.cells.measures import TONNES_PER_POUND
from gms_moo.io.cells.sheet import Source
from gms_moo.io.importers.foreign import read_foreign, with_numbers
from gms_moo.io.importers.resources import Kind, Resource, series_and_sections
from gms_moo.io.settings.keys import SeriesKeys
from gms_moo.io.sound_settings import with_sound_settings
from gms_moo.io.tables.series import open_series

_THERMAL = ("CT", "STEAM", "CC", "NUCLEAR")
# The source gives each hydro plant one series as both its least and its most output.
_RESOURCES: dict[Kind, tuple[str, ...]] = {"wind": ("WIND",), "solar": ("PV", "RTPV"), "fixed": ("HYDRO", "ROR")}
_REASONS = {
    "CSP": "its series is inflow to its store, not output",
    "STORAGE": "the data do not say how much it runs",
    "SYNC_COND": "they make no power",
}
_TEXTS = ("GEN UID", "Bus ID", "Unit Type", "Fuel")
_NUMBERS = ("PMax MW", "FOR", "Scheduled Maint Weeks", "Fuel Price $/MMBTU", "Emissions CO2 Lbs/MMBTU", "HR_avg_0")
_SEGMENTS = range(1, 5)
_BTU_PER_KWH_IN_MMBTU_PER_MWH = 1000


def import_rts_gmlc(source: str | Path) -> Case:
    """`source` is the repository, its `RTS_Data`, or `SourceData` inside that."""
    folder, log = _source_data(Path(source)), Log()
    generators = read_foreign(folder / "gen.csv", (*_TEXTS, *_NUMBERS))
    thermal = generators[generators["Unit Type"].isin(_THERMAL)]
    pointers = read_foreign(folder / "timeseries_pointers.csv", ("Simulation", "Object", "Parameter", "Data File"))
    pointers = pointers[pointers["Simulation"] == "DAY_AHEAD"]
    load = _total(folder, pointers[pointers["Parameter"] == "MW Load"], "load", log)
    settings: dict[str, Any] = {"name": "rts-gmlc", "currency": "USD"}
    settings["description"] = "The RTS-GMLC test system (DOE/NREL/ALLIANCE), as one node"
    capacities = with_numbers(generators, {"PMax MW": 0}, "gen.csv")["PMax MW"]
    # Hydro and rooftop solar are listed under PMin MW as well. Taking one parameter counts each once.
    outputs = pointers[pointers["Parameter"] == "PMax MW"]
    resources = []
    for kind, types in _RESOURCES.items():
        members = generators["Unit Type"].isin(types)
        if capacity := round(capacities[members].sum(), 6):
            output = _total(folder, outputs[outputs["Object"].isin(generators["GEN UID"][members])], types[0], log)
            name = f"{counted(members.sum(), 'plant')} of type {' or '.join(types)}"
            resources.append(Resource(name, kind, capacity, output / capacity))
    series, sections = series_and_sections(load, resources, log)
    _note_omissions(generators, capacities, log)
    units, outages = _fleet(thermal, log)
    return Case(units, outages, series, with_sound_settings(settings | sections, units, log), log=log)


def _source_data(source: Path) -> Path:
    for folder in (source / "RTS_Data" / "SourceData", source / "SourceData", source):
        if (folder / "gen.csv").is_file():
            return folder
    raise InputError(f"{source} holds no RTS_Data/SourceData/gen.csv. Name the folder of the RTS-GMLC repository.")


def _fleet(thermal: pd.DataFrame, log: Log) -> tuple[pd.DataFrame, pd.DataFrame]:
    curve = ["Output_pct_0", *(f"{name}_{segment}" for name in ("Output_pct", "HR_incr") for segment in _SEGMENTS)]
    table = with_numbers(thermal, {**dict.fromkeys((*_NUMBERS, *curve), np.nan), "VOM": 0}, "gen.csv")
    heat = table["HR_avg_0"] * table["Output_pct_0"]
    for segment in _SEGMENTS:
        width = table[f"Output_pct_{segment}"] - table[f"Output_pct_{segment - 1}"]
        heat += (table[f"HR_incr_{segment}"] * width).fillna(0)
    mmbtu_per_mwh = heat / _BTU_PER_KWH_IN_MMBTU_PER_MWH
    units = pd.DataFrame(
        {
            "name": table["GEN UID"],
            "capacity_mw": table["PMax MW"],
            "forced_outage_rate": table["FOR"],
            "cost_per_mwh": (mmbtu_per_mwh * table["Fuel Price $/MMBTU"] + table["VOM"]).round(4),
            "co2_t_per_mwh": (mmbtu_per_mwh * table["Emissions CO2 Lbs/MMBTU"] * TONNES_PER_POUND).round(5),
            "fuel": table["Fuel"],
            "type": table["Unit Type"],
            "bus": table["Bus ID"],
        }
    )
    days = np.ceil((DAYS_PER_WEEK * table["Scheduled Maint Weeks"]).round(6))
    log.notes += [
        "Cost and CO2 per MWh are those at full load, so there is no no-load cost.",
        "Each unit has one outage of its scheduled maintenance weeks, rounded up to days, free to start on any day.",
    ]
    return units, pd.DataFrame({"unit": table["GEN UID"], "duration_days": days})[days > 0]


def _total(folder: Path, pointers: pd.DataFrame, what: str, log: Log) -> pd.Series:
    """The series are in MW already, so the pointers' scaling factors do not apply."""
    if pointers.empty:
        raise InputError(f"timeseries_pointers.csv names no DAY_AHEAD series for {what}. Use the published file.")
    parts = []
    for file_name, group in pointers.groupby("Data File"):
        keys = SeriesKeys(columns={"load_mw": tuple(dict.fromkeys(group["Object"]))})
        reading = Log(findings=log.findings, warnings=log.warnings)
        try:
            source = Source(_any_case(folder, str(file_name)), "series", "", keys)
            frame = open_series(source, ["load_mw"], reading).series()
        except InputError as error:
            log.findings += error.findings
        log.raise_findings()
        parts.append(frame.set_index("time")["load_mw"])
    return pd.concat(parts, axis=1).sum(axis=1, skipna=False).round(6)


def _any_case(folder: Path, relative: str) -> Path:
    """The pointers say HYDRO where the folder is Hydro."""
    for part in relative.replace("\\", "/").split("/"):
        folder = next((path for path in folder.glob("*") if path.name.lower() == part.lower()), folder / part)
    return folder


def _note_omissions(generators: pd.DataFrame, capacities: pd.Series, log: Log) -> None:
    used = {*_THERMAL, *(kind for kinds in _RESOURCES.values() for kind in kinds)}
    for kind, group in generators[~generators["Unit Type"].isin(used)].groupby("Unit Type"):
        reason = _REASONS.get(str(kind), "this type is not known")
        log.notes.append(f"Dropped {listing(group['GEN UID'])} ({capacities[group.index].sum():,g} MW): {reason}.")
    log.notes += [
        "The areas' day-ahead loads are added up. Hydro is fixed hour by hour, as in the source.",
        "Dropped: the network, reserve products, start costs, ramps, minimum outputs, and outages of hydro plants.",
    ]
