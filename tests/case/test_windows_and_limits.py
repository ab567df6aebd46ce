import pandas as pd
import pytest

from gms_moo import InputError
from gms_moo.case import LimitGroup, schedule_starts, schedule_table

FLEET = {"name": ["a", "b", "c"], "capacity_mw": [100, 50, 50], "fuel": ["coal", "Coal", "gas"], "plant": [1, 2, 2]}


@pytest.mark.parametrize(
    ("earliest", "latest", "period", "expected"),
    [
        (None, None, "day", (0, 25, False)),
        ("2017-12-01", "2018-03-01", "day", (0, 25, False)),
        ("2018-01-03", "2018-01-20", "week", (7, 14, False)),
        ("2018-01-26", None, "day", (25, 25, False)),
        ("2017-12-30", "2017-12-30", "week", (-2, -2, True)),
        ("2018-01-28", "2018-01-28", "day", (27, 27, True)),
    ],
)
def test_window(build, earliest, latest, period, expected):
    case = build(outages={"earliest_start": earliest, "latest_start": latest}, settings={"period": period})
    assert tuple(values[0] for values in case.windows[:3]) == expected


def test_default_ids_count_each_units_outages(build):
    case = build(outages={"unit": ["a", "b", "a", "a"], "id": ["", "", "own", ""]})
    assert case.outages["id"].tolist() == ["a", "b", "own", "a/3"]
    assert case.windows.unit.tolist() == [0, 1, 0, 0]


def test_a_weekly_crew_has_a_number_per_week_begun(build):
    case = build(outages={"duration_days": 8, "crew": "4 2.5"}, settings={"period": "week"})
    assert case.outages["crew"][0] == (4, 2.5)


def test_a_limit_gives_a_group_per_measure_and_value(build):
    limit = {"name": "site", "per": "plant", "max_units": 1, "max_mw": 60, "from": "2017-01-01", "to": "2018-01-10"}
    assert build(units=FLEET, settings={"limit": [limit]}).limit_groups == (
        LimitGroup("site (plant 1)", "units", 1, (0,), 0, 9),
        LimitGroup("site (plant 2)", "units", 1, (1, 2), 0, 9),
        LimitGroup("site (plant 1)", "mw", 60, (0,), 0, 9),
        LimitGroup("site (plant 2)", "mw", 60, (1, 2), 0, 9),
    )


@pytest.mark.parametrize(
    ("where", "rows"),
    [({"fuel": "coal"}, (0, 1)), ({"Fuel": ["coal", "gas"], "plant": 2}, (1, 2)), ({"capacity_mw": 100}, (0,))],
)
def test_where_chooses_units(build, where, rows):
    assert build(units=FLEET, settings={"limit": [{"where": where, "max_units": 0}]}).limit_groups[0].units == rows


@pytest.mark.parametrize(
    ("where", "message"), [({"fule": "coal"}, "Did you mean 'fuel'"), ({"fuel": "gass"}, "Did you mean 'gas'")]
)
def test_a_where_that_finds_nothing_is_refused(findings, where, message):
    assert message in findings(units=FLEET, settings={"limit": [{"where": where, "max_units": 0}]})[0]


def test_a_limit_outside_the_horizon_is_pointed_out(build):
    case = build(settings={"limit": [{"max_units": 0, "from": "2019-01-01"}]})
    assert case.limit_groups == ()
    assert "no effect" in case.warnings[0]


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
