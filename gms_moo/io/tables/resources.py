"""Reads the list of resources: wind, solar, fixed output, hydro and stores."""

from gms_moo.case.columns import RESOURCES
from gms_moo.case.log import Log
from gms_moo.io.cells.headers import Vocabulary, bind, with_joined_names
from gms_moo.io.cells.sheet import Source, read_sheet
from gms_moo.io.tables.rows import frame_of, number_cells
from gms_moo.io.tables.statuses import ABSENT_UNIT, wanted_rows, warn_of_void_rows
from gms_moo.io.tables.units import UnitList

_VOCABULARY = Vocabulary(
    RESOURCES,
    {
        "name": "resource resource_name unit unit_name 발전기명",
        "capacity_mw": "capacity mw power_mw p_nom installed_capacity 설비용량",
        "efficiency": "round_trip_efficiency",
    },
    has_labels=True,
)


def read_resources(source: Source, log: Log) -> UnitList:
    """The table for the case to check."""
    sheet = read_sheet(source, _VOCABULARY.familiarity, log)
    binding = bind(sheet, _VOCABULARY)
    listed = with_joined_names(sheet, binding, _VOCABULARY)
    sheet = wanted_rows(listed)
    frame = frame_of(sheet, binding, number_cells(sheet, binding, RESOURCES), "resources")
    if "name" not in binding:
        return UnitList(frame)
    warn_of_void_rows(sheet, binding, ABSENT_UNIT)
    return UnitList(frame, frozenset(listed.texts(binding["name"])) - set(sheet.texts(binding["name"])))
