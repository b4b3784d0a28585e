"""The buttons that take the list as the planner left it: to documents, and into the log."""

import datetime as dt
from collections.abc import Callable
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stockbound.errors import FileError, InputError
from stockbound.messages import message_of, worded
from stockbound.replenishing.files.buying.import_file import read_template
from stockbound.replenishing.files.buying.papers import Papers
from stockbound.replenishing.files.buying.purchases import (
    PurchaseOrder,
    as_sent,
    doubts,
    purchase_orders,
)
from stockbound.replenishing.files.buying.recall import Recalled, recall
from stockbound.replenishing.files.reading import Items, read_job
from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.desk.log_sheet import write_log
from stockbound.spreadsheet.buttons.desk.pasted import pasted, read_sheets, refused_cells, voice
from stockbound.spreadsheet.buttons.desk.pressing import OLD, OrdersSheet, orders_area
from stockbound.spreadsheet.buttons.registry import Outcome
from stockbound.tables.column import trimmed
from stockbound.tables.keys import Key
from stockbound.words import counted, first_few


class _Typed(NamedTuple):
    sheet: OrdersSheet
    rows: list[int]
    """Each of its lines' row among the items, or -1."""
    items: Items
    recalled: Recalled | None
    orders: list[PurchaseOrder]


def make_papers(book: Book) -> Outcome:
    return _press(book, _save)


def mark_as_sent(book: Book) -> Outcome:
    return _press(book, _log)


def _press(book: Book, act: Callable[[Book, _Typed], list[str]]) -> Outcome:
    faults: list[str] = []
    try:
        typed = _read(book, faults)
        if typed is None or faults:
            mend = f"Nothing was done. Mend {counted(len(faults), 'cell')}, and press again."
            return Outcome(mend, tuple(faults))
        if not typed.orders:
            return Outcome(f"The sheet {layout.ORDERS} has nothing to order.")
        said = act(book, typed)
    except InputError as error:
        raise InputError(worded(message_of(error), voice)) from None
    lines = typed.sheet.lines
    if old := [n["sku"] for n in lines if n["order"] and trimmed(n["attention"]).startswith(OLD)]:
        said.append(f"You typed the quantity of {first_few(old)} for an earlier period.")
    return Outcome("\n".join(worded(text, voice) for text in said))


def _read(book: Book, faults: list[str]) -> _Typed | None:
    """The sheets as they are now, for the day of the list."""
    area = orders_area(book)
    sheet = OrdersSheet(book, area, faults)
    top = layout.RECORD_TOP + layout.FIGURES.index("day")
    ((day,),) = book.values(layout.record_area(top)._replace(top=top, left=3, right=3))
    try:
        today = dt.date.fromisoformat(trimmed(day))
    except ValueError:
        raise InputError("Press Make order list first.") from None
    job = read_sheets(book, sheet.above, faults)
    if faults:
        return None
    items, recalled = recall(read_job(job._replace(given={**job.given, "today": today})), job.log)
    faults += refused_cells(book, job)

    keys = [Key(trimmed(line["sku"]), trimmed(line["location"])) for line in sheet.lines]
    rows = items.inputs.draft.table.keys().row_of(keys).tolist()
    units = np.zeros(len(items.inputs.draft))
    for at, (line, key, row) in enumerate(zip(sheet.lines, keys, rows, strict=True)):
        if not trimmed(line["order"]) and line["order_now"]:
            faults.append(
                f"{sheet.order_cell(at)}: The order for {key} is blank. Type 0 to order nothing, "
                "or press Make order list to take the proposal."
            )
        elif type(line["order"]) is float and line["order"] > 0:
            if row < 0:
                faults.append(
                    f"{sheet.order_cell(at)}: '{key}' is not in the stock list, so its supplier "
                    "is not known. Add it there, or clear its order."
                )
            units[row] += line["order"]
    return _Typed(sheet, rows, items, recalled, purchase_orders(items, units, recalled))


def _save(book: Book, typed: _Typed) -> list[str]:
    """Beside the workbook, and never over a file that is there."""
    template = read_template(pasted(book, layout.TEMPLATE))
    folder, day = _folder(book), typed.items.as_of.day
    endings = (f"{day}" + f" ({number})" * (number > 1) for number in count(1))
    names = ([folder / f"Purchase orders {e}.xlsx", folder / f"Import {e}.csv"] for e in endings)
    printed, imported = next(pair for pair in names if not any(map(Path.exists, pair)))
    said = Papers(printed, imported, template).write(typed.orders, typed.items.sourcing.buyer)
    if typed.recalled and not typed.recalled.sent_today:
        said.append("Once they have gone out, press Mark as sent.")
    return said


def _folder(book: Book) -> Path:
    grid = []
    if layout.BUYER in book.sheet_names():
        area = book.used_area(layout.BUYER)
        grid = book.values(area._replace(bottom=min(area.bottom, 20)))
    cells = (cell for row in grid for label, cell in pairwise(row) if label == layout.FOLDER)
    typed = Path(trimmed(next(cells, None)))
    folder = typed if typed.is_absolute() or not book.path else book.path.parent / typed
    if not folder.is_absolute() or not folder.is_dir():
        raise FileError(
            f"There is no folder{f' {folder}' * bool(typed.name)} to save in. Type the full name "
            f"of one beside '{layout.FOLDER}' on the sheet {layout.BUYER}."
        )
    return folder


def _log(book: Book, typed: _Typed) -> list[str]:
    if typed.recalled is None:
        raise InputError(
            f"This needs the sheet {layout.LOG}. 'stockbound new NEW --from OLD' makes a workbook "
            "that has it, with all your inputs."
        )
    entries = as_sent(typed.orders, typed.recalled)
    numbers = {entry["order"] for entry in entries}
    new = [order for order in typed.orders if order.number in numbers]
    # What was typed has now been ordered, so the next list must not keep it.
    done = {line.row for order in new for line in order.lines}
    typed.sheet.write(
        [
            line | {"order_now": line["order"], "kept": None} if row in done else line
            for line, row in zip(typed.sheet.lines, typed.rows, strict=True)
        ]
    )
    write_log(book, typed.recalled.log, (), entries)
    said = [f"Marked {counted(len(new), 'purchase order')} of {typed.items.as_of.day} as sent."]
    if earlier := [order.title for order in typed.orders if order.number not in numbers]:
        said.append(
            f"Not marked again: {first_few(earlier)}. To replace such an order, change its lines "
            f"on the sheet {layout.LOG} from sent to cancelled."
        )
    return said + doubts(new)
