"""PyPSA's dispatchable generators, as units with their outages."""

import math
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gms_moo.case.calendar import HOURS_PER_DAY
from gms_moo.case.log import counted, listing
from gms_moo.case.sizes import MAX_OUTAGES
from gms_moo.io.importers.pypsa.attributes import MAINTENANCE
from gms_moo.io.importers.pypsa.folder import Network

_MOST_MODULES = 500  # of one generator; more are a step of investment, and no machines
_MOST_SPELLS = 24  # of reduced rating; more are weather, and no outages
_OUTAGE_COLUMNS = ["id", "unit", "duration_days", "derate_mw", "earliest_start", "latest_start"]


class Spell(NamedTuple):
    """Days on which a generator lacks the same share of its capacity."""

    first_day: int
    days: int
    lacking: float


class Maintenance(NamedTuple):
    events: int = 0
    days: int = 0
    share: float = 0.0


def fleet(network: Network, p_nom: pd.Series, outage_rate: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The units and the outages of the generators in `p_nom`."""
    names = p_nom.index
    network.generators.honour(names, "p_max_pu", "sign", "forced_outage_rate", *MAINTENANCE)
    due = {name: _maintenance(network, name) for name in names}
    ratings = {name: _rating(network, name, due[name]) for name in names}
    top = pd.Series({name: rating for name, (rating, _) in ratings.items()}, index=names, dtype=float)
    if reduced := list(names[top != 1]):
        network.log.notes.append(f"The capacity is p_nom x p_max_pu for {listing(reduced)}.")
    if rerated := [name for name, (_, spells) in ratings.items() if spells]:
        network.log.notes.append(f"Days of lower p_max_pu are fixed outages of {listing(rerated)}.")
    plants = _plants(network, p_nom, top, outage_rate)
    units, outages = [], []
    for name, plant in zip(names, plants.to_dict("records"), strict=True):
        shares = _modules(network, name, p_nom[name])
        modules = {unit: round(share * plant["capacity_mw"], 6) for unit, share in shares.items()}
        units += [{"name": unit, **plant, "capacity_mw": capacity} for unit, capacity in modules.items()]
        outages += _movable_outages(modules, due[name])
        outages += _fixed_outages(modules, ratings[name][1], network.snapshots.hours[0])
        if len(modules) > 1 and due[name].events:
            network.warn_of(name, "The modules of {} are maintained each by itself; PyPSA takes them as one.")
    if any(maintenance.events for maintenance in due.values()):
        network.log.notes.append(
            "Each maintenance event is one outage, rounded up to whole days and free to start on any day."
        )
    else:
        network.log.warnings.append(
            "No generator is maintainable, so there is nothing to schedule. Add rows to outages.csv."
        )
    return pd.DataFrame(units, columns=["name", *plants]), pd.DataFrame(outages, columns=_OUTAGE_COLUMNS)


def _plants(network: Network, p_nom: pd.Series, top: pd.Series, outage_rate: float) -> pd.DataFrame:
    """Each generator as one unit, with its cost and CO2 at its full output, which is `top` of its `p_nom`."""
    generators, names = network.generators, p_nom.index
    cost = generators.mean("marginal_cost", names)
    for name, curve in generators.curves("marginal_cost").items():
        if name in names:
            cost[name] = _average_cost(curve, top[name])
    cost += generators.mean("marginal_cost_quadratic", names) * p_nom * top
    efficiency = generators.mean("efficiency", names)
    for name, curve in generators.curves("efficiency").items():
        if name in names:
            efficiency[name] = _efficiency(curve, top[name])
    curved = [*generators.curves("marginal_cost"), *generators.curves("efficiency")]
    if bent := list(names[names.isin(curved) | (generators["marginal_cost_quadratic"][names] != 0)]):
        network.log.warnings.append(
            f"The piecewise marginal_cost or efficiency, or the marginal_cost_quadratic, of {listing(bent)} is taken"
            " as the average at full output."
        )
    committed = names[generators["committable"][names] > 0]
    generators.honour(committed, "committable")
    given_rate = generators["forced_outage_rate"][names]
    if unrated := int(given_rate.isna().sum()):
        network.log.warnings.append(
            f"PyPSA has no forced outage rates. Assumed {outage_rate:g} for {counted(unrated, 'unit')}:"
            " put the real ones in units.csv before relying on LOLE."
        )
    sign, emissions = generators["sign"][names], network.emissions()[names]
    rates = {
        "cost_per_mwh": cost / sign,
        "no_load_cost_per_h": generators.mean("stand_by_cost", committed).reindex(names, fill_value=0),
        "co2_t_per_mwh": (emissions / efficiency / sign).where(emissions != 0, 0),
    }
    return pd.DataFrame(
        {
            "capacity_mw": p_nom * top * sign,
            "forced_outage_rate": given_rate.fillna(outage_rate),
            **{name: rate.round(6) for name, rate in rates.items() if rate.any() or name == "cost_per_mwh"},
            "fuel": generators.text("carrier")[names],
            "bus": generators.text("bus")[names],
        }
    )


def _average_cost(curve: pd.DataFrame, output: float) -> float:
    """A breakpoint's marginal cost holds on the segment that ends there."""
    levels = curve["p_pu"].to_numpy()
    cost = np.r_[0, np.cumsum(np.diff(levels) * curve["marginal_cost"].to_numpy()[1:])]
    output = min(output, levels[-1])
    return float(np.interp(output, levels, cost) / output)


def _efficiency(curve: pd.DataFrame, output: float) -> float:
    """It is the fuel that is linear between breakpoints."""
    fuel = (curve["p_pu"] / curve["efficiency"]).fillna(0)
    output = min(output, curve["p_pu"].iloc[-1])
    return float(output / np.interp(output, curve["p_pu"], fuel))


def _modules(network: Network, name: str, p_nom: float) -> dict[str, float]:
    """The generator's units, each with its share. What whole modules leave over is a smaller one."""
    size = network.generators["p_nom_mod"][name]
    if size <= 0 or p_nom / size > _MOST_MODULES:
        return {name: 1.0}
    network.generators.honour([name], "p_nom_mod")
    count = math.ceil(round(p_nom / size, 6))
    if count <= 1:
        return {name: 1.0}
    network.log.notes.append(f"{name} is {count} units, by its p_nom_mod of {size:,g} MW.")
    return {f"{name} #{at + 1}": min(size, p_nom - at * size) / p_nom for at in range(count)}


def _maintenance(network: Network, name: str) -> Maintenance:
    maintainable, hours, share, events = (network.generators[attribute][name] for attribute in MAINTENANCE)
    if min(maintainable, hours, share, events) > 0:
        days = math.ceil(round(hours / network.snapshots.weight_per_hour / HOURS_PER_DAY, 9))
        return Maintenance(min(int(events), MAX_OUTAGES), max(days, 1), min(share, 1))
    if maintainable or hours:
        network.warn_of(
            name,
            "There is no outage of {}: that needs maintainable, and a maintenance_duration, maintenance_pu and"
            " maintenance_events above 0.",
        )
    return Maintenance()


def _rating(network: Network, name: str, due: Maintenance) -> tuple[float, list[Spell]]:
    """The share of `p_nom` that is the capacity, and the spells in which `p_max_pu` is below it."""
    hourly = network.generators.hourly("p_max_pu", name).clip(lower=0).to_numpy().reshape(-1, HOURS_PER_DAY)
    daily = hourly.mean(axis=1).round(9)
    if (hourly != hourly[:, :1]).any():
        network.warn_of(name, "The p_max_pu of {} varies within days. Each day has its mean.")
    too_many = sum(spell.lacking > 0 for spell in _spells(daily)) > _MOST_SPELLS
    if (too_many or not _has_room(daily, due)) and len(np.unique(daily[daily > 0])) > 1:
        network.warn_of(name, "Took the mean of the varying p_max_pu of {}, over the days that it runs.")
        daily = np.where(daily > 0, daily[daily > 0].mean(), 0)
    if not _has_room(daily, due):
        network.warn_of(
            name, "The maintenance of {} does not fit into the days that it runs. Shorten it in outages.csv."
        )
    below = [spell for spell in _spells(daily) if spell.lacking]
    return float(daily.max()), below


def _has_room(daily: np.ndarray, due: Maintenance) -> bool:
    """A movable outage may not overlap another of its unit, so maintenance needs days at the full rating."""
    if not due.events:
        return True
    return sum(spell.days // due.days for spell in _spells(daily) if not spell.lacking) >= due.events


def _spells(daily: np.ndarray) -> list[Spell]:
    spells, first_day = [], 0
    for rating, days in groupby(daily):
        spells.append(Spell(first_day, len(list(days)), 1 - rating / daily.max()))
        first_day += spells[-1].days
    return spells


def _derate(share: float, capacity: float) -> float:
    """Empty where the whole unit is out."""
    return round(share * capacity, 6) if round(share, 9) < 1 else math.nan


def _movable_outages(modules: dict[str, float], due: Maintenance) -> list[dict[str, Any]]:
    """The share that is maintained falls on whole modules first."""
    outages = []
    left_mw = due.share * sum(modules.values())
    for unit, capacity in modules.items():
        if round(left_mw, 6) > 0:
            outage = {"unit": unit, "duration_days": due.days, "derate_mw": _derate(left_mw / capacity, capacity)}
            outages += [outage] * due.events
        left_mw -= capacity
    return outages


def _fixed_outages(modules: dict[str, float], spells: list[Spell], first_day: pd.Timestamp) -> list[dict[str, Any]]:
    outages = []
    for spell in spells:
        start = first_day + pd.Timedelta(days=spell.first_day)
        when = {"duration_days": spell.days, "earliest_start": start, "latest_start": start}
        for unit, capacity in modules.items():
            derate = _derate(spell.lacking, capacity)
            outages.append({"id": f"{unit} from {start.date()}", "unit": unit, "derate_mw": derate, **when})
    return outages
