"""The Check inputs button."""

import re
from collections.abc import Iterator

from stockbound.cells import Area, Cell, Grid
from stockbound.errors import InputError
from stockbound.spreadsheet.buttons.book import Book, fill
from stockbound.spreadsheet.buttons.history_sheets import TARGETS
from stockbound.spreadsheet.buttons.registry import Outcome
from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE

REPORT_SHEET = "Checks"
HEADINGS = ("Where", "SKU", "What to mend")

# The table's columns in the order of EXPLAIN_ROOM's arguments.
_ARGUMENTS = ("mean", "mode", "high", "sd", "low", *TARGETS, "order_qty", "lost_sales")
_RUNNING = ("lead_time", "review_period", "max_order", "whole_units", "pack_size", "min_order")
_RESULTS = ("reorder_point", "reorder_units", "safety_stock", "best_case", "normal", "status")
_OUR_LINE = re.compile(r"Row \d+")


def check_inputs(book: Book) -> Outcome:
    area = book.table("SKUs")
    if area is None:
        raise InputError(
            "This workbook has no table named SKUs. 'stockbound new' makes one that has."
        )
    header, *cells = book.values(area)
    names = [str(name).strip().lower() for name in header]
    rows = [dict(zip(names, row, strict=True)) for row in cells]
    formulas = [dict(zip(names, row, strict=True)) for row in book.formulas(area)[1:]]
    used = {
        number: (row, typed)
        for number, (row, typed) in enumerate(zip(rows, formulas, strict=True), area.top + 1)
        if any(row.get(name) not in (None, "") for name in ("sku", *_ARGUMENTS))
    }
    found = list(_problems(used))
    _report(book, [[f"Row {number}", sku or None, problem] for number, sku, problem in found])
    if not found:
        return Outcome(f"Checked {len(used):,} SKUs: all is in order.")
    return Outcome(
        f"Checked {len(used):,} SKUs: {len({number for number, _, _ in found}):,} to mend.",
        tuple(f"Row {n} ({sku or 'no name'}): {problem}" for n, sku, problem in found),
    )


def _problems(used: dict[int, tuple[dict, dict]]) -> Iterator[tuple[int, str, str]]:
    """Each problem's row number, SKU and words."""
    if not used:
        return
    # A lead time without a review period is for the Fill SKU facts button, and may carry a unit.
    rows = [
        row | {"lead_time": None} if row.get("review_period") in (None, "") else row
        for row, _ in used.values()
    ]
    columns = ([row.get(name) for row in rows] for name in (*_ARGUMENTS, *_RUNNING))
    reasons = call(CATALOGUE["EXPLAIN_ROOM"], *columns)
    reasons = reasons if isinstance(reasons, list) else [[reasons]]
    first_row: dict[tuple[str, str], int] = {}
    for (number, (row, formulas)), (reason,) in zip(used.items(), reasons, strict=True):
        sku = _name(row.get("sku"))
        item = sku, _name(row.get("location")).casefold()
        if reason != "OK":
            yield number, sku, str(reason)
        elif all(row.get(name) in (None, "") for name in TARGETS):
            yield number, sku, "Give a target: max_shortage, max_stockout or fill_rate."
        if not sku:
            yield number, sku, "Give the SKU a name."
        elif first_row.setdefault(item, number) != number:
            yield number, sku, f"Row {first_row[item]} has the same name. Rename or delete one."
        if typed := [name for name in _RESULTS if name in row and formulas[name] is None]:
            yield number, sku, f"{', '.join(typed)}: the formula is gone. Copy it from another row."


def _name(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell or "").strip()


def _report(book: Book, lines: Grid) -> None:
    """Replace the last report, and pass over any row in which the user has typed."""
    if REPORT_SHEET not in book.sheet_names():
        return
    used = book.used_area(REPORT_SHEET)
    firsts = [row[0] for row in book.values(Area(REPORT_SHEET, 1, 2, used.bottom, 2))]
    if HEADINGS[0] not in firsts:
        return
    top = firsts.index(HEADINGS[0]) + 2
    area = Area(REPORT_SHEET, top, 2, max(used.bottom, top) + len(lines), 1 + len(HEADINGS))
    free = [
        not any(formulas) and (row.count(None) == len(row) or _OUR_LINE.fullmatch(str(row[0])))
        for row, formulas in zip(book.values(area), book.formulas(area), strict=True)
    ]
    waiting, blank = iter(lines), [None] * len(HEADINGS)
    rows = [list(next(waiting, blank) if is_free else blank) for is_free in free]
    fill(book, REPORT_SHEET, top, 2, rows, lambda row, column, value: bool(free[row]))
