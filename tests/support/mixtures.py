"""Random small cases that add changes, resources and zones to the rules of `random_case`."""

import numpy as np
import pandas as pd

from gms_moo import Case, evaluate
from gms_moo.case import WeatherYear, schedule_table
from gms_moo.problems import MaintenanceProblem
from support.systems import day, every_schedule, outage, random_case, series_of

KINDS = ("wind", "solar", "fixed", "hydro", "storage")


def mixed_case(seed, *, keeps_order=False, moves_resources=True, choices=3):
    """`keeps_order` gives all seasons one merit order. Without `moves_resources`, their outages are all fixed."""
    base, random = random_case(seed, choices=choices), np.random.default_rng([seed, 1])
    units, total = base.units, base.units["capacity_mw"].sum()
    units["pocket"] = ["inner", *random.choice(["inner", "outer"], len(units) - 1)]
    if keeps_order or random.random() < 0.2:
        units["merit_order"] = random.integers(0, 4, len(units))
    resources = _resources(random, total)
    outages = _resource_outages(random, resources, base, moves_resources)
    settings = base.settings.as_document() | _older_resources(random, total) | {"zone": _zones(random, total)}
    if random.random() < 0.2:
        settings["uncertainty"] = settings.get("uncertainty", {}) | {"slide_weeks": 1}
    load = base.series["load_mw"].to_numpy().reshape(-1, 24)
    weather = [
        WeatherYear(f"year {n}", _series(random, load * random.uniform(0.8, 1.2, (len(load), 1))), 0.5 + n)
        for n in range(random.choice([0, 0, 1, 2]))
    ]
    case = Case(
        units,
        pd.DataFrame(base.outages.to_dict("records") + outages),
        _series(random, load),
        settings,
        weather,
        resources=resources,
        changes=_changes(random, units, resources, base.n_days),
    )
    if random.random() < 0.25:
        case = case.with_settings({"as_of": day(random.integers(1, 4)).date()})
    if random.random() < 0.25:
        lole_h = evaluate(case, schedule_table(case, random_starts(case, seed)[0])).lole_h
        case = case.requiring(f"lole_h <= {1.01 * lole_h + 0.001}")
    return case


def solvable_case(seed, **options):
    """A mixed case that has a plan: what bars all is dropped, and the floors and any requirement lie just past one."""
    case = mixed_case(seed, **options)
    settings = case.settings.as_document()
    zones = [{**zone, "minimum_reserve_pct": None} for zone in settings.get("zone", [])]
    case = case.replace(settings=settings | {"reserve": {}, "require": [], "zone": zones})
    while True:
        problem = MaintenanceProblem(case, "reserve")
        X = every_schedule(problem)
        broken = problem.evaluate(X)[1].sum(axis=1)
        witness = evaluate(case, problem.schedule(np.random.default_rng(seed).choice(X[broken == broken.min()])))
        if witness.feasible:
            break
        case = _without_cause(case, witness.violations[0])

    def floor(reserve_pct):
        return float(np.clip(reserve_pct - 0.01, -100, 500))

    floors = {
        f"zone.{n + 1}.minimum_reserve_pct": floor(witness.zones["min_reserve_pct"].iloc[n]) for n in range(len(zones))
    }
    floors = {key: pct for key, pct in floors.items() if pct > -100}
    require = [f"lole_h <= {1.1 * witness.lole_h + 0.001}"] if "require" in settings else []
    return case.with_settings(floors | {"reserve.minimum_pct": floor(witness.min_reserve_pct), "require": require})


def _without_cause(case, violation):
    outages = case.outages.assign(after="", min_gap_days=0)
    if violation.kind == "limit":
        limits = case.settings.as_document()["limit"]
        return case.with_settings({"limit": [each for each in limits if each["name"] not in violation.rule]})
    if violation.kind == "precedence":
        return case.replace(outages=outages)
    involved = outages[outages["unit"].isin(violation.units) | outages["id"].isin(violation.units)]
    return case.replace(outages=outages.drop(involved.index[-1]))


