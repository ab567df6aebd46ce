import pytest

from gms_moo.case import LimitGroup

FLEET = {"name": ["a", "b", "c"], "capacity_mw": [100, 50, 50], "fuel": ["coal", "Coal", "gas"], "plant": [1, 2, 2]}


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
