"""Our functions in the places where a workbook can hold them."""

import random
from dataclasses import replace

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

import stockbound as sb
from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE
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
NO_MODE = 45.5  # high 50, mean 25: the worst shortage at t is (50 - t) / 2


def computed(formula, **cells):
    result = recalc(scripted(FACTS | cells | {"H1": f"={formula}"}))
    assert result.problems == {}
    return result["H1"]


def test_values_are_stored_beside_the_formulas(tmp_path):
    scripted(FACTS | {"E1": f"={REORDER}"}).save(path := tmp_path / "book.xlsx")
    assert recalc(path).computed == 1
    assert stored(path, "E1") == pytest.approx(35)
    assert openpyxl.load_workbook(path)["S"]["E1"].value == f"={REORDER}"


def test_an_openpyxl_workbook_is_left_as_it_is_and_can_be_saved_elsewhere(tmp_path):
    book = scripted(FACTS | {"E1": f"={REORDER}"})
    recalc(book, tmp_path / "out.xlsx")
    assert book["S"]["E1"].value == f"={REORDER}"
    assert stored(tmp_path / "out.xlsx", "E1") == pytest.approx(35)


@pytest.mark.parametrize(
    "prefix",
    [
        *("", "_xll.", "_xludf.", "[1]!", "stockbound.xlam!", "xlwings_udfs."),
        *(r"'C:\Users\A B\XLSTART\stockbound.xlam'!", "[1]!xlwings_udfs."),
    ],
)
def test_add_in_prefixes(prefix):
    assert computed(f"1+{prefix}{REORDER.lower()}") == pytest.approx(36)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f'IF(A1="","",ROUNDUP({REORDER}-A1,0))', 10),
        (f"WORSTCASE_SHORTAGE(A1,B1,C1,{REORDER})", 2.25),
        (f"_xlfn.LET(_xlpm.m,A1,_xlpm.t,{REORDER},_xlpm.t-_xlpm.m)", 10),
        ("WORSTCASE_REORDER(AVERAGE(20,30),MAX(A1:B1),C1,D1)", 35),
        ("SUM(WORSTCASE_REORDER(A1,,C1,{2.25,2.25}))", 2 * NO_MODE),
        ("WORSTCASE_REORDER(A1,,C1,D1)", NO_MODE),
        ("WORSTCASE_REORDER(A1,G1,C1,D1,,)", NO_MODE),
        ('WORSTCASE_REORDER(A1,"",C1,D1)', NO_MODE),
        ("WORSTCASE_REORDER(A1,INDEX(A1:G1,7),C1,D1)", NO_MODE),
        ("WORSTCASE_REORDER(A1,VLOOKUP(25,A1:G1,7,FALSE),C1,D1)", NO_MODE),
        ("WORSTCASE_REORDER(A1,NA(),C1,D1)", "#N/A"),
        ("WORSTCASE_REORDER(A1,1/G1,C1,D1)", "#DIV/0!"),
        ('WORSTCASE_REORDER("many",B1,C1,D1)', "#VALUE!"),
        ("WORSTCASE_REORDER(A1,,C1,1)+WORSTCASE_REORDER(A1,,C1,TRUE)", "#VALUE!"),
        ('IFERROR(WORSTCASE_REORDER(60,B1,C1,D1),"no")', "no"),
    ],
)
def test_nested_calls_blanks_and_errors(formula, expected):
    assert computed(formula) == pytest.approx(expected)


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_example_of_every_function(name):
    history = {f"A{row}": 5 + row * 7 % 11 for row in range(1, 60)}
    result = recalc(scripted(history | {"AA1": f"={name}({CATALOGUE[name].example})"}))
    assert (result.problems, result.refusals) == ({}, {})
    assert result["AA1"] is not None


def test_other_sheets_and_defined_names():
    book = scripted(
        FACTS | {"It's new!A1": 20, "It's new!B2": "=WORSTCASE_REORDER(mu,s!B1,most,target)"}
    )
    for name, text in {"mu": "S!$D$9", "most": "2*'It''s new'!mu", "target": "2.25"}.items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    book["It's new"].defined_names["mu"] = DefinedName("mu", attr_text="S!$A$1")
    book.defined_names["to_left"] = DefinedName("to_left", attr_text="'It''s new'!XFD1")
    book["It's new"]["C2"] = "=to_left+1"
    assert recalc(book)["It's new!B2:C2"] == [pytest.approx([35, 36])]


