"""Filling the SKUs table from the History sheet.

The Estimates sheet records each value that was filled in. A cell that still holds that value is
filled again the next time; any other is the user's, and overrules the estimate.
"""

from collections import defaultdict
from math import isclose
from typing import Any

import numpy as np

from stockbound.cells import Area, Cell, Grid
from stockbound.errors import InputError
from stockbound.messages import message_of, worded
from stockbound.planning.from_history import with_facts
from stockbound.planning.joining import SETTINGS, join, read_items
from stockbound.planning.plan import RESULTS
from stockbound.spreadsheet.buttons import history_sheets as sheets
from stockbound.spreadsheet.buttons.book import Book, check_room, fill, with_typed_columns
from stockbound.spreadsheet.buttons.pasted_history import Pasted, read_pasted
from stockbound.spreadsheet.buttons.registry import Outcome
from stockbound.tables.column import trimmed
from stockbound.tables.fields import LOCATION, SKU
from stockbound.tables.history.listed import predecessors
from stockbound.tables.history.model import History
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.reading import read_history
from stockbound.tables.keys import Key, site_of
from stockbound.tables.reading import Source
from stockbound.tables.report import NOTE, Draft
from stockbound.tables.table import Table
from stockbound.words import counted

_KEYS = (SKU.name, LOCATION.name)
_RECORD = (*sheets.RECORD, LOCATION.name)

Row = dict[str, Any]


def fill_facts(book: Book) -> Outcome:
    """Estimate the facts of each item in the history, and add those that the table lacks."""
    area = book.table("SKUs")
    if area is None or not {sheets.SHEET, sheets.RECORD_SHEET} <= set(book.sheet_names()):
        raise InputError(
            f"This needs the table SKUs and the sheets {sheets.SHEET} and {sheets.RECORD_SHEET}. "
            "'stockbound new' makes a workbook that has them."
        )
    pasted = read_pasted(book)
    try:
        return _fill(book, area, pasted)
    except InputError as error:
        raise InputError(worded(message_of(error), pasted.voice)) from None


def _fill(book: Book, area: Area, pasted: Pasted) -> Outcome:
    record_top, record = _read_record(book)
    earlier = defaultdict(list)
    for line in record:
        earlier[_key(line)].append(line)
    area = with_typed_columns(book, area)
    header, *cells = book.values(area)
    names = [trimmed(name).lower() for name in header]
    # The column that holds locations may be the user's own, such as Warehouse.
    sites = [at for _, at in LOCATION.candidates(dict(enumerate(names)))]
    if sites := [at for at in sites if any(trimmed(row[at]) for row in cells)] or sites:
        names = ["" if name == LOCATION.name else name for name in names]
        names[sites[0]] = LOCATION.name
    if missing := [name for name in (SKU.name, *sheets.WRITTEN) if name not in names]:
        raise InputError(f"The table SKUs has no column {missing[0]}. Put it back.")
    rows = [
        _own_cells(names, values, formulas, earlier)
        for values, formulas in zip(cells, book.formulas(area)[1:], strict=True)
    ]
    settings, listed = dict(pasted.settings), _as_table(rows, names)
    history = read_history(pasted.source, SETTINGS, HistoryOptions.typed(settings), listed)
    if (
        settings.get("lead_time") is None
        and not history.table.has("lead_time")
        and not any(trimmed(row.get("lead_time")) for row in rows)
    ):
        raise InputError(f"Type a lead time on the sheet {sheets.SHEET}.")
    if history.keys.locations is not None and LOCATION.name not in names:
        raise InputError(
            "To plan each location apart, the table SKUs needs a column for them. Type 'location' "
            "in the cell to the right of its last header."
        )
    places = _place_items(rows, history, predecessors(listed))
    check_room(book, "SKUs", area, area.top + len(rows))

    defaults = {name: settings.pop(name, None) for name in ("max_stockout", "fill_rate")}
    chosen = [rows[place] for place in places]
    items = _as_table(list(map(_for_lead_time, _with_targets(chosen, defaults, history))), names)
    draft = with_facts(join(history, items, settings)).draft
    estimates = {name: draft.numbers(name).tolist() for name in sheets.WRITTEN}
    report = draft.finish(sheets.RECORD_SHEET, {}).worded(pasted.voice)
    reasons = report.refused
    filled = [
        {
            name: estimates[name][i]
            for name in sheets.WRITTEN
            if i not in reasons and row.get(name) is None and np.isfinite(estimates[name][i])
        }
        for i, row in enumerate(chosen)
    ]

    _write_skus(book, area, names, rows, dict(zip(places, filled, strict=True)))
    notes = report.table.column(NOTE).cells()
    lines = [
        {**values, NOTE: note, **{name: row.get(name) or None for name in _KEYS}}
        for row, values, note in zip(chosen, filled, notes, strict=True)
    ]
    _write_record(book, record_top, record, lines)
    book.recalculate()
    done = counted(len(chosen) - len(reasons), "SKU" if history.keys.locations is None else "item")
    return Outcome(
        "\n".join([f"Filled the facts of {done}.", *report.notices]),
        tuple(
            f"{Key(*(chosen[i].get(n, '') for n in _KEYS))}: {reason}"
            for i, reason in reasons.items()
        ),
    )


def _key(row: Row) -> Key:
    return Key(trimmed(row[SKU.name]), site_of(trimmed(row.get(LOCATION.name)))).folded()


