"""The two flavours of the template, as files."""

import re
import shutil
import sys
import zipfile
from datetime import datetime
from itertools import groupby
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import to_excel
from pyvbaanalysis import DiagnosticSeverity, analyze_workbook

from stockbound.cells import ERRORS
from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.excel.inspection import inspect_book
from stockbound.spreadsheet.excel.settings import interpreter_key
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.lambdas import defined_names
from stockbound.spreadsheet.template.identity import FORMAT_VERSION
from tests.spreadsheet.template.books import template

KEPT = Path(__file__).resolve().parents[3] / "workbook" / "Stockbound.xlsx"
both_flavours = pytest.mark.parametrize("suffix", [".xlsm", ".xlsx"])


def parts(path, prefix=""):
    with zipfile.ZipFile(path) as package:
        names = (name for name in package.namelist() if name.startswith(prefix))
        return {name: package.read(name).decode("latin-1") for name in names}


def formulas(sheet):
    texts = (getattr(cell.value, "text", cell.value) for row in sheet.rows for cell in row)
    return [text for text in texts if isinstance(text, str) and text.startswith("=")]


def test_the_kept_copy_is_a_fresh_build():
    rebuild = "run: stockbound new workbook/Stockbound.xlsx --force"
    kept, fresh = parts(KEPT), parts(template(".xlsx"))
    assert kept.keys() == fresh.keys(), rebuild
    for name in fresh:
        # The last digits of a computed value differ from one computer to the next.
        old, new = (
            re.split(r"(?<=v>)(-?\d[\d.]*(?:[eE][+-]?\d+)?)(?=</)", text[name])
            for text in (kept, fresh)
        )
        same_text = old[::2] == new[::2]
        assert same_text, f"{name}: {rebuild}"
        numbers = pytest.approx([float(x) for x in new[1::2]], rel=1e-6, abs=1e-9)
        assert [float(x) for x in old[1::2]] == numbers, f"{name}: {rebuild}"


@both_flavours
def test_stored_values_are_those_of_a_recalculation(suffix, tmp_path):
    result = recalc(template(suffix), tmp_path / f"again{suffix}", everything=True)
    assert (result.problems, result.refusals, result.revised) == ({}, {}, [])
    before = openpyxl.load_workbook(template(suffix), data_only=True)
    assert before["SKUs"]["M8"].value == 35
    for sheet in (sheet for sheet in before if sheet.title != "Self-test"):
        for row in sheet.rows:
            for cell in row:
                now = result.value(sheet.title, cell.row, cell.column)
                both_blank = cell.value in (None, "") and now in (None, "")
                value = to_excel(cell.value) if isinstance(cell.value, datetime) else cell.value
                assert both_blank or value == pytest.approx(now), cell
                assert cell.value not in ERRORS, cell
    again, first = parts(tmp_path / f"again{suffix}"), parts(template(suffix))
    assert [name for name in first if again[name] != first[name]] == [
        f"xl/worksheets/sheet{before.sheetnames.index('Self-test') + 1}.xml"
    ]


@both_flavours
def test_it_records_its_format(suffix):
    assert inspect_book(template(suffix)).format == FORMAT_VERSION


@both_flavours
def test_what_would_make_excel_repair_or_blank_the_file(suffix):
    files = parts(template(suffix))
    assert "fullCalcOnLoad" not in files["xl/workbook.xml"]
    for name, text in files.items():
        if name.startswith("xl/charts/chart"):
            assert not re.search(r"<c:numRef><c:f>[^<]*</c:f><c:strCache>", text), name
        for formula in re.findall(
            r"<(?:f|calculatedColumnFormula|definedName)\b[^>]*>([^<]*)", text
        ):
            assert len(formula) <= 8192, name
            assert all(len(literal) <= 257 for literal in re.findall(r'"[^"]*"', formula)), formula
            code = re.sub(r'"[^"]*"', "", formula)
            assert "@" not in code, formula
            assert not re.search(r"(?<![\w.])(?!ERROR)[A-Z]+\.[A-Z.]+\(", code), "lacks _xlfn."
        assert all('t="str"' in c for c in re.findall(r"<c ([^>]*)><f[^<]*</f><v></v>", text))


@both_flavours
def test_every_input_is_validated_and_no_result_looks_like_one(suffix):
    book = openpyxl.load_workbook(template(suffix))
    for sheet in book.worksheets[1:]:
        ruled = [rule.sqref for rule in sheet.data_validations.dataValidation]
        for cell in (cell for row in sheet.rows for cell in row):
            if cell.fill.fgColor.rgb == "FFFFF9E0" and cell.number_format != "@":
                assert cell.data_type != "f", cell
                assert any(cell.coordinate in cells for cells in ruled), cell


def test_start_links_to_every_sheet_in_groups():
    book = openpyxl.load_workbook(template(".xlsx"))
    assert {"Daily work", "Analysis", "The papers"} <= {c.value for c in book["Start"]["B"]}
    assert [c.value for c in book["Start"]["C"] if c.hyperlink] == book.sheetnames[1:]


