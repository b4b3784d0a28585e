"""The file: only what must change does, and nothing is lost."""

import errno
import random
import re
import zipfile

import openpyxl
import pytest
from lxml import etree

import stockbound as sb
from stockbound.calculator.file import package
from stockbound.calculator.file.workbook import Workbook
from stockbound.spreadsheet.headless import recalc
from tests.calculator.books import (
    FACTS,
    REORDER,
    as_excel_saved,
    edit_part,
    parts,
    scripted,
    stored,
)

SHEET = "xl/worksheets/sheet1.xml"
MAIN = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
REAL = [
    "dynamic_array01",
    "loadExample",
    "sparklines",
    "table_slicer",
    "textbox01",
    "x14_validation",
]


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
@pytest.mark.parametrize("name", REAL)
def test_our_formulas_in_a_workbook_made_by_excel(shared, tmp_path, name):
    (path := tmp_path / "b.xlsx").write_bytes((shared / "workbooks" / f"{name}.xlsx").read_bytes())
    row = (
        b'<row r="900"><c r="A900"><v>25</v></c>'
        b'<c r="B900"><f>WORSTCASE_REORDER(A900,32,50,2.25)</f></c>'
        b'<c r="C900"><f>ROUNDUP(_xll.WORSTCASE_REORDER(A900,Z900,50,2.25),0)</f></c></row>'
    )
    end = b"</sheetData>"
    edit_part(
        path,
        SHEET,
        lambda xml: xml.replace(b"<sheetData/>", b"<sheetData>" + end).replace(end, row + end),
    )
    before, result = parts(path), recalc(path)
    after = parts(path)
    assert (result.problems, result.refusals) == ({}, {})
    assert list(after) == list(before)
    assert [part for part in before if after[part] != before[part]] == [SHEET]
    sheet = openpyxl.load_workbook(path).sheetnames[0]
    assert stored(path, "B900:C900", sheet) == [pytest.approx([35, 46])]

    def rest(xml):
        return re.sub(rb'<row r="900".*</row>|<dimension [^>]*>', b"", xml)

    if name == "dynamic_array01":  # it asks to be computed on opening, and stores a 0 till then
        before[SHEET] = before[SHEET].replace(b"</f><v>0<", b"</f><v>0.5<")
    assert rest(after[SHEET]) == rest(before[SHEET])


def prefixed(xml):
    xml = xml.replace(b'xmlns="' + MAIN, b'xmlns:x="' + MAIN)
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml)


