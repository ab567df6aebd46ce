from datetime import datetime

import pytest


def spans(case):
    """Each outage's duration, first start and last start."""
    return list(zip(case.outages["duration_days"], case.windows.first, case.windows.last, strict=True))


@pytest.mark.parametrize(
    "spelling",
    [
        *("2018/1/15", "15/01/2018", "1/15/2018", "15.01.2018", "15.1.18", "1/15/18", "20180115", "43115"),
        *("15-Jan-18", "January 15th, 2018", "Mon, 15 Jan 2018", "15. Januar 2018", "2018년 1월 15일", "2018. 1. 15."),
        *("2018-01-15T00:00:00+09:00", "2018-01-15 18:00", "2018-W03"),
    ],
)
def test_date_spellings(read, spelling):
    assert spans(read(outages=f'unit,duration_days,earliest_start\na,3,"{spelling}"\n')) == [(3, 14, 25)]


def test_excel_dates_with_drift(read):
    rows = [["unit", "duration_days", "earliest_start"], ["a", 3, datetime(2018, 1, 14, 23, 59, 59, 997000)]]
    assert spans(read(outages=rows)) == [(3, 14, 25)]


def test_one_cell_settles_the_order_for_the_table(read):
    assert spans(read(outages="unit,duration_days,earliest_start,latest_start\na,3,1/2/2018,1/20/2018\n")) == [
        (3, 1, 19)
    ]


def test_an_open_order_needs_the_setting(read, refusal):
    content = "unit,duration_days,earliest_start\na,3,02/01/2018\n"
    assert "could be 2018-01-02 or 2018-02-01" in refusal(outages=content)
    assert spans(read('outages.date_order = "dmy"', outages=content)) == [(3, 1, 25)]


@pytest.fixture
def case(read):
    return read(outages="unit,duration_days\na,3\nb,3\n")
