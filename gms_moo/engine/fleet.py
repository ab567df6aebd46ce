"""The case's units and outages as the arrays that kernels read.

Units are numbered in merit order. A *state* is one way a unit can spend a day: in service, or lacking the capacity that
one of its outages takes. A unit's states are consecutive, from in service to the deepest outage.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gms_moo.case import Case
from gms_moo.engine.arrays import Floats, Ints

TIE_MW = 1e-6  # capacity within this of a load or a bound meets it
_FINEST_STEP_MW = 1e-3
_MOST_FINE_POINTS = 500_000


class Fleet(NamedTuple):
    """Per unit, per state and per outage."""

    step_mw: float  # the grid on which capacity is counted
    file_row: Ints  # (unit)
    cost_per_mwh: Floats  # (unit)
    co2_per_mwh: Floats  # (unit)
    first_state: Ints  # (unit + 1)

    unit: Ints  # (state)
    lost_mw: Floats  # (state): on maintenance
    no_load_before: Floats  # (state): cost per short hour of the units before this one
    no_load_after: Floats  # (state): cost per short hour with this one loaded, the paper's form
    level: Ints  # (state, outcome): available capacity in grid steps, highest first
    chance: Floats  # (state, outcome): its probability; unused outcomes come last and have zero

    outage_state: Ints  # (outage)
    duration: Ints  # (outage)


def build_fleet(case: Case) -> Fleet:
    """Put the units in merit order and list their states."""
    order = _merit_order(case.units)
    units = case.units.iloc[order]
    capacity = _column(units, "capacity_mw")
    outage_unit = np.argsort(order)[case.windows.unit]
    outage_mw = np.fmin(case.outages["derate_mw"].to_numpy(float), capacity[outage_unit])

    # An outage has a state of its own even where it takes 0 MW, since limits still count its unit.
    pairs = np.column_stack([np.r_[np.arange(len(units)), outage_unit], np.r_[np.full(len(units), -1.0), outage_mw]])
    states, state_of_pair = np.unique(pairs, axis=0, return_inverse=True)
    unit, lost_mw = states[:, 0].astype(np.int64), np.maximum(states[:, 1], 0)

    out, derated = _column(units, "forced_outage_rate")[unit], _column(units, "derated_rate")[unit]
    full_mw = capacity[unit] - lost_mw
    derated_mw = np.where(derated > 0, np.maximum(full_mw - _column(units, "derated_mw")[unit], 0), 0)
    step_mw = _grid_step(np.r_[full_mw, derated_mw], capacity.sum())
    level, chance = _outcomes(full_mw / step_mw, derated_mw / step_mw, out, derated)

    no_load = np.where(full_mw > 0, _column(units, "no_load_cost_per_h")[unit], 0)
    as_printed = case.settings.cost.no_load == "paper"
    return Fleet(
        step_mw=step_mw,
        file_row=order,
        cost_per_mwh=_column(units, "cost_per_mwh"),
        co2_per_mwh=_column(units, "co2_t_per_mwh"),
        first_state=np.searchsorted(unit, np.arange(len(units) + 1)),
        unit=unit,
        lost_mw=lost_mw,
        no_load_before=0 * no_load if as_printed else no_load * (1 - out),
        no_load_after=no_load if as_printed else 0 * no_load,
        level=level,
        chance=chance,
        outage_state=state_of_pair.ravel()[len(units) :].astype(np.int64),
        duration=np.array(case.outages["duration_days"], np.int64),
    )


def _column(units: pd.DataFrame, name: str) -> Floats:
    """A numeric column, or zeros. Metrics that would rest on those zeros are withheld by the layer above."""
    return np.array(units[name], float) if name in units else np.zeros(len(units))


def _merit_order(units: pd.DataFrame) -> Ints:
    if "merit_order" in units:
        key = _column(units, "merit_order")
    else:
        no_load_per_mwh = _column(units, "no_load_cost_per_h") / _column(units, "capacity_mw")
        key = np.round(_column(units, "cost_per_mwh") + no_load_per_mwh, 9)
    return np.argsort(key, kind="stable")


def _grid_step(capacities: Floats, total_mw: float) -> float:
    """The coarsest grid that holds every capacity; 1 MW where that would be too fine."""
    finest = capacities / _FINEST_STEP_MW
    whole = np.round(finest)
    step_mw = int(np.gcd.reduce(whole.astype(np.int64))) / round(1 / _FINEST_STEP_MW)
    if np.abs(finest - whole).max() > 1e-6 or step_mw == 0:
        return 1.0
    return step_mw if step_mw >= 1 or total_mw / step_mw <= _MOST_FINE_POINTS else 1.0


def _outcomes(full: Floats, derated: Floats, out_rate: Floats, derated_rate: Floats) -> tuple[Ints, Floats]:
    """Each state's distribution on the grid. A capacity between two points is split between them, keeping its mean."""
    levels, chances = [np.zeros_like(full)], [np.where(full > 0, out_rate, 1)]
    for capacity, chance in ((full, np.maximum(1 - out_rate - derated_rate, 0)), (derated, derated_rate)):
        lower = np.floor(capacity + 1e-9)
        upper_share = np.where(capacity - lower > 1e-9, capacity - lower, 0)
        levels += [lower, lower + 1]
        chances += [(full > 0) * chance * (1 - upper_share), (full > 0) * chance * upper_share]
    chance = np.column_stack(chances)
    level = np.where(chance > 0, np.column_stack(levels), -1).astype(np.int64)
    order = np.argsort(-level, axis=1, kind="stable")[:, : max(2, (chance > 0).sum(axis=1).max())]
    return np.maximum(np.take_along_axis(level, order, 1), 0), np.take_along_axis(chance, order, 1)