SPELLINGS = {
    "prefixed": prefixed,
    "indented": lambda xml: etree.tostring(etree.fromstring(xml), pretty_print=True),
    "single quotes": lambda xml: xml.replace(b'"', b"'"),
    "no addresses": lambda xml: re.sub(rb' r="\w+"', b"", xml),
    "address last": lambda xml: re.sub(rb'<c( r="\w+")', rb'<c s="0"\1', xml),
    "comment": lambda xml: xml.replace(b"</row>", b'<!--<c r="A1"><v>9</v></c>--></row>'),
    "CDATA": lambda xml: re.sub(rb"<f>(.*?)</f>", rb"<f><![CDATA[\1]]></f>", xml),
    "UTF-16": lambda xml: xml.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
    "byte order mark": lambda xml: b"\xef\xbb\xbf" + xml,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_xml_as_other_programs_spell_it(tmp_path, spelling):
    path = as_excel_saved(tmp_path / "b.xlsx", FACTS | {"E1": (f"={REORDER}", 0), "F1": "end"})
    edit_part(path, SHEET, SPELLINGS[spelling])
    recalc(path, inputs={"B3": "new"})
    assert stored(path, "A1:F1") == [pytest.approx([25, 32, 50, 2.25, 35, "end"])]
    assert stored(path, "B3") == "new"


TEXTS = ["=1+1", "@x", " padded ", "<b>&amp;\"'", "two\nlines", "Größe 📦", "007", "TRUE"]


@pytest.mark.parametrize("seed", range(25))
def test_random_edits_change_those_cells_and_no_others(tmp_path, seed):
    chance = random.Random(seed)

    def cells(count):
        values = [*TEXTS, True, False, 0, 1e-300, -2.5e17, chance.randrange(10**9) / 64]
        places = (
            f"{chance.choice(['A', 'C', 'D', 'Z', 'AB'])}{chance.randint(1, 12)}"
            for _ in range(count)
        )
        return {place: chance.choice([*values, None, None]) for place in places}

    def fill(book, sheet):
        bold = book.add_format({"bold": True})
        for place, value in first.items():
            (sheet.write_string if isinstance(value, str) else sheet.write)(place, value, bold)
        sheet.set_row(4, 30)

    first, edits = cells(chance.randrange(30)), cells(chance.randint(1, 30))
    path = as_excel_saved(tmp_path / "b.xlsx", {}, fill)
    before = parts(path)
    recalc(path, inputs=edits)

    sheet = openpyxl.load_workbook(path)["S"]
    found = [cell for row in sheet.iter_rows() for cell in row]
    expected = {place: value for place, value in (first | edits).items() if value is not None}
    assert {c.coordinate: c.value for c in found if c.value is not None} == expected
    assert all(isinstance(sheet[p].value, bool) == isinstance(v, bool) for p, v in expected.items())
    assert not [cell for cell in found if cell.data_type == "f"]
    assert {cell.coordinate for cell in found if cell.font.bold} == set(first)
    assert sheet.row_dimensions[5].height == 30
    assert parts(path) | {SHEET: b""} == before | {SHEET: b""}
    # Excel refuses a sheet whose rows or cells are out of order.
    listed = re.findall(rb'<c r="([A-Z]+)(\d+)"', parts(path)[SHEET])
    order = [(int(row), len(letters), letters) for letters, row in listed]
    assert order == sorted(set(order))


@pytest.mark.parametrize("text", [*TEXTS, "#N/A", "bell\x07", "_x0041_", "cr\r\nlf"])
def test_text_survives_as_an_input_and_as_a_result(tmp_path, text):
    scripted({"B1": '=A1&""'}).save(path := tmp_path / "b.xlsx")
    recalc(path, inputs={"A1": text})
    kept = package_values(path)
    assert (kept[1, 1], kept[1, 2]) == (text, text)
    assert type(kept[1, 1]) is type(kept[1, 2]) is str


def package_values(path):
    return Workbook(package.Package(path.read_bytes(), "test")).sheets["S"].values


@pytest.fixture
def book(tmp_path):
    scripted(FACTS | {"E1": f"={REORDER}", "F1": "text"}).save(path := tmp_path / "b.xlsx")
    return path


@pytest.mark.parametrize("seed", range(60))
def test_a_damaged_part_is_computed_or_refused_but_never_a_crash(book, seed):
    chance = random.Random(seed)

    def damage(xml):
        spot = chance.choice(list(re.finditer(rb'(?<==")[^"]+|(?<=>)[^<]+|<[^>]+>', xml)))
        junk = chance.choice([b"", b"x", b"-1", b"99999999999", b"A0:ZZZZ1", b"<", b"\xff"])
        return xml[: spot.start()] + junk + xml[spot.end() :]

    edit_part(
        book, chance.choice([SHEET, SHEET, "xl/workbook.xml", "xl/_rels/workbook.xml.rels"]), damage
    )
    before = book.read_bytes()
    try:
        recalc(book)
    except sb.FileError as error:
        assert "b.xlsx" in str(error)
        assert book.read_bytes() == before
    else:
        assert zipfile.ZipFile(book).testzip() is None


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data[:-300], "damaged"),
        (lambda data: b"sku,mean\nA,1\n", "not a workbook"),
        (lambda data: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
)
def test_files_that_cannot_be_read(book, spoil, words):
    book.write_bytes(spoil(book.read_bytes()))
    with pytest.raises(sb.FileError, match=words):
        recalc(book)


def test_entities_and_oversized_files_are_refused(book, monkeypatch):
    edit_part(book, SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    with pytest.raises(sb.FileError, match="DOCTYPE"):
        recalc(book)
    monkeypatch.setattr(package, "MAX_MARKUP_BYTES", 1000)
    with pytest.raises(sb.FileError, match="the limit is"):
        recalc(book)


def test_a_full_disk_leaves_the_old_file(book, monkeypatch):
    def fail(self, stream):
        stream.write(b"PK")
        raise OSError(errno.ENOSPC, "No space left on device")

    before = book.read_bytes()
    monkeypatch.setattr(package.Package, "write", fail)
    with pytest.raises(sb.FileError, match="disk is full"):
        recalc(book)
    assert book.read_bytes() == before
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsm"])
def test_a_name_that_excel_would_not_open_is_refused(book, name):
    with pytest.raises(sb.FileError, match=r"must end in \.xlsx"):
        recalc(book, book.with_name(name))


def test_a_csv_is_sent_to_plan(tmp_path):
    (path := tmp_path / "skus.csv").write_text("sku,high\nA,50\n")
    with pytest.raises(sb.FileError, match=r"no formulas.*stockbound plan"):
        recalc(path)
