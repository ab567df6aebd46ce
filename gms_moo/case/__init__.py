"""The typed, validated, immutable case. This layer knows no files."""

from gms_moo.case.case import Case
from gms_moo.case.limits import LimitGroup
from gms_moo.case.outages import Windows
from gms_moo.case.replanning import replanned
from gms_moo.case.schedule import schedule_starts, schedule_table, with_durations
from gms_moo.case.settings import OBJECTIVE_NAMES, Limit, Settings
from gms_moo.case.weather import WeatherYear

__all__ = [
    "OBJECTIVE_NAMES",
    "Case",
    "Limit",
    "LimitGroup",
    "Settings",
    "WeatherYear",
    "Windows",
    "replanned",
    "schedule_starts",
    "schedule_table",
    "with_durations",
]
