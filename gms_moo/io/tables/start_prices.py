"""Reads the table of start prices: what it costs to start an outage between two dates."""

import pandas as pd

from gms_moo.case.columns import START_PRICES
from gms_moo.case.log import Log
from gms_moo.io.cells.headers import Vocabulary, bind
from gms_moo.io.cells.sheet import Source, read_sheet
from gms_moo.io.tables.rows import DATE_SYNONYMS, dated_frame
from gms_moo.io.tables.statuses import wanted_rows

_VOCABULARY = Vocabulary(START_PRICES, {**DATE_SYNONYMS, "id": "outage outage_id unit", "price": "cost fee 가격"})


def read_start_prices(source: Source, horizon: pd.DatetimeIndex | None, log: Log) -> pd.DataFrame:
    """The table for the case to check."""
    sheet = read_sheet(source, _VOCABULARY.familiarity, log)
    binding = bind(sheet, _VOCABULARY)
    return dated_frame(wanted_rows(sheet), binding, START_PRICES, horizon, "start_prices")
