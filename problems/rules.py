"""The case's rules as arrays, and the kernel that measures a schedule against them during the search.

`checker.py` does the same in plain code, and has the last word.
"""

from typing import NamedTuple

import numpy as np

from gms_moo.case import Case
from gms_moo.engine.arrays import Flags, Floats, Ints
from gms_moo.engine.compiler.jit import inlined, kernel, step
from gms_moo.engine.fleet import TIE_MW, Fleet
from gms_moo.engine.simulator import Simulator
from gms_moo.engine.timeline import Timeline, row_of
from gms_moo.problems.checker import Checker

MEASURES = ("units", "mw", "crew")
UNITS, MW, CREW = range(3)

# The columns that `measure` fills: four metrics, then pymoo's G.
MIN_RESERVE, RESERVE_SQ, SHIFT, MOVED, FLOOR, OVERLAP, LIMITS, PRECEDENCE, WINDOW = range(9)
CONSTRAINTS = ("reserve", "overlap", "limit", "precedence", "window")


class Lists(NamedTuple):
    """A list of lists: number `i` is `items[first[i]:first[i + 1]]`."""

    first: Ints
    items: Ints


class Outages(NamedTuple):
    """Per outage, in file order. Days count from the start of the horizon."""

    unit: Ints  # in merit order
    mw: Floats
    duration: Ints
    first: Ints
    last: Ints
    is_movable: Flags
    requested: Floats  # NaN where none is
    after: Ints  # -1 where none is
    gap: Ints
    first_crew: Ints  # (outage + 1): its part of `crew`, which is empty or a number for each day
    crew: Floats
    of_unit: Lists
    followers: Lists


class Rules(NamedTuple):
    """What a schedule must keep. Excesses are weighted so that each counts in days of a typical outage."""

    outages: Outages
    period: int  # days; also the distance between starts
    today: int  # the first day that counts
    peak_mw: Floats  # (day)
    capacity_mw: float
    required_mw: Floats  # (day): the reserve that the floors ask for; minus infinity asks nothing
    has_floor: bool
    is_start_day: Flags  # (day)
    has_barred_days: bool
    mw_weight: float
    allowance: Floats  # (limit, day): infinite outside the limit's dates
    measure: Ints  # (limit)
    weight: Floats  # (limit)
    limits_of_unit: Lists


class Ledger(NamedTuple):
    """What a schedule leaves over on each day."""

    reserve_mw: Floats  # (day): capacity in service less the peak
    slack: Floats  # (limit, day)


def build_rules(simulator: Simulator, checker: Checker) -> Rules:
    """Gather the rules of a case."""
    case = simulator.case
    rank, groups = np.argsort(simulator.fleet.file_row), case.limit_groups
    outages = _build_outages(case, simulator.fleet, checker.leaders)
    measure = np.array([MEASURES.index(group.measure) for group in groups], np.int64)
    weights = np.array([1.0, 1 / _typical(outages.mw), 1 / _typical(outages.crew)])
    members = np.array(
        [(rank[unit], row) for row, group in enumerate(groups) for unit in group.units], np.int64
    ).ravel()
    return Rules(
        outages=outages,
        period=case.period_days,
        today=case.today,
        peak_mw=simulator.peak_mw,
        capacity_mw=float(case.units["capacity_mw"].sum()),
        required_mw=checker.required_mw,
        has_floor=bool(np.isfinite(checker.required_mw).any()),
        is_start_day=case.is_start_day,
        has_barred_days=not case.is_start_day.all(),
        mw_weight=float(weights[MW]),
        allowance=np.array(checker.allowance).reshape(len(groups), case.n_days),
        measure=measure,
        weight=weights[measure],
        limits_of_unit=_lists(members[::2], members[1::2], len(rank)),
    )


def new_ledger(rules: Rules) -> Ledger:
    """Room for any schedule."""
    return Ledger(np.zeros_like(rules.peak_mw), np.zeros_like(rules.allowance))


def _build_outages(case: Case, fleet: Fleet, leaders: dict[int, int]) -> Outages:
    table, windows = case.outages, case.windows
    after = np.array([leaders.get(row, -1) for row in range(len(table))], np.int64)
    crews = [
        np.repeat(np.array(crew, float), days if len(crew) == 1 else case.period_days)[:days]
        for crew, days in zip(table["crew"], fleet.duration, strict=True)
    ]
    unit, rows = fleet.unit[fleet.outage_state], np.arange(len(table))
    return Outages(
        unit=unit,
        mw=fleet.lost_mw[fleet.outage_state],
        duration=fleet.duration,
        first=np.array(windows.first),
        last=np.array(windows.last),
        is_movable=~windows.fixed,
        requested=np.array((table["requested_start"] - case.days[0]).dt.days, float),
        after=after,
        gap=np.array(table["min_gap_days"], np.int64),
        first_crew=np.cumsum([0, *map(len, crews)]),
        crew=np.concatenate([np.zeros(0), *crews]),
        of_unit=_lists(unit, rows, len(fleet.file_row)),
        followers=_lists(after[after >= 0], rows[after >= 0], len(table)),
    )


def _lists(owner: Ints, item: Ints, count: int) -> Lists:
    order = np.argsort(owner, kind="stable")
    return Lists(np.searchsorted(owner[order], np.arange(count + 1)), item[order])


def _typical(values: Floats) -> float:
    return float(values[values > 0].mean()) if (values > 0).any() else 1.0


@inlined
def items(lists: Lists, index: int) -> Ints:
    """List number `index`."""
    return lists.items[lists.first[index] : lists.first[index + 1]]


