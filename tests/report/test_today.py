"""The figures count from today."""

import numpy as np
import pytest
from matplotlib import dates
from matplotlib.figure import Figure

from gms_moo import evaluate
from gms_moo.report import figures
from support.systems import day, make_case

CASE = make_case([100] * 3, [290, 150, 200], settings={"as_of": day(1).date(), "reserve": {"minimum_pct": 10}})


def test_the_reserve_is_drawn_from_today_against_the_floor_of_the_case():
    reserve, floor, today = figures.plot_days(CASE, evaluate(CASE), axes=Figure().subplots(2))[1].lines
    assert reserve.get_ydata()[:3] == pytest.approx([np.nan, 100, 50], nan_ok=True)
    assert set(floor.get_ydata()) == {10}
    assert today.get_xdata()[0] == dates.date2num(day(1))


def test_the_room_is_drawn_from_today():
    room = figures.plot_room(CASE, evaluate(CASE), ax=Figure().subplots()).lines[0]
    assert room.get_ydata()[:3] == pytest.approx([np.nan, 135, 80], nan_ok=True)


def test_a_peak_in_the_past_is_none():
    assert figures.plot_load_day(CASE, ax=Figure().subplots()).get_title("left").startswith("Load on 2030-01-09")
    assert figures.plot_load_duration(CASE, ax=Figure().subplots()).lines[0].get_ydata().max() == 200