def test_a_lambda_of_our_name_gives_way_to_python_and_others_are_computed():
    book = scripted(FACTS | {"E1": f"={REORDER}", "F1": "=Padded(E1)", "G1": "=Padded(E1,2)"})
    lambdas = {
        "WORSTCASE_REORDER": "_xlfn.LAMBDA(_xlpm.a,_xlpm.b,_xlpm.x,_xlpm.y,NA())",
        "Padded": "_xlfn.LAMBDA(_xlpm.x,_xlop.by,_xlpm.x+IF(_xlfn.ISOMITTED(_xlpm.by),1,_xlpm.by))",
    }
    for name, text in lambdas.items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    assert recalc(book)["E1:G1"] == [pytest.approx([35, 36, 37])]


@pytest.mark.parametrize(
    "cell",
    ["Stock[[#This Row],[{}]]", "Stock[@[{}]]", "[@[{}]]", "[[#This Row],[{}]]", "@Stock[{}]"],
)
def test_table_references(cell):
    book = scripted({"H1": "=SUM(Stock[r])", "H2": "=ROWS(Stock[#All])*COLUMNS(Stock)"})
    formula = "=WORSTCASE_REORDER({},,50,2.25)".format(cell.format("mean '[kg']"))
    book["S"]["A1"], book["S"]["B1"] = "mean [kg]", "r"
    for row, mean in ((2, 25), (3, 10)):
        book["S"][f"A{row}"], book["S"][f"B{row}"] = mean, formula
    book["S"].add_table(Table(displayName="Stock", ref="A1:B3"))
    result = recalc(book)
    assert result["Stock[r]"] == [[pytest.approx(NO_MODE)], [pytest.approx(38.75)]]
    assert result["H1:H2"] == [[pytest.approx(84.25)], [6]]


def test_shared_formulas(tmp_path):
    cells = {"A1": 25, "A2": 10, "B1": 20, "B2": 5, "F1": 50}
    path = as_excel_saved(
        tmp_path / "b.xlsx", cells | dict.fromkeys(["C1", "D1", "C2", "D2"], ("=X", 0))
    )
    first = b'<f t="shared" ref="C1:D2" si="0">WORSTCASE_REORDER(A1,,$F$1,2.25)</f>'
    edit_part(
        path,
        SHEET,
        lambda xml: xml.replace(b"<f>X</f>", first, 1).replace(
            b"<f>X</f>", b'<f t="shared" si="0"/>'
        ),
    )
    recalc(path)
    assert stored(path, "C1:D2") == [pytest.approx([45.5, 44.375]), pytest.approx([38.75, 27.5])]
    assert parts(path)[SHEET].count(b'<f t="shared" si="0"/>') == 3


@pytest.fixture
def spilling(tmp_path):
    """B1 is the number of rows that D1 spills. Two cells above it read the spill."""

    def more(book, sheet):
        formula = "=WORSTCASE_REORDER(25,,50,_xlfn.SEQUENCE(B1))"
        sheet.write_dynamic_array_formula("D1:D3", formula, None, 7)

    cells = {"B1": 3, "A1": ("=SUM(_xlfn.ANCHORARRAY(D1))", 7), "C1": ("=D5+0", 0), "D7": "mine"}
    return as_excel_saved(tmp_path / "spill.xlsx", cells, more)


def test_a_spill_grows_and_shrinks(spilling):
    recalc(spilling, inputs={"B1": 5})
    assert [v for (v,) in stored(spilling, "D1:D6")] == pytest.approx([48, 46, 44, 42, 40, None])
    assert stored(spilling, "A1:C1") == [pytest.approx([220, 5, 40])]
    recalc(spilling, inputs={"B1": 2})
    assert [v for (v,) in stored(spilling, "D1:D5")] == pytest.approx([48, 46, None, None, None])
    assert stored(spilling, "A1:C1") == [pytest.approx([94, 2, 0])]
    assert openpyxl.load_workbook(spilling)["S"]["D1"].value.ref == "D1:D2"


