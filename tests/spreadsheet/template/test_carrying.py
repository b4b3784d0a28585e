"""``stockbound new NEW --from OLD``."""

import datetime as dt
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.packaging.relationship import Relationship
from openpyxl.styles import PatternFill
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.workbook.external_link.external import ExternalBook, ExternalLink, ExternalSheetNames
from openpyxl.worksheet.table import Table, TableColumn
from pyopenvba import ExcelFile

from stockbound.calculator.file.package import Package
from stockbound.errors import FileError
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.template.build import new_workbook
from stockbound.spreadsheet.template.leftovers import BOOK_PART, _objects
from tests.spreadsheet.template.books import template
from tests.test_openxml import findings

RELEASED = Path(__file__).resolve().parents[2] / "release" / "1.0.0" / "Stockbound.xlsx"
SECOND = RELEASED.parents[1] / "dbf5c61" / "Stockbound.xlsx"


def yellow(book):
    cells = (cell for sheet in book.worksheets[1:] for row in sheet.rows for cell in row)
    return [cell for cell in cells if cell.fill.fgColor.rgb == "FFFFF9E0"]


def carried(folder, book, suffix=".xlsx", only=None):
    book.save(old := folder / "old.xlsx")
    before = old.read_bytes()
    notes = new_workbook(new := folder / f"new{suffix}", inputs_from=old, only=only)
    assert old.read_bytes() == before
    return new, " ".join(notes)


@pytest.mark.parametrize("source", ["released", "today"])
def test_every_yellow_cell_arrives_in_its_place(source, tmp_path):
    book = openpyxl.load_workbook(RELEASED if source == "released" else template(".xlsx"))
    for cell in yellow(book):
        if type(cell.value) in (int, float):
            cell.value = cell.value * 1.0625 if cell.value % 1 else cell.value + 1
    book["SKUs"]["F7"], book["History"]["C11"] = None, "month"
    new, notes = carried(tmp_path, book, ".xlsm")
    now = openpyxl.load_workbook(new)
    assert len(yellow(book)) > 400
    for cell in yellow(book):
        assert now[cell.parent.title][cell.coordinate].value == pytest.approx(cell.value), cell
    assert not [words for words in ("Could not", "moved", "behind", "yours") if words in notes]


def test_a_used_workbook_of_format_1_loses_nothing(tmp_path):
    book = openpyxl.load_workbook(RELEASED)
    skus, history = book["SKUs"], book["History"]
    table = skus.tables["SKUs"]
    table.tableColumns.append(TableColumn(id=99, name="position"))
    table.ref = table.autoFilter.ref = "B6:S13"
    skus["S6"], skus["S7"], skus["S8"] = "position", "=E7*2", "aisle 4"
    skus["E7"], skus["N8"], skus["B9"] = "=Stock!B2", 40, "=0017"
    skus["B9"].data_type = "s"
    for column, value in zip("BDEH", ("Typed under", 80, 30, 2), strict=True):
        skus[f"{column}14"] = value
    history.insert_rows(13, 2)
    history["E13"], history["F13"] = "Sales are", "Invoice"
    history["B22"], history["C22"], history["D22"] = "Late", dt.date(2025, 1, 2), "#DIV/0!"
    book["Budget"]["X2"], book["Start"]["E6"] = "my remark", "in the way"
    own = book.create_sheet("Stock")
    own.append(["what", "amount"])
    own.append(["mean", 26])
    own["D1"], own["D2"] = "=SUM(Mine[amount])+limit", '="Stock!"&Stock!B2'
    own.add_table(Table(displayName="Mine", ref="A1:B2"))
    book.defined_names["limit"] = DefinedName("limit", attr_text="Stock!$B$2")

    new, notes = carried(tmp_path, book)
    result, now = recalc(new, save=False), openpyxl.load_workbook(new)
    assert not result.problems
    assert now["SKUs"]["E7"].value == "='Stock (yours)'!B2"
    assert result["SKUs!E7"] == 26
    assert result["SKUs[position]"][:2] == [[52], ["aisle 4"]]
    assert (result["SKUs!N8"], result["SKUs!B9"], result["SKUs!B14"]) == (
        40,
        "=0017",
        "Typed under",
    )
    assert result["SKUs!M14"] == pytest.approx(80 - 2 * 80 / 30)
    assert (result["History!G11"], result["History!B15"]) == ("Invoice", "H-201")
    assert result["History!B20:D20"] == [["Late", 45659, "#DIV/0!"]]
    assert result["Budget!X2"] == "my remark"
    assert result["Stock (yours)!D1:D2"] == [[52], ["Stock!26"]]
    assert "Stock is now Stock (yours)" in notes and "on History" in notes
    assert "1 cell, whose place the template uses: Start!E6" in notes


