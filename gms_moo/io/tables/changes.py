"""Reads the table of changes: prices, ratings and outage rates between two dates."""

import pandas as pd

from gms_moo.case.columns import CHANGES
from gms_moo.case.log import Log
from gms_moo.io.cells.dates import read_moments
from gms_moo.io.cells.headers import Vocabulary, bind, with_joined_names
from gms_moo.io.cells.sheet import Source, read_sheet
from gms_moo.io.tables.rows import date_cells, far_from, frame_of, number_cells
from gms_moo.io.tables.statuses import wanted_rows

_VOCABULARY = Vocabulary(
    CHANGES,
    {
        "from": "start start_date first_day valid_from 시작일",
        "to": "end end_date last_day until valid_to 종료일",
        "name": "unit unit_name resource generator 발전기명",
    },
    has_labels=True,
)


def read_changes(source: Source, horizon: pd.DatetimeIndex | None, log: Log) -> pd.DataFrame:
    """The table for the case to check."""
    sheet = read_sheet(source, _VOCABULARY.familiarity, log)
    binding = bind(sheet, _VOCABULARY)
    sheet = wanted_rows(with_joined_names(sheet, binding, _VOCABULARY))
    dated = {name: binding[name] for name in ("from", "to") if name in binding}
    moments = read_moments(sheet, dated.values(), far_from(horizon))
    typed = number_cells(sheet, binding, CHANGES)
    typed |= {name: date_cells(sheet, at, moments[at]) for name, at in dated.items()}
    return frame_of(sheet, binding, typed, "changes")
