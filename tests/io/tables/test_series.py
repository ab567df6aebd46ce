"""Each test writes a known hourly load in another layout, and expects it back."""

from datetime import time as time_of_day

import numpy as np
import pandas as pd
import pytest

HOURS = pd.date_range("2018-01-01", periods=72, freq="h")
LOAD = [100.0 + hour for hour in range(72)]
HOUR = pd.Timedelta(hours=1)


def table(header, cells, times=HOURS, loads=LOAD):
    """A CSV text with `cells(time)` and the load in each row."""
    return f"{header}\n" + "".join(f"{cells(time)},{load}\n" for time, load in zip(times, loads, strict=True))


def iso(time):
    return f"{time:%Y-%m-%d %H:%M}"


def row_a_day(labels):
    rows = [[f"{HOURS[24 * day]:%Y-%m-%d}", *map(str, LOAD[24 * day : 24 * day + 24])] for day in range(3)]
    return "".join(",".join(row) + "\n" for row in (["날짜", *labels], *rows))


QUARTERS = pd.date_range("2018-01-01", periods=288, freq="15min")
QUARTER_LOADS = (np.repeat(LOAD, 4) + np.tile([-3, -1, 1, 3], 72)).tolist()
LAYOUTS = {
    "backwards": table("time,load_mw", iso, HOURS[::-1], LOAD[::-1]),
    "day first": table("Timestamp,Demand (MW)", lambda t: f"{t:%d/%m/%Y %H:%M}"),
    "month first": table("time,load_mw", lambda t: f"{t.month}/{t.day}/{t:%Y %I:%M:%S %p}"),
    "korean": table("일시,전력수요", lambda t: f"{t:%Y. %m. %d.} {'오전' if t.hour < 12 else '오후'} {t:%I:%M}"),
    "compact": table("time,load_mw", lambda t: f"{t:%Y%m%d%H}"),
    "serial": table("time,load_mw", lambda t: round(43101 + (t - HOURS[0]) / (24 * HOUR), 3)),
    "offset": table("time,load_mw", lambda t: f"{t:%Y-%m-%dT%H:%M:%S}-05:00"),
    "range": table("MTU,Actual Total Load [MW] - X", lambda t: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}"),
    "hour-ending": table("time,load_mw", lambda t: iso(t + HOUR)),
    "24:00": table("time,load_mw", lambda t: f"{t:%Y-%m-%d} {t.hour + 1}:00"),
    "hour 1-24": table("date,hour,load_mw", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
    "hour 0-23": table("Date,Time,load_mw", lambda t: f"{t:%Y-%m-%d},{t.hour}"),
    "time of day": table("Date,Time,load_mw", lambda t: f"{t:%d-%b-%Y,%H:%M}"),
    "range of day": table("date,period,load_mw", lambda t: f"{t:%Y-%m-%d,%H:%M}-{t + HOUR:%H:%M}"),
    "closing 00:00": table("date,time,load_mw", lambda t: f"{t:%Y-%m-%d},{t + HOUR:%H:%M}"),
    "parts": table("Year,Month,Day,Period,load_mw", lambda t: f"{t.year},{t.month},{t.day},{t.hour + 1}"),
    "local before utc": table("begin_utc,begin_local,mw", lambda t: f"{iso(t + 5 * HOUR)},{iso(t)}"),
    "quarters": table("time,load_mw", iso, QUARTERS, QUARTER_LOADS),
    "quarters ending": table("time,load_mw", lambda t: iso(t + HOUR / 4), QUARTERS, QUARTER_LOADS),
    "periods": table(
        "date,period,load", lambda t: f"{t:%F},{4 * t.hour + t.minute // 15 + 1}", QUARTERS, QUARTER_LOADS
    ),
    "kilowatts": table("time,load_kw", iso, loads=[1000 * load for load in LOAD]),
    "row a day": row_a_day([f"{hour}시" for hour in range(1, 25)]).encode("cp949"),
    "row a day by clock": row_a_day([f"{hour:02}:00" for hour in range(24)]) + "Average" + ",1" * 24,
    "excel drift": [
        ["Hour_End", None, "load"],
        *([(t + HOUR - pd.Timedelta(milliseconds=3)).to_pydatetime(), 1, x] for t, x in zip(HOURS, LOAD, strict=True)),
    ],
    "excel date and time": [
        ["Date", "Time", "load"],
        *([t.date(), time_of_day(t.hour), x] for t, x in zip(HOURS, LOAD, strict=True)),
    ],
}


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
