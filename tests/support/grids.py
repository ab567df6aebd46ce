"""A small grid for the tests of grids and of resuming."""

import numpy as np
import pandas as pd
import tomli_w

from gms_moo import Case, save_case

# Without the local search a generation takes milliseconds.
QUICK = {"name": "nsga2", "sweeps": 0, "offspring": 8}


def small_case():
    """Eight units over four weeks: quick to evaluate, but with too many schedules to be enumerated."""
    units = pd.DataFrame(
        {
            "name": [f"u{number}" for number in range(1, 9)],
            "fuel": ["coal"] * 4 + ["gas"] * 4,
            "capacity_mw": [50, 40, 40, 30, 30, 20, 20, 10],
            "forced_outage_rate": [0.08, 0.06, 0.05, 0.05, 0.04, 0.04, 0.03, 0.02],
            "cost_per_mwh": [10, 12, 14, 16, 30, 34, 38, 42],
            "no_load_cost_per_h": [8] * 8,
            "co2_t_per_mwh": [1.0, 0.9, 0.95, 0.85, 0.4, 0.45, 0.5, 0.55],
        }
    )
    outages = pd.DataFrame({"unit": units["name"], "duration_days": [7, 6, 5, 5, 4, 4, 3, 3]})
    hours = np.arange(28 * 24)
    series = pd.DataFrame(
        {
            "time": pd.date_range("2030-01-01", periods=len(hours), freq="h"),
            "load_mw": np.round(110 + 25 * np.cos(hours / 107) + 15 * np.sin(hours * np.pi / 12)),
            "solar_cf": np.where(hours % 24 == 12, 0.5, 0.0),
        }
    )
    return Case(units, outages, series, {"name": "small", "currency": "EUR", "solar": {"capacity_mw": 10}})


def small_grid(**changes):
    """Two quick cells, unless changed."""
    return {"cases": [small_case()], "algorithms": [QUICK], "seeds": [1, 2], "generations": 3, **changes}


def write_grid(folder, **changes):
    """The small grid as a file, beside its case."""
    save_case(small_case(), folder / "small")
    (folder / "grid.toml").write_text(tomli_w.dumps(small_grid(**{"cases": ["small"], **changes})), "utf-8")
    return folder / "grid.toml"


def plan_files(folder):
    """The bytes of every run's front and schedules in or below a folder."""
    paths = [*folder.rglob("front.csv"), *folder.rglob("schedules.csv")]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
