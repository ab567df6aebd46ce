"""The repair's kernel: the outages that break rules move to their nearest least-violating starts, pass after pass."""

import math
from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.compiler.jit import kernel, step
from gms_moo.engine.estimates import LEAST_SHARED_REPAIR_OUTAGES
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.parallel import share_out
from gms_moo.engine.timeline import Timeline, TimelineWork, lay_out, new_timeline
from gms_moo.operators.local_search.draws import Stream, below, boltzmann, new_streams
from gms_moo.operators.local_search.penalties import (
    Pressure,
    book,
    charge_rules,
    new_pressure,
    update_pressure,
    window_of,
)
from gms_moo.problems.measuring import FLOOR, WINDOW, measure
from gms_moo.problems.rules import Ledger, Rules, new_ledger
from gms_moo.problems.scorer import Scorer

PASSES = 100  # a tightly packed site can take dozens, while the breach is handed from outage to outage
_BLOCK = 8  # schedules for each call of the kernel
_ROUNDS = 3
_DISTANCE_RATE = 1e-7  # for a day's move: enough to break ties, too little to excuse a breach
_GROWTH, _DECAY = 1.6, 0.97  # of the pressure on a rule, each pass


class RepairWork(NamedTuple):
    """Scratch space for `mend_all`."""

    timeline: Timeline
    scratch: TimelineWork
    ledger: Ledger
    pressure: Pressure
    starts: Ints
    measured: Floats
    by_day: Floats
    prices: Floats


def mend(scorer: Scorer, starts: Ints, random: np.random.Generator, n_jobs: int, passes: int = PASSES) -> None:
    """Repair schedules whose starts lie in their windows, in place."""
    streams = new_streams(random, len(starts))
    broken = np.flatnonzero(scorer.metrics(starts, engine=None)[1].any(axis=1))

    def mend_block(block: int) -> None:
        rows = broken[block * size : (block + 1) * size]
        for _ in range(rounds):
            starts[rows] = mended(scorer, starts[rows], streams[rows], passes)
            if rounds == 1 or not scorer.metrics(starts[rows], engine=None)[1].any():
                break

    # Where resources move, each schedule has a net load of its own, and mending changes that.
    size, rounds = (1, _ROUNDS) if scorer.simulator.do_resources_move else (_BLOCK, 1)
    is_worth_sharing = len(broken) * starts.shape[1] > LEAST_SHARED_REPAIR_OUTAGES
    share_out(mend_block, math.ceil(len(broken) / size), n_jobs if is_worth_sharing else 1)


def mended(scorer: Scorer, starts: Ints, streams: Stream, passes: int) -> Ints:
    """Repaired copies of schedules that share a net load, each made with its own stream."""
    fleet, rules, n_days = scorer.fleet, scorer.rules_at(starts[0]), scorer.case.n_days
    work = RepairWork(
        *new_timeline(fleet, n_days),
        ledger=new_ledger(rules),
        pressure=new_pressure(rules),
        starts=np.zeros(starts.shape[1], np.int64),
        measured=np.zeros(WINDOW + 1),
        by_day=np.zeros(n_days),
        prices=np.zeros(n_days),
    )
    schedules = starts.copy()
    mend_all(fleet, rules, schedules, streams, passes, work)
    return schedules


@kernel
def mend_all(fleet: Fleet, rules: Rules, schedules: Ints, streams: Stream, passes: int, work: RepairWork) -> None:
    """Replace each schedule by the least-violating form that it takes in so many passes."""
    starts = work.starts
    for row in range(len(schedules)):
        least = np.inf
        _copy(schedules[row], starts)
        for done in range(passes + 1):
            lay_out(fleet, starts, work.timeline, work.scratch)
            measure(fleet, rules, starts, work.timeline, work.ledger, work.measured)
            violation = 0.0
            for column in range(FLOOR, WINDOW + 1):
                violation += work.measured[column]
            if violation < least:
                least = violation
                _copy(starts, schedules[row])
            if violation == 0 or done == passes:
                break
            growth, decay = (_GROWTH, _DECAY) if done else (0.0, 0.0)
            update_pressure(rules, work.ledger, starts, rules.required_mw, work.pressure, growth, decay)
            _move_offenders(rules, streams[row], work)


@step
def _move_offenders(rules: Rules, stream: Stream, work: RepairWork) -> None:
    """Give each outage the nearest of its least-violating starts; for most, that is the one it has."""
    outages, starts, ledger = rules.outages, work.starts, work.ledger
    offset = below(stream, len(starts))
    for visit in range(len(starts)):
        outage = (visit + offset) % len(starts)
        first = outages.first[outage]
        if first < outages.last[outage]:
            book(rules, ledger, outage, starts[outage], -1.0)
            by_day, prices = window_of(rules, outage, work.by_day, work.prices)
            charge_rules(rules, ledger, work.pressure, starts, outage, 1.0, by_day, prices)
            current = (starts[outage] - first) // rules.period
            for index in range(len(prices)):
                prices[index] += _DISTANCE_RATE * abs(index - current)
            starts[outage] = first + rules.period * boltzmann(stream, prices, current, 0.0, by_day)
            book(rules, ledger, outage, starts[outage], 1.0)


@step
def _copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
