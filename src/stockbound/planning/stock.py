"""The position of each item: what can be used of its stock, and what is on its way."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import Floats, show
from stockbound.messages import advice
from stockbound.tables.column import trimmed
from stockbound.tables.fields import DUE, HELD, LOCATION, SKU, VAGUE_RANK, Field
from stockbound.tables.history.fields import QUANTITY
from stockbound.tables.keys import site_of
from stockbound.tables.report import Draft
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, is_word, meanings

LOT, EXPIRY = Field("lot", "text"), Field("expiry", "date")
STOCK = (*HELD, Field("pack_size"), Field("min_order"))
LOT_STATUS = Field("lot_status", "text")

_SAMPLE = 200
_FURTHEST_DUE = 400
_DATE = re.compile(r"\d+([-/.])\d+\1\d+")
_NEVER = re.compile(r"(?:.*\D)?(?:9999|2999)(?:\D.*|1231)?|[0\W]+|0001-01-01.*")


class Lots(NamedTuple):
    """Which rows of a table are parts of one item's stock."""

    first: NDArray[np.integer]
    """For each row, its item's first row."""

    @classmethod
    def of(cls, table: Table) -> "Lots":
        """Rows of one item are lots where a column tells them apart: a lot, an expiry or a bin."""
        rows = np.arange(len(table))
        parted = table.has(LOT.name) or table.has(EXPIRY.name)
        if not parted and table.has(LOCATION.name):
            bins = LOCATION.candidates({at: table.headers[at] for at in table.free()})
            names = table.column(LOCATION.name).labels()[1]
            parted = bool(bins) or any(site_of(name) != name for name in names)
        if not parted or not table.has(SKU.name):
            return cls(rows)
        keys = table.keys()
        return cls(np.where(keys.codes >= 0, np.append(keys.first, 0)[keys.codes], rows))

    @property
    def follows(self) -> NDArray[np.bool_]:
        """The rows that are not the first of their item."""
        return self.first != np.arange(len(self.first))

    def total(self, values: Any) -> Floats:
        """In each row, the sum over its item's rows."""
        return np.bincount(self.first, values, len(self.first))[self.first]

    def filled(self, values: Floats) -> Floats:
        """With each blank as the first value that its item's rows give."""
        given = np.flatnonzero(values == values)[::-1]
        firsts = np.full(len(values), np.nan)
        firsts[self.first[given]] = values[given]
        return np.where(values == values, values, firsts[self.first])

    def refuse_together(self, draft: Draft) -> None:
        """An item with one bad row has no sound position."""
        if self.follows.any():
            numbers, reasons = draft.table.row_numbers, draft.refusals.reasons()
            worst = {self.first[r]: f"Row {numbers[r]}: " + reasons[r] for r in reversed(reasons)}
            draft.refuse(np.isin(self.first, list(worst)), worst.get, self.first)


def with_stock_columns(table: Table) -> Table:
    """With those columns of stock named that only their cells or their neighbours show."""
    for name in ("reserved", "backorders", "available", EXPIRY.name):
        if table.has(name) and name not in table.options.columns and _means_otherwise(table, name):
            table = table.naming(**{name: None})
    if table.has(LOT.name) or LOT_STATUS.name in table.options.columns:
        table = table.matching([LOT_STATUS])
    table = table.matching([Field(name) for name in table.options.columns if DUE.fullmatch(name)])
    free = {at: table.headers[at] for at in table.free()}
    if not table.has("on_hand") and "on_hand" not in table.options.columns:
        counted = any(
            map(table.has, (LOT.name, EXPIRY.name, LOCATION.name, "reserved", "available"))
        )
        for _, at in table.fields["on_hand"].candidates(free):
            if table.is_numeric(at) and (counted or QUANTITY.rank(free[at]) is None):
                table = table.naming(on_hand=at)
                break
    named: dict[str, int] = {}
    for at, header in free.items():
        word, numbers = re.sub(r"\d", "", header), re.findall(r"\d+", header)
        # A numbered column such as due_2 holds units, so text in it is a fault of its row.
        coming = is_word("more on_order", word) and (
            table.is_numeric(at) or bool(re.fullmatch(r"due[_ ]?\d+", header.strip().lower()))
        )
        if coming and len(numbers) == 1 and 0 < int(numbers[0]) <= _FURTHEST_DUE:
            named.setdefault(f"due_{int(numbers[0])}", at)
        elif coming and not table.has("on_order") and not numbers:
            named[f"on_order part {at + 1}"] = at
        elif is_word("more reserved", word):
            named[f"reserved part {at + 1}"] = at
    named = {name: at for name, at in named.items() if name.split()[0] not in table.options.columns}
    return table.matching(list(map(Field, named))).naming(**named)


def due_by_period(draft: Draft, lots: Lots) -> Floats:
    """The columns due_1, due_2 and so on, by whole item. A blank is none."""
    periods = {int(name[4:]): name for name in draft.table.found if DUE.fullmatch(name)}
    due = np.zeros((len(draft), max(periods, default=0)))
    for period, name in periods.items():
        due[:, period - 1] = _once(draft, lots, name, _amount(draft, name, draft.numbers(name)))
    return due