def test_the_desk_comes_along_with_what_was_typed_over_a_proposal(tmp_path):
    old, new = tmp_path / "old.xlsm", tmp_path / "new.xlsm"
    recalc(template(".xlsm"), old, button="orders", inputs={"Orders!F10": 99, "Stock!E7": 5})
    recalc(old, button="fill-facts")
    assert new_workbook(new, inputs_from=old) == []
    then, now = (recalc(path, save=False, button="orders") for path in (old, new))
    for cells in ("Orders!B5:U20", "Start!B4:M23", "SKUs!B6:AC25", "Estimates!B7:M15"):
        for row, old_row in zip(now[cells], then[cells], strict=True):
            assert row == pytest.approx(old_row)
    assert now["Orders!F10"] == 99


def test_format_2_keeps_its_own_promotions_sheet_and_still_counts_in_units(tmp_path):
    book = openpyxl.load_workbook(SECOND)
    book.create_sheet("Promotions").append(["ideas for spring"])
    marks = book.create_sheet("In stock")
    for row in (["sku", "2025-04", "2025-05"], ["H-201", "yes", "no"]):
        marks.append(row)
    new, notes = carried(tmp_path, book)
    assert "Promotions is now Promotions (yours)" in notes
    then, now = (recalc(p, save=False, button="orders") for p in (tmp_path / "old.xlsx", new))
    assert now["Promotions (yours)!A1"] == "ideas for spring" and now["Orders!N6"] is None
    assert now["Orders[Order]"] == then["Orders[Order]"]
    assert "1 item sold out" in then.button.message and "1 item sold out" in now.button.message


def test_what_cannot_be_carried_over_is_refused(tmp_path):
    openpyxl.Workbook().save(other := tmp_path / "other.xlsx")
    (text := tmp_path / "text.xlsx").write_text("sku,mean")
    for old, words in ((other, "not made by"), (text, "Cannot read"), (tmp_path / "no", "no such")):
        with pytest.raises(FileError, match=words):
            new_workbook(tmp_path / "new.xlsx", inputs_from=old)
    with pytest.raises(FileError, match="another name"):
        new_workbook(other, overwrite=True, inputs_from=other)
    assert not (tmp_path / "new.xlsx").exists()


def test_format_2_arrives_whole_with_its_settings_in_their_places(tmp_path):
    old = openpyxl.load_workbook(SECOND)
    old["Orders"]["I6"], old["Orders"]["M6"] = 0.5, 3
    new, notes = carried(tmp_path, old)
    now = openpyxl.load_workbook(new)
    for cell in yellow(old):
        assert now[cell.parent.title][cell.coordinate].value == cell.value, cell
    assert "Orders!I6" not in notes and "behind" not in notes
    assert [now[sheet]["B7"].value for sheet in ("In stock", "Promotions", "Suppliers")] == [
        None
    ] * 3
    assert now["Stock"].column_dimensions["B"].number_format == "@"


def test_links_to_other_workbooks_come_along_in_their_order(tmp_path):
    book = openpyxl.load_workbook(RELEASED)
    for file in ("rates.xlsx", "prices.xlsx"):
        link = ExternalLink(ExternalBook(ExternalSheetNames(["Prices"]), id="rId1"))
        link.file_link = Relationship(type="externalLinkPath", Target=file, TargetMode="External")
        link.file_link.Id = "rId1"
        book._external_links.append(link)
    formula = book["SKUs"]["E7"] = "=VLOOKUP(B7,[2]Prices!A:B,2,0)+[1]!Orders"
    book.defined_names["Orders"] = DefinedName("Orders", attr_text="[1]Prices!$A$1")
    new, _ = carried(tmp_path, book)
    now = openpyxl.load_workbook(new)
    assert [link.file_link.Target for link in now._external_links] == ["rates.xlsx", "prices.xlsx"]
    assert now["SKUs"]["E7"].value == formula
    assert now.defined_names["Orders_yours"].attr_text == "[1]Prices!$A$1"
    assert findings(new) == []


def test_names_and_tables_that_clash_with_the_templates_are_renamed(tmp_path):
    book = openpyxl.load_workbook(RELEASED)
    own = book.create_sheet("Mine")
    for row in (["n"], [2], [3]):
        own.append(row)
    own.add_table(Table(displayName="order_items", ref="A1:A3"))
    for name, text in (("ORDERS", "Mine!$A$2"), ("ORDERS_yours", "7"), ("size_xl", "ORDERS*10")):
        book.defined_names[name] = DefinedName(name, attr_text=text)
    own["C1"] = '=Orders+ORDERS_yours+size_xl+SUM(order_items[n])&" Orders"'
    book["History"].add_table(Table(displayName="Sales", ref="B14:E19"))
    own["C2"] = "=SUM(Sales[2024-03])"
    new, notes = carried(tmp_path, book)
    now = openpyxl.load_workbook(new)
    names = [*now.defined_names, *(name for sheet in now for name in sheet.tables)]
    assert len(set(map(str.casefold, names))) == len(names)
    assert recalc(new, save=False)["Mine!C1:C2"] == [["34 Orders"], [112 + 14 + 40]]
    assert "ORDERS is now ORDERS_yours2" in notes and "order_items is now" in notes


