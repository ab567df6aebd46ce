"""The date of a schedule's least reserve."""

from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from gms_moo.case import Case, schedule_starts
from gms_moo.engine.netload import net_load
from gms_moo.problems.checker import Checker


def least_reserve_dates(case: Case, schedules: Iterable[pd.DataFrame]) -> list[date | None]:
    """For each schedule, the first day on which reserve is the least share of the peak. None without any net load."""
    checker = Checker(case, net_load(case).net.max(axis=1))
    loaded = case.today + np.flatnonzero(checker.peak_mw[case.today :] > 0)

    def tightest(schedule: pd.DataFrame) -> date:
        lost_mw = checker.maintenance(np.array(schedule_starts(case, schedule), np.int64))[1]
        share = checker.reserve_mw(lost_mw)[loaded] / checker.peak_mw[loaded]
        return checker.date(loaded[share.argmin()])

    return [tightest(schedule) if len(loaded) else None for schedule in schedules]
