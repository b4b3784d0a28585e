"""Excel's own functions: against LibreOffice, Excel's rules, and values that Excel stored."""

from collections import Counter

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.worksheet.formula import ArrayFormula

from stockbound.calculator.file.package import Package
from stockbound.calculator.file.sheet import SheetPart
from stockbound.calculator.file.workbook import Workbook
from stockbound.calculator.formulas.builtin import BUILTINS
from stockbound.calculator.formulas.forms import FORMS
from stockbound.calculator.formulas.scalars import SCALARS
from stockbound.spreadsheet.headless import recalc
from tests.calculator import calls
from tests.calculator.books import scripted
from tests.calculator.comparison import compare
from tests.spreadsheet.libreoffice.calc import running_calc

COLUMNS = {
    "A": [1, 2, 2, 5, 9.5, 12],
    "B": [4, None, 7, "x", -1, 3],
    "C": ["ant", "Bee", "bee", "cat", None, "Émile"],
    "D": [3, 1, 4, 1, 5, 9],
    "E": [-100, 30, 40, 50, "=1/0"],
    "F": [0, 0.95, "5", 0.99],
}
DATA = {f"{c}{row}": v for c, cells in COLUMNS.items() for row, v in enumerate(cells, 1)}

# Everyday formulas, and what LibreOffice lacks or does otherwise, with the value by Excel's rules.
KNOWN = {
    "LOOKUP(30,A:A,D:D)": 9,
    'LOOKUP(2,1/(C1:C7="bee"),D1:D7)': 4,
    'LOOKUP(2,1/(C:C="bee"),D:D)': 4,
    "LOOKUP(9.9E+307,B:B)": 3,
    'SUMIFS(D:D,F:F,">=95%")': 2,
    "VLOOKUP(Z1,F1:F4,1,FALSE)": "#N/A",
    "SUMPRODUCT(F1:F3,D1:D3)": 0.95,
    'SUMPRODUCT(--(C:C=""))': 1_048_576 - 5,
    'SUMPRODUCT(--EXACT(C:C,"bee"),B:B)': 7,
    "MATCH(9.9E+307,D:D*2)": 1_048_576,
    'COUNTIFS(C:C,"",B:B,"<>7")': 1_048_576 - 5,
    'ROWS(FILTER(A:A,C:C<>"cat"))': 1_048_575,
    "SUM(D1:D20*D1:D10)": "#N/A",
    "COUNT(D1:D20*D1:D10)": 10,
    'NUMBERVALUE(TRIM(MID("a 1,234.5 b",2,8)),".",",")': 1234.5,
    'TEXT(0.9525,"0.0%")&TEXT(-1234.5," #,##0")&TEXT(45322," d mmm yy")': "95.3%- 1,235 31 Jan 24",
    "ROUND(TREND({3;5;7},,{4;5}),9)": [[9], [11]],
    "ROUND(TREND({6;8;13},{1,1;2,1;3,2},{4,4}),9)": 21,
    "AGGREGATE(9,6,E1:E5)": 20,
    'AGGREGATE(15,6,ROW(C1:C6)/(C1:C6="bee"),{1;2;3})': [[2], [3], ["#NUM!"]],
    'SORT({"B-1";"A-20";"A-100"})': [["A-100"], ["A-20"], ["B-1"]],
    'XLOOKUP("A-15",{"A-10";"A-20"},{1;2},,1)': 2,
    "NORM.INV(0.5,10,0)": "#NUM!",
    "LARGE(A1:A6,7)": "#NUM!",
    "STDEV(A1)": "#DIV/0!",
    "MODE(D1:D3)": "#N/A",
    'FIND("z",C1)': "#VALUE!",
    "FILTER(A1:A6,D1:D6=0)": "#CALC!",
    "-2^2": 4,
    "SUMIFS(A1:A6,D1:D5,1)": "#VALUE!",
    "SUMPRODUCT(A1:A6,D1:D5)": "#VALUE!",
    'MATCH("5",A1:A6,0)': "#N/A",
    "HYPERLINK(C1,C2)": "Bee",
    "WEEKNUM(DATE(2024,12,31))": 53,
    "CEILING(-2.5,2)&FLOOR(-2.5,-2)": "-2-2",
    "2^3^2": 64,
    "50%*A2": 1,
    "0^0": "#NUM!",
    "(-8)^(1/3)": -2,
    "SQRT(-1)": "#NUM!",
    "1E308*10": "#NUM!",
    "0.1+0.2=0.3": True,
    "0.3-0.1-0.2": 0,
    '1/3&"|"&1E21&"|"&0.00001&TRUE': "0.333333333333333|1E+21|0.00001TRUE",
    '(B2="")&(B2=0)&("1"=1)&(1<"a")&(C2=C3)': "TRUETRUEFALSETRUETRUE",
    '"5"+1': 6,
    "C1+1": "#VALUE!",
    "ROUNDUP(35.00000000000001,0)": 35,
    'SUM("2",TRUE,B4)': 3,
    "INDEX(A1:A6,7)": "#REF!",
    "SUM(A1:INDEX(A1:A6,3))": 5,
    "SUM(A1:D2 D1:D6)": 4,
    "ISBLANK(VLOOKUP(2,A1:B6,2,0))": True,
    "VLOOKUP(5,A1:B6,3,0)": "#REF!",
    "AVERAGE(C1:C6)": "#DIV/0!",
    "LOG10(0)": "#NUM!",
    "MOD(1,0)": "#DIV/0!",
    'XLOOKUP("cat",C1:C6,A1:A6)': 5,
    'XLOOKUP("eel",C1:C6,A1:A6,"none")': "none",
    "XLOOKUP(6,A1:A6,D1:D6,,1)": 5,
    "ISBLANK(XLOOKUP(2,A1:A6,B1:B6))": True,
    "XMATCH(1,D1:D6,0,-1)": 4,
    "FILTER(A1:A6,D1:D6=1)": [[2], [5]],
    'FILTER(A1:A6,D1:D6=0,"none")': "none",
    "SORT(D1:D3,,-1)": [[4], [3], [1]],
    "UNIQUE(C1:C3)": [["ant"], ["Bee"]],
    "SEQUENCE(2,,5,2)": [[5], [7]],
    "SEQUENCE(,2)": [[1, 2]],
    "TAKE(A1:D2,,1)": [[1], [2]],
    "TAKE(A1:B6,1,)": [[1, 4]],
    'SUMIF(A1:A6,">5",)': 21.5,
    'AVERAGEIF(A1:A6,">5",)': 10.75,
    "HYPERLINK(C1,A4)": 5,
    "HSTACK(A1,D1)": [[1, 3]],
    "VSTACK(A1,D1:D2)": [[1], [3], [1]],
    "TAKE(A1:A6,-2)": [[9.5], [12]],
    "DROP(A1:A6,4)": [[9.5], [12]],
    "CHOOSECOLS(A1:D2,4)": [[3], [1]],
    "CHOOSEROWS(A1:B6,3)": [[2, 7]],
    "LAMBDA(x,y,x*y)(2,3)": 6,
    'AND(TRUE,"0")&OR(FALSE,"1")&XOR(TRUE,"abc")&AND(TRUE,"false")': "TRUEFALSETRUEFALSE",
    'ISERROR(OR("abc"))': True,
    'SWITCH(Z1,"",1,FALSE,2,3)&SWITCH("",Z1,1,3)': "33",
    'TEXT(-12,"[Red]0.0")&TEXT(-12,"0;[blue](0)")': "-12.0(12)",
    "SUM(OFFSET(A4,0.9,0,1.9,0.9))": 5,
    "AND(RAND()<1,RANDBETWEEN(3,3)=3,TODAY()>45000,NOW()>=TODAY())": True,
}


