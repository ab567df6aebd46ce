import numpy as np
import pandas as pd
import pytest

from gms_moo import evaluate
from gms_moo.problems import requested_schedule
from support.systems import day, make_case, outage, random_case, schedule_of


def test_room_by_hand():
    """With A out, B and C are short of 150 MW if either fails. All three are short of up to 200 only if two do."""
    case = make_case(
        [100] * 3, [150, 120, 60], [outage("A", 1)], {"reserve": {"minimum_pct": 40}}, forced_outage_rate=0.1
    )
    days = evaluate(case, schedule_of(case, A=0)).days
    assert days["room_mw"].tolist() == [0, 300 - 168, 300 - 84]
    assert days["risk_room_mw"].tolist() == [0, 200 - 120, 200 - 60]


def test_room_needs_a_floor_and_outage_rates():
    case = make_case([100], [50])
    assert evaluate(case).days["risk_room_mw"].tolist() == [50]
    bare = case.replace(units=case.units.drop(columns="forced_outage_rate"))
    assert not {"room_mw", "risk_room_mw"} & set(evaluate(bare).days)


@pytest.mark.parametrize("seed", range(4))
def test_the_room_keeps_the_floors_and_one_mw_more_does_not(seed):
    case = random_case(seed, weekly=seed in (1, 2))
    spare = case.units.iloc[:1].assign(name="spare", capacity_mw=400.0)
    case = case.replace(units=pd.concat([case.units, spare], ignore_index=True))
    floors = {"reserve.minimum_pct": 30, "reserve.minimum_mw": 300}
    case = case.with_settings(floors | {"start_days": [], "as_of": day(3).date() if seed % 2 else None})
    schedule = requested_schedule(case)
    room = evaluate(case, schedule).days["room_mw"]
    assert room.isna().tolist() == [number < case.today for number in range(case.n_days)]
    days = [number for number in range(case.today, case.n_days) if number % case.period_days == 0][:2]
    for number in days:
        for more in (0, 1):
            extra = outage("spare", 1, id="extra", derate_mw=room[number] + more, requested_start=day(number))
            fuller = case.replace(outages=pd.DataFrame([*case.outages.to_dict("records"), extra]))
            broken = evaluate(fuller, requested_schedule(fuller)).violations
            assert any(each.kind == "reserve" for each in broken) == bool(more)


@pytest.mark.parametrize("seed", range(4))
def test_the_risk_room_stops_short_of_the_worst_day(seed):
    case = random_case(seed)
    calm = {"uncertainty.load_sigma_pct": 0, "uncertainty.slide_weeks": 0}
    case = case.with_settings(calm | {"as_of": day(3).date() if seed % 2 else None})
    schedule = requested_schedule(case)
    days = evaluate(case, schedule).days
    room, worst = days["risk_room_mw"], days["lole_h"][case.today :].max()
    assert room.isna().sum() == case.today

    def is_safe_with(more_mw):
        series = case.series.assign(load_mw=case.series["load_mw"] + np.repeat(more_mw.fillna(0).to_numpy(), 24))
        lole = evaluate(case.replace(series=series), schedule).days["lole_h"]
        return (lole < worst * (1 - 1e-9)) | (lole == 0)

    assert is_safe_with(room)[room > 0].all()
    assert not is_safe_with(room + 1)[case.today :].any()
