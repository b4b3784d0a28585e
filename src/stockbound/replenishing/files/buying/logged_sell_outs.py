"""The periods in which an item sold out, as far as the log shows them.

They count only where customers leave. Those who wait are in the sales already.
"""

from dataclasses import replace

import numpy as np

from stockbound.bounds.rows import Bools, Floats, Ints
from stockbound.replenishing.files.buying.log import RUN, SENT, Log
from stockbound.replenishing.files.reading import Items
from stockbound.replenishing.files.sell_outs import customers_wait
from stockbound.tables.history.periods import as_days
from stockbound.words import counted

_FIRST_LOOK_BACK = 7  # days
_NOTHING = 1e-6  # units


def with_logged_sell_outs(
    items: Items, log: Log, row_of_line: Ints, empty: Ints, days: Ints
) -> Items:
    """The rows ``empty`` had no stock on these ``days``."""
    inputs, history, today = items.inputs, items.inputs.history, as_days(items.as_of.day)
    if (edges := history.periods.edges(0)) is None:
        inputs.draft.notice("The history has no dates, so the log's sell-outs cannot be used.")
        return items
    run_days = np.union1d(as_days(log.figures["date"][log.lines(RUN)]), np.append(days, today))
    run_days, sales = run_days[run_days <= today], inputs.rows_of(history.demand)
    found = _found_empty(sales, edges, run_days, empty, days)
    leave = (items.terms["lost_sales"] == 1) & (inputs.source >= 0)
    if found[items.terms["lost_sales"] != 1].any():
        inputs.draft.notice(customers_wait())
    if leave.any() and items.usable is not None:
        stock, arriving = _logged_stock(log, row_of_line, edges, len(sales))
        stock[_aligned(empty, days, edges)] = 0
        stock[:, edges == today] = items.usable.on_hand[:, None]
        found |= _worked_forward(sales, stock, arriving, np.isin(edges, run_days))

    marks = np.zeros(history.demand.shape, dtype=bool)
    np.logical_or.at(marks, inputs.source[leave], found[leave])
    if not marks.any():
        inputs.draft.notice(
            "The log keeps what has sold out, and so far adds nothing to the history."
        )
        return items
    inputs.draft.notice(
        f"The log, kept since {np.datetime64(int(run_days[0]), 'D')}, shows that "
        f"{counted(marks.any(1).sum(), 'item')} sold out."
        + (" Nothing is known of sell-outs before it." if history.sold_out is None else "")
    )
    sold_out = marks if history.sold_out is None else marks | history.sold_out
    return items._replace(inputs=inputs._replace(history=replace(history, sold_out=sold_out)))


def _found_empty(sales: Floats, edges: Ints, run_days: Ints, rows: Ints, days: Ints) -> Bools:
    """A shelf found empty was so since its last sale, but no longer than since the run before.

    A period with several runs counts only if at least half of them found the shelf empty.
    """
    periods, (rows, days) = sales.shape[1], np.unique([rows, days], axis=1)
    before = np.append(run_days[0] - _FIRST_LOOK_BACK, run_days)[np.searchsorted(run_days, days)]
    period, earliest, of_run = (
        np.searchsorted(edges, day, "right") - 1 for day in (days - 1, before, run_days - 1)
    )
    cell = rows * (periods + 2) + period
    _, place, times = np.unique(cell, return_inverse=True, return_counts=True)
    enough = 2 * times[place] >= np.bincount(of_run + 1)[period + 1]
    found = np.zeros(sales.shape, dtype=bool)
    going = enough & (period >= 0) & (period < periods)
    while going.any():
        rows, period, earliest = rows[going], period[going], earliest[going]
        found[rows, period] = True
        going = (sales[rows, period] == 0) & (period > earliest.clip(0))
        period = period - 1
    return found


def _aligned(rows: Ints, days: Ints, edges: Ints) -> tuple[Ints, Ints]:
    """Those of the rows whose day starts a period, and that period."""
    starts = np.isin(days, edges)
    return rows[starts], np.searchsorted(edges, days[starts])


def _logged_stock(log: Log, row_of_line: Ints, edges: Ints, count: int) -> tuple[Floats, Floats]:
    """By row and period: the stock at its start, where a sent order has it, and what fell due."""
    lines = log.lines(SENT)
    lines = lines[row_of_line[lines] >= 0]
    day, due = (as_days(log.figures[name][lines]) for name in ("date", "due"))
    stock, arriving = np.full((count, len(edges)), np.nan), np.zeros((count, len(edges)))
    stock[_aligned(row_of_line[lines], day, edges)] = log.figures["on_hand"][lines][
        np.isin(day, edges)
    ]
    period = (np.searchsorted(edges, due, "right") - 1).clip(0)
    np.add.at(arriving, (row_of_line[lines], period), log.figures["quantity"][lines])
    return stock, arriving


def _worked_forward(sales: Floats, stock: Floats, arriving: Floats, is_run: Bools) -> Bools:
    """The periods between two runs that ended with no stock, by the log's orders and the sales.

    They count only where that arithmetic agrees with what the second run found. A run logs every
    empty shelf, so a stock that it did not log was above 0.
    """
    found, held, last_run = np.zeros(sales.shape, dtype=bool), np.full(len(sales), np.nan), 0
    for now in range(int(is_run.argmax()), sales.shape[1] + 1):
        if is_run[now]:
            logged = stock[:, now]
            agrees = np.where(np.isnan(logged), held > _NOTHING, abs(held - logged) < _NOTHING)
            found[~agrees, last_run:now] = False
            held, last_run = np.where(agrees, held, logged), now
        if now < sales.shape[1]:
            held = held + arriving[:, now] - np.nan_to_num(sales[:, now])
            held[held < -_NOTHING] = np.nan
            found[:, now] = held < _NOTHING
    found[:, last_run:] = False
    return found
