"""Reads the table of changes: prices, ratings and outage rates between two dates."""

import pandas as pd

from gms_moo.case.columns import CHANGES
from gms_moo.case.log import Log
from gms_moo.io.cells.headers import Vocabulary, bind, with_joined_names
from gms_moo.io.cells.sheet import Source, read_sheet
from gms_moo.io.tables.rows import DATE_SYNONYMS, dated_frame
from gms_moo.io.tables.statuses import wanted_rows

_VOCABULARY = Vocabulary(
    CHANGES, {**DATE_SYNONYMS, "name": "unit unit_name resource generator 발전기명"}, has_labels=True
)


def read_changes(source: Source, horizon: pd.DatetimeIndex | None, log: Log) -> pd.DataFrame:
    """The table for the case to check."""
    sheet = read_sheet(source, _VOCABULARY.familiarity, log)
    binding = bind(sheet, _VOCABULARY)
    sheet = wanted_rows(with_joined_names(sheet, binding, _VOCABULARY))
    return dated_frame(sheet, binding, CHANGES, horizon, "changes")
