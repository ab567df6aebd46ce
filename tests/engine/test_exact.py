import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gms_moo import evaluate, load_case
from gms_moo.case import WeatherYear, schedule_table
from gms_moo.problems import requested_schedule
from support import shared_data
from support.oracle import oracle
from support.systems import make_case, outage, random_case, schedule_of, series_of

# Allan, Billinton and Abdel-Gawad (1986): each unit's start week, by size.
WEEKS_1986 = {
    12: [9, 26, 33, 38, 41],
    20: [9, 12, 12, 33],
    50: [16, 21, 27, 31, 38, 41],
    76: [3, 15, 30, 34],
    100: [20, 27, 41],
    155: [6, 11, 26, 36],
    197: [8, 15, 40],
    350: [31],
    400: [10, 35],
}


@pytest.fixture(scope="module")
def rts():
    return load_case("rts-79")


@pytest.mark.parametrize("name", ["korea-226", "kpg-2025"])
def test_matches_the_expected_values_of_the_full_size_cases(name):
    folder = shared_data("cases", name)
    case = load_case(folder)
    for label, expected in json.loads((folder / "expected.json").read_text()).items():
        schedule = (
            None if label == "no-maintenance" else requested_schedule(case) if label == "requested" else folder / label
        )
        found = evaluate(case, schedule)
        assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-8, abs=1e-14)


def test_rts_gives_the_published_indices(rts):
    found = evaluate(rts)
    assert (round(found.lole_h, 5), round(found.lole_d, 5), round(found.eens_mwh)) == (9.39418, 1.36886, 1176)


def test_rts_gives_the_published_group_energies(rts):
    gwh = evaluate(rts).units.groupby("capacity_mw")["energy_mwh"].sum() / 1000
    published = [1.149, 0.885, 2594.592, 680.454, 18.638, 3002.401, 333.287, 2521.737, 6142.754]
    assert gwh.tolist() == pytest.approx(published, abs=0.002)


def test_rts_under_the_1986_schedule(rts):
    starts = {f"U{mw}-{n}": 7 * (week - 1) for mw, weeks in WEEKS_1986.items() for n, week in enumerate(weeks, 1)}
    assert round(evaluate(rts, schedule_of(rts, **starts)).lole_d, 5) == 2.66659


@pytest.mark.parametrize(("count", "published"), [(1, 1.16124), (2, 0.96986), (3, 0.88258)])
def test_rts_with_derated_states(rts, count, published):
    units = rts.units.set_index("name").assign(derated_mw=0.0, derated_rate=0.0)
    states = [("U400-1", 200, 100 / 1300, 100 / 1300), ("U400-2", 200, 100 / 1300, 100 / 1300)]
    for name, *values in [*states, ("U350-1", 175, 60 / 1280, 70 / 1280)][:count]:
        units.loc[name, ["derated_mw", "derated_rate", "forced_outage_rate"]] = values
    assert round(evaluate(rts.replace(units=units.reset_index())).lole_d, 5) == published


@pytest.mark.parametrize(("sigma", "published"), [(2, 1.45110), (5, 1.9113)])
def test_rts_with_load_uncertainty(rts, sigma, published):
    assert evaluate(rts.with_settings({"uncertainty.load_sigma_pct": sigma})).lole_d == pytest.approx(
        published, abs=2e-5
    )


@given(st.integers(0, 10**6))
def test_matches_the_enumeration_of_all_states(seed):
    case = random_case(seed)
    starts = np.random.default_rng(seed).integers(case.windows.first, case.windows.last + 1)
    found, expected = evaluate(case, schedule_table(case, starts)), oracle(case, starts).metrics
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-9, abs=1e-10)


def test_a_tie_is_no_loss():
    assert evaluate(make_case([100, 50], [100], forced_outage_rate=[0, 0.5])).lole_h == 0


@pytest.mark.parametrize(("form", "hours"), [("running", 24 * 0.9), ("paper", 24 * 0.1)])
def test_both_no_load_forms(form, hours):
    case = make_case([100], [60], [], {"cost": {"no_load": form}}, forced_outage_rate=0.1, no_load_cost_per_h=7)
    assert evaluate(case).cost == pytest.approx(10 * 60 * 24 * 0.9 + 7 * hours)


def test_a_capacity_off_every_grid_is_split_and_keeps_its_mean():
    found = evaluate(make_case([100 + 1 / 3], [100.5]))
    assert found.lole_h == pytest.approx(24 * 2 / 3)
    assert evaluate(make_case([100 + 1 / 3], [200])).eens_mwh == pytest.approx(24 * (200 - 100 - 1 / 3))


def test_weather_years_are_averaged_but_reserve_follows_the_main_series():
    case = make_case([100], [80]).replace(weather=[WeatherYear("hot", series_of([120]), 3)])
    found = evaluate(case)
    assert (found.lole_h, found.eens_mwh, found.min_reserve_pct) == pytest.approx((18, 0.75 * 20 * 24, 25))
    assert found.eir == pytest.approx(1 - 360 / (24 * 110))


def test_the_deepest_of_overlapping_fixed_outages_counts():
    outages = [
        outage("A", 3, -1, -1, derate_mw=30),
        outage("A", 5, 1, 1, derate_mw=50),
        outage("A", 1, 0, 0, derate_mw=5),
    ]
    found = evaluate(make_case([100], [10] * 3, outages), pd.DataFrame(columns=["id", "start"]))
    assert found.days["maintenance_mw"].tolist() == [30, 50, 50]
    assert found.feasible


@pytest.mark.parametrize(
    ("rate", "load", "lole_h", "eens_mwh"), [(0, 50, 0, 0), (1, 50, 24, 1200), (0.5, 300, 24, 6000), (0.5, 0, 0, 0)]
)
def test_edges_of_one_unit(rate, load, lole_h, eens_mwh):
    found = evaluate(make_case([100], [load], forced_outage_rate=rate))
    assert (found.lole_h, found.eens_mwh) == pytest.approx((lole_h, eens_mwh))


def test_weekly_metrics_take_each_week_whole():
    case = make_case([100], [50] * 6 + [90, 110, 120], settings={"period": "week"})
    found = evaluate(case)
    assert (found.reserve_sq_mw2, found.worst_lole_h) == (10**2 + 20**2, 48)