def test_each_thing_that_is_left_behind_is_named(tmp_path):
    book = openpyxl.load_workbook(SECOND)
    own, green = book.create_sheet("Mine"), PatternFill("solid", fgColor="00B050")
    own["A1"], own["A2"] = 1, 2
    own["A2"].fill = book["SKUs"]["E8"].fill = green
    book["Stock"]["B7"].comment = Comment("Ask first", "")
    book["Orders"].conditional_formatting.add(
        "G9:G13", ColorScaleRule("min", None, "FFFFFF", end_type="max", end_color="00B050")
    )
    own.merge_cells("C1:D1")
    for sheet in (own, book["Item"], book.create_chartsheet("Trend")):
        (chart := BarChart()).add_data(Reference(own, 1, 1, 1, 2))
        sheet.add_chart(chart)
    _, notes = carried(tmp_path, book)
    assert notes.partition("old workbook: ")[2].partition(" Inputs")[0] == (
        "- on Orders, the conditional formats of G9:G13. - on Item, 1 chart. "
        "- on Stock, the comments on B7. - on SKUs, the colours of E8. "
        "- on Mine, 1 chart; the colours of A2; the merging of C1:D1. - the chart sheet Trend."
    )


@pytest.mark.parametrize(
    ("file", "things"),
    [
        ("loadExample", {"chart", "picture", "pivot table"}),
        ("sparklines", {"sparkline"}),
        ("table_slicer", {"slicer"}),
        ("textbox01", {"shape"}),
    ],
)
def test_what_excel_drew_is_found(shared, file, things):
    package = Package((shared / "workbooks" / f"{file}.xlsx").read_bytes(), file)
    sheets = package.linked(BOOK_PART, "worksheet")
    assert things <= {thing for sheet in sheets for thing in _objects(package, sheet, False)}


def test_the_users_macros_are_named_and_ours_are_not(tmp_path):
    old = shutil.copy(template(".xlsm", "SKUs"), tmp_path)
    with ExcelFile(old) as book:
        book.vba_project().add_module("Module1", "Sub MailOrders()\r\nEnd Sub\r\n")
        book.save()
    notes = new_workbook(tmp_path / "new.xlsx", inputs_from=old, only="calculators")
    assert notes == ["Left behind in the old workbook:", "- your macros Module1.MailOrders."]


def test_a_part_names_what_it_leaves_out_and_no_formula_is_left_dangling(tmp_path):
    book = openpyxl.load_workbook(SECOND)
    own = book.create_sheet("Mine")
    book.defined_names["first"] = DefinedName("first", attr_text="SKUs!$E$7")
    book.defined_names["twice"] = DefinedName("twice", attr_text="2*first")
    own.append(["=SUM(SKUs[high])", "=twice", "='Order quantity'!C6&\"\"", "=Stock!E7"])
    book.save(old := tmp_path / "old.xlsx")
    then = recalc(old)["Mine!A1:D1"]
    notes = " ".join(new_workbook(desk := tmp_path / "desk.xlsx", inputs_from=old, only="desk"))
    now = openpyxl.load_workbook(desk)
    assert [cell.value for cell in now["Mine"][1]] == [*then[0][:3], "=Stock!E7"]
    assert "the sheets SKUs, Estimates" in notes and "the names first, twice" in notes
    assert "the inputs History!C6, History!C9" in notes and now["History"]["C6"].value is None
    assert "3 formulas" in notes and "Mine!A1, Mine!B1, Mine!C1" in notes
    with zipfile.ZipFile(desk) as package:
        assert b"SKUs" not in package.read(BOOK_PART).replace(b"the SKUs", b"")

    now.create_sheet("Budget")["A1"] = "mine"  # in a desk, that is no sheet of the template
    new, notes = carried(tmp_path, now)
    assert "Budget is now Budget (yours)" in notes
    assert recalc(new, save=False, button="orders")["Budget (yours)!A1"] == "mine"


def test_a_workbook_that_calc_has_saved_has_nothing_of_the_users(tmp_path):
    """Calc respells the LAMBDAs, and gives every fill a second colour."""
    book = openpyxl.load_workbook(template(".xlsx", "SKUs"))
    book.defined_names["WORSTCASE_REORDER"].attr_text = "_xlfn.lambda(x,x)"
    book["SKUs"]["E7"].fill = PatternFill("solid", fgColor="FFFFF9E0", bgColor="FFFFFFCC")
    assert carried(tmp_path, book, only="calculators")[1] == ""
