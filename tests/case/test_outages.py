import pytest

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


@pytest.fixture
def case(build):
    fixed = [None, "2018-01-05", None]
    outages = {"unit": ["a", "b", "c"], "earliest_start": fixed, "latest_start": fixed}
    return build(units=FLEET | {"capacity_mw": [100, 50, 0]}, outages=outages)
