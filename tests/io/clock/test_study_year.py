import numpy as np
import pandas as pd
import pytest

from support.series import csv, hours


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
