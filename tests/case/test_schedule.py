import pandas as pd
import pytest

from gms_moo import InputError
from gms_moo.case import schedule_starts, schedule_table

FLEET = {"name": ["a", "b", "c"], "capacity_mw": [100, 50, 50], "fuel": ["coal", "Coal", "gas"], "plant": [1, 2, 2]}


@pytest.fixture
def case(build):
    fixed = [None, "2018-01-05", None]
    outages = {"unit": ["a", "b", "c"], "earliest_start": fixed, "latest_start": fixed}
    return build(units=FLEET | {"capacity_mw": [100, 50, 0]}, outages=outages)


def test_a_schedule_may_omit_fixed_outages_name_skipped_ones_and_leave_its_window(case):
    schedule = pd.DataFrame({"id": ["c", "a"], "start": ["2018-01-01", "2017-12-31"]})
    assert schedule_starts(case, schedule).tolist() == [-1, 4]


def test_the_end_of_an_outage_is_its_last_day(case):
    assert schedule_table(case, [1, 4])["end"].tolist() == [pd.Timestamp("2018-01-04"), pd.Timestamp("2018-01-07")]


def test_repeated_unknown_and_missing_ids_come_together(case):
    with pytest.raises(
        InputError, match=r"'b' is repeated.*\n.*unknown outage 'z'.*\n.*no start for 1 movable outage: a"
    ):
        schedule_starts(case, pd.DataFrame({"id": ["b", "b", "z"], "start": "2018-01-05"}))
