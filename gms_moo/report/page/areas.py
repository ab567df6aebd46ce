"""The system and each zone day by day: what the scripts cannot work out from a plan's starts."""

import math
from typing import Any

import numpy as np

from gms_moo.case.zones import ZoneGroup
from gms_moo.engine.area import Area
from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.engines import AreaEngine
from gms_moo.engine.exact import LOLE, PEAK_LOLP
from gms_moo.engine.loads import build_loads
from gms_moo.engine.simulator import Simulator, alike

LEAST_RISK = 1e-10  # below this the search's engine gives only noise
_STEPS_PER_DECADE = 1000
_MW_DECIMALS = 6
_PEAK_DIGITS = 7
_MOST_LOADS = 12  # that each go through the engine; the risks under more are interpolated
_LEVELS = 4  # of each day's peak, between which they are


def area_data(simulator: Simulator, starts: Ints, *, has_risks: bool) -> list[dict[str, Any]]:
    """The system, then the zones. `peak` is of the net load, and `own` of the net load less the import."""
    zones = simulator.case.zone_groups
    engines = simulator.search_engine_with_zones.parts if has_risks else [None] * len(simulator.areas)
    return [_area(*each, starts) for each in zip(simulator.areas, [None, *zones], engines, strict=True)]


def _area(area: Area, zone: ZoneGroup | None, engine: AreaEngine | None, starts: Ints) -> dict[str, Any]:
    case = area.case
    groups = list(alike(starts[:, area.supply.outages]))
    load_of_plan = np.empty(len(starts), np.int64)
    for number, rows in enumerate(groups):
        load_of_plan[rows] = number
    peak_mw, own_mw = np.array([area.peaks_mw(starts[rows[0]]) for rows in groups]).transpose(1, 0, 2)
    risks = None
    if engine is not None:
        risks = _log_risks(area, engine, LOLE if zone else PEAK_LOLP, starts, groups, own_mw)
    return {
        "name": zone.settings.name if zone else None,
        "units": [row for row in (zone.plants if zone else range(len(case.units))) if row < len(case.units)],
        "floorPct": zone.settings.minimum_reserve_pct if zone else case.settings.reserve.minimum_pct,
        "floorMw": None if zone else case.settings.reserve.minimum_mw,
        "loadOfPlan": load_of_plan.tolist(),
        "peak": _packed(peak_mw),
        "own": _packed(own_mw) if zone else None,
        "risks": None if risks is None else np.rint(-_STEPS_PER_DECADE * risks).astype(np.int64).tolist(),
    }


def _packed(peaks_mw: Floats) -> dict[str, Any]:
    """(load, day) as each day's lowest and the whole steps above it, which take far fewer characters."""
    lowest = peaks_mw.min(axis=0)
    step = 10.0 ** (math.ceil(math.log10(np.abs(peaks_mw).max() or 1)) - _PEAK_DIGITS)
    above = np.rint((peaks_mw - lowest) / step).astype(np.int64)
    return {"lowest": lowest.round(_MW_DECIMALS).tolist(), "step": step, "above": above.tolist()}


def _log_risks(
    area: Area, engine: AreaEngine, quantity: int, starts: Ints, groups: list[Ints], peaks_mw: Floats
) -> Floats:
    """(plan, day) in decades. Each of the `groups` of plans has one load, and a row of `peaks_mw`."""

    def decades(loaded: AreaEngine, plans: Ints) -> Floats:
        return np.log10(np.maximum(loaded.days(plans[:, area.outages])[:, :, quantity], LEAST_RISK))

    risks = np.empty((len(starts), area.case.n_days))
    if len(groups) <= _MOST_LOADS:
        for rows in groups:
            own = starts[rows[0]]
            risks[rows] = decades(engine if area.is_usual(own) else engine.under(area.loads(own)), starts[rows])
        return risks

    # A new load costs as much as dozens of plans. So all plans go under a few, each pieced together from their days.
    days, in_service_mw = np.arange(area.case.n_days), [area.supply.in_service_mw(starts[rows[0]]) for rows in groups]
    wanted_mw = np.linspace(peaks_mw.min(axis=0), peaks_mw.max(axis=0), _LEVELS)
    nearest = np.abs(peaks_mw - wanted_mw[:, None]).argmin(axis=1)
    at_levels = []
    for of_day in nearest:
        pieced_mw = np.column_stack([in_service_mw[group][:, day] for day, group in enumerate(of_day)])
        loads = build_loads(area.outlook.scenarios(area.supply, pieced_mw), area.fleet.step_mw)
        at_levels.append(decades(engine.under(loads), starts))
    plan_mw = np.empty_like(risks)
    for rows, own_mw in zip(groups, peaks_mw, strict=True):
        plan_mw[rows] = own_mw
    return _interpolated(plan_mw, peaks_mw[nearest, days], np.array(at_levels))


def _interpolated(peaks_mw: Floats, levels_mw: Floats, risks: Floats) -> Floats:
    """For peaks as (plan, day), from rising levels as (level, day) and their risks as (level, plan, day)."""
    gaps_mw = np.diff(levels_mw, axis=0)[:, None]
    passed = (peaks_mw - levels_mw[:-1, None]) / np.where(gaps_mw > 0, gaps_mw, np.inf)
    return risks[0] + (passed.clip(0, 1) * np.diff(risks, axis=0)).sum(axis=0)
