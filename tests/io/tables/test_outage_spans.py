import pandas as pd
import pytest


def spans(case):
    """Each outage's duration, first start and last start."""
    return list(zip(case.outages["duration_days"], case.windows.first, case.windows.last, strict=True))


@pytest.mark.parametrize(
    ("toml", "content", "expected"),
    [
        ("", "unit,start,end\na,2018-01-05,2018-01-07\nTotal,,\n", [(3, 4, 4)]),
        ("outages.end_inclusive = false", "unit,Start Date,End Date\na,2018-01-05,2018-01-07\n", [(2, 4, 4)]),
        ("", "unit,start,end,duration_days\na,2018-01-05,2018-01-07,2\n", [(2, 4, 4)]),
        (
            "outages.move_days = 6",
            "unit,start,end\na,2018-01-05,2018-01-07\nb,2017-12-31,2018-01-01\n",
            [(3, 0, 10), (2, -1, -1)],
        ),
        ("", "unit,duration_weeks,earliest_start_week,latest_start_week\na,1,2,3\nb,0.5,,\n", [(7, 7, 14), (4, 0, 24)]),
        ("", "unit,start_week,end_week\na,2,3\n", [(14, 7, 7)]),
        ("", "unit,duration_days,earliest_start,latest_end\na,3,2018-01-02,2018-01-10\n", [(3, 1, 7)]),
        (
            "",
            "발전기명,시작일,시작시간,종료일,종료시간\na,2018-01-05,18:00,2018-01-07,0:00\nb,2018-01-05,0:00,2018-01-07,23:59\n",
            [(2, 4, 4), (3, 4, 4)],
        ),
    ],
)
def test_outages_by_dates_and_weeks(read, toml, content, expected):
    assert spans(read(toml, outages=content)) == expected


def test_a_start_beside_a_window_is_the_requested_one(read):
    case = read(outages="unit,start,end,earliest_start\na,2018-01-05,2018-01-07,2018-01-02\n")
    assert (spans(case), case.outages["requested_start"][0]) == ([(3, 1, 25)], pd.Timestamp("2018-01-05"))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2018-01-07,2018-01-05,", "the end is before the start"),
        ("2018-01-05,2018-01-07,9", "span 3 days, but the duration is 9"),
        ("2018-01-05,2018-02-30,", "'2018-02-30' is not a date"),
    ],
)
def test_a_faulty_span_is_reported_once(refusal, row, message):
    (finding,) = refusal(outages=f"unit,start,end,duration_days\na,{row}\n").splitlines()
    assert finding.startswith("outages.csv, row 2, column end")
    assert message in finding


@pytest.fixture
def case(read):
    return read(outages="unit,duration_days\na,3\nb,3\n")
