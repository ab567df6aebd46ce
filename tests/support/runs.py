"""Small runs for the tests of choosing and reporting."""

import numpy as np
import pandas as pd

import gms_moo
from gms_moo.case import schedule_table

AWKWARD_NAMES = ["</script><b>", "=1+1", "$x_1$", '보령, "1"']
PEAKS_MW = [150, 200, 250, 200, 120, 100]


def small_case(names=AWKWARD_NAMES, peaks_mw=PEAKS_MW, drop=(), **settings):
    """Four units of 100 MW, each out for one of six days; all four ask for the peak day."""
    units = pd.DataFrame(
        {
            "name": names,
            "capacity_mw": 100,
            "forced_outage_rate": [0.02, 0.05, 0.1, 0.2],
            "cost_per_mwh": [10, 20, 40, 80],
            "co2_t_per_mwh": [1.0, 0.9, 0.4, 0.3],
            "fuel": ["coal", "coal", "lng", "$y$"],
            "owner": ["A", "B", "A", "B"],
        }
    )
    outages = pd.DataFrame({"unit": names, "duration_days": 1, "requested_start": "2030-03-03"})
    hours = pd.date_range("2030-03-01", periods=24 * len(peaks_mw), freq="h")
    series = pd.DataFrame({"time": hours, "load_mw": np.repeat(peaks_mw, 24)})
    settings = {"name": "small", "currency": "EUR", "reserve": {"minimum_pct": 0}, **settings}
    return gms_moo.Case(units.drop(columns=list(drop)), outages, series, settings)


def invented_result(requested=None):
    """A front with round numbers, which do not follow from its case."""
    case = small_case()
    front = pd.DataFrame(
        {
            "plan": [1, 2, 3, 4],
            "min_reserve_pct": [5.0, 10.0, 20.0, 4.0],
            "cost": [1000.0, 1100.0, 1400.0, 2000.0],
            "lole_h": [10.0, 1.0, 0.1, 100.0],
            "co2_t": [500.0, 400.0, 450.0, 350.0],
            "eens_mwh": [1.5, 0.7, 0.5, 50.5],
        }
    )
    schedules = pd.concat(schedule_table(case, np.arange(4) + plan // 2).assign(plan=plan) for plan in front["plan"])
    schedules = schedules[["plan", "id", "unit", "start", "end"]].reset_index(drop=True)
    history = front.drop(columns="plan").assign(generation=1, seconds=1.0, evaluations=4)
    run = {"format": 1, "settings": {"objectives": ["reserve", "cost", "lole", "co2"]}, "bounds": {}}
    run |= {"method": "enumeration", "seed": 1, "evaluations": 4} | ({"requested": requested} if requested else {})
    return gms_moo.Result(case, front, schedules, history, run)
