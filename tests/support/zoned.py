"""A small case with a zone, a unit that is derated, and resources that have outages."""

import numpy as np
import pandas as pd

from gms_moo import Case
from support.systems import day, make_case, outage


def zoned_case():
    """Each day has 12 hours of 100 MW and 12 of 200 MW, and 1 MW more than the day before. The city has half."""
    case = make_case([100, 100, 100], [100] * 10, forced_outage_rate=0.05, area=["city", "land", "land"])
    load = np.tile(np.repeat([100.0, 200.0], 12), 10) + np.arange(10).repeat(24)
    resources = [
        {"name": "store", "kind": "storage", "capacity_mw": 50, "energy_mwh": 200, "efficiency": 0.8, "area": "city"},
        {"name": "mill", "kind": "fixed", "capacity_mw": 40, "capacity_factor": 0.5, "area": "land"},
    ]
    outages = [
        outage("B", 2, 3, 7, requested_start=day(6)),
        outage("store", 2, 0, 5, requested_start=day(1)),
        outage("mill", 2, 0, 2, requested_start=day(0), derate_mw=20),
    ]
    zone = {"name": "city", "where": {"area": "city"}, "load_share": 0.5, "import_mw": 30, "minimum_reserve_pct": 5}
    return Case(
        case.units,
        pd.DataFrame(outages),
        case.series.assign(load_mw=load),
        {"zone": [zone], "objectives": ["reserve", "lole", "zone_lole", "moved"]},
        resources=pd.DataFrame(resources),
        changes=pd.DataFrame([{"name": "B", "from": day(5), "capacity_mw": 80}]),
    )