def usable_stock(
    draft: Draft, given: Mapping[str, Floats], lots: Lots, today: dt.date
) -> tuple[Floats, Floats]:
    """On hand, less what is promised or has expired; and on order. Both are by whole item."""
    held, available = given["on_hand"], given["available"]
    reserved, owed, coming = (
        _amount(draft, name, given[name]) for name in ("reserved", "backorders", "on_order")
    )
    there, expired = np.fmax(np.where(held == held, held, available), 0), _expired(draft, today)
    blocked = _blocked(draft.table) & ~expired
    for rows, why in ((expired, "have expired"), (blocked, "are blocked")):
        if (lost := lots.total(there * rows)).any():
            draft.note((lost > 0) & ~lots.follows, f"{{}} units {why}, and do not count.", lost)
            draft.notice(f"{show((there * rows).sum())} units {why}, and do not count.")
    spoiled = there * (expired | blocked)
    waiting = lots.total(np.fmin(np.nan_to_num(held), 0))
    if lots.follows.any():
        # An export may repeat a figure of the whole item on the row of each lot.
        coming, owed = (
            _once(draft, lots, *each) for each in (("on_order", coming), ("backorders", owed))
        )
        unknown = lots.total(np.isnan(held) & np.isnan(available) & np.isnan(given["on_order"])) > 0
        exceeds = lots.total(reserved > np.nan_to_num(held, nan=np.inf)) > 0
        reserved = np.where(
            exceeds, _once(draft, lots, "reserved", reserved * exceeds), lots.total(reserved)
        )
        held, available = (
            np.where(unknown | (lots.total(x == x) == 0), np.nan, lots.total(np.nan_to_num(x)))
            for x in (
                held,
                np.where(lots.total(np.isnan(available) & (held == held)) > 0, np.nan, available),
            )
        )
        spoiled = lots.total(spoiled)
    # A negative stock is the backorders themselves, so they do not come off it again.
    owed = np.fmax(owed + waiting, 0)
    # Nor do they where the figures show that `available` has them taken off already.
    available = available + owed * np.isclose(held - reserved - owed, available)
    usable = np.fmin(held - reserved, available) - spoiled - owed
    if any(draft.has(name) for name in ("reserved", "backorders", "available")):
        draft.notice(
            "The position is the stock free of reservations and backorders, plus what is on order."
        )
    return usable, coming


def _means_otherwise(table: Table, name: str) -> bool:
    """Such as "Backorders: allowed", "Available: 2025-03-01" or "Expiry: 24 months"."""
    texts = table.column(name)[:_SAMPLE].labels()[1]
    if name == EXPIRY.name:
        vague = (EXPIRY.rank(table.header(name)) or 0) >= VAGUE_RANK and not table.has(LOT.name)
        return vague or all(re.fullmatch(r"\d{1,3}(?: ?[^\W\d]+)?", text) for text in texts)
    if name == "available" and table.has("on_hand") and not table.has("reserved"):
        held = table.parse("on_hand").values[:_SAMPLE]
        if {"1"} <= set(texts) <= {"0", "1"} and (held > 2).any():
            return True
    worded = [text for text in texts if not text.isdecimal()]
    return len(worded) == len(texts) > 0 and all(
        header_key(text) in meanings("answer") or is_word("stock policy", text) or _DATE.match(text)
        for text in worded
    )


def _amount(draft: Draft, name: str, values: Floats) -> Floats:
    """A column with its further parts, such as what is reserved for production. A blank is none."""
    parts = [draft.numbers(part) for part in draft.table.found if part.startswith(f"{name} part")]
    for each in (values, *parts):
        reason = name + " must be a finite number, 0 or more; it is {}."
        draft.refuse((each < 0) | np.isinf(each), reason, each)
    return np.nansum([values, *parts], axis=0)


def _once(draft: Draft, lots: Lots, name: str, values: Floats) -> Floats:
    """The sum over each item's rows, or the one figure that they all repeat."""
    repeated = (lots.total(values != values[lots.first]) == 0) & (lots.total(lots.follows) > 0)
    draft.note(
        repeated & (values > 0) & ~lots.follows,
        f"{name} is {{}} in each of its rows, and counts once.",
        values,
    )
    return np.where(repeated, values, lots.total(values))


def _blocked(table: Table) -> Any:
    if not table.has(LOT_STATUS.name):
        return np.False_
    return table.column(LOT_STATUS.name).map(lambda c: is_word("stock blocked", trimmed(c)), bool)


def _expired(draft: Draft, today: dt.date) -> Any:
    table = draft.table
    if not table.has(EXPIRY.name):
        return np.False_
    column = table.column(EXPIRY.name)
    dates = table.parse_dates(column, table.header(EXPIRY.name))
    never = column.map(lambda cell: bool(_NEVER.fullmatch(trimmed(cell))), bool)
    ignore = advice("If the column holds no dates of expiry, {}.", columns={EXPIRY.name: ""})
    draft.refuse(
        dates.faulty & ~never, lambda row: dates.reason(row) + ignore, np.arange(len(table))
    )
    return dates.values < np.datetime64(today)
