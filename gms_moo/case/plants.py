"""Units and resources as one table: what outages, limits, changes and zones choose among."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gms_moo.case.changes import Seasons, built_later, clean_changes
from gms_moo.case.columns import RESOURCES, UNITS
from gms_moo.case.log import Log, listing
from gms_moo.case.resources import clean_resources
from gms_moo.case.table import text_column
from gms_moo.case.units import clean_units


class Plants(NamedTuple):
    """The clean tables. A plant of 0 MW that no change builds is skipped, and is only in `given`."""

    units: pd.DataFrame
    resources: pd.DataFrame
    changes: pd.DataFrame
    given: pd.DataFrame  # all the plants, with a column `is_kept`

    @property
    def kept(self) -> pd.DataFrame:
        """The units, and then the resources."""
        return joined(self.units, self.resources)


def clean_plants(units: pd.DataFrame, resources: pd.DataFrame | None, changes: pd.DataFrame | None, log: Log) -> Plants:
    """Mistakes go to the log."""
    is_built = None
    if changes is not None and len(changes):  # which units count decides what is asked of their cells
        unchecked = clean_units(units, Log())
        is_built = built_later(clean_changes(changes, unchecked, Log()), unchecked)
    all_units = clean_units(units, log, is_built)
    all_resources = clean_resources(resources, all_units["name"].tolist(), log)
    given = joined(all_units, all_resources)
    all_changes = clean_changes(changes, given, log)

    is_kept = (given["capacity_mw"] != 0).to_numpy() | built_later(all_changes, given)
    is_unit_kept, is_resource_kept = np.split(is_kept, [len(all_units)])
    if not is_resource_kept.all():
        skipped = listing(all_resources["name"][~is_resource_kept])
        log.notes.append(f"{log.origin('resources').name}: skipped for having 0 MW, with any outages: {skipped}.")
    return Plants(
        units=all_units[is_unit_kept].reset_index(drop=True),
        resources=all_resources[is_resource_kept].reset_index(drop=True),
        changes=all_changes,
        given=given.assign(is_kept=is_kept),
    )


def with_largest_capacities(plants: Plants, seasons: Seasons | None) -> pd.DataFrame:
    """The name of every plant that was given, and the most capacity that it has in its table or in any season."""
    capacity = plants.given["capacity_mw"].to_numpy(copy=True)
    if seasons is not None:
        is_kept = plants.given["is_kept"].to_numpy()
        largest = np.maximum(capacity[is_kept], seasons.values["capacity_mw"].max(axis=0))
        capacity[is_kept] = np.where(largest == 0, np.nan, largest)  # built only outside the horizon, but not skipped
    return pd.DataFrame({"name": plants.given["name"], "capacity_mw": capacity})


def joined(units: pd.DataFrame, resources: pd.DataFrame) -> pd.DataFrame:
    """The units' columns, and the resources' kind and labels. A label that a plant lacks is empty."""
    if resources.empty:
        return units.copy()
    own = [name for name in resources if name == "kind" or (name not in RESOURCES.kinds and name not in UNITS.kinds)]
    plants = pd.concat([units, resources[["name", "capacity_mw", *own]]], ignore_index=True)
    labels = [name for name in plants.columns if name not in UNITS.kinds]
    return plants.assign(**{name: text_column(plants[name].fillna("").tolist()) for name in labels})
