"""Turns the values that an importer finds for each day into a table of changes."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from gms_moo.case.log import Log, listing
from gms_moo.case.sizes import MAX_SEASONS

_DECIMALS = 6


def changes_table(daily: Mapping[str, pd.DataFrame], log: Log) -> pd.DataFrame:
    """A row for each stretch of days on which a plant's values stay the same.

    `daily` has a table for each plant, of the horizon's days by the columns to set. An empty cell sets nothing.
    """
    daily = {name: table.round(_DECIMALS) for name, table in daily.items() if len(table.columns)}
    if not daily:
        return pd.DataFrame()
    begins_season = np.any([_begins_stretch(table) for table in daily.values()], axis=0)
    if begins_season.sum() > MAX_SEASONS:
        days = math.ceil(len(begins_season) / MAX_SEASONS)
        spell = np.arange(len(begins_season)) // days
        daily = {name: table.groupby(spell).transform("mean").round(_DECIMALS) for name, table in daily.items()}
        log.warnings.append(
            f"Daily costs and ratings would give more than {MAX_SEASONS:,} seasons. Took means over {days} days"
            f" for {listing(daily)}."
        )
    log.notes.append(f"Costs, emissions or ratings that vary from day to day are changes of {listing(daily)}.")
    return pd.concat([_stretches(name, table) for name, table in daily.items()], ignore_index=True)


def _begins_stretch(table: pd.DataFrame) -> np.ndarray:
    values = table.fillna(math.inf).to_numpy()
    return np.r_[True, (values[1:] != values[:-1]).any(axis=1)]


def _stretches(name: str, table: pd.DataFrame) -> pd.DataFrame:
    firsts = np.flatnonzero(_begins_stretch(table))
    lasts = np.r_[firsts[1:], len(table)] - 1
    values = {column: table[column].to_numpy()[firsts] for column in table.columns}
    rows = pd.DataFrame({"from": table.index[firsts], "to": table.index[lasts], "name": name, **values})
    return rows.dropna(subset=list(values), how="all")
