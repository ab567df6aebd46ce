"""Synthetic hourly series as the texts of files, in many layouts."""

from datetime import time as time_of_day

import numpy as np
import pandas as pd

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


def hours(first, days, zone=None):
    return pd.date_range(first, periods=24 * days, freq="h", tz=zone)


def csv(times, values=100, header="time,load_mw"):
    rows = zip(times, np.broadcast_to(values, len(times)), strict=True)
    return f"{header}\n" + "".join(f"{time},{value}\n" for time, value in rows)


WEEK = hours("2018-01-01", 7)
