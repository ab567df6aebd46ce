"""A schedule in its two forms: a table of ids and dates, and one day index per outage."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from gms_moo.case.case import Case
from gms_moo.case.columns import SCHEDULE
from gms_moo.case.log import Log, counted, listing, quoted, suggestion
from gms_moo.case.table import DATETIME, Table


def schedule_starts(case: Case, schedule: pd.DataFrame, *, log: Log | None = None) -> NDArray[np.int64]:
    """Each outage's start, in days from the horizon's first, from a table with the columns `id` and `start`.

    Fixed outages may be left out. A start outside its window is a broken rule, not a mistake of input, and is kept.
    """
    table = Table(schedule, SCHEDULE, log or Log())
    table.check_columns()
    if "plan" in table and len(plans := set(table.texts("plan")) - {""}) > 1:
        table.fault(f"it holds {len(plans)} plans. Choose one, as with: gms-moo pick RUN --plan 1 --out plan.csv")
        table.log.raise_findings()
    if "id" not in table or "start" not in table:
        table.log.raise_findings()
    rows = _outage_rows(case, table)
    dates = table.dates("start")
    starts, _, fixed, _ = case.windows
    table.require("start", "Give the outage's first day.", among=np.isin(rows, np.flatnonzero(~fixed)))
    missing = case.outages["id"][~fixed & ~np.isin(np.arange(len(fixed)), rows)].tolist()
    if missing:
        table.fault(f"no start for {counted(len(missing), 'movable outage')}: {listing(missing)}. Add a row for each.")
    table.log.raise_findings()
    given = (rows >= 0) & ~np.isnat(dates)
    starts[rows[given]] = (dates[given] - _first_day(case)).astype(np.int64)
    return starts


def schedule_table(case: Case, starts: ArrayLike) -> pd.DataFrame:
    """The columns `id`, `unit`, `start` and `end` (the last day out), for one day index per outage."""
    outages = case.outages
    start = _first_day(case) + np.asarray(starts, dtype=np.int64).astype("timedelta64[D]")
    end = start + (outages["duration_days"].to_numpy() - 1).astype("timedelta64[D]")
    return outages[["id", "unit"]].assign(start=start.astype(DATETIME), end=end.astype(DATETIME))


def _first_day(case: Case) -> np.datetime64:
    return np.datetime64(case.days[0].date())


def _outage_rows(case: Case, table: Table) -> NDArray[np.int64]:
    """The row in the case's outages for each row of the schedule, or -1."""
    ids = table.texts("id")
    row_of = {name: row for row, name in enumerate(case.outages["id"].tolist())}
    table.require("id", "Name the outage.")
    table.reject_repeats("id", ids, "Give each outage one start.")
    table.reject(
        [bool(name) and name not in row_of and name not in case._dropped_ids for name in ids],
        "id",
        lambda at: f"unknown outage {quoted(ids[at])}.{suggestion(ids[at], row_of)} Use the case's outage ids.",
    )
    return np.array([row_of.get(name, -1) for name in ids], dtype=np.int64)
