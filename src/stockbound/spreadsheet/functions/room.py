"""The guarantee in a running stock room."""

from functools import partial
from typing import Any

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.policies.room.model import StockRoom, stock_room
from stockbound.spreadsheet.declaration import Argument, Functions, Given, Kind
from stockbound.spreadsheet.functions.bounds import ANY_TARGETS, LEVEL, ensure_a_target, with_facts

FUNCTIONS = Functions()

_optional = partial(Argument, kind=Kind.FACT, optional=True)
_RUNNING = (
    _optional("lead_time", "Periods from an order to its arrival; periods are independent."),
    _optional("review_period", "Periods between looks; 0 is all the time. Blank: as the papers."),
    _optional("max_order", "The most that one customer takes, for review_period 0. 1 if blank."),
    Argument("whole_units", "TRUE if demand comes in whole units.", Kind.FLAG, optional=True),
    _optional("pack_size", "Orders are whole packs of this size."),
    _optional("min_order", "The smallest order that the supplier takes."),
)
_ROW = with_facts(*ANY_TARGETS, *_RUNNING)
_EXAMPLE = "70, , 210, 8.37, 0, , , 0.95, 70, FALSE, 7, {}, , TRUE"


def _room(given: Given) -> StockRoom:
    running = given.only("lost_sales", *(argument.name for argument in _RUNNING))
    return stock_room(given.demand(running.pop("whole_units")), order_qty=given["qty"], **running)


@FUNCTIONS.cell(
    "ROOM_REORDER",
    "Reorder point that meets all the targets given, the way the stock is run. Without qty, "
    "it is the level to order up to.",
    _ROW,
    _EXAMPLE.format(7),
)
def _reorder(given: Given) -> Numbers:
    z3, p, fill = given["z3"], given["p"], given["fill"]
    return _room(given).reorder_point(max_shortage=z3, max_stockout=p, fill_rate=fill)


@FUNCTIONS.cell(
    "ROOM_FILLRATE",
    "Share of demand that reorder point t is sure to meet from stock, the way it is run.",
    with_facts(LEVEL, *ANY_TARGETS[3:], *_RUNNING),
    "70, , 210, 121, 8.37, 0, 70, FALSE, 7, 7",
)
def _fill_rate(given: Given) -> Numbers:
    return _room(given).fill_rate(given["t"])


@FUNCTIONS.reason(
    "EXPLAIN_ROOM",
    'Says in words why ROOM_REORDER refuses these arguments and what would work, or "OK".',
    _ROW,
    _EXAMPLE.format(-1),
)
def _explain(given: Given) -> str:
    ensure_a_target(given)
    _reorder(given)
    return "OK"


@FUNCTIONS.cell(
    "ROOM_NOTES",
    "What the reader of ROOM_REORDER should know about these arguments, or empty text.",
    _ROW,
    "25, , 50, 10, 0, 2.25, , , , , , 7",
)
def _notes(given: Given) -> Any:
    text = np.array("")
    for rows, note in _room(given).notes:
        text = np.strings.add(text, np.where(rows, note + " ", ""))
    return np.strings.rstrip(text)
