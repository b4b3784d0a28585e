import datetime as dt
import io
import random
import re
import shutil
import subprocess
import zipfile

import openpyxl
import pytest
import xlsxwriter

from stockbound import FileError, InputError, StockboundError, limits
from stockbound.tables.reading import Source, read_sheets
from tests.tables.making import edit_part, make_ods, make_xlsx, printed, read, skus, values

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["sku", "high", "mean"], ["A", 50, 25], ["B", 60, "#DIV/0!"], ["C", "70", None]]


@pytest.fixture(scope="module")
def kinds(tmp_path_factory):
    """One cluttered workbook; LibreOffice, if it is here, saves it again as .xls and .ods."""
    folder = tmp_path_factory.mktemp("kinds")
    rows = [
        ["Stock report"],
        [],
        [None, "Item", "Max", "Average", "Fill rate", "Since"],
        [None, 17, 50, 25.5, 0.95, dt.date(2024, 3, 25)],
        [None, 17, "60", "#N/A", "95%"],
        [None, "Total", 110],
    ]
    book = openpyxl.load_workbook(
        make_xlsx(folder / "in.xlsx", Cover=[["Hi"]], Old=ROWS, Data=rows)
    )
    book["Old"].sheet_state = "hidden"
    book["Data"]["B4"].number_format = "0000"
    book["Data"]["E4"].number_format = "0%"
    book.save(folder / "in.xlsx")
    shutil.copy(folder / "in.xlsx", folder / "in.xlsm")
    shutil.copy(folder / "in.xlsx", folder / "in.csv")
    for kind in ("xls", "ods") if shutil.which("soffice") else ():
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "in.xlsx"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=120)

    def path(kind):
        if not (folder / f"in.{kind}").exists():
            pytest.skip("LibreOffice is not installed")
        return folder / f"in.{kind}"

    return path


@pytest.mark.parametrize("kind", ["xlsx", "xlsm", "csv", "xls", "ods"])
def test_every_kind_gives_the_same_table(kinds, kind):
    table = read(kinds(kind))
    assert skus(table) == ["0017", "17"]
    assert values(table, "high") == [50, 60]
    assert values(table, "fill_rate") == [0.95, 0.95]
    assert values(table, "mean") == [25.5, None]
    assert "the error #N/A" in table.refusals.reasons()[1]
    assert table.table.where(1) == "Row 5 (17)"
    assert (
        str(table.table.parse_dates(table.table.column("Since"), "Since").values[0])
        == "2024-03-25T00:00:00"
    )
    assert "Read the sheet 'Data'." in printed(table.notices)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_any_damage_is_read_or_refused_but_never_crashes(kinds, kind, tmp_path):
    rng, whole, path = random.Random(6), kinds(kind).read_bytes(), tmp_path / f"bad.{kind}"
    refused = 0
    for _ in range(40):
        damaged = bytearray(whole[: rng.choice([len(whole), rng.randrange(9, len(whole))])])
        for _ in range(3):
            damaged[rng.randrange(8, len(damaged))] = rng.randrange(256)
        path.write_bytes(damaged)
        try:
            read(path)
        except StockboundError as error:
            assert "bad." in str(error)
            refused += 1
    assert refused > 10


def test_choosing_a_sheet(tmp_path):
    path = make_xlsx(tmp_path / "in.xlsx", North=ROWS, South=[ROWS[0], ["S", 1, 1]], Blank=[])
    assert "not South. To read another, add --sheet" in printed(read(path).notices)[0]
    assert skus(read(path, sheet="south")) == skus(read(path, sheet="2")) == ["S"]
    with pytest.raises(InputError, match="Its sheets are North, South, Blank"):
        read(path, sheet="East")
    with pytest.raises(InputError, match="is empty"):
        read(path, sheet="Blank")


