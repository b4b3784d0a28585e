"""What the log adds to today's exports, and what today adds to the log."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import show
from stockbound.errors import InputError
from stockbound.replenishing.files.buying.log import (
    RUN,
    SENT,
    SHOWN,
    SOLD_OUT,
    Entry,
    Log,
    read_log,
)
from stockbound.replenishing.files.buying.logged_sell_outs import with_logged_sell_outs
from stockbound.replenishing.files.buying.suppliers import folded
from stockbound.replenishing.files.open_orders import refuse_near_misses
from stockbound.replenishing.files.reading import Items
from stockbound.replenishing.inputs import Due, Stock
from stockbound.tables.history.periods import DAYS, as_days
from stockbound.tables.keys import folded_site
from stockbound.tables.reading import Source
from stockbound.words import counted, first_few

_NOTHING = 1e-9


class Recalled(NamedTuple):
    log: Log
    cancelled: list[int]
    """The sell-outs of an earlier run today that no longer hold."""
    added: list[Entry]
    exported: dict[str, Any]
    """Each row's on_hand, on_order and last_due, as the exports alone give them."""
    sent_today: dict[tuple[str, str], str]
    """The number of each purchase order, by ``addressee``."""
    spent: float
    """What today's cost."""


class _Sent(NamedTuple):
    day: int
    due: int
    units: float
    on_hand: float
    on_order: float
    last_due: float
    """The item's, in the exports of that day."""
    shown: float
    """The day on which an export first showed the order, or infinity."""
    line: int


def addressee(supplier: str, location: str) -> tuple[str, str]:
    return folded(supplier), folded_site(location)


def recall(items: Items, source: Source | None) -> tuple[Items, Recalled | None]:
    """The items with the log's sell-outs and orders. One that was ordered today is on hold."""
    if source is None:
        return items, None
    log = read_log(source)
    draft, today, stock = items.inputs.draft, items.as_of.day, items.stock
    if (last_sent := log.figures["date"][log.lines(SENT)]).size and last_sent.max() > today:
        raise InputError(
            f"{log.table.source} has orders that were sent on {last_sent.max()}, and a list for "
            f"{today} would order them again. Make the list for that day or a later one, or "
            "without the log."
        )
    row = np.append(items.inputs.lots.first, -1)[
        items.sourcing.keys.row_of(log.table.keys().by_row())
    ]
    exported: dict[str, Any] = {}
    cancelled: list[int] = []
    added: list[Entry] = []
    empty = np.empty(0, np.intp)
    if stock is not None:
        coming = stock.on_order + np.bincount(stock.due.item, stock.due.units, len(draft))
        last = np.full(len(draft), "NaT", "M8[D]")
        np.fmax.at(last, stock.due.item, _due_days(items, stock).astype("M8[D]"))
        exported = {"on_hand": stock.on_hand, "on_order": coming, "last_due": last.tolist()}
        seen = ~draft.refused & ~items.inputs.lots.follows & ~items.unbought.rows
        seen &= ~items.sites.is_kit  # with no stock, it is made when it is sold
        shelf = (items.usable or stock).on_hand  # before what customers have yet to get
        empty, earlier = np.flatnonzero(seen & (shelf <= 0)), log.lines(SOLD_OUT, today)
        cancelled = earlier[np.isin(row[earlier], np.flatnonzero(seen & (shelf > 0)))].tolist()
        added += [{"date": today, "event": RUN}] * (not len(log.lines(RUN, today)))
        keys = items.sourcing.keys.by_row()
        new = sorted(keys[at] for at in np.setdiff1d(empty, row[earlier]).tolist())
        added += [{"date": today, "event": SOLD_OUT, **key._asdict()} for key in new]
        stock, shown = _with_sent(items, stock, log, row)
        added += shown
    lines = np.setdiff1d(log.lines(SOLD_OUT), cancelled)
    if len(strays := lines[row[lines] < 0]):
        names = first_few(log.table.take(strays).keys().items, 3)
        draft.notice(f"{log.table.source} has sell-outs of items not in the list: {names}.")
    lines = lines[(row[lines] >= 0) & (log.figures["date"][lines] <= today)]
    days = np.append(as_days(log.figures["date"][lines]), np.full(len(empty), as_days(today)))
    items = with_logged_sell_outs(
        items._replace(stock=stock), log, row, np.append(row[lines], empty), days
    )

    lines = log.lines(SENT, today)
    texts = (log.table.take(lines).texts(name) for name in ("supplier", "location", "order"))
    sent = {addressee(name, site): number for name, site, number in zip(*texts, strict=True)}
    held = np.isin(np.arange(len(draft)), row[lines])
    for supplier, site, rows in items.sourcing.grouped(True) if sent else ():
        held[rows] |= addressee(supplier.name, site) in sent
    if sent:
        draft.note(held, "Its supplier has had today's order.")
        draft.notice(
            f"The log has {counted(len(sent), 'purchase order')} as sent today, so those suppliers "
            "get nothing more. To make one again, change its lines there from sent to cancelled."
        )
        items = items._replace(
            terms=items.terms | {"on_hold": np.maximum(held, items.terms.get("on_hold", 0))}
        )
    lines = lines[row[lines] >= 0]
    spent = np.nansum(log.figures["quantity"][lines] * items.terms["unit_cost"][row[lines]])
    return items, Recalled(log, cancelled, added, exported, sent, float(spent))


