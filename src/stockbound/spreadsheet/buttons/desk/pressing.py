"""One press: read, work out the list, keep what the planner typed, and write."""

import re
from itertools import groupby, zip_longest
from typing import Any

from stockbound.cells import Area, Grid
from stockbound.errors import InputError
from stockbound.messages import message_of, worded
from stockbound.replenishing.files.order_list import make_order_list
from stockbound.spreadsheet.buttons import history_sheets
from stockbound.spreadsheet.buttons.book import Book, check_room, with_typed_columns
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.desk.log_sheet import write_log
from stockbound.spreadsheet.buttons.desk.pasted import (
    is_about_columns,
    read_sheets,
    refused_cells,
    show_columns,
    voice,
)
from stockbound.spreadsheet.buttons.desk.results import Line, for_sheets, number_suppliers
from stockbound.spreadsheet.buttons.desk.site_sheets import write_site_sheets
from stockbound.spreadsheet.buttons.registry import Outcome
from stockbound.tables.column import column_letter, trimmed
from stockbound.tables.keys import Key
from stockbound.words import counted

_ROW_OF_TEXT = re.compile(r"(.{1,260}(?:$|\.(?= ))|.+) ?")
_MARK = re.compile(r"[\d,.e+-]+ since\b")
OLD = "old quantity"
_GONE = "It is no longer in the stock list. Clear what you typed, and the line goes."


def orders_area(book: Book) -> Area:
    area = book.table(layout.ORDERS)
    if area is None or not {history_sheets.SHEET, layout.NOTES} <= set(book.sheet_names()):
        raise InputError(
            f"This needs the table {layout.ORDERS} and the sheets {history_sheets.SHEET} and "
            f"{layout.NOTES}. 'stockbound new NEW --from OLD' makes a workbook that has them, "
            "with all your inputs."
        )
    return area


def press(book: Book) -> Outcome:
    """No order is written unless every pasted cell can be read."""
    faults: list[str] = []
    sheet = OrdersSheet(book, orders_area(book), faults)
    job = None
    try:
        job = read_sheets(book, sheet.above, faults)
        try:
            results = None if faults else for_sheets(listed := make_order_list(job))
        finally:
            faults += refused_cells(book, job)
    except InputError as error:
        if not faults:
            message = message_of(error)
            if job and is_about_columns(message) and show_columns(book, job):
                return Outcome("The order list was not changed.", (worded(message, voice),))
            raise InputError(worded(message, voice)) from None
    if faults or results is None:
        if job:  # the cells may be bad only because their column was misread
            show_columns(book, job, if_new=True)
        mend = f"Nothing was changed. Mend {counted(len(faults), 'cell')}, and press again."
        return Outcome(mend, tuple(faults))
    assert job is not None
    show_columns(book, job)
    if not results.record["key"]:
        said = "The order list was not changed, as no item can be ordered."
        return Outcome(said, tuple(results.refused))

    recorded = layout.record_area(book.used_area(layout.NOTES).bottom)
    (period,) = book.values(recorded._replace(left=3, right=3, bottom=recorded.top))[0]
    lines = sheet.with_own_cells(results.lines, trimmed(period))
    figures = dict(zip(layout.FIGURES, results.record["figure"], strict=True))
    kept = [line for line in lines if line.get("kept")]
    old = [line for line in kept if not line["kept"].endswith(f" {figures['period']}")]
    for line in old:
        line["attention"] = "; ".join(filter(None, [OLD, line["attention"]]))
    if old:
        figures["about"] = (
            f"Check the order of {counted(len(old), 'item')} marked '{OLD}': you typed it for an "
            "earlier period, and may have sent it already."
        )
    notices = [figures["about"]] * bool(old)
    if kept:
        notices.append(
            f"Kept your own quantity for {counted(len(kept), 'item')}, which the totals below "
            "leave out. Clear a quantity to take the proposal."
        )
    notices += results.record["notice"]
    sheet.write(number_suppliers(lines, results.record["supplier"]))
    rows = record_rows(results.record | {"notice": notices, "figure": [*figures.values()]})
    rows += [[None] * len(layout.RECORD)] * (recorded.bottom - recorded.top + 1 - len(rows))
    book.write(layout.NOTES, recorded.top, recorded.left, rows)
    write_site_sheets(book, listed.passing)
    if (recalled := listed.recalled) is not None:
        write_log(book, recalled.log, recalled.cancelled, recalled.added)
    said = f"Listed {counted(len(results.lines), 'item')} on the sheet {layout.ORDERS}."
    return Outcome("\n".join([said, *notices]), tuple(results.refused))


def record_rows(record: dict[str, list[Any]]) -> list[list[Any]]:
    # A row of the sheet shows two lines, so a longer notice is cut between sentences.
    record = record | {
        "notice": [p for text in record["notice"] for p in _ROW_OF_TEXT.findall(text)]
    }
    columns = (record.get(name, ()) for name in layout.RECORD)
    return [[None if cell == "" else cell for cell in row] for row in zip_longest(*columns)]