@pytest.mark.parametrize(
    "respell",
    [
        lambda xml: xml,
        lambda xml: re.sub(r' r="[A-Z]*\d+"', "", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace('"', "'"),
        lambda xml: xml.replace("#DIV/0!", "#SPILL!"),
    ],
    ids=["plain", "no addresses", "prefixes", "apostrophes", "a newer error"],
)
def test_an_error_cell_is_never_blank(tmp_path, respell):
    edit_part(make_xlsx(tmp_path / "in.xlsx", Data=ROWS), SHEET, respell)
    table = read(tmp_path / "in.xlsx")
    assert values(table, "mean") == [25, None, None]
    assert list(table.refusals.reasons()) == [1]


def test_a_formula_without_a_value_is_computed_or_reported(tmp_path):
    rows = [["sku", "high", "mean"], ["A", 50, "=B2/2"], ["B", 50, "=NOSUCH(B3)"], ["C", 5, "=1/0"]]
    table = read(make_xlsx(tmp_path / "in.xlsx", Data=rows))
    assert values(table, "mean") == [25, None, None]
    assert "no stored value" in table.refusals.reasons()[1]
    assert "#DIV/0!" in table.refusals.reasons()[2]


def test_the_zero_that_a_library_stores_beside_a_formula_is_not_believed(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(
            [["sku", "high", "mean"], ["A", 50, "=B2/2"], ["B", 5, "=B3-5"]]
        ):
            sheet.write_row(row, 0, cells)
    assert values(read(tmp_path / "in.xlsx"), "mean") == [25, 0]


def test_a_formula_that_gives_empty_text_is_blank(tmp_path):
    path = make_xlsx(tmp_path / "in.xlsx", Data=[["sku", "mean"], ["A", '=NOSUCH("")']])
    edit_part(path, SHEET, lambda xml: xml.replace('<c r="B2"', '<c r="B2" t="str"'))
    table = read(path)
    assert (values(table, "mean"), table.refusals.reasons()) == ([None], {})


def test_an_ods_formula_without_a_value_is_reported(tmp_path):
    formula = b'<table:table-cell table:formula="of:=1+1"/>'
    table = read(make_ods(tmp_path / "in.ods", [["sku", "mean"], ["A", formula]]))
    assert values(table, "mean") == [None]
    assert "no stored value" in table.refusals.reasons()[0]


def test_any_grid_is_read_back_cell_for_cell(tmp_path):
    rng = random.Random(7)
    choices = [None, None, 0.0, -2.5, 1e-9, "0017", 'a t="e" <f>', "#REF!", "#N/A", "é"]
    for _ in range(20):
        width = rng.choice([1, 4, 30])
        grid = [rng.choices(choices, k=width) for _ in range(rng.randint(0, 6))] + [[1.0] * width]
        for path in (make_xlsx(tmp_path / "g.xlsx", S=grid), make_ods(tmp_path / "g.ods", grid)):
            (sheet,) = read_sheets(Source(path))
            assert [column.cells() for column in sheet.columns] == list(
                map(list, zip(*grid, strict=True))
            )


@pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")
def test_workbooks_made_in_excel_agree_with_openpyxl(shared):
    compared = 0
    for path in (shared / "workbooks").glob("*.xlsx"):
        book = openpyxl.load_workbook(path, data_only=True, read_only=True)
        for sheet in read_sheets(Source(path)):
            for row in book[sheet.name].iter_rows(max_row=40):
                for cell in row:
                    if type(cell.value) in (int, float, str) and cell.value:
                        assert sheet.columns[cell.column - 1][cell.row - 1] == cell.value
                        compared += 1
        book.close()
    assert compared > 500


def test_passwords(tmp_path):
    ooxml = pytest.importorskip("msoffcrypto.format.ooxml")
    plain = make_xlsx(tmp_path / "plain.xlsx", Data=ROWS).read_bytes()
    with (tmp_path / "in.xlsx").open("wb") as locked:
        ooxml.OOXMLFile(io.BytesIO(plain)).encrypt("secret", locked)
    make_ods(tmp_path / "in.ods", ROWS, "<manifest><encryption-data/></manifest>")
    for name in ("in.xlsx", "in.ods"):
        with pytest.raises(FileError, match="password"):
            read(tmp_path / name)


def test_another_kind_of_zip_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "in.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "<a/>")
    with pytest.raises(FileError, match=r"not an \.xlsx"):
        read(tmp_path / "in.xlsx")


@pytest.mark.parametrize("address", ["XFD1048576", "Z1048576"])
def test_a_stray_cell_in_the_far_corner_is_refused_before_it_is_laid_out(tmp_path, address):
    row = f'<row r="1048576"><c r="{address}"><v>1</v></c></row></sheetData>'
    path = make_xlsx(tmp_path / "in.xlsx", Data=ROWS)
    edit_part(path, SHEET, lambda xml: xml.replace("</sheetData>", row))
    with pytest.raises(FileError, match="stray cells"):
        read(path)


def test_formatting_in_the_far_corner_is_harmless(tmp_path):
    row = '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    path = make_xlsx(tmp_path / "in.xlsx", Data=ROWS)
    edit_part(path, SHEET, lambda xml: xml.replace("</sheetData>", row))
    assert len(read(path)) == 3


def test_an_ods_cell_repeated_without_end(tmp_path):
    cell = b'<table:table-cell office:value-type="float" office:value="1" '
    with pytest.raises(FileError, match="limit"):
        read(
            make_ods(tmp_path / "in.ods", [[cell + b'table:number-columns-repeated="999999999"/>']])
        )


def test_a_file_that_unzips_out_of_all_proportion(tmp_path):
    path = make_xlsx(tmp_path / "in.xlsx", Data=ROWS)
    edit_part(path, SHEET, lambda xml: xml + " " * 60_000_000)
    with pytest.raises(FileError, match="Unzipped"):
        read(path)


def test_one_long_text_in_every_cell(tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 100)
    monkeypatch.setattr(limits, "WORKBOOK_TEXT_BYTES", 2_000_000)
    with pytest.raises(FileError, match="The text in"):
        read(tmp_path / "in.xlsx")
