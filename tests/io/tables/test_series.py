"""Each test writes a known hourly load in another layout, and expects it back."""

import pandas as pd
import pytest

from support.series import HOUR, HOURS, LAYOUTS, LOAD, QUARTERS, iso, row_a_day, table


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_reads_like_the_clean_one(read, layout):
    case = read(series=LAYOUTS[layout])
    assert case.series.to_dict("list") == {"time": HOURS.tolist(), "load_mw": LOAD}
    assert case.warnings == ()


SUMMER = pd.date_range("2019-03-30", "2019-10-28 23:00", freq="h")
LOCAL = SUMMER.tz_localize("Etc/GMT-1").tz_convert("Europe/Zurich")


@pytest.mark.parametrize(
    ("toml", "header", "cells"),
    [
        ("", "time,load_mw", iso),
        ("", "time,load_mw", pd.Timestamp.isoformat),
        ("", "date,period,load_mw", lambda t: f"{t:%Y-%m-%d},{(t - t.normalize()) // HOUR + 1}"),
        ('series.timezone = "Europe/Zurich"', "time_utc,load_mw", lambda t: iso(t.tz_convert("UTC"))),
    ],
)
def test_clock_changes_lose_and_double_no_hour(read, toml, header, cells):
    case = read(toml, series=table(header, cells, LOCAL, range(len(LOCAL))))
    assert case.series.to_dict("list") == {"time": SUMMER.tolist(), "load_mw": list(range(len(LOCAL)))}


def without(start, stop):
    return table("time,load_mw", iso, HOURS.delete(range(start, stop)), LOAD[:start] + LOAD[stop:])


def test_energy_per_quarter_hour_becomes_power(read):
    case = read(series=table("time,Load (MWh)", iso, QUARTERS, [25] * 288))
    assert set(case.series["load_mw"]) == {100}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (without(10, 14), "row 12, column load_mw: a gap of 4 hours, from 2018-01-01 10:00 to 2018-01-01 13:00"),
        (without(66, 72), "must be whole days"),
        (without(0, 0) + "2018-01-02 12:00,5\n", "row 74, column time: the time 2018-01-02 12:00 is repeated"),
        (without(0, 0) + "2081-01-02 23:00,5\n", "limit of 20 years"),
        (without(0, 0).replace("02 12:00", "02 12:20"), "row 38, column time: 2018-01-02 12:20 is off the"),
        (table("time,zone,load_mw", lambda t: f"{iso(t)},n", HOURS.repeat(2), LOAD * 2), "set where ="),
        (table("time,ND,england_demand", lambda t: f"{iso(t)},1"), 'columns.load_mw = "its header"'),
        (table("time,load,demand", lambda t: f"{iso(t)},1"), "load_mw could be 'load' or 'demand'"),
        (table("time,wind_fc,load_mw", lambda t: f"{iso(t)},1"), "Did you mean 'wind_cf'"),
        (table("time,wind_cf,load_mw", lambda t: f"{iso(t)},35"), "scale.wind_cf = 0.01"),
        ("date,load_mw\n2018-01-01,5\n2018-01-02,5\n", "has no time of day"),
    ],
    ids=lambda value: value[:20],
)
def test_what_could_be_misread_is_refused(refusal, content, message):
    assert message in refusal(series=content)


def test_hours_without_dates_take_the_year_from_the_setting(read):
    case = read("series.year = 2018", series=table("hour,load_mw", lambda t: (t - HOURS[0]) // HOUR + 1))
    assert case.series.to_dict("list") == {"time": HOURS.tolist(), "load_mw": LOAD}


def test_a_weather_year_is_read_like_the_main_series(read):
    old = row_a_day(list(map(str, range(1, 25)))).replace("2018", "2016")
    (year,) = read('[[weather]]\nfile = "old.csv"\nweight = 2', series=without(0, 0), old=old).weather
    assert (year.name, year.weight, year.series["load_mw"].tolist()) == ("old", 2, LOAD)
