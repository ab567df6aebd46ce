"""How a plan that is fitted to some years' weather fares in the others."""

import sys
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd
from common import shared_folder, table

import gms_moo
from gms_moo.io.sound_settings import UNCERTAINTY

YEARS = range(2013, 2020)
GENERATIONS = 4
_DEMAND = "data/korea/kpx_hourly_demand_2013_2020.csv"
_UNSERVED_PER_MWH = 3000
_THOUSANDS_PER_BILLION = 1e6  # korea-226 counts in thousands of KRW


def weather(years: Sequence[int] = YEARS, generations: int = GENERATIONS) -> None:
    """The cheapest plan of korea-226 on KPX's real years, judged on the years that it has not seen."""
    demand = shared_folder().resolve() / _DEMAND
    if not demand.is_file():
        print(f"Skipping weather: there is no {demand}. Set GMS_MOO_DATA.", file=sys.stderr)
        return
    cut = {"file": str(demand), "years": list(years), "align": "weekday", "scale_to": "energy"}
    judge = gms_moo.load_case("korea-226", {"weather": [cut], "cost.unserved_per_mwh": _UNSERVED_PER_MWH})
    header = ["Optimised on", "LOLE on its own years, h", "On unseen years, h", "Cost on unseen years, bn KRW"]
    table("Fitted to one year", header, _rows(judge, generations))


def _rows(judge: gms_moo.Case, generations: int) -> Iterator[list[str]]:
    names = [year.name for year in judge.weather]
    each_alone = [[name] for name in names]
    all_but_one = [[other for other in names if other != name] for name in names]
    slides = {"uncertainty.slide_weeks": UNCERTAINTY["uncertainty.slide_weeks"]}
    trials: list[tuple[str, list[list[str]], Mapping[str, float]]] = [
        ("One year", each_alone, {}),
        ("with `slide_weeks = 2`", each_alone, slides),
        ("with that and `load_sigma_pct = 4`: the starter's settings", each_alone, UNCERTAINTY),
        ("All years but one, tested on that one", all_but_one, {}),
        ("with the starter's settings", all_but_one, UNCERTAINTY),
    ]
    for label, choices, settings in trials:
        means = pd.DataFrame([_trial(judge, seen, settings, generations) for seen in choices]).mean()
        cost = means["cost"] / _THOUSANDS_PER_BILLION
        yield [label, f"{means['own']:.2f}", f"{means['unseen']:.2f}", f"{cost:,.0f}"]


def _trial(judge: gms_moo.Case, seen: list[str], settings: Mapping[str, float], generations: int) -> dict[str, float]:
    """Optimise on the years seen, the first being the main series. The judge has neither slides nor uncertainty."""
    main, *further = (year for year in judge.weather if year.name in seen)
    case = judge.replace(series=main.series, weather=further).with_settings(settings)
    result = gms_moo.solve(case, objectives="cost", generations=generations)
    by_year = gms_moo.evaluate(judge, result.schedule(result.best("cost"))).by_weather.set_index("weather")
    unseen = by_year.loc[[year.name for year in judge.weather if year.name not in seen]]
    return {"own": by_year["lole_h"][seen].mean(), "unseen": unseen["lole_h"].mean(), "cost": unseen["cost"].mean()}
