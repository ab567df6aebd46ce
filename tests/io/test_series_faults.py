"""Synthetic series that could be misread in silence: odd values, other years, other clocks and other units."""

import numpy as np
import pandas as pd
import pytest

from gms_moo.case.log import Log
from gms_moo.io.cells.sheet import Source
from gms_moo.io.clock.time_zones import CaseClock
from gms_moo.io.settings.keys import SeriesOptions
from gms_moo.io.tables.series import read_series


def hours(first, days, zone=None):
    return pd.date_range(first, periods=24 * days, freq="h", tz=zone)


def csv(times, values=100, header="time,load_mw"):
    rows = zip(times, np.broadcast_to(values, len(times)), strict=True)
    return f"{header}\n" + "".join(f"{time},{value}\n" for time, value in rows)


WEEK = hours("2018-01-01", 7)
DAYLIGHT = np.where((WEEK.hour > 7) & (WEEK.hour < 17), 30.0, 0)


@pytest.mark.parametrize(
    ("faulty", "value", "words"),
    [
        (slice(32, 33), 9999, ("spikes", "9,999 MW at 2018-01-02 08:00 (row 34)")),
        (slice(0, 3), 180, ("spikes", "180 MW at 2018-01-01 00:00 (row 2)")),
        (slice(167, 168), 10, ("dips", "10 MW at 2018-01-07 23:00 (row 169)")),
        (slice(50, 100), 0, ("zeros", "50 h from 2018-01-03 02:00 (row 52)")),
    ],
)
def test_an_outlier_of_load_is_kept_and_warned_of_by_its_row(read, faulty, value, words):
    load = np.full(168, 100)
    load[faulty] = value
    case = read(series=csv(WEEK, load, "time,Demand"))
    (warning,) = case.warnings
    assert all(word in warning for word in ("Demand", *words))
    assert case.series["load_mw"].tolist() == load.tolist()


def test_a_daily_peak_and_the_night_are_no_outliers(read):
    sun = csv(WEEK, DAYLIGHT, "time,solar_mw")
    assert read('solar.file = "sun.csv"', series=csv(WEEK, 60 + 80 * (WEEK.hour == 18)), sun=sun).warnings == ()


def test_solar_with_a_spike_and_dark_days_is_warned_of(read):
    output = np.where(WEEK.day < 5, 0, DAYLIGHT)
    output[108] = 300
    spike, zeros = read('solar.file = "sun.csv"', series=csv(WEEK), sun=csv(WEEK, output, "time,solar_mw")).warnings
    assert "300 MW at 2018-01-05 12:00" in spike
    assert "104 h from 2018-01-01 00:00" in zeros


@pytest.mark.parametrize(("year", "count", "words"), [(2028, 8760, "a day early"), (2027, 8784, "a day late")])
def test_numbered_hours_that_do_not_fit_their_year_are_warned_of(read, year, count, words):
    (warning,) = read(f"series.year = {year}", series=csv(range(1, count + 1), header="hour,load_mw")).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("first", "keys", "start", "loads"),
    [
        ("2021-02-27", "year = 2027", "2027-02-27", [101, 102, 103, 104]),
        ("2021-02-27", "year = 2028", "2028-02-27", [101, 102, 102, 103, 104]),
        ("2020-02-27", "year = 2027", "2027-02-27", [101, 102, 104]),
        ("2020-02-29", "year = 2027", "2027-03-01", [102, 103, 104]),
        ("2021-12-30", "year = 2027", "2027-12-30", [101, 102, 103, 104]),
        ("2021-12-30", "year = 2027\nfrom = 2022-01-01", "2027-01-01", [103, 104]),
        ("2021-02-27", "year = 2027\nfrom = 2027-02-28\nto = 2027-03-01", "2027-02-28", [102, 103]),
    ],
)
def test_another_years_load_is_laid_over_the_study_year(read, first, keys, start, loads):
    case = read(f"[series]\n{keys}", series=csv(hours(first, 4), np.repeat([101, 102, 103, 104], 24)))
    assert case.series["time"].tolist() == hours(start, len(loads)).tolist()
    assert case.series["load_mw"].tolist() == np.repeat(loads, 24).tolist()


def test_a_year_that_the_file_reaches_moves_nothing_and_says_so(read):
    case = read("series.year = 2018", series=csv(hours("2017-12-31", 2)))
    assert case.days[0] == pd.Timestamp("2017-12-31")
    assert "year = 2018 has no effect" in case.warnings[0]