class OrdersSheet:
    """The table Orders as the press found it. A column of the user's own is named by its place."""

    def __init__(self, book: Book, area: Area, faults: list[str]) -> None:
        self._book, self._area = book, area
        area = with_typed_columns(book, area)
        # Reading no formula, such as the total just above, spares a calculation of the workbook.
        self.above: Grid = book.values(area._replace(top=1, left=1, bottom=max(area.top - 2, 1)))
        headers = [trimmed(c).casefold() for c in book.values(area._replace(bottom=area.top))[0]]
        ours = {header.casefold(): name for name, header in layout.HEADERS.items()}
        self._names: list[Any] = [ours.get(header, at) for at, header in enumerate(headers)]
        if missing := [c.label for c in layout.NEEDED if c.name not in self._names]:
            raise InputError(f"The table {layout.ORDERS} has no column {missing[0]}. Put it back.")

        body = area._replace(top=area.top + 1)
        formulas = list(zip(*book.formulas(body), strict=True))
        # A column of formulas stays as it is. Every other cell moves with its item.
        fixed = [name == "value" or all(formulas[at]) for at, name in enumerate(self._names)]
        runs = (list(run) for _, run in groupby(range(len(fixed)), fixed.__getitem__))
        self._blocks = [run for run in runs if not fixed[run[0]]]
        self.lines: list[Line] = [{} for _ in formulas[0]]
        for block in self._blocks:
            cells = book.values(
                body._replace(left=area.left + block[0], right=area.left + block[-1])
            )
            for line, values in zip(self.lines, cells, strict=True):
                line.update(zip((self._names[at] for at in block), values, strict=True))

        def place(row: int, at: int) -> str:
            return f"{area.sheet}!{column_letter(area.left - 1 + at)}{body.top + row}"

        for at, name in enumerate(self._names):
            if name != "value" and not (fixed[at] and name == at):
                faults += [
                    f"{place(row, at)}: A formula cannot move with its item. Type its value."
                    for row, formula in enumerate(formulas[at])
                    if formula
                ]
        for row, line in enumerate(self.lines):
            typed = line.get("order")
            if trimmed(typed) and not (type(typed) is float and typed >= 0):
                faults.append(
                    f"{self.order_cell(row)}: An order must be a number, 0 or "
                    f"more; it is '{trimmed(typed):.40}'. Clear it to take the proposal."
                )
            # The column is formatted as text, so a number that is typed there arrives as text.
            if (kept := trimmed(line.get("kept"))) and not _MARK.match(kept):
                faults.append(
                    f"{place(row, self._names.index('kept'))}: The button fills this column. Clear "
                    f"'{kept:.40}', and type your quantity under '{layout.HEADERS['order']}'."
                )

    def order_cell(self, line: int) -> str:
        area, at = self._area, self._names.index("order")
        return f"{area.sheet}!{column_letter(area.left - 1 + at)}{area.top + 1 + line}"

    def with_own_cells(self, lines: list[Line], period: str) -> list[Line]:
        """The new lines with what the planner typed, and then those that only the planner wants."""
        typed: dict[Key, list[Line]] = {}
        for line in self.lines:
            own = {name: cell for name, cell in line.items() if type(name) is int and trimmed(cell)}
            if trimmed(quantity := line["order"]):
                mark = f"{quantity:,.10g} since "
                if trimmed(line["kept"]).startswith(mark):
                    own |= {"order": quantity, "kept": line["kept"]}
                elif quantity != line["order_now"]:
                    own |= {"order": quantity, "kept": mark + period}
            if own:
                named = ("supplier", "sku", "location", "description", "unit_cost")
                known = {name: line[name] for name in named}
                typed.setdefault(_key(line), []).append({"own": own, "known": known})
        merged = []
        for line in lines:
            found = typed.get(_key(line))
            merged.append(
                line | {"order": line["order_now"]} | (found.pop(0)["own"] if found else {})
            )
        gone = {"attention": "not listed", "note": _GONE}
        return merged + [
            old["known"] | gone | old["own"] for same in typed.values() for old in same
        ]

    def write(self, lines: list[Line]) -> None:
        area = self._area
        bottom = area.top + len(lines)
        check_room(self._book, layout.ORDERS, area, bottom)
        self._book.grow_table(layout.ORDERS, bottom)
        lines = lines + [{}] * (area.bottom - bottom)
        for block in self._blocks:
            names = [self._names[at] for at in block]
            rows = [[None if (c := line.get(n)) == "" else c for n in names] for line in lines]
            self._book.write(area.sheet, area.top + 1, area.left + block[0], rows)


def _key(line: Line) -> Key:
    return Key(trimmed(line["sku"]), trimmed(line["location"])).folded()
