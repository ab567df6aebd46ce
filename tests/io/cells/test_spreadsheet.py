import openpyxl
import pytest

from gms_moo import InputError, load_case


@pytest.fixture
def book(read, tmp_path):
    """A workbook of units behind a cover page, and a function that loads the case from it."""
    read()
    (tmp_path / "units.csv").unlink()
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read me"])
    sheet = workbook.create_sheet("Data")
    for row in (["name", "capacity_mw", "plant", "derated_mw"], ["a", 100, "river"], [7, 50]):
        sheet.append(row)

    def load():
        workbook.save(tmp_path / "units.xlsx")
        return load_case(tmp_path)

    return sheet, load


def test_a_value_merged_down_holds_for_each_row(book):
    sheet, load = book
    sheet.merge_cells("C2:C3")
    assert load().units[["name", "plant"]].to_numpy().tolist() == [["a", "river"], ["7", "river"]]


@pytest.mark.parametrize("cell", ["#REF!", "=1+1"])
def test_an_error_or_uncalculated_formula_is_not_taken_for_an_empty_cell(book, cell):
    sheet, load = book
    sheet["D3"] = cell
    with pytest.raises(InputError) as caught:
        load()
    assert f"sheet Data, row 3, column derated_mw: {cell!r} is not a number" in str(caught.value)


def test_a_stray_cell_far_out_is_refused_before_the_rectangle_is_allocated(book):
    sheet, load = book
    sheet["XFD90000"] = 1
    with pytest.raises(InputError, match="limit of 25,000,000 cells"):
        load()
