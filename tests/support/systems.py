"""Small cases, by hand and at random."""

import itertools

import numpy as np
import pandas as pd

from gms_moo import Case, load_case

DAY_ONE = pd.Timestamp("2030-01-07")


def day(number):
    return DAY_ONE + pd.Timedelta(days=int(number))


def series_of(load, **columns):
    """Hourly series from one load for each day, or 24."""
    load = np.asarray(load, float)
    hourly = np.repeat(load, 24) if load.ndim == 1 else load.ravel()
    return pd.DataFrame({"time": pd.date_range(DAY_ONE, periods=len(hourly), freq="h"), "load_mw": hourly, **columns})


def outage(unit, days, first=None, last=None, **more):
    window = {"earliest_start": first, "latest_start": last}
    return {"unit": unit, "duration_days": days, **{key: day(n) for key, n in window.items() if n is not None}, **more}


def make_case(capacities, load, outages=(), settings=None, **unit_columns):
    """Units named A, B, C and so on, by default never failing, with rising costs and falling emissions."""
    count = len(capacities)
    units = {"name": [chr(65 + n) for n in range(count)], "capacity_mw": capacities, "forced_outage_rate": 0.0}
    units |= {"cost_per_mwh": 10.0 * np.arange(1, count + 1), "co2_t_per_mwh": 1 / np.arange(1, count + 1)}
    table = pd.DataFrame(list(outages)) if len(outages) else pd.DataFrame(columns=["unit", "duration_days"])
    series = load if isinstance(load, pd.DataFrame) else series_of(load)
    return Case(pd.DataFrame(units | unit_columns), table, series, settings)


def schedule_of(case, **starts):
    return pd.DataFrame({"id": list(starts), "start": [case.days[0] + pd.Timedelta(days=n) for n in starts.values()]})


def random_case(seed, *, choices=4, weekly=None):
    """A small case that mixes every rule and every kind of uncertainty."""
    random = np.random.default_rng(seed)
    weekly = random.random() < 0.3 if weekly is None else weekly
    period, count = (7 if weekly else 1), int(random.integers(3, 6))
    n_days = int(random.integers(35, 40) if weekly else random.integers(9, 15))
    capacity = random.integers(8, 60, count) / random.choice([1, 1, 2])
    outages = _random_outages(random, capacity, n_days, period, choices)
    shape = 0.8 + 0.2 * random.random((n_days, 24))
    load = capacity.sum() * random.uniform(0.25, 0.6, (n_days, 1)) * shape
    limits = [
        {"name": "site", "per": "plant", "max_units": 1, "from": day(1).date(), "to": day(n_days // 2).date()},
        {"name": "power", "where": {"plant": "north"}, "max_mw": float(0.7 * capacity.sum())},
        {"name": "crews", "max_crew": 7},
    ]
    settings = {
        "period": "week" if weekly else "day",
        "cost": {"no_load": random.choice(["running", "paper"]).item(), "unserved_per_mwh": 300 * (seed % 2)},
        "uncertainty": {"load_sigma_pct": random.choice([0, 0, 3]).item()},
        "limit": [limit for limit in limits if random.random() < 0.6],
        **({"reserve": {"minimum_pct": float(random.uniform(-20, 15))}} if random.random() < 0.6 else {}),
    }
    if seed % 5 == 3:
        settings["reserve"] = {**settings.get("reserve", {}), "minimum_mw": float(0.1 * capacity.sum())}
    if seed % 7 == 4 and not weekly:
        settings["start_days"] = ["mon", "tue", "thu", "fri", "sun"]
    if seed % 11 == 5:
        settings["uncertainty"]["slide_weeks"] = 1
    return make_case(
        capacity,
        load.round(random.choice([0, 3])),
        outages,
        settings,
        forced_outage_rate=random.choice([0, 0.02, 0.1, 0.3], count),
        cost_per_mwh=random.uniform(5, 90, count).round(1),
        no_load_cost_per_h=random.uniform(0, 200, count).round(),
        co2_t_per_mwh=random.random(count).round(2),
        derated_mw=capacity // 3,
        derated_rate=random.choice([0, 0, 0.1], count),
        plant=["north", *random.choice(["north", "south"], count - 1)],
    )


def _random_outages(random, capacity, n_days, period, choices):
    outages = []
    for number in range(6):
        unit, days = int(random.integers(len(capacity))), int(random.integers(1, 3 * period + (period == 1)))
        if number < 4:
            first = period * int(random.integers((n_days - days) // period))
            last = min(first + period * int(random.integers(1, choices)), n_days - days)
        else:
            first = last = int(random.integers(-1, n_days - 1)) if days > 1 else int(random.integers(n_days))
        more = {"id": f"o{number}", "requested_start": day(random.integers(first, last + 1))}
        if random.random() < 0.3:
            more["derate_mw"] = float(random.integers(1, capacity[unit]))
        more["crew"] = " ".join(map(str, random.integers(0, 5, random.choice([1, -(-days // period)]))))
        if number == 1 and random.random() < 0.4 and outages[0]["earliest_start"] < day(first):
            more |= {"after": "o0", "min_gap_days": int(random.integers(2))}
        outages.append(outage(chr(65 + unit), days, first, last, **more))
    return outages


def every_schedule(problem):
    return np.array(list(itertools.product(*map(range, problem.xl.astype(int), problem.xu.astype(int) + 1))))


def korea_with_site_rules(*, bar_reactors=False):
    summer = {"max_units": 0, "from": "2018-07-15", "to": "2018-08-20"}
    limits = [
        {"name": "one reactor per site", "where": {"fuel": "nuclear"}, "per": "plant", "max_units": 1},
        {"name": "two per plant", "per": "plant", "max_units": 2},
        {"name": "summer", "where": {"fuel": ["coal", "nuclear"] if bar_reactors else "coal"}, **summer},
    ]
    return load_case("korea-226").with_settings({"limit": limits})
