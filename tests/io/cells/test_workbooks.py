"""Synthetic workbooks in which something is hidden, uncalculated or on another sheet."""

import re
import zipfile
from contextlib import contextmanager

import pandas as pd
import pytest
import xlsxwriter

from gms_moo import InputError

FLEET = [["name", "capacity_mw", "forced_outage_rate"], ["a", 100, 0.1], ["b", 50, 0.1]]
UNITS = '[units]\nfile = "book.xlsx"\n'


@pytest.fixture
def workbook(tmp_path):
    """Writes book.xlsx with these sheets, and lends them out for changes."""

    @contextmanager
    def workbook(options=None, **tables):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx", options) as book:
            for name, rows in tables.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            yield book.worksheets()

    return workbook


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, change(name, text))


def with_prefix(name, text):
    if "worksheets/" not in name:
        return text
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x=")


@pytest.mark.parametrize("change", [with_prefix, lambda _, text: text])
@pytest.mark.parametrize(("result", "shown"), [("#REF!", "#REF!"), (0, "=IF(1<2,0.1,0)"), ("", "=IF(1<2,0.1,0)")])
def test_an_error_or_a_formula_without_a_result_is_refused(workbook, refusal, tmp_path, change, result, shown):
    with workbook(Fleet=FLEET) as (sheet,):
        sheet.write_formula("C3", "=IF(1<2,0.1,0)", None, result)
    rewrite(tmp_path / "book.xlsx", change)
    assert f"row 3, column forced_outage_rate: {shown!r} is not a number" in refusal(UNITS)


def test_a_calculated_zero_is_a_number(workbook, read, tmp_path):
    with workbook(Fleet=FLEET) as (sheet,):
        sheet.write_formula("C3", "=1-1")
    rewrite(tmp_path / "book.xlsx", lambda _, text: text.replace(' fullCalcOnLoad="1"', ""))
    case = read(UNITS)
    assert (case.units["forced_outage_rate"].tolist(), case.warnings) == ([0.1, 0], ())


def test_a_zero_among_stored_results_is_warned_of(workbook, read):
    with workbook(Fleet=FLEET) as (sheet,):
        sheet.write_formula("C2", "=1/5", None, 0.2)
        sheet.write_formula("C3", "=1/5")
    case = read(UNITS)
    assert case.units["forced_outage_rate"].tolist() == [0.2, 0]
    assert "read as 0: C3" in case.warnings[0]


def test_an_uncalculated_name_is_warned_of(workbook, read):
    with workbook(Fleet=FLEET) as (sheet,):
        sheet.write_formula("A3", '="b"&1')
    assert "read as text: A3" in read(UNITS).warnings[0]


@pytest.mark.parametrize("change", [with_prefix, lambda _, text: text])
def test_what_is_hidden_is_read_with_a_warning(workbook, read, tmp_path, change):
    with workbook(Cover=[["Our fleet"]], units=FLEET) as (_, sheet):
        sheet.hide()
        for row in (2, 9):
            sheet.set_row(row, options={"hidden": True})
        sheet.set_column("C:F", options={"hidden": True})
    rewrite(tmp_path / "book.xlsx", change)
    case = read(UNITS)
    assert case.units["forced_outage_rate"].tolist() == [0.1, 0.1]
    of_sheet, of_rows, of_columns = case.warnings
    assert "sheet units: this sheet is hidden" in of_sheet
    assert ": row 3." in of_rows
    assert ": forced_outage_rate." in of_columns


def test_a_filtered_row_of_an_ods_is_warned_of(read, tmp_path):
    def row(cells, visibility):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f'<table:table-row table:visibility="{visibility}">{"".join(map(cell.format, cells))}</table:table-row>'

    spaces = (f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{key}:1.0"' for key in ("office", "table", "text"))
    rows = "".join(map(row, FLEET, ("visible", "filter", "visible")))
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
            f'<table:table table:name="Fleet">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    (warning,) = read('units.file = "book.ods"').warnings
    assert ": row 2." in warning


def test_bare_serials_of_a_1904_workbook_count_from_1904(workbook, read):
    serial = (pd.Timestamp("2030-01-01") - pd.Timestamp("1904-01-01")).days
    with workbook({"date_1904": True}, Load=[["time", "load_mw"], *([serial + at / 24, 12_000] for at in range(24))]):
        pass
    assert read('series.file = "book.xlsx"').series.iloc[0].tolist() == [pd.Timestamp("2030-01-01"), 12_000]


def test_the_sheet_with_all_named_headers_is_taken(workbook, read):
    with workbook(Sites=[["Code", "Town"], ["x", "y"]], Fleet=[["Code", "Rated"], ["a", 100], ["b", 80]]):
        pass
    case = read(UNITS + 'columns = { name = "Code", capacity_mw = "Rated" }')
    assert (case.units["capacity_mw"].tolist(), case.warnings) == ([100, 80], ())
    with pytest.raises(InputError, match=r"one of the sheets Sites, Fleet.* set sheet under \[units\]"):
        read(UNITS + 'columns = { name = "Code", capacity_mw = "Size" }')


def test_a_cover_with_one_known_word_is_passed_over(workbook, read):
    with workbook(Cover=[["Name", "Our fleet"]], Fleet=FLEET):
        pass
    assert read(UNITS).units["name"].tolist() == ["a", "b"]