def _due_days(items: Items, stock: Stock) -> NDArray[np.int64]:
    length = DAYS.get(items.inputs.history.periods.unit, 1.0)
    return as_days(items.as_of.day) + np.rint(stock.due.time * length).astype(np.int64)


def _with_sent(items: Items, stock: Stock, log: Log, row: Any) -> tuple[Stock, list[Entry]]:
    """With the sent orders that no export shows, and the lines for those that one now does."""
    draft, table, today = items.inputs.draft, log.table, int(as_days(items.as_of.day))
    day, due, last = (as_days(log.figures[name]) for name in ("date", "due", "last_due"))
    lines = log.lines(SENT)
    lines = lines[day[lines] <= today]
    current = lines[(due[lines] > today) | (day[lines] == today)]
    if len(strays := current[row[current] < 0]):
        refuse_near_misses(table.take(strays), draft, "an order")
        _refuse_unplaced(items, log, strays)
        names = first_few(table.take(strays).keys().items, 3)
        draft.notice(f"{table.source} has orders on their way for items not in the list: {names}.")
    lines = lines[(row[lines] >= 0) & np.isin(row[lines], row[current])]
    lines = lines[due[lines] > day[current].min(initial=today) - 1]

    numbers, shown = table.texts("order"), {}
    for at in log.lines(SHOWN).tolist():
        if day[at] <= today:
            shown[row[at], numbers[at]] = day[at]
    orders = defaultdict(list)
    units, held, coming = (log.figures[name] for name in ("quantity", "on_hand", "on_order"))
    for at in lines.tolist():
        seen = shown.get((row[at], numbers[at]), np.inf)
        orders[int(row[at])].append(
            _Sent(day[at], due[at], units[at], held[at], coming[at], last[at], seen, at)
        )

    length, keys = DAYS.get(items.inputs.history.periods.unit), items.sourcing.keys.by_row()
    dated, received = defaultdict(list), defaultdict(list)
    for item, when, amount in zip(
        stock.due.item, _due_days(items, stock), stock.due.units, strict=True
    ):
        dated[item].append((when, amount))
    if items.orders is not None:
        come = items.orders.deliveries
        placed = np.rint(come.day - come.took * (length or 1))
        for item, when in zip(come.row.tolist(), placed.tolist(), strict=True):
            received[item].append(when)

    waiting = []
    entries: list[Entry] = []
    for item, own in sorted(orders.items(), key=lambda each: keys[each[0]]):
        own.sort()
        now = stock.on_hand[item], stock.on_order[item], dated[item]
        for at, order in enumerate(own):
            if order.shown <= today or (order.due <= today and order.day < today):
                continue
            until = own[at + 1].day if own[at + 1 :] else np.inf
            if any(order.day <= when < until for when in received[item]) or _is_shown(
                order, own[:at] + own[at + 1 :], today, *now
            ):
                own[at] = order._replace(shown=today + 0.5)
                line = {"date": items.as_of.day, "event": SHOWN, "order": numbers[order.line]}
                entries.append(line | keys[item]._asdict() | {"quantity": order.units})
            else:
                waiting.append((item, (order.due - today) / (length or np.inf), order.units))
    if entries:
        draft.notice(
            f"The exports now show {counted(len(entries), 'order line')} of the log, so their "
            "figures count, and the log's no longer do."
        )
    if not waiting:
        return stock, entries
    more = Due(*map(np.array, zip(*waiting, strict=True)))
    total = np.bincount(more.item, more.units, len(draft))
    draft.note(total > 0, "{} units that the log has as sent count as on order.", total)
    draft.notice(
        f"{counted(len(waiting), 'order line')} of the log, with {show(total.sum())} units, count "
        "as on order until an export shows them or they fall due."
    )
    return stock._replace(due=Due(*map(np.append, stock.due, more))), entries


def _is_shown(
    order: _Sent, others: list[_Sent], today: int, on_hand: float, undated: float, dated: list[Any]
) -> bool:
    """Whether the exports hold an order, judged by how they changed since the day it was sent."""
    since = [each for each in others if each.due > order.day]
    entries = [each for each in since if order.day < each.shown < np.inf]
    entered = sum(each.units for each in entries)
    come = [each for each in since if each.due <= today and each.day < today]
    unentered = sum(each.units for each in come if each.shown == np.inf)
    on_order = undated + sum(units for _, units in dated)
    without = max(order.on_order + entered - sum(each.units for each in come) + unentered, 0)
    if on_order > without + _NOTHING:
        return True
    # Where an older order has come meanwhile, this one may stand in its place.
    fresh = [units for day, units in dated if day > order.last_due]
    if on_order < without - _NOTHING and undated + sum(fresh) >= order.units:
        return True
    if fresh.count(order.units) > sum(each.units == order.units for each in entries):
        return True
    gained = on_hand + on_order - order.on_hand - order.on_order - entered - unentered
    return bool(gained >= order.units / 2)  # it came early, before any export showed it


def _refuse_unplaced(items: Items, log: Log, strays: NDArray[np.intp]) -> None:
    """An order that only one side gives a location may be the item's, and be placed twice."""
    loose = {(key.sku, bool(key.location)) for key in log.table.take(strays).keys().items}
    items.inputs.draft.refuse_with(
        np.array([(key.sku, not key.location) in loose for key in items.sourcing.keys.by_row()]),
        f"{log.table.source} has an order for this SKU, but only one of the two gives a location. "
        "Make its line agree with the stock list.",
    )