def test_a_spill_never_overwrites(spilling):
    result = recalc(spilling, inputs={"B1": 9})
    assert result.problems == {
        "S!A1": "depends on S!D1",
        "S!D1": "would spill over D1:D9, but D7 is not empty",
    }
    assert (stored(spilling, "D1"), stored(spilling, "D7")) == (7, "mine")


def test_a_formula_from_a_script_spills_as_if_typed(tmp_path):
    formula = "=ROUNDUP(WORSTCASE_REORDER(A1:A3,,50,2.25),0)-A1:A3"
    scripted({"A1": 25, "A2": 60, "A3": 10, "B1": formula}).save(path := tmp_path / "b.xlsx")
    result = recalc(path)
    assert stored(path, "B1:B3") == [[21], ["#NUM!"], [29]]
    assert "it is 60" in result.refusals["S!B2"]
    assert b'cm="1"><f t="array" ref="B1:B3">' in parts(path)[SHEET]
    assert b"XLDAPR" in parts(path)["xl/metadata.xml"]
    assert recalc(path, inputs={"A2": 25})["B1:B3"] == [[21], [21], [29]]


def test_a_formula_that_excel_kept_to_one_cell_does_not_spill(tmp_path):
    cells = {"A1": 25, "A2": 10, "B1": ("=WORSTCASE_REORDER(A1:A2,,50,2.25)", 1)}
    result = recalc(as_excel_saved(tmp_path / "b.xlsx", cells | {"C2": ("=A1:A2+B1", 1)}))
    assert result["B1:C2"] == [[NO_MODE, None], [None, NO_MODE + 10]]


def test_a_fixed_array_keeps_its_range():
    formula = ArrayFormula("B1:B3", "=WORSTCASE_REORDER(A1:A2,,50,2.25)")
    result = recalc(scripted({"A1": 25, "A2": 10, "B1": formula}))
    assert result["B1:B3"] == [[NO_MODE], [38.75], ["#N/A"]]


def test_rows_go_in_one_batch_and_equal_single_calls(monkeypatch):
    chance, function = random.Random(3), CATALOGUE["WORSTCASE_REORDER"]
    book, rows, calls = scripted({}), [], []
    for row in range(1, 301):
        mean, mode, sd = (
            chance.choice([None, "x", *[chance.uniform(*span)] * 5])
            for span in ((15, 55), (10, 30), (2, 12))
        )
        rows.append([mean, mode, 50, 2.25, sd])
        book["S"].append([*rows[-1], f"=WORSTCASE_REORDER(A{row},B{row},C{row},D{row},E{row})"])

    def counted(*arguments, **options):
        calls.append(arguments)
        return function.compute(*arguments, **options)

    monkeypatch.setitem(CATALOGUE, function.name, replace(function, compute=counted))
    result = recalc(book)
    assert len(calls) == 2  # the values, and the reasons for the refusals
    expected = [call(function, *row) for row in rows]
    assert [value for (value,) in result["F1:F300"]] == pytest.approx(expected)
    assert len(result.refusals) == sum(isinstance(value, str) for value in expected) > 50


def test_inputs_take_ranges_and_never_replace_a_formula():
    book = scripted(FACTS | {"E1": f"={REORDER}"})
    assert recalc(book, inputs={"S!A1:B1": [10, None]})["E1"] == pytest.approx(38.75)
    for inputs, words in [
        ({"E1": 3}, "S!E1 holds a formula"),
        ({"A1:B1": 3}, "needs 2 values"),
        ({"A1": float("inf")}, "finite number"),
        ({"Other!A1": 3}, "no sheet Other"),
        ({"nowhere": 3}, "names no cells"),
    ]:
        with pytest.raises(sb.InputError, match=words):
            recalc(book, inputs=inputs)


def test_each_refused_row_of_a_spill_is_named():
    means = {"A1": 25, "A2": 60, "A3": 20, "A4": "many"}
    spills = {"C1": "=WORSTCASE_REORDER(A1:A4,,50,2.25)", "D1": "=WORSTCASE_REORDER(25,,50,B1:B4)"}
    refusals = recalc(scripted(means | spills)).refusals
    assert list(refusals) == ["S!C2", "S!C4", "S!D1"]
    assert "it is 60" in refusals["S!C2"] and "'many'" in refusals["S!C4"]
