from datetime import datetime

import pandas as pd
import pytest

from gms_moo import InputError
from gms_moo.io import read_schedule
from gms_moo.io.writing import write_workbook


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


@pytest.mark.parametrize(
    "content",
    [
        "plan,id,unit,start,end\n4,a,a,2018-01-02,2018-01-04\n4,b,b,2018-01-20,2018-01-22\n",
        "Our plan\nUnit;Start date\na;02.01.2018\nb;20.01.2018\nTotal;\n",
    ],
)
def test_a_schedule_is_read_like_any_table(case, tmp_path, content):
    (tmp_path / "plan.csv").write_text(content, "utf-16")
    starts = [pd.Timestamp("2018-01-02"), pd.Timestamp("2018-01-20")]
    assert read_schedule(tmp_path / "plan.csv", case).to_dict("list") == {"id": ["a", "b"], "start": starts}


def test_the_sheet_called_schedule_is_preferred(case, tmp_path):
    plan = pd.DataFrame({"id": ["a", "b"], "start": pd.Timestamp("2018-01-09")})
    write_workbook({"draft": plan.head(1), "Schedule": plan}, tmp_path / "plan.xlsx")
    assert read_schedule(tmp_path / "plan.xlsx", case).to_dict("list") == plan.to_dict("list")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("plan,id,start\n1,a,2018-01-02\n2,a,2018-01-03\n", "plan.csv: it holds 2 plans"),
        ("id,start\na,2018-01-02\nb,tomorrow\n", "plan.csv, row 3, column start: 'tomorrow' is not a date"),
        ("id,start\na,01/02/2018\nb,01/03/2018\n", "no row settles it. Write dates as 2025-03-31."),
    ],
)
def test_a_faulty_schedule_is_refused(case, tmp_path, content, message):
    (tmp_path / "plan.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        read_schedule(tmp_path / "plan.csv", case)
