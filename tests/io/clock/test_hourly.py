import pandas as pd

from support.series import HOURS, LOAD, iso, table


def test_a_doubled_hour_alone_is_averaged(read):
    times = pd.date_range("2019-10-27", periods=24, freq="h").insert(2, pd.Timestamp("2019-10-27 02:00"))
    case = read(series=table("time,load_mw", iso, times, [90, 90, 80, 100] + [90] * 21))
    assert case.series["load_mw"].tolist() == [90] * 24
    assert "doubled hour" in case.warnings[0]


def without(start, stop):
    return table("time,load_mw", iso, HOURS.delete(range(start, stop)), LOAD[:start] + LOAD[stop:])


def test_a_gap_of_three_hours_is_interpolated(read):
    case = read(series=without(10, 13))
    assert case.series["load_mw"].tolist() == LOAD
    assert case.warnings == ("series.csv: interpolated 1 gap in load_mw: 3 h from 2018-01-01 10:00.",)


def test_a_missing_leap_day_is_copied(read):
    times = pd.date_range("2020-02-28", periods=72, freq="h").delete(range(24, 48))
    case = read(series=table("time,load_mw", iso, times, LOAD[:48]))
    assert case.series["load_mw"].tolist() == LOAD[:24] + LOAD[:48]
    assert "29 February" in case.warnings[0]


def test_from_and_to_cut_the_horizon_and_ignore_faults_outside_it(read):
    case = read("[series]\nfrom = 2018-01-02\nto = 2018-01-02", series=without(2, 12).replace("170.0", "bad"))
    assert case.series["load_mw"].tolist() == LOAD[24:48]
