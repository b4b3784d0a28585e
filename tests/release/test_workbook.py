"""The workbook of each release, in format 1 and 2, still computes and takes every button.

``corrected`` in the first record holds the right values for reorder points below the mean, whose
cost counted backorders as negative stock.
"""

import math
import shutil
from functools import cache
from zipfile import ZipFile

import openpyxl
import pytest

import stockbound as sb
from stockbound.cli.main import main
from tests.release.pins import MESSAGE, RELEASES, SECOND, assert_kept, assert_same, pinned

with_orders = pytest.mark.parametrize("release", [SECOND], ids=[SECOND.name])


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def pins(release):
    return pinned(release, "workbook")


@pytest.fixture
def book(release, tmp_path):
    return shutil.copy(release / "Stockbound.xlsx", tmp_path)


@cache
def original(release, data_only):
    return openpyxl.load_workbook(release / "Stockbound.xlsx", data_only=data_only)


@cache
def corrected(release):
    return pinned(release, "workbook").get("corrected", {})


def cells(sheet):
    """The cells that are not blank, with an array formula as its range and text."""
    return {
        cell.coordinate: getattr(cell.value, "__dict__", cell.value)
        for cell in sheet._cells.values()  # iter_rows would make every blank cell too
        if cell.value not in (None, "")
    }


def assert_values_kept(release, path):
    new = openpyxl.load_workbook(path, data_only=True)
    for sheet in original(release, data_only=True):
        found = cells(new[sheet.title])
        for at, value in cells(sheet).items():
            pin = MESSAGE if isinstance(value, str) and value.endswith(".") else value
            where = f"{sheet.title}!{at}"
            assert_same(found.get(at), corrected(release).get(where, pin), where)


def assert_nothing_lost(release, path, typed=None, rewritten=()):
    """Every part, name, typed cell, formula, rule and merged range is still there.

    The cells of the ``rewritten`` sheets are a button's to change.
    """
    with ZipFile(release / "Stockbound.xlsx") as before, ZipFile(path) as after:
        assert set(before.namelist()) <= set(after.namelist())
        for part in before.namelist():
            if part.startswith(("xl/charts/", "xl/drawings/", "xl/theme/", "docProps/custom")):
                assert after.read(part) == before.read(part), part
    old, new = original(release, data_only=False), openpyxl.load_workbook(path)
    assert new.sheetnames == old.sheetnames
    for name, defined in old.defined_names.items():
        assert new.defined_names[name].value == defined.value, name
    for sheet in old:
        now = new[sheet.title]
        found = cells(now)
        for at, value in cells(sheet).items() if sheet.title not in rewritten else ():
            where = f"{sheet.title}!{at}"
            if isinstance(value, float):  # not a formula, but perhaps what one has spilled
                value = corrected(release).get(where, value)
            assert_same(found.get(at), (typed or {}).get(where, value), where)
        assert now.merged_cells == sheet.merged_cells
        assert now.data_validations == sheet.data_validations
        assert len(now.conditional_formatting) >= len(sheet.conditional_formatting)
        assert set(now.tables) == set(sheet.tables)


def assert_shows(result, pins):
    assert not result.problems
    for area, pin in pins.items():
        assert_same(result[area], pin, area)


def test_it_recalculates_to_its_stored_values(release, pins, book):
    result = sb.recalc(book, everything=True)
    assert result.computed >= pins["formulas"]
    assert not (result.problems or result.refusals)
    assert {cell.replace("'", "") for cell in result.revised} <= set(corrected(release))
    assert_shows(result, pins.get("recalculated", {}))
    assert_values_kept(release, book)
    assert_nothing_lost(release, book)


def test_it_takes_changed_inputs(pins, book):
    pin = pins["changed"]
    assert_shows(sb.recalc(book, inputs=pin["inputs"]), pin["shows"])
    saved = openpyxl.load_workbook(book, data_only=True, read_only=True)
    assert_same(saved["SKUs"]["M7"].value, pin["shows"]["SKUs!M7:R13"][0][0])
    saved.close()


def test_buttons_that_change_nothing(release, book):
    for button in ("check-inputs", "recompute-sheet", "recompute-all"):
        assert main(["recalc", book, "--button", button]) == 0, button
    assert_values_kept(release, book)
    assert_nothing_lost(release, book)


