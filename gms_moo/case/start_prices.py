"""Checks the table of start prices: objectives that a case brings itself, such as contractors' rates by season."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gms_moo.case.bounds import refuse_reserved
from gms_moo.case.columns import START_PRICES
from gms_moo.case.log import Log, listing, quoted, suggestion
from gms_moo.case.outages import Horizon
from gms_moo.case.table import DATETIME, Table, text_column
from gms_moo.errors import InputError


def clean_start_prices(frame: pd.DataFrame | None, ids: list[str], dropped: frozenset[str], log: Log) -> pd.DataFrame:
    """The rows with every column present, without those of skipped outages. Mistakes go to the log."""
    table = Table(pd.DataFrame() if frame is None else frame, START_PRICES, log)
    if len(table):
        table.check_columns()
    if len(table) and table.other_columns:
        table.note(f"columns not used: {listing(map(table.header, table.other_columns))}.")
    table.require("objective", "Name the objective, as in fees.")
    table.require("price", "Give the price of starting on these days.")
    known = {*ids, *dropped}
    named, objectives = table.known_names("id", known), table.texts("objective")
    table.reject(
        [bool(name) and name not in known for name in named],
        "id",
        lambda at: f"unknown outage {quoted(named[at])}.{suggestion(named[at], ids)} Use an id, or none for all.",
    )
    for name in dict.fromkeys(filter(None, objectives)):
        try:
            refuse_reserved(name)
        except InputError as error:
            log.findings.append(f"{table.origin.place(table.row(objectives.index(name)), 'objective')}: {error}")
    dates = {name: table.dates(name).astype(DATETIME) for name in ("from", "to")}
    table.reject(dates["from"] > dates["to"], "to", lambda _: "this is before the date in from. Correct one.")
    columns = {"objective": text_column(objectives), "id": text_column(named), **dates, "price": table.numbers("price")}
    prices = pd.DataFrame(columns)
    is_dropped = prices["id"].isin(dropped)
    is_last = ~prices["objective"].isin(prices["objective"][~is_dropped]) & ~prices["objective"].duplicated()
    prices.loc[is_last, ["id", "price"]] = "", 0.0  # an objective outlives its outages, at no price
    return prices[~is_dropped | is_last].reset_index(drop=True)


def prices_by_day(rows: pd.DataFrame, ids: pd.Series, horizon: Horizon) -> NDArray[np.float64]:
    """(outage, day): the sum of the rows that hold for a start on that day. A row without an id holds for all."""
    firsts = np.nan_to_num(horizon.day_index(rows["from"]), nan=0).clip(0, horizon.n_days).astype(np.int64)
    stops = np.nan_to_num(horizon.day_index(rows["to"]) + 1, nan=np.inf).clip(0, horizon.n_days).astype(np.int64)
    outages = pd.Index(ids).get_indexer(pd.Index(rows["id"]))
    prices = np.zeros((len(ids), horizon.n_days))
    for outage, first, stop, price in zip(outages, firsts, stops, rows["price"], strict=True):
        prices[outage if outage >= 0 else slice(None), first:stop] += price
    return prices