def random_starts(case, seed, count=1):
    first, last, period = case.windows.first, case.windows.last, case.period_days
    return first + period * np.random.default_rng(seed).integers(0, (last - first) // period + 1, (count, len(first)))


def _series(random, load):
    sun = np.tile(np.maximum(np.sin((np.arange(24) - 6) * np.pi / 12), 0), len(load))
    return series_of(
        load,
        wind_cf=random.random(load.size),
        solar_cf=sun * np.repeat(random.random(len(load)), 24),
        river=np.repeat(random.random(len(load)), 24) * random.uniform(0.5, 1, load.size),
        north_mw=load.ravel() * random.uniform(0.4, 0.6, load.size),
        tie_mw=load.mean() * random.uniform(0, 0.3, load.size),
    )


def _resources(random, total):
    rows = []
    for number, kind in enumerate(random.choice([*KINDS, "storage", "hydro"], random.integers(1, 6))):
        largest = 1.2 if kind == "solar" else 0.2  # enough sun for a surplus
        row = {"name": f"R{number}", "kind": kind, "capacity_mw": np.ceil(total * random.uniform(0.05, largest))}
        if kind == "storage":
            row["energy_mwh"] = row["capacity_mw"] * random.choice([0.5, 2, 30])
            row["efficiency"] = random.choice([0.7, 0.9, 0.9, 1])
        elif random.random() < 0.3:
            row["capacity_factor"] = random.random()
        else:
            row["profile"] = f"{kind}_cf" if kind in ("wind", "solar") else "river"
        rows.append(row | {"plant": random.choice(["north", "south"]), "pocket": random.choice(["inner", "outer"])})
    return pd.DataFrame(rows)


def _resource_outages(random, resources, base, moves):
    rows, period = [], base.period_days
    for number in range(random.integers(4)):
        resource, days = resources.iloc[random.integers(len(resources))], int(random.integers(1, 3 * period + 1))
        first = period * int(random.integers((base.n_days - days) // period))
        last = first + period * (moves and number < 2)
        more = {"derate_mw": resource["capacity_mw"] * random.uniform(0.2, 0.9)} if random.random() < 0.4 else {}
        rows.append(outage(resource["name"], days, first, last, id=f"r{number}", requested_start=day(first), **more))
    return rows


def _older_resources(random, total):
    tables = {
        "wind": {"capacity_mw": 0.1 * total},
        "solar": {"capacity_mw": 0.5 * total},
        "hydro": {"capacity_mw": 0.1 * total, "capacity_factor": 0.3},
        "pumped": {"capacity_mw": 0.05 * total, "capacity_factor": 0.1, "efficiency": 0.8},
    }
    return {name: table for name, table in tables.items() if random.random() < 0.25}


def _zones(random, total):
    north = {"name": "north", "where": {"plant": "north"}, "load": "north_mw", "import_mw": "tie_mw"}
    inner = {"name": "inner", "where": {"plant": "north", "pocket": "inner"}, "load_share": 0.2}
    across = {"name": "across", "where": {"pocket": "inner"}, "load_share": 0.5, "import_mw": 0.15 * total}
    return [
        zone | ({"minimum_reserve_pct": random.uniform(-100, 5)} if random.random() < 0.5 else {})
        for zone in (north, inner, across)
        if random.random() < 0.5
    ]


def _changes(random, units, resources, n_days):
    rows = []
    for _ in range(random.integers(6)):
        unit, resource = {"name": random.choice(units["name"])}, {"name": random.choice(resources["name"])}
        kinds = [
            unit | {"capacity_mw": 0},
            unit | {"capacity_mw": random.integers(2, 70), "scale_capacity": random.choice([np.nan, 0.5])},
            unit | {"forced_outage_rate": random.choice([0, 0.2]), "co2_t_per_mwh": random.random()},
            unit | {"cost_per_mwh": random.uniform(1, 120), "no_load_cost_per_h": random.uniform(0, 300)},
            unit | {"scale_cost": random.choice([0.1, 4])},
            {"plant": "north", "scale_cost": random.uniform(0.2, 3), "scale_outage_rate": random.uniform(0, 1.2)},
            {"pocket": "inner", "scale_capacity": 0.5},
            resource | {"scale_capacity": random.choice([0, 0.3, 1.5])},
        ]
        first, last = np.sort(random.integers(-1, n_days + 1, 2))
        dates = {"from": day(min(first, n_days - 1)), "to": day(max(last, 0))}
        rows.append(kinds[random.integers(len(kinds))] | {key: dates[key] for key in dates if random.random() < 0.8})
    if random.random() < 0.3:
        units.loc[len(units) - 1, ["capacity_mw", "derated_mw", "derated_rate"]] = 0
        rows.append({"name": units["name"].iloc[-1], "from": day(n_days // 3), "capacity_mw": 60})
    return pd.DataFrame(rows) if rows else None
