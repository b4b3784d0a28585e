"""The extension in a real LibreOffice."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

import stockbound as sb
from stockbound.cli.main import main
from stockbound.spreadsheet import libreoffice
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.libreoffice.office import find_office
from tests.calculator.books import FACTS, REORDER, scripted, stored
from tests.spreadsheet.libreoffice.calc import running_calc, throw_away_profile

NO_MODE = 45.5  # high 50, mean 25: the worst shortage at t is (50 - t) / 2
needs_proc = pytest.mark.skipif(not Path("/proc/self").exists(), reason="needs Linux's /proc")


@pytest.fixture(scope="module")
def calc(tmp_path_factory):
    with running_calc(tmp_path_factory.mktemp("calc"), extension=True) as running:
        yield running


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "plan.xlsx"
    assert main(["new", str(path)]) == 0
    return path


def first_sku(path):
    """The address of each cell in the first row of the SKUs table, by its heading."""
    sheet = openpyxl.load_workbook(path)["SKUs"]
    headings, cells = sheet[sheet.tables["SKUs"].ref][:2]
    return {h.value: f"SKUs!{c.coordinate}" for h, c in zip(headings, cells, strict=True)}


def test_the_template_is_live(calc, template):
    cell = first_sku(template)
    calc.open(template)

    def reorder_point(**facts):
        for name, value in facts.items():
            calc.set(cell[name], value)
        return calc.get(cell["reorder_point"])

    blank = dict.fromkeys(["low", "sd", "max_stockout", "fill_rate"])
    assert reorder_point(high=50, mean=25, mode=32, max_shortage=2.25, **blank) == pytest.approx(35)
    changed = sb.Demand(high=50, mean=20, mode=32).reorder_point(max_shortage=2.25).worst
    assert reorder_point(mean=20) == pytest.approx(changed) != 35
    calc.recalculate()  # everything afresh, on top of what Calc does after each edit
    assert reorder_point() == pytest.approx(changed)
    assert reorder_point(mean=25, mode=None) == pytest.approx(NO_MODE)
    assert reorder_point(mode=0) == pytest.approx(35)  # uniform on 0 to 50: 15 * 15 / 100 is 2.25
    assert reorder_point(mean=30, mode=5) == "#NUM!"
    assert "between 2.5 and 27.5" in calc.get(cell["status"])


EDITS = {
    "Charts!C6": "A-107",
    "Sensitivity!C6": "A-104",
    "Order quantity!C8": 120,
    "Newsvendor!C10": None,
    "Periodic review!C8": 90,
    "Budget!E6": 9000,
    "New product!C8": 50_000,
    "Similar product!C69": 5000,
}


@pytest.mark.parametrize("edits", [{}, EDITS], ids=["recalculated", "edited at once"])
def test_calc_and_recalc_agree_on_every_formula_of_the_template(calc, template, edits):
    ours = recalc(template, inputs=edits, save=False)
    calc.open(template)
    for cell, value in edits.items():
        calc.set(cell, value)
    if not edits:
        calc.recalculate()
    for sheet in openpyxl.load_workbook(template):
        cells = f"'{sheet.title}'!A1:{sheet.dimensions.rpartition(':')[2]}"
        for number, rows in enumerate(zip(calc.get(cells), ours[cells], strict=True), 1):
            theirs, expected = ([float(v) if type(v) is bool else v for v in row] for row in rows)
            assert theirs == pytest.approx(expected, abs=1e-9), f"{sheet.title}, row {number}"


CASES = {
    "25;32;50;2.25": 35,
    "A1;B1;50;2.25": NO_MODE,
    "A1;;50;2.25": NO_MODE,
    'A1;"";50;2.25;;': NO_MODE,
    "A1;IF(A1>0;B1);50;2.25": NO_MODE,
    "A1;VLOOKUP(25;A1:B1;2;0);50;2.25": NO_MODE,
    "A1;0;50;2.25": 35,
    "A1;B1;50;": "#NUM!",
    "A2;B1;50;2.25": "#NUM!",
    '"many";B1;50;2.25': "#VALUE!",
    "A1;C1;50;2.25": "#DIV/0!",
    "A1;NA();50;2.25": "#N/A",
    "A1;B1;50;2.25;B1;0;7": "#VALUE!",
}
CELLS = {"A1": 25, "A2": 60, "A3": 10, "C1": "=1/0"}


def test_typed_formulas(calc):
    calc.open()
    for cell, value in CELLS.items():
        calc.set(cell, value)
    for arguments, expected in CASES.items():
        calc.set("E1", f"=worstcase_reorder({arguments})")
        assert calc.get("E1") == pytest.approx(expected), arguments


def test_loaded_formulas(calc, tmp_path):
    formulas = (f"=WORSTCASE_REORDER({arguments.replace(';', ',')})" for arguments in CASES)
    scripted(CELLS | {f"E{row}": f for row, f in enumerate(formulas, 1)}).save(tmp_path / "b.xlsx")
    calc.open(tmp_path / "b.xlsx")
    found = [value for (value,) in calc.get(f"E1:E{len(CASES)}")]
    assert found == pytest.approx(list(CASES.values()))


def test_ranges_and_array_results(calc):
    calc.open()
    for cell, value in CELLS.items():
        calc.set(cell, value)
    for cells, arguments, expected in [
        ("E1:E3", "A1:A3;B1:B3;50;2.25", [[NO_MODE], ["#NUM!"], [38.75]]),
        ("F1:F3", "A:A;;50;2.25", [[NO_MODE], ["#NUM!"], [38.75]]),
        ("G1:G2", "25;C1:C2;50;2.25", [["#DIV/0!"], [NO_MODE]]),
        ("H1:I2", "{25;10|5;20};B1;50;2.25", [[NO_MODE, 38.75], [27.5, 44.375]]),
        ("J1:J2", "25;IF(A1:A2>0;B1:B2);50;2.25", [[NO_MODE], [NO_MODE]]),
        ("K1:K2", "25/{1|0};B1;50;2.25", [[NO_MODE], ["#DIV/0!"]]),
    ]:
        calc.set(cells, f"{{=WORSTCASE_REORDER({arguments})}}")
        assert calc.get(cells) == [pytest.approx(row) for row in expected], arguments


def test_every_function(calc, tmp_path):
    cells = {f"Z{row}": f"={f.name}({f.example})" for row, f in enumerate(CATALOGUE.values(), 1)}
    book = scripted({place: ArrayFormula(place, text) for place, text in cells.items()})
    book.save(tmp_path / "b.xlsx")
    calc.open(tmp_path / "b.xlsx")
    ours = recalc(book)
    for place, text in cells.items():
        assert calc.get(place) == pytest.approx(ours[place]), text


def test_a_saved_workbook_keeps_its_lambdas_and_stays_live(calc, tmp_path):
    book = scripted(FACTS | {"E1": f"={REORDER}", "F1": "=WORSTCASE_REORDER(mu,B1,C1,D1)"})
    book["S"]["G1"] = ArrayFormula("G1:G2", "=WORSTCASE_REORDER(mu,B1:B2,C1,D1)")
    for name, text in {"WORSTCASE_REORDER": "_xlfn.LAMBDA(_xlpm.x,1)", "mu": "S!$A$1"}.items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    book.save(tmp_path / "b.xlsx")
    calc.open(tmp_path / "b.xlsx")
    calc.save(saved := tmp_path / "saved.xlsx")
    book = openpyxl.load_workbook(saved)
    assert set(book.defined_names) == {"WORSTCASE_REORDER", "mu"}
    assert book["S"]["F1"].value == "=WORSTCASE_REORDER(mu,B1,C1,D1)"
    assert stored(saved, "E1:G1") == [pytest.approx([35, 35, 35])]

    calc.set("B1", None)
    calc.set("H1", "=WORSTCASE_REORDER(mu;B1;C1;D1)")
    assert calc.get("E1:H1") == [pytest.approx([NO_MODE] * 4)]
    calc.save(tmp_path / "saved.ods")
    calc.open(tmp_path / "saved.ods")
    calc.set("A1", 10)
    assert calc.get("E1:H1") == [pytest.approx([38.75] * 4)]


def processes(calc, word=b".worker"):
    """The ids of the live processes in this Calc's session whose command holds ``word``."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            session = (folder / "stat").read_text().rpartition(")")[2].split()[3]
            if int(session) == calc.office.pid and word in (folder / "cmdline").read_bytes():
                found.append(int(folder.name))
        except OSError:
            continue
    return found


