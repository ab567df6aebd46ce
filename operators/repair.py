"""Repair: bring a schedule inside its windows, then move the outages that break rules, as little as will do."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.jit import kernel, step
from gms_moo.engine.parallel import share_out
from gms_moo.engine.timeline import Timeline, TimelineWork, lay_out, new_timeline
from gms_moo.operators.draws import Stream, below, boltzmann, new_streams, own_generator
from gms_moo.operators.penalties import Pressure, book, charge_rules, new_pressure, update_pressure, window_of
from gms_moo.problems.model import Model
from gms_moo.problems.problem import model_of, starts_within
from gms_moo.problems.rules import FLOOR, WINDOW, Ledger, Rules, measure, new_ledger

_PASSES = 100  # a tightly packed site can take dozens, while the breach is handed from outage to outage
_BLOCK = 8  # schedules for each call of the kernel
_DISTANCE_RATE = 1e-7  # for a day's move: enough to break ties, too little to excuse a breach
_GROWTH, _DECAY = 1.6, 0.97


class ScheduleRepair(Repair):
    """Round and clip the starts to their windows, then mend overlaps, the reserve floor, limits and precedence.

    A feasible schedule comes back unchanged. One that cannot be mended comes back as the least-violating form found.

    Args:
        passes: the most times that each outage is reconsidered.
    """

    def __init__(self, passes: int = _PASSES) -> None:
        super().__init__()
        self.passes = passes

    def _do(self, problem: Problem, X: Floats, random_state: np.random.Generator | None = None, **kwargs: Any) -> Ints:
        model, starts = model_of(problem), starts_within(problem, X)
        mend(model, starts, own_generator(random_state, starts), problem.n_jobs, self.passes)
        return model.variables(starts)


def mend(model: Model, starts: Ints, random: np.random.Generator, n_jobs: int, passes: int = _PASSES) -> None:
    """Repair schedules whose starts lie in their windows, in place."""
    streams = new_streams(random, len(starts))
    broken = np.flatnonzero(model.metrics(starts, engine=None)[1].any(axis=1))

    def mend_block(block: int) -> None:
        rows = broken[block * _BLOCK : (block + 1) * _BLOCK]
        starts[rows] = mended(model, starts[rows], streams[rows], passes)

    share_out(mend_block, -(-len(broken) // _BLOCK), n_jobs if len(broken) * starts.shape[1] > 2000 else 1)


def mended(model: Model, starts: Ints, streams: Stream, passes: int) -> Ints:
    """Repaired copies of schedules, each made with its own stream."""
    fleet, rules, n_days, schedules = model.fleet, model.rules, model.case.n_days, starts.copy()
    work = (*new_timeline(fleet, n_days), new_ledger(rules), new_pressure(rules))
    scratch = (np.zeros(starts.shape[1], np.int64), np.zeros((3, max(n_days, WINDOW + 1))))
    mend_all(fleet, rules, schedules, streams, passes, *work, *scratch)
    return schedules


@kernel
def mend_all(
    fleet: Fleet,
    rules: Rules,
    schedules: Ints,
    streams: Stream,
    passes: int,
    timeline: Timeline,
    scratch: TimelineWork,
    ledger: Ledger,
    pressure: Pressure,
    starts: Ints,
    numbers: Floats,
) -> None:
    measured = numbers[2]
    for row in range(len(schedules)):
        least = np.inf
        _copy(schedules[row], starts)
        for done in range(passes + 1):
            lay_out(fleet, starts, timeline, scratch)
            measure(fleet, rules, starts, timeline, ledger, measured)
            violation = 0.0
            for column in range(FLOOR, WINDOW):
                violation += measured[column]
            if violation < least:
                least = violation
                _copy(starts, schedules[row])
            if violation == 0 or done == passes:
                break
            growth, decay = (_GROWTH, _DECAY) if done else (0.0, 0.0)
            update_pressure(rules, ledger, starts, rules.floor, pressure, growth, decay)
            _move_offenders(rules, ledger, pressure, starts, streams[row], numbers)


@step
def _move_offenders(
    rules: Rules, ledger: Ledger, pressure: Pressure, starts: Ints, stream: Stream, numbers: Floats
) -> None:
    """Give each outage the nearest of its least-violating starts; for most, that is the one it has."""
    outages, offset = rules.outages, below(stream, len(starts))
    for visit in range(len(starts)):
        outage = (visit + offset) % len(starts)
        first = outages.first[outage]
        if first < outages.last[outage]:
            book(rules, ledger, outage, starts[outage], -1.0)
            by_day, prices = window_of(rules, outage, numbers[0], numbers[1])
            charge_rules(rules, ledger, pressure, starts, outage, 1.0, by_day, prices)
            current = (starts[outage] - first) // rules.period
            for index in range(len(prices)):
                prices[index] += _DISTANCE_RATE * abs(index - current)
            starts[outage] = first + rules.period * boltzmann(stream, prices, current, 0.0, by_day)
            book(rules, ledger, outage, starts[outage], 1.0)


@step
def _copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