@step
def excess(slack: float) -> float:
    """By how much a bound is passed; a tie is no excess."""
    return -slack if slack < -TIE_MW else 0.0


@step
def shared_days(outages: Outages, outage: int, start: int, other: int, other_start: int) -> int:
    """The days that two outages have in common."""
    finish = min(start + outages.duration[outage], other_start + outages.duration[other])
    return max(finish - max(start, other_start), 0)


@step
def days_early(outages: Outages, outage: int, start: int, leader_start: int) -> int:
    """By how many days an outage starts too soon after the one that it must follow."""
    return max(leader_start + outages.duration[outages.after[outage]] + outages.gap[outage] - start, 0)


@kernel
def measure_all(fleet: Fleet, rules: Rules, starts: Ints, timelines: Timeline, ledger: Ledger, out: Floats) -> None:
    """Fill `out[i]` for each schedule `starts[i]` and its timeline. The ledger is left as that of the last."""
    for index in range(len(starts)):
        measure(fleet, rules, starts[index], row_of(timelines, index), ledger, out[index])


@step
def measure(fleet: Fleet, rules: Rules, starts: Ints, timeline: Timeline, ledger: Ledger, out: Floats) -> None:
    """Fill the ledger and the columns of `out` for one schedule and its timeline."""
    _fill_ledger(fleet, rules, starts, timeline, ledger)
    least, squares, shortfall, limits = np.inf, 0.0, 0.0, 0.0
    for first in range(rules.today - rules.today % rules.period, len(rules.peak_mw), rules.period):
        least_mw = np.inf
        for day in range(max(first, rules.today), min(first + rules.period, len(rules.peak_mw))):
            reserve, peak = ledger.reserve_mw[day], rules.peak_mw[day]
            least_mw = min(least_mw, reserve)
            shortfall += excess(reserve - rules.required_mw[day])
            if peak > 0:
                least = min(least, 100 * reserve / peak)
        squares += least_mw**2
    for limit in range(len(rules.weight)):
        for slack in ledger.slack[limit]:
            limits += rules.weight[limit] * excess(slack)
    out[MIN_RESERVE], out[RESERVE_SQ], out[FLOOR], out[LIMITS] = least, squares, rules.mw_weight * shortfall, limits
    _measure_starts(rules, starts, out)


@step
def _measure_starts(rules: Rules, starts: Ints, out: Floats) -> None:
    outages = rules.outages
    out[OVERLAP], out[PRECEDENCE] = count_clashes(outages, starts)
    shift, moved, misplaced = 0.0, 0, 0
    for outage in range(len(starts)):
        start = starts[outage]
        outside = max(outages.first[outage] - start, start - outages.last[outage])
        if outside > 0:
            misplaced += outside
        elif outages.is_movable[outage] and not rules.is_start_day[start]:
            misplaced += 1
        if not np.isnan(outages.requested[outage]):
            shift += abs(start - outages.requested[outage])
            moved += outages.is_movable[outage] and start != outages.requested[outage]
    out[SHIFT], out[MOVED], out[WINDOW] = shift, moved, misplaced


@step
def count_clashes(outages: Outages, starts: Ints) -> tuple[int, int]:
    """The days of overlap within units, and the days by which precedences are missed."""
    overlap, early = 0, 0
    for outage in range(len(starts)):
        if outages.after[outage] >= 0:
            early += days_early(outages, outage, starts[outage], starts[outages.after[outage]])
        if outages.is_movable[outage]:
            for other in items(outages.of_unit, outages.unit[outage]):
                if other < outage or not outages.is_movable[other]:
                    overlap += shared_days(outages, outage, starts[outage], other, starts[other])
    return overlap, early


@step
def _fill_ledger(fleet: Fleet, rules: Rules, starts: Ints, timeline: Timeline, ledger: Ledger) -> None:
    """`slack` first gathers each day's change in use, and is then summed up."""
    n_days, lost = len(rules.peak_mw), 0.0
    for limit in range(len(rules.weight)):
        for day in range(n_days):
            ledger.slack[limit, day] = 0.0
    for day in range(n_days):
        for change in range(timeline.first[day], timeline.first[day + 1]):
            entered, left = timeline.entered[change], timeline.left[change]
            unit, more_mw = fleet.unit[entered], fleet.lost_mw[entered] - fleet.lost_mw[left]
            lost += more_mw
            more_units = int(left == fleet.first_state[unit]) - int(entered == fleet.first_state[unit])
            for limit in items(rules.limits_of_unit, unit):
                if rules.measure[limit] != CREW:
                    ledger.slack[limit, day] += more_mw if rules.measure[limit] == MW else more_units
        # Rounded, so that schedules with the same units out tie exactly whatever came before.
        ledger.reserve_mw[day] = rules.capacity_mw - np.rint(lost * 1e8) / 1e8 - rules.peak_mw[day]

    for limit in range(len(rules.weight)):
        used = 0.0
        for day in range(n_days):
            used += ledger.slack[limit, day]
            ledger.slack[limit, day] = rules.allowance[limit, day] - used
    if len(rules.outages.crew):
        _book_crews(rules, starts, ledger)


@step
def _book_crews(rules: Rules, starts: Ints, ledger: Ledger) -> None:
    outages, n_days = rules.outages, len(rules.peak_mw)
    for outage in range(len(starts)):
        start = starts[outage]
        crew = outages.crew[outages.first_crew[outage] : outages.first_crew[outage + 1]]
        for limit in items(rules.limits_of_unit, outages.unit[outage]):
            if rules.measure[limit] == CREW:
                for day in range(max(start, 0), min(start + len(crew), n_days)):
                    ledger.slack[limit, day] -= crew[day - start]