def laid_out(formulas, size):
    """A workbook with each formula as an array of its own size, and the cells of each."""
    places = {}
    for number, formula in enumerate(formulas):
        height, width = size(formula)
        top = 1 + 7 * number
        places[formula] = f"AA{top}:A{'ABCD'[width - 1]}{top + height - 1}"
    cells = {at.split(":")[0]: ArrayFormula(at, f"={formula}") for formula, at in places.items()}
    return scripted(DATA | cells), places


def test_seeded_calls_are_right_or_not_computed(tmp_path):
    with running_calc(tmp_path) as calc:
        outcomes = list(compare(calc, tmp_path, seed=1, count=2000))
    assert [outcome.detail for outcome in outcomes if outcome.verdict == "wrong"] == []
    assert Counter(outcome.verdict for outcome in outcomes)["not computed"] < 160
    assert {o.call.name for o in outcomes if o.verdict == "right"} == {n for n, _ in calls.FORMS}


def test_excels_own_rules():
    sizes = {f: (len(v), len(v[0])) if isinstance(v, list) else (1, 1) for f, v in KNOWN.items()}
    book, places = laid_out(KNOWN, sizes.get)
    result = recalc(book)
    assert result.problems == {}
    assert {formula: result[place] for formula, place in places.items()} == KNOWN


