"""The room that a schedule leaves on each day for further outages."""

from itertools import count

import numpy as np

from gms_moo.case import Case
from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.exact import LOLE
from gms_moo.engine.simulator import Simulator
from gms_moo.problems.checker import Checker
from gms_moo.problems.floors import Floor

_SAME_RISK = 1e-9  # relative
_MOST_SECANTS = 8


def room_mw(checker: Checker, floor: Floor, lost_mw: Floats) -> Floats | None:
    """The MW of an area's units that may still go out under its floor and the system's; None without either.

    It is zero where one is broken, and NaN before today.
    """
    system = checker.floors[0]
    if not (floor.is_set or system.is_set):
        return None
    room = np.minimum(floor.spare_mw(lost_mw), system.spare_mw(lost_mw)).clip(0, floor.in_service_mw(lost_mw))
    room[: checker.case.today] = np.nan
    return room


def risk_room_mw(case: Case, starts: Ints, lole_h: Floats) -> Floats:
    """The most whole MW of firm capacity that leave each day's LOLE below the worst day's, or at zero.

    Losing firm capacity is the same as gaining load. Days are independent, so one evaluation narrows every day's range:
    by secants of the logarithm of LOLE, which is nearly straight in a large fleet, and else by halving.
    """
    days_under, checker = Simulator(case).under_more_load(starts), Checker(case)
    lost_mw = checker.maintenance(starts)[1]
    worst_day = case.today + int(lole_h[case.today :].argmax())
    worst = lole_h[worst_day] * (1 - _SAME_RISK)
    is_past = np.arange(case.n_days) < case.today
    beyond_all = np.floor(checker.floors[0].in_service_mw(lost_mw)) + 1
    safe, too_much = np.zeros(case.n_days), np.where(is_past | (lole_h > worst), 1, beyond_all)

    reserve_mw = checker.floors[0].reserve_mw(lost_mw)
    guess, former = reserve_mw - reserve_mw[worst_day], (safe, lole_h)
    for attempt in count():
        is_open = too_much - safe > 1
        if not is_open.any():
            break
        is_credible = (safe <= guess) & (guess <= too_much) & (attempt < _MOST_SECANTS)
        tried = np.floor(np.where(is_credible, guess, (safe + too_much) / 2)).clip(safe + 1, too_much - 1)
        tried = np.where(is_open, tried, beyond_all)  # a day without any margin takes no time
        found = days_under(tried)[:, LOLE]
        safe = np.where(is_open & (found <= worst), tried, safe)
        too_much = np.where(is_open & (found > worst), tried, too_much)
        guess, former = _secant(*former, tried, found, worst), (tried, found)
    return np.where(is_past, np.nan, safe)


def _secant(former_mw: Floats, former_h: Floats, last_mw: Floats, last_h: Floats, wanted_h: float) -> Floats:
    """Where LOLE would reach a value if it grew exponentially through two points; not finite where they cannot tell."""
    with np.errstate(all="ignore"):
        growth = np.log(last_h / former_h) / (last_mw - former_mw)
        return np.where(np.isfinite(growth), last_mw + np.log(wanted_h / last_h) / growth, np.nan)
