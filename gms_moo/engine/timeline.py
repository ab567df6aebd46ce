"""A schedule as the list of days on which a unit changes state. Every engine and rule reads this form."""

from typing import NamedTuple

import numpy as np

from gms_moo.case import Case
from gms_moo.engine.arrays import Ints
from gms_moo.engine.compiler.jit import inlined, kernel, step
from gms_moo.engine.compiler.references import by_reference
from gms_moo.engine.fleet import Fleet

AWAY = -(10**9)  # a start that keeps an outage out of any horizon


class Timeline(NamedTuple):
    """On day `d` units enter the states `entered[first[d]:first[d + 1]]`, leaving those in `left`.

    A *stack* of timelines has one more axis in front, for the schedule.
    """

    first: Ints  # (day + 1)
    entered: Ints
    left: Ints


@by_reference
class TimelineWork(NamedTuple):
    """Scratch space for `lay_out`."""

    latest: Ints  # (day): head of that day's linked list of outage ends
    previous: Ints  # (2 x outage): the links; even entries are starts, odd ones finishes
    running: Ints  # (state): outages under way
    state: Ints  # (unit)


def fixed_starts(case: Case) -> Ints:
    """The schedule that has only the fixed outages."""
    windows = case.windows
    return np.where(windows.fixed, windows.first, AWAY)


def new_timeline(fleet: Fleet, n_days: int) -> tuple[Timeline, TimelineWork]:
    """Room for any schedule of the fleet's outages."""
    ends = 2 * len(fleet.duration)
    timeline = Timeline(*(np.zeros(size, np.int64) for size in (n_days + 1, ends, ends)))
    sizes = (n_days, ends, len(fleet.unit), len(fleet.file_row))
    return timeline, TimelineWork(*(np.zeros(size, np.int64) for size in sizes))


def timelines_of(fleet: Fleet, starts: Ints, n_days: int) -> Timeline:
    """The stacked timelines of schedules given as (schedule, outage) start days."""
    one, work = new_timeline(fleet, n_days)
    timelines = Timeline(*(np.zeros((len(starts), len(array)), np.int64) for array in one))
    _lay_out_all(fleet, np.require(starts, np.int64, ["C", "W"]), timelines, work)
    return timelines


def states_on(fleet: Fleet, starts: Ints, day: int) -> Ints:
    """Every unit's state on one day."""
    states = fleet.first_state[:-1].copy()
    under_way = fleet.outage_state[(starts <= day) & (day < starts + fleet.duration)]
    np.maximum.at(states, fleet.unit[under_way], under_way)
    return states


def timeline_through(fleet: Fleet, patterns: Ints) -> Timeline:
    """A stack of one timeline, whose day `d` has the unit states `patterns[d]`."""
    before = np.vstack([fleet.first_state[:-1], patterns[:-1]])
    changed = patterns != before
    return Timeline(np.r_[0, changed.sum(axis=1).cumsum()][None], patterns[changed][None], before[changed][None])


@inlined
def row_of(timelines: Timeline, index: int) -> Timeline:
    """One timeline of a stack."""
    return Timeline(timelines.first[index], timelines.entered[index], timelines.left[index])


@kernel
def _lay_out_all(fleet: Fleet, starts: Ints, timelines: Timeline, work: TimelineWork) -> None:
    for index in range(len(starts)):
        lay_out(fleet, starts[index], row_of(timelines, index), work)


@step
def lay_out(fleet: Fleet, starts: Ints, timeline: Timeline, work: TimelineWork) -> None:
    """Fill `timeline`. Where a unit's outages overlap, the deepest counts; days outside the horizon are ignored."""
    _list_ends(fleet, starts, work)
    for state in range(len(work.running)):
        work.running[state] = 0
    for unit in range(len(work.state)):
        work.state[unit] = fleet.first_state[unit]

    count = 0
    for day in range(len(work.latest)):
        end = work.latest[day]
        while end >= 0:
            work.running[fleet.outage_state[end >> 1]] += 1 - 2 * (end & 1)
            end = work.previous[end]
        end = work.latest[day]
        while end >= 0:
            unit = fleet.unit[fleet.outage_state[end >> 1]]
            deepest = fleet.first_state[unit + 1] - 1
            while deepest > fleet.first_state[unit] and work.running[deepest] == 0:
                deepest -= 1
            if deepest != work.state[unit]:
                timeline.entered[count], timeline.left[count] = deepest, work.state[unit]
                work.state[unit] = deepest
                count += 1
            end = work.previous[end]
        timeline.first[day + 1] = count


@step
def _list_ends(fleet: Fleet, starts: Ints, work: TimelineWork) -> None:
    n_days = len(work.latest)
    for day in range(n_days):
        work.latest[day] = -1
    for outage in range(len(starts)):
        start, finish = max(starts[outage], 0), starts[outage] + fleet.duration[outage]
        if start < min(finish, n_days):
            work.previous[2 * outage], work.latest[start] = work.latest[start], 2 * outage
            if finish < n_days:
                work.previous[2 * outage + 1], work.latest[finish] = work.latest[finish], 2 * outage + 1