def _read_record(book: Book) -> tuple[int, list[Row]]:
    """The first row of the record, and its lines."""
    bottom = book.used_area(sheets.RECORD_SHEET).bottom
    grid = book.values(Area(sheets.RECORD_SHEET, 1, 2, bottom, 1 + len(_RECORD)))
    headers = [tuple(row[:-1]) for row in grid]
    if sheets.RECORD not in headers:
        raise InputError(
            f"The sheet {sheets.RECORD_SHEET} has lost its headers. From column B on, they are "
            f"{', '.join(_RECORD)}."
        )
    start = headers.index(sheets.RECORD) + 1
    names = _RECORD if grid[start - 1][-1] == LOCATION.name else sheets.RECORD
    return start + 1, [dict(zip(names, row, strict=False)) for row in grid[start:]]


def _own_cells(
    names: list[str], values: list[Cell], formulas: list[Any], record: dict[Key, list[Row]]
) -> Row:
    """A row of the SKUs table, less what was filled in before. ``ours`` names those cells."""
    row: Row = dict(zip(names, values, strict=True))
    row |= {name: trimmed(row[name]) for name in _KEYS if name in row} | {"ours": set()}
    # The user may have given the row its location since.
    for line in record.get(_key(row)) or record.get(Key(row[SKU.name])) or ():
        for name in sheets.WRITTEN:
            now, then = row[name], line[name]
            same = type(now) is type(then) is float and isclose(now, then, rel_tol=1e-12)
            if same and formulas[names.index(name)] is None:
                row[name] = None
                row["ours"].add(name)
    typed = (v for v, formula in zip(values, formulas, strict=True) if formula is None)
    row["used"] = bool(row[SKU.name]) or any(map(trimmed, typed))
    row["running"] = any("ROOM_REORDER" in (formula or "") for formula in formulas)
    return row


def _place_items(rows: list[Row], history: History, replaced: dict[int, list[str]]) -> list[int]:
    """The rows of the history's items. Those that have none are added after the last in use.

    A row that was filled for all locations together becomes that of the first.
    """
    while rows and not rows[-1]["used"]:
        rows.pop()
    located = history.keys.locations is not None
    listed = {_key(row) if located else Key(row[SKU.name]) for row in rows}
    pooled = {
        row[SKU.name]: row
        for row in rows
        if located
        and row["ours"]
        and not row[LOCATION.name]
        and not any(trimmed(row[name]) for name in sheets.FACTS)
    }
    for key in history.keys.items:
        if key.folded() not in listed:
            if (row := pooled.pop(key.sku, None)) is None:
                rows.append(row := {SKU.name: key.sku, "ours": {SKU.name}})
            row[LOCATION.name] = key.location
    known = set(history.keys.skus)
    return [at for at, row in enumerate(rows) if row[SKU.name] in known or at in replaced]


def _with_targets(rows: list[Row], defaults: Row, history: History) -> list[Row]:
    """A row with no target, here or in the history, gets the sheet's."""
    own = Draft(history.table)
    has_target = ~np.isnan(np.fmax.reduce([own.numbers(name) for name in sheets.TARGETS]))
    targeted = {key.sku for key, has in zip(history.keys.by_row(), has_target, strict=True) if has}
    complete = [
        row
        if row[SKU.name] in targeted or any(trimmed(row.get(n)) for n in sheets.TARGETS)
        else row | defaults
        for row in rows
    ]
    if not targeted and not any(trimmed(row.get(n)) for row in complete for n in sheets.TARGETS):
        raise InputError(f"Type a fill rate or a max stock-out on the sheet {sheets.SHEET}.")
    return complete


def _for_lead_time(row: Row) -> Row:
    """Where the row's own formula allows for its review period, its facts must not do so too."""
    timed = all(trimmed(row.get(name)) for name in ("lead_time", "review_period"))
    return row | {"review_period": 0.0} if timed and row["running"] else row


def _as_table(rows: list[Row], names: list[str]) -> Table:
    """The table's own columns, less its results."""
    inputs = [name for name in names if name and name not in (*RESULTS, "status")]
    columns = {name: [row.get(name) for row in rows] for name in inputs}
    return read_items(Source(columns, label="the table SKUs"))


def _write_skus(
    book: Book, area: Area, names: list[str], rows: list[Row], filled: dict[int, Row]
) -> None:
    book.grow_table("SKUs", max(area.top + len(rows), area.bottom))
    grid: Grid = [
        [
            (filled[place] | {name: row.get(name) or None for name in _KEYS}).get(name)
            if place in filled
            else None
            for name in names
        ]
        for place, row in enumerate(rows)
    ]

    def ours(row: int, column: int, value: Cell) -> bool:
        return row in filled and names[column] in rows[row]["ours"]

    fill(book, area.sheet, area.top + 1, area.left, grid, ours)


def _write_record(book: Book, top: int, record: list[Row], lines: list[Row]) -> None:
    """Replace the lines of these SKUs, and keep those of SKUs that have left the history."""
    renewed = {"", *(line[SKU.name] for line in lines)}
    lines = [*lines, *(old for old in record if trimmed(old[SKU.name]) not in renewed)]
    located = any(line.get(LOCATION.name) for line in (*lines, *record))
    names = _RECORD if located else sheets.RECORD
    grid = [[line.get(name) for name in names] for line in lines]
    grid += [[None] * len(names)] * (len(record) - len(grid))
    if located:
        fill(book, sheets.RECORD_SHEET, top - 1, 1 + len(names), [[LOCATION.name]])
    fill(book, sheets.RECORD_SHEET, top, 2, grid, lambda row, column, value: True)
