"""PyPSA's maintenance, and the days on which a generator is off, as outages."""

import math
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from gms_moo.case.calendar import HOURS_PER_DAY
from gms_moo.case.log import Log
from gms_moo.case.sizes import MAX_OUTAGES
from gms_moo.io.importers.pypsa.attributes import MAINTENANCE
from gms_moo.io.importers.pypsa.folder import Component, Network

Outage = dict[str, Any]
_COLUMNS = ["id", "unit", "duration_days", "derate_mw", "earliest_start", "latest_start"]


class Maintenance(NamedTuple):
    events: int = 0
    days: int = 0
    share: float = 0.0


def maintenance(network: Network, assets: Component, name: str) -> Maintenance:
    """What one asset is due."""
    assets.honour([name], *MAINTENANCE)
    maintainable, hours, share, events = (assets[attribute][name] for attribute in MAINTENANCE)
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


def movable_outages(modules: dict[str, float], due: Maintenance) -> list[Outage]:
    """`modules` are a plant's parts with their MW. The share that is maintained falls on whole modules first."""
    outages = []
    left_mw = due.share * sum(modules.values())
    for unit, capacity in modules.items():
        if round(left_mw, 6) > 0:
            derate = round(left_mw, 6) if round(left_mw / capacity, 9) < 1 else math.nan
            outages += [{"unit": unit, "duration_days": due.days, "derate_mw": derate}] * due.events
        left_mw -= capacity
    return outages


def fixed_outages(modules: dict[str, float], is_off: pd.Series) -> list[Outage]:
    """One outage of each module for each spell of days off."""
    outages = []
    for start, days in _spells(is_off):
        when = {"duration_days": days, "earliest_start": start, "latest_start": start}
        outages += [{"id": f"{unit} from {start.date()}", "unit": unit, **when} for unit in modules]
    return outages


def has_room(is_off: pd.Series, due: Maintenance) -> bool:
    """A movable outage may not overlap another of its unit, so maintenance needs days on which the unit runs."""
    return not due.events or sum(days // due.days for _, days in _spells(~is_off)) >= due.events


def outages_table(outages: list[Outage], log: Log) -> pd.DataFrame:
    table = pd.DataFrame(outages, columns=_COLUMNS)
    if table["earliest_start"].hasnans:
        log.notes.append("Each maintenance event is one outage, rounded up to whole days and free to start on any day.")
    else:
        log.warnings.append("No generator is maintainable, so there is nothing to schedule. Add rows to outages.csv.")
    return table


def _spells(holds: pd.Series) -> list[tuple[pd.Timestamp, int]]:
    """The first day and the length of each run of days on which it holds."""
    runs = [list(days) for is_true, days in groupby(holds.index, holds.to_dict().get) if is_true]
    return [(days[0], len(days)) for days in runs]
