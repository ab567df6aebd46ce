import subprocess
import sys

import openpyxl
import pytest

import gms_moo
from gms_moo.problems import requested_schedule
from gms_moo.report import write_evaluation
from support.runs import AWKWARD_NAMES, small_case


@pytest.fixture(scope="module")
def evaluation():
    """All 400 MW are out on the day of the 250 MW peak."""
    return gms_moo.evaluate(small_case(), requested_schedule(small_case()))


@pytest.fixture
def workbook(evaluation, tmp_path):
    write_evaluation(evaluation, tmp_path / "plan.xlsx")
    return openpyxl.load_workbook(tmp_path / "plan.xlsx")


def test_the_workbook_has_all_the_detail(workbook):
    assert workbook.sheetnames == ["schedule", "metrics", "days", "units", "broken rules", "about", "gantt"]
    metrics = {name: value for name, value, *_ in workbook["metrics"].values}
    assert (metrics["min_reserve_pct"], metrics["feasible"]) == (-100, False)
    assert [cell.value for cell in workbook["days"]["C"]] == ["maintenance_mw", 0, 0, 400, 0, 0, 0]
    assert [cell.value for cell in workbook["broken rules"]["E"]] == ["excess", 250]


@pytest.mark.parametrize("sheet", ["schedule", "units"])
def test_names_stay_text_in_the_workbook(workbook, sheet):
    assert [(cell.value, cell.data_type) for cell in workbook[sheet]["A"][1:]] == [(n, "s") for n in AWKWARD_NAMES]


def test_names_cannot_run_in_csv_and_come_back_unchanged(evaluation, tmp_path):
    write_evaluation(evaluation, tmp_path / "plan.csv")
    assert "\n'=1+1,'=1+1,2030-03-03,2030-03-03\n" in (tmp_path / "plan.csv").read_text("utf-8-sig")
    assert gms_moo.evaluate(small_case(), tmp_path / "plan.csv").schedule["id"].tolist() == AWKWARD_NAMES


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_an_earlier_schedule_is_replaced(evaluation, tmp_path, name):
    write_evaluation(gms_moo.evaluate(small_case()), tmp_path / name)
    without_outages = (tmp_path / name).stat().st_size
    write_evaluation(evaluation, tmp_path / name)
    assert (tmp_path / name).stat().st_size > without_outages


def test_other_files_are_refused(evaluation, tmp_path):
    openpyxl.Workbook().save(tmp_path / "case.xlsx")
    for name in ("units.csv", "broken.xlsx"):
        (tmp_path / name).write_text("name,capacity_mw\n")
    for path in tmp_path.iterdir():
        before = path.read_bytes()
        with pytest.raises(gms_moo.InputError, match="Choose another name"):
            write_evaluation(evaluation, path)
        assert path.read_bytes() == before


@pytest.mark.parametrize(("name", "message"), [("plan.xls", "Use either ending"), ("", "is a folder")])
def test_a_place_that_cannot_hold_a_schedule_is_refused(evaluation, tmp_path, name, message):
    with pytest.raises(gms_moo.InputError, match=message):
        write_evaluation(evaluation, tmp_path / name)


def test_a_workbook_needs_no_matplotlib():
    code = "import sys; from gms_moo.report import write_evaluation; print('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"
