import pandas as pd

from gms_moo import evaluate
from support.systems import day, make_case, outage, schedule_of


def broken(case, **starts):
    found = evaluate(case, schedule_of(case, **starts)).violations
    return [(v.kind, (v.first - day(0).date()).days, (v.last - day(0).date()).days, v.units, v.excess) for v in found]


def three_units(settings=None, outages=None):
    outages = outages or [outage("A", 3, crew="4 1 1"), outage("B", 3, crew=2, derate_mw=20), outage("C", 2)]
    return make_case([100, 50, 50], [100] * 10, outages, settings, plant=["x", "x", "y"])


def test_the_reserve_floor_names_the_days_the_units_and_the_shortfall():
    case = three_units({"reserve": {"minimum_pct": 10}})
    assert broken(case, A=0, B=2, C=8) == [("reserve", 0, 2, ("A", "B"), 30)]


def test_a_reserve_exactly_on_the_floor_is_kept():
    assert broken(three_units({"reserve": {"minimum_pct": 0}}), A=0, B=3, C=3) == []


def test_a_limit_per_plant_counts_each_plant_apart():
    case = three_units({"limit": [{"name": "site", "per": "plant", "max_units": 1}]})
    assert broken(case, A=0, B=1, C=1) == [("limit", 1, 2, ("A", "B"), 1)]


def test_a_limit_in_mw_counts_a_partial_outage_in_part_and_only_within_its_dates():
    case = three_units({"limit": [{"max_mw": 60, "from": day(4).date(), "to": day(6).date()}]})
    assert broken(case, A=0, B=5, C=6) == [("limit", 6, 6, ("B", "C"), 10)]


def test_a_crew_profile_is_read_day_by_day():
    case = three_units({"limit": [{"max_crew": 4}]})
    assert broken(case, A=0, B=1, C=0) == []
    assert broken(case, A=1, B=0, C=8) == [("limit", 1, 1, ("A", "B"), 2)]


def test_a_weekly_crew_profile_is_read_week_by_week():
    case = make_case([100], [10] * 21, [outage("A", 10, crew="1 5")], {"period": "week", "limit": [{"max_crew": 4}]})
    assert broken(case, A=7) == [("limit", 14, 16, ("A",), 1)]
    assert broken(case, A=1)[0][0] == "window"


def test_precedence_wants_whole_days_between():
    case = three_units(outages=[outage("A", 2), outage("B", 2, after="A", min_gap_days=3)])
    assert broken(case, A=0, B=5) == []
    assert broken(case, A=0, B=3) == [("precedence", 3, 4, ("A", "B"), 2)]


def test_a_movable_outage_must_not_meet_another_of_its_unit():
    case = three_units(outages=[outage("A", 3, id="one"), outage("A", 2, 4, 4, id="two")])
    assert broken(case, one=1) == []
    assert broken(case, one=2) == [("overlap", 4, 4, ("A",), 1)]


def test_a_start_outside_its_window_is_reported_not_refused():
    assert broken(three_units(outages=[outage("A", 2, 3, 5)]), A=9) == [("window", 9, 10, ("A",), 4)]


def test_a_start_at_the_end_of_the_calendar_is_a_broken_window():
    found = evaluate(three_units(outages=[outage("A", 5)]), pd.DataFrame({"id": ["A"], "start": ["9999-12-31"]}))
    assert [(v.kind, str(v.last)) for v in found.violations] == [("window", "9999-12-31")]


def test_a_limit_on_units_of_0_mw_is_skipped_with_them():
    case = make_case([100, 0], [50], [], {"limit": [{"name": "idle", "where": {"name": "B"}, "max_units": 0}]})
    assert case.settings.limits == ()
    assert any("'idle'" in note for note in case.notes)
