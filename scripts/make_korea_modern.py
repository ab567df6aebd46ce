"""Write korea-modern: the synthetic korea-226 with requested dates, solar, storage, monthly prices and a zone.

All that is added is invented here or drawn from a fixed seed, and says nothing about the real grid.

    python scripts/make_korea_modern.py gms_moo/data/korea-modern [SEED]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gms_moo import Case, load_case
from gms_moo.io.saving import save_case

LOAD_GROWTH = 1.02
OUTAGE_STRETCH = 1.6  # fills spring and autumn, so that saving fuel costs reserve and risk
WINDOW_DAYS = {"nuclear": 28, "coal": 42, "lng": 56, "oil": 56}  # either side of the requested start
OWNERS_ERROR_GW = 3.0  # how far an owner misjudges the room that the others leave
CAPITAL_PLANTS = ["coal-09", *(f"lng-{number:02d}" for number in range(1, 17))]
# Of the cost in units.csv, month by month.
PRICES = {
    "lng": [1.12, 1.11, 1.08, 1.05, 1.02, 1.00, 0.98, 0.96, 0.94, 0.92, 0.90, 0.89],
    "coal": [1.03, 1.02, 1.00, 0.98, 0.97, 0.97, 0.98, 1.00, 1.00, 1.01, 1.02, 1.02],
}
RESOURCE_COLUMNS = ["name", "kind", "capacity_mw", "profile", "capacity_factor", "energy_mwh", "efficiency", "area"]
RESOURCES = [
    ("solar-capital", "solar", 2500, "solar_cf", None, None, None, "capital"),
    ("solar-rest", "solar", 22500, "solar_cf", None, None, None, "rest"),
    ("wind", "wind", 2200, "wind_cf", None, None, None, "rest"),
    ("hydro", "hydro", 1700, None, 0.2, None, None, "rest"),
    ("battery-capital", "storage", 400, None, None, 1600, 0.88, "capital"),
    ("battery-rest", "storage", 1200, None, None, 4800, 0.88, "rest"),
    ("pumped-1", "storage", 2400, None, None, 16800, 0.78, "rest"),
    ("pumped-2", "storage", 2300, None, None, 16100, 0.75, "rest"),
]
RESOURCE_OUTAGES = [
    ("hydro", "2018-03-05", 28, 400),
    ("pumped-1", "2018-04-09", 35, 600),
    ("pumped-2", "2018-10-08", 35, 700),
]
SETTINGS: dict[str, Any] = {
    "name": "korea-modern",
    "description": "Synthetic: korea-226 with requested dates, solar, storage, monthly prices and a capital zone",
    "currency": "kKRW",
    "require": ["lole_h <= 2.4"],
    "reserve": {"minimum_pct": 10},
    "cost": {"unserved_per_mwh": 3000},
    "uncertainty": {"load_sigma_pct": 3, "slide_weeks": 2},
    "limit": [
        {"name": "nuclear site", "where": {"fuel": "nuclear"}, "per": "plant", "max_units": 2},
        {"name": "fossil site", "where": {"fuel": ["coal", "lng", "oil"]}, "per": "plant", "max_units": 3},
    ],
    "zone": [
        {
            "name": "capital",
            "where": {"area": "capital"},
            "load_share": 0.4,
            "import_mw": 15000,
            "minimum_reserve_pct": 10,
        }
    ],
}


def requests(rng: np.random.Generator, units: pd.DataFrame, durations: pd.Series, peak_mw: np.ndarray) -> pd.DataFrame:
    """Largest first, each unit asks for the Monday on which its owner sees the most room, within the site rules."""
    n_days = len(peak_mw)
    demand_mw = peak_mw.copy()
    errors = {
        owner: np.repeat(rng.normal(0, 1000 * OWNERS_ERROR_GW, 13), 30)[:n_days]
        for owner in sorted(set(units["owner"]))
    }
    out_at = {plant: np.zeros(n_days) for plant in units["plant"]}
    rows = {}
    for unit in units.sort_values("capacity_mw", ascending=False, kind="stable").to_dict("records"):
        days = round(OUTAGE_STRETCH * durations[unit["name"]])
        mondays = np.arange(0, n_days - days + 1, 7)
        seen_mw = np.where(out_at[unit["plant"]] < 2, demand_mw + errors[unit["owner"]], np.inf)
        start = min(mondays, key=lambda day: seen_mw[day : day + days].mean())
        demand_mw[start : start + days] += unit["capacity_mw"]
        out_at[unit["plant"]][start : start + days] += 1
        window = WINDOW_DAYS[unit["fuel"]]
        rows[unit["name"]] = (days, max(start - window, 0), min(start + window, n_days - days), start)
    columns = ["duration_days", "earliest_start", "latest_start", "requested_start"]
    return pd.DataFrame([rows[name] for name in units["name"]], columns=columns).assign(unit=units["name"])


def outages(rng: np.random.Generator, base: Case) -> pd.DataFrame:
    daily_peak_mw = pd.Series(base.series["load_mw"].to_numpy().reshape(base.n_days, -1).max(axis=1))
    weekly_peak_mw = daily_peak_mw.rolling(7, center=True, min_periods=1).max().to_numpy()
    movable = requests(rng, base.units, base.outages.set_index("unit")["duration_days"], weekly_peak_mw)
    dates = ["earliest_start", "latest_start", "requested_start"]
    movable = movable.assign(**{name: base.days[movable[name].to_numpy()] for name in dates})
    fixed = [
        {"unit": name, "duration_days": days, "derate_mw": derate, **dict.fromkeys(dates, pd.Timestamp(start))}
        for name, start, days, derate in RESOURCE_OUTAGES
    ]
    return pd.concat([movable, pd.DataFrame(fixed)], ignore_index=True)


def changes(year: int) -> pd.DataFrame:
    months = pd.date_range(f"{year}-01-01", periods=12, freq="MS")
    rows = [
        {"from": month, "to": month + pd.offsets.MonthEnd(), "fuel": fuel, "scale_cost": price}
        for fuel, prices in PRICES.items()
        for month, price in zip(months, prices, strict=True)
    ]
    return pd.DataFrame(rows)


def korea_modern(seed: int = 2025) -> Case:
    base = load_case("korea-226")
    units = base.units.assign(area=np.where(base.units["plant"].isin(CAPITAL_PLANTS), "capital", "rest"))
    series = base.series.assign(load_mw=LOAD_GROWTH * base.series["load_mw"])
    return Case(
        units,
        outages(np.random.default_rng(seed), base),
        series.round({"load_mw": 0, "wind_cf": 2, "solar_cf": 2}),
        SETTINGS,
        resources=pd.DataFrame(RESOURCES, columns=RESOURCE_COLUMNS),
        changes=changes(base.days[0].year),
    )


if __name__ == "__main__":
    case = korea_modern(*map(int, sys.argv[2:3]))
    save_case(case, Path(sys.argv[1]), comment="Synthetic. Written by scripts/make_korea_modern.py.")