def test_no_function_goes_uncompared():
    unrepeatable = {"RAND", "RANDBETWEEN", "NOW", "TODAY"}
    syntax = {"LET", "LAMBDA", "ISOMITTED", "SINGLE", "ANCHORARRAY", "INDIRECT"}
    claimed = {name for name in (*BUILTINS, *SCALARS, *FORMS) if name[0].isalpha()}
    assert claimed - {name for name, _ in calls.FORMS} == unrepeatable | syntax


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ('SUMIFS(D:D,A:A,">$25")', "regional settings"),
        ('COUNTIF(A:A,">1/2/2024")', "regional settings"),
        ("VLOOKUP(2,D1:D6,1)", "not in order"),
        ("MATCH(0.1+0.2,{0.3},0)", "15th digit"),
        ("AVERAGE(IF(A1:A3>0,B1:B3))", "blanks"),
        ('SORT({"A-C";"AB"})', "text in order"),
        ("SWITCH(Z1,0,1,2)", "a blank to match"),
        ('TEXT(-12,"[$-de-DE]0")', "the format"),
        ('TEXT(-12,"0 Stck")', "the format"),
        ("OFFSET(A4,-0.5,0)", "part of a step back"),
        ("IRR({-100,230,-132})", "another rate"),
        ("EDATE(D1:D2+0,D1:D2)", "only one cell"),
    ],
)
def test_what_excel_might_compute_otherwise_is_left_alone(formula, words):
    book, _ = laid_out([f"IFERROR({formula},0)"], lambda formula: (1, 1))
    assert words in recalc(book).problems["S!AA1"]


def test_a_reference_that_a_newer_function_gives_spills():
    book = scripted(DATA | {"H1": "=TAKE(A1:A6,-2)*2", "H4": "=XLOOKUP(5,A:A,C:D)"})
    assert recalc(book)["H1:I4"] == [[19, None], [24, None], [None, None], ["cat", 1]]


def test_dates_from_1904():
    book = scripted({"A1": '=DATE(1904,1,2)&TEXT(1," ddd yyyy ")&EOMONTH(0,1)'})
    book.epoch = CALENDAR_MAC_1904
    assert recalc(book)["A1"] == "1 Sat 1904 59"


def test_a_column_that_is_read_while_it_is_being_computed():
    cells = {f"A{row}": f"=MAX(A$1:A{row - 1})+1" for row in range(2, 201)}
    cells |= {f"B{row}": f"=MOD(ROW()+0*COUNTIF(B$1:B{row - 1},1),2)" for row in range(2, 201)}
    result = recalc(scripted(cells | {"A1": 1, "C1": "=COUNTIF(B:B,1)"}))
    assert (result["A200"], result["C1"]) == (200, 99)


def test_whole_columns_are_read_no_further_than_they_are_used(monkeypatch):
    read, grid = [], SheetPart.grid
    monkeypatch.setattr(
        SheetPart, "grid", lambda s, area: read.append(area.bottom) or grid(s, area)
    )
    totals = {"H1": '=SUMPRODUCT((C:C="bee")*D:D)', "H2": '=SUM(FILTER(D:D,C:C="cat"))'}
    assert recalc(scripted(DATA | totals))["H1:H2"] == [[5], [1]]
    assert max(read) == 7


def test_every_formula_of_the_workbooks_made_by_excel(shared):
    checked = 0
    for path in (shared / "workbooks").glob("*.xlsx"):
        result = recalc(path, everything=True, save=False)
        assert result.problems == {}
        for sheet in Workbook(Package(path.read_bytes(), path.name)).sheets.values():
            for at, formula in sheet.formulas.items():
                value, checked = result.value(sheet.name, *at), checked + 1
                if "RAND()" in formula.text:
                    assert type(value) is float and value != sheet.values[at]
                elif formula.stored:
                    assert value == pytest.approx(sheet.values[at])
                else:
                    assert value != sheet.values[at]  # which was a placeholder
    assert checked
