"""``stockbound new NEW --from OLD``."""

import datetime as dt
from pathlib import Path

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table, TableColumn

from stockbound.errors import FileError
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.template.build import new_workbook
from tests.spreadsheet.template.books import template

RELEASED = Path(__file__).resolve().parents[2] / "release" / "1.0.0" / "Stockbound.xlsx"


def yellow(book):
    cells = (cell for sheet in book.worksheets[1:] for row in sheet.rows for cell in row)
    return [cell for cell in cells if cell.fill.fgColor.rgb == "FFFFF9E0"]


def carried(folder, book, suffix=".xlsx"):
    book.save(old := folder / "old.xlsx")
    before = old.read_bytes()
    notes = new_workbook(new := folder / f"new{suffix}", inputs_from=old)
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
    assert "Could not" not in notes and "moved" not in notes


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
    book = openpyxl.load_workbook(RELEASED.parents[1] / "dbf5c61" / "Stockbound.xlsx")
    book.create_sheet("Promotions").append(["ideas for spring"])
    marks = book.create_sheet("In stock")
    for row in (["sku", "2025-04", "2025-05"], ["H-201", "yes", "no"]):
        marks.append(row)
    new, notes = carried(tmp_path, book)
    assert "Promotions is now Promotions (yours)" in notes
    then, now = (recalc(p, save=False, button="orders") for p in (tmp_path / "old.xlsx", new))
    assert now["Promotions (yours)!A1"] == "ideas for spring" and now["Orders!I6"] is None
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
