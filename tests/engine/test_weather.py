"""Weather that may come early or late, and the results by year."""

import numpy as np
import pytest

from gms_moo import evaluate, load_case, solve
from gms_moo.case import WeatherYear, schedule_table
from gms_moo.problems import MaintenanceProblem
from support.systems import make_case, outage, random_case, schedule_of, series_of


def slid_by_hand(series, weeks):
    days = np.arange(len(series) // 24)
    source = np.array([day + 7 * weeks if day + 7 * weeks in days else day for day in days])
    hours = (24 * source[:, None] + np.arange(24)).ravel()
    return series.iloc[hours].reset_index(drop=True).assign(time=series["time"])


def as_weather_years(case, weeks):
    own = [WeatherYear("main", case.series), *case.weather]
    forms = [
        WeatherYear(f"{name} {shift}", slid_by_hand(series, shift), weight)
        for name, series, weight in own
        for shift in range(-weeks, weeks + 1)
        if (name, shift) != ("main", 0)
    ]
    return case.replace(weather=forms)


@pytest.mark.parametrize("seed", range(6))
def test_slides_equal_the_same_series_as_weather_years(seed):
    case = random_case(seed, weekly=seed % 2 == 0).with_settings({"uncertainty.slide_weeks": 0})
    cold = case.series.assign(load_mw=1.1 * case.series["load_mw"].to_numpy()[::-1])
    case = case.replace(weather=[WeatherYear("cold", cold, 0.4)])
    schedule = schedule_table(case, case.windows.first)
    slid = evaluate(case.with_settings({"uncertainty.slide_weeks": 2}), schedule)
    assert slid.metrics == pytest.approx(evaluate(as_weather_years(case, 2), schedule).metrics, rel=1e-9)


def test_the_search_slides_a_full_size_case_as_weather_years_would():
    case = load_case("korea-226")
    slid = MaintenanceProblem(case.with_settings({"uncertainty.slide_weeks": 1}), "cost,lole")
    x = np.random.default_rng(0).integers(slid.xl, slid.xu + 1)
    exact = evaluate(as_weather_years(case, 1), slid.schedule(x))
    cost, lole = slid.evaluate(x)[0]
    assert (cost, lole) == (pytest.approx(exact.cost, rel=5e-6), pytest.approx(exact.lole_h, rel=1e-3))


def test_each_weather_year_has_its_own_results():
    case = make_case([100, 100], [50, 150], [outage("A", 1)], forced_outage_rate=0.1)
    case = case.replace(weather=[WeatherYear("cold", series_of([150, 150]), 3)])
    found = evaluate(case, schedule_of(case, A=0))
    by_year = found.to_dict()["by_weather"]
    assert [(name, year["weight"]) for name, year in by_year.items()] == [("main", 0.25), ("cold", 0.75)]
    assert [year["lole_h"] for year in by_year.values()] == pytest.approx([2.4 + 4.56, 24 + 4.56])
    assert found.lole_h == pytest.approx(0.25 * 6.96 + 0.75 * 28.56)


def test_a_run_on_one_year_is_tried_under_other_weather():
    """The one mild day is the first. Of its five forms, two take a later day, on which one unit falls short."""
    load = np.where(np.arange(15) == 0, 50, 150)
    result = solve(make_case([100, 100], load, [outage("A", 1)]), objectives="lole")
    assert result.front["lole_h"].item() == 0
    assert result.run["other_weather"]["plans"]["1"]["lole_h"] == pytest.approx(24 * 2 / 5)
    assert "other_weather" not in solve(result.case.with_settings({"uncertainty.slide_weeks": 1})).run
