import pickle

import pandas as pd
import pytest

from gms_moo import Case, InputError
from gms_moo.case import WeatherYear


def test_changing_what_a_case_gives_out_leaves_it_as_it_was(build):
    case = build()
    units, series, windows = case.units, case.series, case.windows
    units.loc[0, "capacity_mw"], series.loc[0, "load_mw"], windows.first[0] = 1, 1, 9
    assert (case.units["capacity_mw"][0], case.series["load_mw"][0], case.windows.first[0]) == (100, 80, 0)


def test_equality_follows_content_not_spelling(build):
    assert build() == build(units={"capacity_mw": ["100.0", "50"]}) == pickle.loads(pickle.dumps(build()))
    assert build() != build(units={"capacity_mw": [100, 50.000001]})
    assert build() != build(settings={"reserve": {"minimum_pct": 0}})


def test_with_settings_changes_one_key_and_keeps_the_notes(build):
    case = build(units={"capacity_mw": [100, 0]}, settings={"reserve": {"minimum_pct": 4}, "limit": [{"max_mw": 5}]})
    changed = case.with_settings({"limit.1.max_mw": 7, "reserve.minimum_pct": None})
    assert (changed.limit_groups[0].maximum, changed.settings.reserve.minimum_pct) == (7, None)
    assert changed.notes == case.notes == ("units: skipped 1 unit of 0 MW, with any outages: b.",)


def test_names_and_times_may_be_in_the_index(build):
    case = build()
    assert Case(case.units.set_index("name"), case.outages, case.series.set_index("time").rename_axis(None)) == case


def test_a_unit_of_no_capacity_takes_its_outages_and_their_precedence_with_it(build):
    case = build(units={"capacity_mw": [100, 0]}, outages={"unit": ["b", "a"], "after": ["", "b"]})
    assert case.outages[["id", "after"]].to_numpy().tolist() == [["a", ""]]


def test_mistakes_in_all_tables_come_together(findings):
    found = findings(
        units={"forced_outage_rate": [5, "x"]}, outages={"unit": ["c"]}, settings={"wind": {"capacity_mw": 1}}
    )
    places = [finding.partition(":")[0] for finding in found]
    rate = "column forced_outage_rate"
    assert places == [f"units, index 1, {rate}", f"units, index 0, {rate}", "outages, index 0, column unit", "series"]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"units": {"name": ["a", "a"]}}, "'a' is repeated from index 0"),
        ({"units": {"capacity_mw": [100, -1]}}, "-1 is negative"),
        ({"units": {"capacity_mw": [0, 0]}}, "no unit with any capacity"),
        ({"units": {"capacity_mw": [1.5e7, 1e7]}}, "limit of 20,000,000 MW"),
        ({"units": {"cost_per_mwh": [1, None]}}, "has no value"),
        ({"units": {"forced_outage_rat": 0.1}}, "Did you mean 'forced_outage_rate'"),
        ({"units": {"forced_outage_rate (%)": 0.5}}, "Did you mean 'forced_outage_rate'"),
        ({"units": {"derated_mw": 10}}, "needs both"),
        ({"units": {"derated_mw": 60, "derated_rate": 0.1}}, "more than the unit's 50 MW"),
        ({"units": {"derated_mw": 9, "derated_rate": 0.5, "forced_outage_rate": 0.6}}, "add up to 1.1"),
        ({"units": {"name": range(10_001), "capacity_mw": 1}}, "limit of 10,000"),
        ({"outages": {"duration_days": 2.5}}, "not a whole number"),
        ({"outages": {"duration_days": 29}}, "cannot hold its 29 days"),
        ({"outages": {"earliest_start": "2018-01-27"}}, "cannot hold its 3 days"),
        ({"outages": {"earliest_start": "2018-01-09", "latest_start": "2018-01-08"}}, "is before earliest_start"),
        ({"outages": {"requested_start": "soon"}}, "'soon' is not a date"),
        ({"outages": {"derate_mw": 101}}, "more than the unit's 100 MW"),
        ({"outages": {"crew": "4 5"}}, "2 numbers for an outage of 3 days"),
        ({"outages": {"after": "z"}}, "unknown outage 'z'"),
        ({"series": {"wind_cf": 1.5}}, "outside 0..1"),
        ({"series": {"time": pd.date_range("2018-01-01", periods=30, freq="h")}}, "whole days"),
        ({"series": {"time": pd.date_range("2018-01-01", periods=48, freq="h").delete(5)}}, "a gap of 1 hour"),
        ({"settings": {"hydro": {"capacity_mw": 5}}}, "or set hydro.capacity_factor"),
        ({"settings": {"reserve": {"minimum_pc": 4}}}, "unknown key 'reserve.minimum_pc'. Did you mean 'minimum_pct'?"),
        ({"settings": {"limit": [{"max_unit": 1}]}}, "Did you mean 'max_units'?"),
        ({"settings": {"limit": {"max_units": 1}}}, "Write [[limit]]"),
        ({"settings": {"objectives": ["lol"]}}, "Did you mean 'lole'?"),
        ({"settings": {"solar": {"capacity_mw": True}}}, "give a number"),
    ],
)
def test_each_mistake_has_its_own_message(findings, parts, message):
    assert message in findings(**parts)[0]


def test_capacities_in_kilowatts_get_a_warning(build):
    assert "kW" in build(units={"capacity_mw": [100_000, 50_000]}).warnings[0]


def test_a_column_of_factors_displaces_the_constant(build):
    case = build(series={"hydro_cf": 0.3}, settings={"hydro": {"capacity_mw": 5, "capacity_factor": 0.2}})
    assert case.settings.hydro.capacity_factor is None
    assert "hydro.capacity_factor is not" in case.warnings[0]


def day_numbers(first_day, days):
    """A series whose load is 100 x month + day."""
    time = pd.date_range(first_day, periods=24 * days, freq="h")
    return pd.DataFrame({"time": time, "load_mw": 100 * time.month + time.day})


@pytest.mark.parametrize(
    ("horizon", "weather", "expected"),
    [
        ("2018-02-27", day_numbers("2016-01-01", 366), [227, 228, 301, 302]),
        ("2020-02-27", day_numbers("2017-01-01", 365), [227, 228, 228, 301]),
        ("2018-12-30", day_numbers("2016-01-01", 366), [1230, 1231, 101, 102]),
        ("2018-01-01", day_numbers("2016-06-01", 4), [601, 602, 603, 604]),
    ],
)
def test_a_weather_year_is_laid_over_the_horizon(build, horizon, weather, expected):
    case = build(first_day=horizon, days=4, series={"wind_cf": 0.5}, weather=[WeatherYear("w", weather, 2)])
    series = case.weather[0].series
    assert series["load_mw"][::24].tolist() == expected
    assert series[["time", "wind_cf"]].equals(case.series[["time", "wind_cf"]])


def test_a_weather_year_that_lacks_a_day_is_refused(build):
    with pytest.raises(InputError, match="has no 04 January"):
        build(weather=[WeatherYear("w", day_numbers("2016-01-01", 3))])
