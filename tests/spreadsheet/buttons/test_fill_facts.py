import openpyxl
import pytest

from stockbound import InputError, recalc
from stockbound.cells import Area
from stockbound.cli.main import main
from stockbound.demand.history import estimate_demand
from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.buttons.history_sheets import DATA_HEADING, RECORD, WRITTEN
from stockbound.spreadsheet.template.build import build
from stockbound.spreadsheet.template.discovery import all_sheets
from tests.spreadsheet.buttons.memory import Formula, MemoryBook
from tests.spreadsheet.buttons.shop import pasting

COLUMNS = ["sku", *WRITTEN]
SALES = [10.0, 20.0, 30.0, 20.0]
ACROSS = [["sku", 45292.0, 45323.0, 45352.0, 45383.0], ["A", *SALES], ["=1+1", 1.0, 2.0, 3.0, 2.0]]


def workbook(skus=(), history=ACROSS):
    settings = [["Lead time", 1.0], ["Fill rate", 0.95], [DATA_HEADING]]
    rows = [[row.get(name) for name in COLUMNS] for row in skus or [{}]]
    sheets = {
        "History": [[None, *row] for row in (*settings, *history)],
        "SKUs": [COLUMNS, *rows],
        "Estimates": [[None, *RECORD]],
    }
    return MemoryBook(sheets, {"SKUs": Area("SKUs", 1, 1, 1 + len(rows), len(COLUMNS))})


def press(book):
    outcome = BUTTONS["fill-facts"].run(book)
    rows = book.values(book.table("SKUs"))[1:]
    return outcome, {row[0]: dict(zip(COLUMNS, row, strict=True)) for row in rows}


def test_new_skus_are_added_with_their_facts_and_the_sheets_target():
    _, rows = press(workbook([{"sku": "other", "high": 9.0}]))
    assert list(rows) == ["other", "A", "=1+1"]
    demand = estimate_demand(SALES, 1, fill_rate=0.95).demand
    expected = {
        "high": demand.high,
        "mean": 20,
        "sd": demand.sd,
        "fill_rate": 0.95,
        "order_qty": 20,
    }
    assert {name: rows["A"][name] for name in expected} == expected
    assert rows["other"] == dict.fromkeys(COLUMNS) | {"sku": "other", "high": 9}


def test_a_second_press_renews_its_own_values_and_obeys_the_users():
    book = workbook()
    press(book)
    book.write("History", 1, 3, [[2.0], [0.98]])
    book.write("SKUs", 2, 1 + COLUMNS.index("high"), [[45.0]])
    for _ in range(2):
        _, rows = press(book)
        assert [rows["A"][name] for name in ("high", "mean", "fill_rate")] == [45, 40, 0.98]
        assert rows["A"]["sd"] ** 2 <= 40 * 5 + 1e-9


def test_formulas_and_targets_in_the_table_are_kept():
    high = Formula("=6*10", 60.0)
    book = workbook([{"sku": "A", "high": high, "max_stockout": 0.1}])
    _, rows = press(book)
    assert book.cells["SKUs"][2, 3] is high
    assert [rows["A"][name] for name in ("max_stockout", "fill_rate", "mean")] == [0.1, None, 20]


def test_a_refused_sku_is_reported_and_loses_its_stale_facts():
    book = workbook()
    press(book)
    book.write("History", 5, 4, [["lots"]])
    outcome, rows = press(book)
    assert len(outcome.problems) == 1
    assert "'lots'" in outcome.problems[0]
    assert (rows["A"]["mean"], rows["=1+1"]["mean"]) == (None, 2)


def test_dated_lines():
    lines = [["A", day, sale] for day, sale in zip(ACROSS[0][1:], SALES, strict=True)]
    assert press(workbook(history=[["Item", "Date", "Qty"], *lines]))[1]["A"]["mean"] == 20


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("History", (1, 3), None, "Type a lead time"),
        ("History", (2, 3), None, "Type a fill rate"),
        ("History", (3, 2), None, "lost the heading"),
        ("SKUs", (3, 1), "mine", "something stands below"),
    ],
)
def test_nothing_is_written_if_it_cannot_finish(sheet, cell, value, words):
    book = workbook()
    book.cells[sheet][cell] = value
    with pytest.raises(InputError, match=words):
        press(book)
    assert book.writes == 0


def test_in_the_real_template_the_filled_skus_get_reorder_points(tmp_path):
    path = tmp_path / "book.xlsx"
    sheets = [s for s in all_sheets(False) if s.name in ("SKUs", "History", "Estimates")]
    path.write_bytes(build(sheets, False))
    assert main(["recalc", str(path), "--button", "fill-facts"]) == 0
    rows = list(openpyxl.load_workbook(path, data_only=True)["SKUs"].iter_rows(6, values_only=True))
    filled = [dict(zip(rows[0], row, strict=True)) for row in rows if str(row[1]).startswith("G-")]
    assert len(filled) == 6
    assert all(row["mean"] < row["reorder_point"] < row["high"] for row in filled)


SITES = [
    ["Item", "Date", "Warehouse", "Movement type", "Qty"],
    *(
        ["A", day, site, code, share * sale]
        for day, sale in zip(ACROSS[0][1:], SALES, strict=True)
        for site, code, share in (("North", "K1", 1), ("South", "K1", 9), ("North", "K7", 50))
    ),
]


def test_it_asks_and_advises_by_its_own_cells():
    book = workbook(history=SITES)
    with pytest.raises(
        InputError, match="type 'Sales are' in an empty cell above the history, and K1"
    ):
        press(book)
    book.write("History", 1, 5, [["Sales are", "K1"], ["Each location", None]])
    outcome, rows = press(book)
    assert rows["A"]["mean"] == 200
    assert "type yes beside 'Each location'" in outcome.message
    assert "K7: 4 lines, 4,000 units: not demand" in outcome.message
    assert "--" not in outcome.message
    book.write("History", 2, 6, [["yes"]])
    with pytest.raises(InputError, match="needs a column for them"):
        press(book)
    book.write("SKUs", 1, len(COLUMNS) + 1, [["Warehouse"]])
    for _ in range(2):
        BUTTONS["fill-facts"].run(book)
    rows = book.values(Area("SKUs", 2, 1, book.table("SKUs").bottom, len(COLUMNS) + 1))
    assert [(row[-1], row[COLUMNS.index("mean")]) for row in rows] == [
        ("North", 20),
        ("South", 180),
    ]


def test_in_the_real_template_each_location_gets_a_row(tmp_path):
    path = tmp_path / "book.xlsx"
    sheets = [s for s in all_sheets(False) if s.name in ("SKUs", "History", "Estimates")]
    path.write_bytes(build(sheets, False))
    recalc(path, inputs=pasting("History", SITES) | {"History!G11": "K1"}, button="fill-facts")
    for lead_time in (1, 2):
        recalc(path, inputs={"History!C12": "yes", "History!C6": lead_time}, button="fill-facts")
        header, *rows = openpyxl.load_workbook(path, data_only=True)["SKUs"].iter_rows(
            6, values_only=True
        )
        filled = [dict(zip(header, row, strict=True)) for row in rows if row[1] == "A"]
        means = {"North": 20 * lead_time, "South": 180 * lead_time}
        assert {row["location"]: row["mean"] for row in filled} == means
        assert all(row["reorder_point"] > row["mean"] for row in filled)
    assert not recalc(path, button="check-inputs").button.problems
