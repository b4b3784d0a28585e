"""Which lines of a table of purchase orders still bring goods, by their statuses and marks."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.messages import advice
from stockbound.replenishing.files.fields import SUPPLIER
from stockbound.replenishing.files.order_columns import (
    CANCELLED,
    DUE,
    OPEN,
    PLACED,
    RECEIVED,
)
from stockbound.tables.column import combined_codes, trimmed
from stockbound.tables.fields import LOCATION
from stockbound.tables.history.fields import ORDER, STATUS
from stockbound.tables.history.lines.shaping import with_first_lines
from stockbound.tables.history.lines.tally import Tally, tally
from stockbound.tables.judging import Sign, marked, numbers, shapes, unread
from stockbound.tables.statuses import UNKNOWN, Statuses, answered, asking, find_statuses, state_in
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import is_word, meanings, senses

_VOID = ("cancelled", "draft", "other", "return")
_COME = ("closed", "received")
_BY_WEIGHT = ("closed", "part", *_VOID, "open", "received", "billed", "plain")
"""Of several states in one phrase, the first counts."""
_NO_STATE = ("name", "supplier", "sold", "quantity", "money", "billed", "unit", "place")
_MARK = f"{CANCELLED.name} mark"
_ABOUT = "order purchase line item delivery date number"
_CANCELS = "cancelled, returned, blocked, draft", _ABOUT + " cancelled"
_CLOSES = "closed, received", _ABOUT + " closed received receipt"
_MARKS = (
    (Sign("", "mark", *_CANCELS), "yes", "cancelled"),
    (Sign("", "date", "cancelled", _ABOUT), "yes", "cancelled"),
    (Sign("", "mark", *_CLOSES), "yes", "closed"),
    (Sign("", "date", "closed", _CLOSES[1]), "yes", "closed"),
    (Sign("", "mark", "open, active", _ABOUT), "no", "closed"),
    (Sign("", "mark", "approval, ordered", _ABOUT), "no", "draft"),
)


class States(NamedTuple):
    table: Table
    """With the lines refused whose state must be asked."""
    void: NDArray[np.bool_]
    """The lines that never were an order, or are none any more."""
    come: NDArray[np.bool_]
    """Those that have brought all that they will."""
    columns: list[Statuses]

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]

    def tallied(self, how: NDArray[np.integer], units: NDArray[np.float64]) -> list[Tally]:
        """By each combination of statuses and marks."""
        kind, first = combined_codes(
            [np.zeros(len(how), np.int8), *(c.codes for c in self.columns)]
        )
        said = ([c.names[c.codes[row]] for c in self.columns if c.codes[row] >= 0] for row in first)
        return tally([", ".join(words) for words in said], kind, how, units)


def with_whole_orders(table: Table) -> Table:
    """With what stands on an order's first line only on its other lines too."""
    if table.has(CANCELLED.name) and _is_mark(table):
        table = table.naming(**{_MARK: table.found[CANCELLED.name]})
    heads = [table.found[f.name] for f in (ORDER, PLACED, SUPPLIER) if table.has(f.name)]
    bare = table.columns[heads[0]].blank if heads else np.zeros(len(table), dtype=bool)
    shared = [table.found[f.name] for f in (PLACED, SUPPLIER, LOCATION, DUE) if table.has(f.name)]
    words = [c.at for c in _statuses(table)] + [c.at for c in _marks(table) if bare.any()]
    words = [at for at in words if "line" not in senses(table.headers[at])]
    if bare.any():  # then a column that is blank on all those lines is the whole order's
        shared += [at for at in words if table.columns[at].blank[bare].all()]
    return with_first_lines(table, shared, words, bare, share=1)


