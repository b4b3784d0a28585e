"""Reading the desk's sheets, and finding the cells that were refused."""

from itertools import pairwise
from typing import Any

from stockbound.cells import Cell, Grid
from stockbound.errors import InputError
from stockbound.messages import Settings, worded
from stockbound.replenishing.columns import Input
from stockbound.replenishing.files.fields import field_of
from stockbound.replenishing.files.reading import Job
from stockbound.spreadsheet.buttons import column_choices, history_sheets, made_up
from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.desk.log_sheet import log_source
from stockbound.spreadsheet.buttons.pasted_history import read_pasted, source_below
from stockbound.tables.column import column_letter, trimmed
from stockbound.tables.history.options import HistoryOptions, typed_day
from stockbound.tables.reading import Source
from stockbound.tables.table import Table


def voice(settings: Settings) -> str | None:
    """The button's voice: the settings are on Orders, History and Columns."""
    if "in_stock" in settings:
        return f"paste it on a sheet named {layout.IN_STOCK}"
    if "buyer" in settings:
        return f"type your details on the sheet {layout.BUYER}"
    if picked := column_choices.on_the_sheet(settings):
        return picked
    labels = {column.name: label for label, column in layout.SETTINGS.items()}
    if not settings.keys() <= labels.keys():
        return history_sheets.on_the_sheet(settings, history_sheets.SETTINGS.values())
    orders = [
        f"clear the cell under '{labels[name]}'"
        if value is None
        else f"type {history_sheets.typed(value)} under '{labels[name]}'"
        for name, value in settings.items()
    ]
    return ", and ".join(orders) + f" on the sheet {layout.ORDERS}"


def read_sheets(book: Book, above: Grid, faults: list[str]) -> Job:
    """``above`` is the Orders sheet above its list. A setting that is bad goes to ``faults``."""
    history = read_pasted(book)
    names = layout.STOCK, layout.IN_STOCK, layout.OPEN_ORDERS, layout.PROMOTIONS
    stock, in_stock, orders, promotions = (
        source and history.choices.applied(source) for source in (pasted(book, n) for n in names)
    )
    columns = {label.casefold(): column for label, column in layout.SETTINGS.items()}
    settings = {}
    for row, (labels, cells) in enumerate(pairwise(above), 2):
        for at, (label, cell) in enumerate(zip(labels, cells, strict=True)):
            if (column := columns.get(trimmed(label).casefold())) and trimmed(cell):
                try:
                    settings[column.name] = _setting(column, cell)
                except InputError as error:
                    faults.append(f"{layout.ORDERS}!{column_letter(at)}{row}: {error}")
    settings = {name: value for name, value in settings.items() if value is not None}
    options = HistoryOptions.typed(history.settings)
    tables = history.source, stock, in_stock, orders, promotions
    buying = pasted(book, layout.SUPPLIERS), pasted(book, layout.BUYER), log_source(book)
    job = Job(*tables, settings, options, units_will_do=True)
    kits = pasted(book, layout.KITS)
    job = job._replace(kits=kits and history.choices.applied(kits))
    return job._replace(suppliers=buying[0], buyer=buying[1], log=buying[2])


def show_columns(book: Book, job: Job, if_new: bool = False) -> bool:
    """Write how each column has been read so far, if the workbook has the sheet for that."""
    choices = column_choices.read_choices(book)
    sources = job.history, job.items, job.open_orders, job.in_stock, job.promotions, job.kits
    choices.write(book, filter(None, sources), if_new)
    return choices.area is not None


def is_about_columns(message: str) -> bool:
    """Whether a message advises something that is set on the sheet Columns."""
    return worded(message, column_choices.on_the_sheet) != worded(message, lambda settings: None)


def refused_cells(book: Book, job: Job) -> list[str]:
    """Each cell that reading has refused so far, by its address."""
    lines = {}
    for source in (each for each in job if isinstance(each, Source)):
        if not (faults := sorted(source.options.faults or (), key=lambda fault: fault.row)):
            continue
        grid = book.values(book.used_area(sheet := source.data.name))
        tops = [set(map(trimmed, column)) for column in zip(*grid[: faults[0].row], strict=True)]
        for row, header, cell, reason in faults:
            alike = [at for at, held in enumerate(grid[row - 1]) if trimmed(held) == trimmed(cell)]
            at = next((at for at in alike if trimmed(header) in tops[at]), [*alike, 1][0])
            lines[f"{sheet}!{column_letter(at)}{row}"] = worded(reason, voice)
    return [f"{place}: {reason}" for place, reason in lines.items()]


def pasted(book: Book, sheet: str) -> Source | None:
    """An example that was left standing does not count once the history is the user's."""
    if sheet not in book.sheet_names():
        return None
    grid = book.values(book.used_area(sheet))
    start = next((at for at, row in enumerate(grid[:20], 1) if layout.PASTE_HERE in row), 0)
    if made_up.is_untouched(sheet, grid[start:]) and not made_up.has_its_sales(book):
        return None
    if sheet == layout.IN_STOCK and sum(any(map(trimmed, row)) for row in grid[start:]) < 2:
        return None  # only its headers
    return source_below(sheet, grid, start) if start or sheet not in layout.SINCE_3 else None


def _setting(column: Input, cell: Cell) -> Any:
    name, label = column.name, column.label
    if column.kind == "date":
        return typed_day(label, cell)
    if column.choices:
        if (choice := trimmed(cell).casefold()) not in column.choices:
            choices = ", ".join(column.choices)
            raise InputError(f"{label} must be one of {choices}; it is '{trimmed(cell):.40}'.")
        return choice
    if column.kind == "time":
        return cell  # it may have a unit, which only the history can turn into periods
    table = Table.of([label], [[cell]]).matching([field_of(column)]).naming(**{name: 0})
    if (parsed := table.parse(name)).faulty[0]:
        raise InputError(parsed.reason(0))
    if (value := float(parsed.values[0])) == 0 and (column.zero_is_blank or column.kind == "count"):
        return None
    if column.limits.exclude(value):
        raise InputError(f"{label} must be {column.limits.words}; it is {trimmed(cell)}.")
    if column.kind == "count" and not value.is_integer():
        raise InputError(f"{label} must be a whole number; it is {trimmed(cell)}.")
    return int(value) if column.kind == "count" else value