def ask(calc):
    calc.open()
    calc.set("A1", "=WORSTCASE_REORDER(25;32;50;2.25)")
    assert calc.get("A1") == pytest.approx(35)


@needs_proc
def test_the_next_call_restarts_a_dead_worker(calc):
    ask(calc)
    (worker,) = processes(calc)
    os.kill(worker, signal.SIGKILL)
    ask(calc)
    assert set(processes(calc)) - {worker}


@needs_proc
def test_a_protected_sheet_gives_no_wrong_number_and_the_worker_ends_with_a_crash(tmp_path):
    """Each leaves its mark on a Calc, so they share one of their own."""
    book = scripted(FACTS | {"E1": f"={REORDER}", "F1": "=WORSTCASE_REORDER(A1,,C1,D1)"})
    book["S"].protection.sheet = True
    book.save(tmp_path / "b.xlsx")
    with running_calc(tmp_path, extension=True) as calc:
        calc.open(tmp_path / "b.xlsx")
        assert calc.get("E1:F1") == [pytest.approx([35, "#N/A"])]
        assert processes(calc)
        (office,) = processes(calc, b"soffice.bin")
        os.kill(office, signal.SIGKILL)
        deadline = time.monotonic() + 30
        while processes(calc) and time.monotonic() < deadline:
            time.sleep(0.05)
        assert not processes(calc)


def test_install_convert_diagnose_and_uninstall(tmp_path, monkeypatch, capsys):
    scripted(FACTS | {"E1": "=WORSTCASE_REORDER(A1,,C1,D1)"}).save(tmp_path / "b.xlsx")

    def converted():
        command = [find_office().soffice, "--headless", "--convert-to", "csv", "b.xlsx"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
        return (tmp_path / "b.csv").read_text().strip().rpartition(",")[2]

    with throw_away_profile(tmp_path):
        assert main(["install", "--libreoffice"]) == 0
        assert converted() == str(NO_MODE)
        assert [ok for ok, _, _ in libreoffice.diagnose()] == [True]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "executable", str(tmp_path / "python"))
            ((ok, found, cure),) = libreoffice.diagnose()
        assert (ok, "another Python" in found, "install --libreoffice" in cure) == (
            False,
            True,
            True,
        )

        assert main(["install", "--libreoffice", "--undo"]) == 0
        assert "Removed" in capsys.readouterr().out
        assert converted() == "#NAME?"
        assert "without the Stockbound extension" in libreoffice.diagnose()[0][1]
        assert "nothing to remove" in libreoffice.uninstall()
    assert not list(tmp_path.glob("profile/user/basic/*/Stockbound*"))