def read_states(table: Table, waiting: NDArray[np.bool_], late: NDArray[np.bool_]) -> States:
    """``waiting`` are the lines whose quantities leave something to come, and some are ``late``."""
    columns = [*_statuses(table), *_marks(table)]
    counted = table.has(OPEN.name) or table.has(RECEIVED.name)
    void, come = np.zeros((2, len(table)), dtype=bool)
    for column in columns:
        void |= column.rows(*_VOID)
        come |= column.rows(*_COME, *["billed"] * (not counted))
    waiting = waiting & ~void & ~come
    for column in columns:
        # Beside states that all end an order, the one other state must be the open one.
        others = [s for s in column.states if s not in (*_VOID, *_COME, "billed")]
        if others != [UNKNOWN] or len(column.names) == 1 or (column.codes < 0).any():
            table = asking(table, column, waiting, "the goods are still to come")
        for name, rows in column.named(waiting & column.rows("part") & (not counted)):
            table = table.refusing(
                rows,
                f"It is '{name:.40}', but no column says how much has come. Export the received or "
                "the open quantity too."
                + advice("To count it in full, {}.", active=[name.replace(",", "")]),
            )
    read = {column.at for column in columns} | {at for s, *_ in _MARKS for at in s.columns(table)}
    loose = {at for sign, *_ in _MARKS[:3] for at in sign.columns(table, loose=True)}
    tracked = counted or any(column.headed for column in columns)
    for at in unread(table):
        header, ended = table.headers[at], np.zeros(len(table), dtype=bool)
        if at in loose - read and "mark" in shapes(table.columns[at]):
            ended = marked(table.columns[at])
        elif not tracked and at not in read:
            ticked = _ticked(table, at)
            ended = ticked & (ticked & waiting & late).any()
        table = table.refusing(
            waiting & ended,
            f"The column '{header}' was not read, but may say that nothing more will come."
            + advice("If it does, {}.", columns={CANCELLED.name: header})
            + advice("If not, {}.", ignore=[header]),
        )
        if not tracked and is_word("header remark", header):
            table = table.refusing(
                waiting & ~ended & _noted(table, at, late),
                f"Its '{header}' may say that nothing more will come. If so, remove the line."
                + advice("If not, {}.", ignore=[header]),
            )
    return States(table, void, come, columns)


def _ticked(table: Table, at: int) -> NDArray[np.bool_]:
    """In a list kept by hand, a tick under any header, or a goods receipt's number, ends a line."""
    said, column = senses(table.headers[at]), table.columns[at]
    tick = "mark" in shapes(column) and said <= {""}
    receipt = bool(said & {"received", "receipt"}) and "mark" not in shapes(column)
    ticked = marked(column)
    return (
        ticked
        & (tick or (receipt and said <= {"", "received", "receipt", "number"}))
        & ~ticked.all()
    )


def _noted(table: Table, at: int, late: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The lines with a note such as "cancelled by supplier" or, if late, "arrived on Monday"."""
    states = table.columns[at].map(lambda cell: _state(table, trimmed(cell), True), object)
    return (states == "cancelled") | ((states == "received") & late)


def _is_mark(table: Table) -> bool:
    """Cancelled units, unlike a mark of 1 or a date, leave the rest of the line open."""
    holds = shapes(table.column(CANCELLED.name))
    if "quantity" in senses(table.header(CANCELLED.name)) and "number" in holds:
        return False
    values = numbers(table, table.found[CANCELLED.name])
    return "date" in holds or not ((values > 0) & (values != 1)).any()


def _statuses(table: Table) -> list[Statuses]:
    found = find_statuses(table, STATUS.name, partial(_state, table), (*_VOID, *_COME), _NO_STATE)
    kept = []
    for column in found:
        said, known = senses(column.header), sum(map(bool, column.states))
        plain = "type" in said or 2 * known > len(column.names) or "cancelled" in column.states
        if "approval" in said:  # an approval that is complete closes nothing
            states = [s if s in (*_VOID, UNKNOWN) else "open" for s in column.states]
            kept.append(column._replace(states=states))
        elif column.headed or (plain and "item" not in said):
            mostly = "type" not in said and 2 * known > len(column.names)
            kept.append(column._replace(headed=column.headed or mostly))
    return kept


def _marks(table: Table) -> list[Statuses]:
    """Columns of yes and no, letters or dates, each as a status with one value."""
    found = {at: (answer, state) for s, answer, state in _MARKS[::-1] for at in s.columns(table)}
    # A "Cancel date" is the last day on which a buyer will still take the goods.
    found = {
        at: mark
        for at, mark in found.items()
        if not is_word("header order_deadline", table.headers[at])
    }
    if table.has(_MARK):
        found[table.found[_MARK]] = "yes", "cancelled"
    marks = []
    unwanted = table.options.columns.get(CANCELLED.name) == ""
    for at, (answer, state) in () if unwanted else sorted(found.items()):
        header, codes = table.headers[at], marked(table.columns[at], answer) - 1
        name = header if answer == "yes" else f"not {header}"
        if state != "draft" or (codes < 0).any():  # a firm that approves nothing has all "no"
            marks.append(Statuses(at, header, codes, [name], [state], False))
    return marks


def _state(table: Table, text: str, headed: bool) -> str:
    if (active := answered(table, text)) is not None:
        return "open" if active else "closed"
    state, denied = state_in(text, _words(), _BY_WEIGHT, headed)
    if denied:
        return UNKNOWN if state in (UNKNOWN, "open", "plain") else "open"
    return state


@cache
def _words() -> dict[str, str]:
    kinds = {
        key: kind for key, kind in meanings("kind").items() if kind in _VOID and kind != "other"
    }
    return kinds | meanings("order")