def test_the_xlsx_has_lambdas_and_neither_macros_nor_a_path():
    files = parts(template(".xlsx"))
    assert not [name for name in files if name.endswith((".bin", ".vml"))]
    assert not [name for name, text in files.items() if sys.prefix in text]
    names = openpyxl.load_workbook(template(".xlsx")).defined_names
    assert {n: "=" + names[n].attr_text for n in defined_names()} == defined_names()


def test_exactly_the_sheets_that_need_python_say_so():
    needing = CATALOGUE.keys() - defined_names().keys()
    says = {}
    for sheet in openpyxl.load_workbook(template(".xlsx")).worksheets[:-1]:  # not the Self-test
        called = set(re.findall(r"(\w+)\(", " ".join(formulas(sheet))))
        says[sheet.title] = "needs Python" in (sheet["B4"].value or "")
        assert says[sheet.title] == bool(called & needing), sheet.title
    assert (says["SKUs"], says["Sensitivity"]) == (False, True)


def test_the_xlsm_names_this_python_and_no_lambda():
    found = inspect_book(template(".xlsm"))
    assert found.settings[interpreter_key(sys.platform)] == sys.executable
    assert found.functions == CATALOGUE.keys()
    assert "LAMBDA" not in parts(template(".xlsm"))["xl/workbook.xml"]


def test_the_vba_passes_a_static_check():
    for module, findings in analyze_workbook(template(".xlsm")).items():
        if module in ("xlwings", "Dictionary"):
            findings = [f for f in findings if f.severity is DiagnosticSeverity.ERROR]
        assert [finding.message for finding in findings] == [], module


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_another_reader_finds_every_macro_and_a_module_for_every_sheet(tmp_path):
    from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(shutil.copy(template(".xlsm"), tmp_path)))
    modules = {Path(name).stem: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    code_names = re.findall(
        r'codeName="(\w+)"', "".join(parts(template(".xlsm"), "xl/work").values())
    )
    assert len(set(code_names)) == len(openpyxl.load_workbook(template(".xlsm")).sheetnames) + 1
    assert set(code_names) <= modules.keys()
    for button in BUTTONS.values():
        assert f"Public Sub {button.macro}()" in modules["StockboundButtons"]
    assert "DescribeFunctions" in modules["ThisWorkbook"]
    assert modules["StockboundHelp"].count('DescribeFunction "') == len(CATALOGUE)
    assert max(len(line) for code in modules.values() for line in code.splitlines()) <= 1023


def test_each_group_of_tabs_has_its_colour_and_start_shows_it():
    book = openpyxl.load_workbook(template(".xlsx"))
    colours = [sheet.sheet_properties.tabColor.rgb for sheet in book]
    assert len(list(groupby(colours))) == len(set(colours)) == 8
    links = [cell for cell in book["Start"]["C"] if cell.hyperlink]
    assert [cell.offset(0, -1).fill.fgColor.rgb for cell in links] == colours[1:]


def test_every_setting_stands_under_a_heading_and_why_is_on_the_page():
    sheet = openpyxl.load_workbook(template(".xlsx"))["Orders"]
    under = {
        sheet.cell(5, column).value: sheet.cell(4, area.min_col).value
        for area in sheet.merged_cells
        for column in range(area.min_col, area.max_col + 1)
    }
    assert under.keys() == layout.SETTINGS.keys()
    assert (under["Lead time"], under["Fill rate"]) == ("Times", "Service target")
    why = next(cell for cell in sheet[8] if cell.value == "Why")
    assert why.offset(1, 0).alignment.wrap_text
    assert why.column <= openpyxl.utils.range_boundaries(sheet.print_area.split("!")[1])[2]


def test_a_column_that_the_button_fills_takes_no_typing():
    sheet = openpyxl.load_workbook(template(".xlsx"))["Orders"]
    shut = [
        rule.sqref for rule in sheet.data_validations.dataValidation if rule.formula1 == "FALSE"
    ]
    free = [c.value for c in sheet[8][1:] if not any(f"{c.column_letter}999" in s for s in shut)]
    assert free == ["Order", "Value", "Your note"]


def test_a_typed_code_stays_text_on_every_sheet_that_takes_one():
    book, seen = openpyxl.load_workbook(template(".xlsx")), set()
    for sheet in book.worksheets:
        for head in sheet[14] if sheet.title == "History" else sheet[6] + sheet[8]:
            pasted = sheet["B5"].value == layout.PASTE_HERE or sheet.title == "History"
            if pasted and head.value in ("Item", "Location", "Supplier", "Kit", "Component"):
                sizes = sheet.column_dimensions.values()
                (column,) = (size for size in sizes if size.min <= head.column <= size.max)
                assert column.number_format == head.offset(1, 0).number_format == "@", head
                seen.add(sheet.title)
    assert seen >= {"History", "Stock", "Open orders", "In stock", "Promotions", "Kits"}
    assert book["History"].row_dimensions[14].number_format == "@"
