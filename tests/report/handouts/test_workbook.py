"""The sheets of a schedule's workbook."""

import pandas as pd
import pytest

import gms_moo
from gms_moo.case import WeatherYear
from gms_moo.report.handouts.files import write_evaluation
from support.runs import small_case


def test_several_weather_years_get_a_sheet(tmp_path):
    case = small_case(peaks_mw=[350] * 6)
    mild = case.series.assign(load_mw=50)
    write_evaluation(gms_moo.evaluate(case.replace(weather=[WeatherYear("mild", mild)])), tmp_path / "plan.xlsx")
    sheet = pd.read_excel(tmp_path / "plan.xlsx", "weather years", engine="openpyxl")
    assert sheet["weather"].tolist() == ["main", "mild"]
    any_unit_fails, all_fail = 1 - 0.98 * 0.95 * 0.9 * 0.8, 0.02 * 0.05 * 0.1 * 0.2
    assert sheet["lole_h"].tolist() == pytest.approx([144 * any_unit_fails, 144 * all_fail])
