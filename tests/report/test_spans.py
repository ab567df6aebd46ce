"""Axes that keep the front and the tight days readable."""

from dataclasses import replace

import numpy as np
import pytest

import gms_moo
from gms_moo.report.figures import plot_days, plot_tradeoff
from gms_moo.report.spans import reserve_span
from support.runs import invented_result, small_case

FAR = {"min_reserve_pct": 3.0, "cost": 90_000.0, "lole_h": 50.0, "co2_t": 480.0, "eens_mwh": 9.0, "feasible": True}


@pytest.mark.parametrize(
    ("reserve", "floor", "span"),
    [
        ([10, 20, 30, 40, 1000], 5, (0, 80)),
        ([10, 20, 30, 40, 50], 5, (0, 50)),
        ([-10, 20, 30, 40, 1000], 25, (-10, 130)),
        ([np.inf, 10], 30, (0, 30)),
        ([np.inf], 5, (0, 0)),
    ],
)
def test_the_tightest_quarter_of_the_days_gets_a_quarter_of_the_axis(reserve, floor, span):
    assert reserve_span(np.array(reserve, float), [np.full(len(reserve), floor)]) == span


def test_a_far_request_sits_on_the_edge_with_its_value():
    ax = plot_tradeoff(invented_result(FAR), ["cost", "reserve"])
    assert ax.get_xlim() == pytest.approx((-0.06, 1.06))  # thousands above the best
    assert ax.lines[-1].get_xydata().tolist() == [[pytest.approx(1.06), 3.0]]
    assert "90.00 thousand EUR" in ax.get_legend().get_title().get_text().replace("\n", " ")


def test_a_requirement_is_drawn_on_its_axis_and_moves_have_whole_ticks():
    result = invented_result()
    result = replace(result, case=small_case(require=["lole_h <= 200"]), front=result.front.assign(moved=[0, 1, 2, 2]))
    ax = plot_tradeoff(result, ["moved", "lole"])
    assert list(ax.lines[0].get_ydata()) == [200, 200]
    assert "≤ 200 h" in ax.get_legend().get_title().get_text()
    assert ax.get_xticks().tolist() == [0, 1, 2]


def test_both_floors_are_drawn_by_day():
    case = small_case(peaks_mw=[100, 200, 250, 200, 50, 5], reserve={"minimum_pct": 15, "minimum_mw": 20})
    ax = plot_days(case, gms_moo.evaluate(case))[1]
    floors = {line.get_label(): line.get_ydata()[:6].tolist() for line in ax.lines[1:]}
    assert floors == {"Floor of 15%": [15] * 6, "Floor of 20 MW": [20, 10, 8, 10, 40, 400]}
    assert ax.get_ylim()[1] < 500  # the last day has 7,900%