DENVER = 'series.timezone = "America/Denver"\n'


def test_a_file_that_misses_its_zones_clock_change_is_warned_of(read):
    series = csv(hours("2027-03-13", 3))
    (warning,) = read(DENVER, series=series).warnings
    assert "changes its clock on 2027-03-14" in warning
    assert 'standard time (UTC-7) throughout. If that is right, set timezone = "Etc/GMT+7"' in warning
    assert read('series.timezone = "Etc/GMT+7"', series=series).warnings == ()


@pytest.mark.parametrize("first", ["2027-03-13", "2027-11-06"])
def test_a_single_clock_change_of_the_zone_is_undone(read, first):
    local, rising = hours(first, 3, "America/Denver"), np.arange(100, 172)
    sun = csv(local.tz_convert("UTC"), rising / 200, "time,solar_cf")
    toml = DENVER + 'solar = { file = "sun.csv", capacity_mw = 50 }'
    case = read(toml, series=csv(local.tz_localize(None), rising), sun=sun)
    assert case.series["load_mw"].tolist() == rising.tolist()
    assert case.series["solar_cf"].tolist() == (rising / 200).tolist()
    assert case.warnings == ()


def test_an_offset_in_the_header_counts(read):
    series = csv(WEEK + pd.Timedelta(hours=1), np.arange(100, 268), "Time (UTC+01:00),load_mw")
    case = read('series.timezone = "UTC"', series=series)
    assert case.series.iloc[0].tolist() == [WEEK[0], 100]


@pytest.fixture
def second_file(tmp_path):
    """Reads two files on one clock. Gives the second's hours with a value of 110, and the warnings."""

    def second_file(main, other, marked, zone=None):
        log, clock = Log(), CaseClock()
        for name, text in (("main.csv", csv(main)), ("other.csv", csv(other, 100 + 10 * (other == marked)))):
            (tmp_path / name).write_text(text)
            source = Source(tmp_path / name, "series", "[series]", SeriesOptions(timezone=zone))
            frame, _ = read_series(source, ["load_mw"], log, clock)
        return frame["time"][frame["load_mw"] == 110].astype(str).tolist(), log.warnings

    return second_file


def test_a_file_in_utc_moves_to_the_offset_of_the_first(second_file):
    main, other = hours("2027-03-02", 2, "Asia/Seoul"), hours("2027-03-01", 4, "UTC")
    assert second_file(main, other, "2027-03-02 03:00Z") == (["2027-03-02 12:00:00"], [])


def test_a_file_that_begins_in_winter_moves_to_a_first_that_begins_in_summer(second_file):
    main, other = hours("2027-03-29", 2), hours("2027-03-26", 6, "UTC")
    marked, _ = second_file(main, other, "2027-03-29 10:00Z", "Europe/Zurich")
    assert marked == ["2027-03-29 12:00:00"]


def test_a_zone_in_only_one_file_is_warned_of(second_file):
    _, (warning,) = second_file(hours("2027-03-02", 2), hours("2027-03-02", 2, "UTC"), "2027-03-02 03:00Z")
    assert "other.csv: its times name UTC+0 and those of main.csv name no zone" in warning


@pytest.mark.parametrize(
    ("name", "header"),
    [("load_mw", "Load (MVA)"), ("load_mw", "Load (%)"), ("load_mw", "Load [10 MW]"), ("solar_cf", "PV (MW)")],
)
def test_a_unit_that_cannot_be_converted_is_refused_until_scale_settles_it(read, refusal, name, header):
    toml, series = f'[series]\ncolumns.{name} = "{header}"\n', csv(WEEK, "0.5,1", f"time,{header},load_mw")
    message = refusal(toml, series=series)
    assert header in message
    assert f"scale.{name}" in message
    assert set(read(f"{toml}scale.{name} = 0.5", series=series).series[name]) == {0.25}


def test_energy_becomes_power_column_by_column_and_step_by_step(read):
    times = hours("2018-01-01", 1).append(pd.date_range("2018-01-02", periods=96, freq="15min"))
    series = csv(times, ["20,80"] * 24 + ["20,20"] * 96, "time,North (MW),South (MWh)")
    case = read('series.columns.load_mw = ["North (MW)", "South (MWh)"]', series=series)
    assert set(case.series["load_mw"]) == {100}
