"""Write the bundled cases rts-79, gms-21 and gms-32 from the published tables.

    python scripts/make_benchmarks.py "$GMS_MOO_DATA/data/benchmarks" gms_moo/data

The tables name no year. All three cases begin on Monday, 1 January 2018 and last 52 weeks.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gms_moo import Case, save_case

FIRST_DAY = pd.Timestamp("2018-01-01")
HOURS = pd.date_range(FIRST_DAY, periods=52 * 7 * 24, freq="h")
RTS_PEAK_MW = 2850
TONNES_PER_POUND = 0.45359237e-3

SCHLUNZ = """E. B. Schlünz and J. H. van Vuuren, Electrical Power and Energy Systems 53 (2013) 166-174,
doi:10.1016/j.ijepes.2013.04.010."""
CREDITS = {
    "rts-79": """IEEE RTS Task Force, IEEE Transactions on Power Apparatus and Systems 98(6) (1979) 2047-2054.
Heat rates and CO2 factors: C. Grigg et al., IEEE Transactions on Power Systems 14(3) (1999) 1010-1020.
Figures as transcribed in gen-adequacy (S. Tindemans) and github.com/bpalmintier/mepo (B. Palmintier).""",
    "gms-21": f"""K. P. Dahal and J. R. McDonald, 32nd Universities Power Engineering Conference, 1997.
Figures as transcribed in github.com/raisasalie/Replicating-a-SA-Approach-to-Solving-the-GMS-Problem.
Published results: {SCHLUNZ}""",
    "gms-32": SCHLUNZ,
}


def rts_units(folder: Path) -> pd.DataFrame:
    """One row per unit, costed at its full-load heat rate."""
    heat = pd.read_csv(folder / "heat_rates_rts96.csv").query("output_percent == 100")
    groups = (
        pd.read_csv(folder / "units.csv")
        .merge(heat, on="capacity_mw", how="left")
        .merge(pd.read_csv(folder / "fuels.csv"), on="fuel", how="left")
        .merge(pd.read_csv(folder / "expected_energy.csv")[["capacity_mw", "loading_order"]], on="capacity_mw")
        .fillna(0)
    )
    units = groups.loc[groups.index.repeat(groups["count"])].reset_index(drop=True)
    mmbtu_per_mwh = units["net_heat_rate_btu_per_kwh"] / 1000
    number = units.groupby("capacity_mw").cumcount() + 1
    return units[["capacity_mw", "forced_outage_rate", "fuel", "maintenance_weeks"]].assign(
        name="U" + units["capacity_mw"].astype(str) + "-" + number.astype(str),
        cost_per_mwh=(mmbtu_per_mwh * units["usd_per_mmbtu"] + units["variable_om_usd_per_mwh"]).round(4),
        co2_t_per_mwh=(mmbtu_per_mwh * units["co2_lb_per_mmbtu_rts96"] * TONNES_PER_POUND).round(4),
        merit_order=units["loading_order"].rank(method="first"),
    )


def rts_load(folder: Path) -> np.ndarray:
    """The annual peak times the weekly, daily and hourly percentages."""
    weeks, days, hours = (pd.read_csv(folder / f"load_{step}.csv") for step in ("weekly", "daily", "hourly"))
    shapes = [
        week["percent_of_annual_peak"] * day["percent_of_weekly_peak"] * hours[f"{week['season']}_{day['day_type']}"]
        for week in weeks.to_dict("records")
        for day in days.to_dict("records")
    ]
    return (RTS_PEAK_MW * np.concatenate(shapes) / 100**3).round(6)


def rts_79(folder: Path) -> Case:
    units = rts_units(folder)
    outages = pd.DataFrame({"unit": units["name"], "duration_days": 7 * units.pop("maintenance_weeks")})
    settings = {"name": "rts-79", "description": "The IEEE Reliability Test System of 1979", "currency": "USD"}
    return Case(units, outages, pd.DataFrame({"time": HOURS, "load_mw": rts_load(folder)}), settings)


def levelling_case(folder: Path) -> Case:
    """A weekly benchmark of reserve levelling."""
    table, weeks = pd.read_csv(folder / "units.csv", dtype={"crew_by_week": str}), pd.read_csv(folder / "weeks.csv")
    names = "U" + table["unit"].astype(str)
    outages = pd.DataFrame({"unit": names, "duration_days": 7 * table["duration_weeks"], "crew": table["crew_by_week"]})
    for end in ("earliest_start", "latest_start"):
        outages[end] = FIRST_DAY + pd.to_timedelta(7 * (table[f"{end}_week"] - 1), unit="D")
    settings: dict[str, Any] = {
        "name": folder.name,
        "description": f"The {len(table)}-unit maintenance scheduling benchmark",
        "period": "week",
        "objectives": ["reserve_sq"],
        "reserve": {"minimum_pct": round(100 * weeks["safety_margin"].max(), 6)},
        "limit": [{"name": "crew", "max_crew": weeks["crew_available"].max()}, *exclusions(folder / "exclusions.csv")],
    }
    series = pd.DataFrame({"time": HOURS, "load_mw": np.repeat(weeks["demand_mw"].to_numpy(), 7 * 24)})
    return Case(pd.DataFrame({"name": names, "capacity_mw": table["capacity_mw"]}), outages, series, settings)


def exclusions(path: Path) -> list[dict[str, Any]]:
    return [
        {
            "name": f"exclusion set {row['set']}",
            "where": {"name": [f"U{number}" for number in row["units"].split()]},
            "max_units": row["max_simultaneous"],
        }
        for row in (pd.read_csv(path).to_dict("records") if path.exists() else [])
    ]


if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:])
    for case in (rts_79(source / "rts-79"), levelling_case(source / "gms-21"), levelling_case(source / "gms-32")):
        save_case(case, target / case.name, comment=CREDITS[case.name])