def test_fill_facts_pressed_twice(release, pins, book):
    """The second press renews values whose inputs changed, and keeps the others and the user's."""
    result = sb.recalc(book, button="fill-facts")
    assert not result.button.problems
    assert_shows(result, pins["filled"])

    pin = pins["refilled"]
    assert_shows(sb.recalc(book, inputs=pin["inputs"], button="fill-facts"), pin["shows"])
    assert_nothing_lost(release, book, typed=pin["inputs"])


def order_list(result):
    """The table Orders: for each item, its cells by header and the number of its row."""
    headers, *rows = result["Orders[#All]"]
    lines = [dict(zip(headers, row, strict=True), row=at) for at, row in enumerate(rows, 9)]
    return {line["Item"]: line for line in lines if line["Item"]}


def assert_lists(result, pin):
    """Within a supplier the most urgent item is first, so that order follows from the forecast."""
    assert not (result.problems or result.button.problems)
    lines, (headers, *rows) = order_list(result), pin["list"]
    assert [line["Supplier"] for line in lines.values()] == [row[1] for row in rows]
    for row in rows:
        line = lines[row[0]]
        assert_same([line[header] for header in headers], row, row[0])
        pack, least = pin["packs"][row[0]]
        needed = line["Order up to"] - line["Stock position"]
        assert line["Proposed"] == (needed > 0) * pack * math.ceil(max(needed, least) / pack)
        assert line["Value"] == pytest.approx(line["Order"] * line["Unit cost"])
        assert line["Typed over"] or line["Order"] == line["Proposed"]
    assert [
        item for item in sorted(lines) if "late order" in str(lines[item]["Needs a look"])
    ] == pin["late"]
    total = sum(line["Value"] for line in lines.values())
    assert_same([result["Orders!G7"], result["Start!D6"]], [total, total])
    assert_shows(result, pin["shows"])
    return lines


@with_orders
def test_orders_pressed_twice(release, pins, book):
    """The second press follows the new stock and settings, and keeps a typed quantity and note."""
    lines = assert_lists(sb.recalc(book, button="orders"), pins["ordered"])
    row, pin = lines["H-202"]["row"], pins["reordered"]
    typed = {f"Orders!F{row}": 77, f"Orders!P{row}": "Ask for a discount"}
    lines = assert_lists(sb.recalc(book, inputs=pin["inputs"] | typed, button="orders"), pin)
    assert {item: line["Your note"] for item, line in lines.items() if line["Your note"]} == {
        "H-202": "Ask for a discount"
    }
    assert [(item, line["Order"]) for item, line in lines.items() if line["Typed over"]] == [
        ("H-202", 77)
    ]
    assert_nothing_lost(
        release, book, pin["inputs"], rewritten=("Orders", "Order notes", "Item", "Start")
    )


@with_orders
def test_it_is_carried_over_whole(release, pins, book, tmp_path, capsys):
    """The new workbook may lay things out otherwise, so settings and columns go by their labels."""
    typed = {"Orders!F10": 77, "Orders!P10": "Ask for a discount"}
    inputs = pins["changed"]["inputs"] | pins["reordered"]["inputs"] | typed
    sb.recalc(book, inputs=inputs, button="fill-facts")
    sb.recalc(book, button="orders")
    new = str(tmp_path / "new.xlsx")
    assert main(["new", new, "--from", book]) == 0
    assert "Could not" not in capsys.readouterr().out

    then, now = (sb.recalc(path, button="orders", save=False) for path in (book, new))
    assert not (now.problems or now.button.problems)
    for area in (
        *pins["carried"],
        *(area for area in pins["changed"]["shows"] if "SKUs" not in area),
    ):
        assert_same(now[area], then[area], area)
    for table in ("SKUs", "Orders"):
        headers = then[f"{table}[#Headers]"][0]
        assert_kept(now[f"{table}[#Headers]"][0], headers, table)
        for column in (f"{table}[{header}]" for header in headers):
            assert_same(now[column], then[column], column)
    before, after = (dict(zip(*result["Orders!B5:Z6"], strict=True)) for result in (then, now))
    assert before.items() <= after.items()
    line = order_list(now)["H-202"]
    assert (line["Order"], line["Your note"]) == tuple(typed.values())
