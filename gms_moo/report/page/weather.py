"""How a few plans fare in each weather year."""

from typing import Any

import numpy as np

from gms_moo.engine.arrays import Ints
from gms_moo.engine.loads import build_loads
from gms_moo.engine.simulator import Simulator
from gms_moo.problems.objectives import available_metrics, probabilistic_totals


def weather_years(simulator: Simulator, starts: Ints) -> list[dict[str, Any]]:
    """Each year's name, weight, and metrics with a value for each schedule; nothing where there is one year.

    The values are the search engine's, since the exact one would take longer than the rest of the report.
    """
    case = simulator.case
    columns = [metric.column for metric in available_metrics(case) if metric.is_probabilistic]
    if not columns or not simulator.scenarios.year.any():
        return []
    scenarios = simulator.scenarios
    names = ["main", *(year.name for year in case.weather)]
    years = []
    for year in np.unique(scenarios.year).tolist():
        own = scenarios.of_year(year)
        engine = simulator.search_engine.under(build_loads(own, simulator.fleet.step_mw))
        totals = probabilistic_totals(case, own, engine.days(starts))
        weight = float(scenarios.weight[scenarios.year == year].sum())
        years.append(
            {"name": names[year], "weight": weight, "values": {each: totals[each].tolist() for each in columns}}
        )
    return years
