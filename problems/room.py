"""The room that a schedule leaves on each day for further outages."""

import numpy as np

from gms_moo.case import Case
from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.exact import LOLE
from gms_moo.engine.simulator import Simulator
from gms_moo.problems.checker import Checker

_SAME_RISK = 1e-9  # relative


def has_floor(checker: Checker) -> bool:
    """Whether any day must keep a reserve."""
    return bool(np.isfinite(checker.required_mw).any())


def room_mw(checker: Checker, lost_mw: Floats) -> Floats:
    """The MW that may still go out under the floors: zero where one is broken, and NaN before today."""
    room = np.clip(checker.spare_mw(lost_mw), 0, _in_service_mw(checker, lost_mw))
    room[: checker.case.today] = np.nan
    return room


def risk_room_mw(case: Case, starts: Ints, lole_h: Floats) -> Floats:
    """The most whole MW of firm capacity that leave each day's LOLE below the worst day's, or at zero.

    Losing firm capacity is the same as gaining load. Days are independent, so one evaluation halves every day's range.
    """
    simulator = Simulator(case)
    checker = Checker(case, simulator.peak_mw)
    worst = lole_h[case.today :].max() * (1 - _SAME_RISK)
    safe = np.zeros(case.n_days)
    too_much = np.floor(_in_service_mw(checker, checker.maintenance(starts)[1])) + 1
    while (too_much - safe > 1).any():
        tried = (safe + too_much) // 2
        is_safe = simulator.days_with_more_load(starts, tried)[:, LOLE] <= worst
        safe, too_much = np.where(is_safe, tried, safe), np.where(is_safe, too_much, tried)
    safe[: case.today] = np.nan
    return safe


def _in_service_mw(checker: Checker, lost_mw: Floats) -> Floats:
    return np.maximum(checker.reserve_mw(lost_mw) + checker.peak_mw, 0)
