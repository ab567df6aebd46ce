from datetime import date

import pytest

from gms_moo import InputError
from gms_moo.case import WeatherYear
from gms_moo.experiments.grid import load_grid
from support.grids import small_case, small_grid


def changed(case=None, **scenario):
    return load_grid(small_grid(cases=[case or small_case()], scenario=[{"name": "s", **scenario}])).cells[0].case


def test_an_empty_scenario_changes_nothing():
    assert changed() == small_case()


def test_settings_may_be_dotted_or_nested():
    settings = changed(set={"reserve.minimum_pct": 5, "solar": {"capacity_mw": 70}}).settings
    assert (settings.reserve.minimum_pct, settings.solar.capacity_mw) == (5, 70)


def test_none_removes_a_setting():
    case = small_case().with_settings({"reserve.minimum_pct": 5})
    assert changed(case, set={"reserve.minimum_pct": "none"}).settings.reserve.minimum_pct is None


def test_load_is_scaled_in_every_weather_year():
    case = small_case().replace(weather=[WeatherYear("flat", small_case().series.assign(load_mw=100))])
    scaled = changed(case, scale_load=1.5)
    assert scaled.series["load_mw"][0] == 1.5 * 135
    assert set(scaled.weather[0].series["load_mw"]) == {150}


def test_a_fuels_cost_is_scaled_in_added_units_too():
    units = changed(scale_fuel_cost={"gas": 2}, add_units=[{"name": "new", "like": "u5"}]).units
    assert units["cost_per_mwh"].tolist() == [10, 12, 14, 16, 60, 68, 76, 84, 60]
    assert units["no_load_cost_per_h"].tolist() == [8] * 4 + [16] * 5


def test_a_retired_unit_takes_its_outages_and_frees_those_that_waited():
    case = small_case()
    case = changed(case.replace(outages=case.outages.assign(after=["", "u1", *[""] * 6])), retire=["u1", "u8"])
    assert case.units["name"].tolist() == case.outages["unit"].tolist() == ["u2", "u3", "u4", "u5", "u6", "u7"]
    assert set(case.outages["after"]) == {""}


def test_units_and_outages_are_added():
    outages = [
        {"unit": "new", "duration_days": 4, "earliest_start": date(2030, 1, 11)},
        {"unit": "u1", "duration_days": 2},
    ]
    case = changed(add_units=[{"name": "new", "like": "u2", "capacity_mw": 99}], add_outages=outages)
    assert case.units.iloc[-1][["name", "fuel", "capacity_mw", "cost_per_mwh"]].tolist() == ["new", "coal", 99, 12]
    assert case.outages["id"].tolist()[-2:] == ["new", "u1/2"]
    assert (case.windows.first[-2], case.windows.last[-2]) == (10, 24)


def test_a_scenario_builds_on_an_earlier_one():
    scenarios = [{"name": "a", "scale_load": 2, "retire": "u1"}, {"name": "b", "based_on": "a", "scale_load": 3}]
    case = load_grid(small_grid(scenario=scenarios)).cells[-1].case
    assert (len(case.units), case.series["load_mw"][0]) == (7, 6 * 135)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"retire": ["u11"]}, "retire: unknown unit 'u11'. Did you mean 'u1'"),
        ({"set": {"solar.capacity": 1}}, "unknown key 'solar.capacity'"),
        ({"set": {"pumped": {"capacity_mw": 5, "capacity_factor": 0.9}}}, "pumps can draw only"),
        ({"scale_load": -1}, "scale_load is '-1'"),
        ({"scale_fuel_cost": {"lng": 2}}, "unknown fuel 'lng'. Choose among coal, gas"),
        ({"add_units": [{"name": "n", "like": "x"}]}, "add_units.1.like: unknown unit 'x'"),
        ({"add_units": [{"name": "n", "like": "u1", "feul": "oil"}]}, "unknown key 'feul'. Did you mean 'fuel'"),
        (
            {"add_units": [{"name": "n", "capacity_mw": 5}]},
            "add_units.1, column forced_outage_rate: the cell has no value",
        ),
        ({"add_units": [{"name": "u1", "like": "u2"}]}, "'u1' is repeated"),
        ({"add_outages": [{"unit": "x", "duration_days": 1}]}, "add_outages.1, column unit: unknown unit 'x'"),
        ({"add_outages": [{"unit": "u1", "duration_day": 1}]}, "Did you mean 'duration_days'"),
        ({"retire": ["u1"], "add_outages": [{"unit": "u1", "duration_days": 1}]}, "'u1' is retired"),
    ],
)
def test_a_mistake_is_named(scenario, message):
    with pytest.raises(InputError, match=message):
        changed(**scenario)
