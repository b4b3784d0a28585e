"""The position of each item: what can be used of its stock, and what is on its way."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import Floats, show
from stockbound.messages import advice
from stockbound.tables.column import combined_codes, trimmed
from stockbound.tables.fields import DUE, HELD, LOCATION, SKU, Field
from stockbound.tables.history.periods import as_days
from stockbound.tables.judging import Sign, differ, marked, numbers, repeats_by
from stockbound.tables.keys import site_of
from stockbound.tables.report import Draft
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import senses
from stockbound.words import counted

LOT, EXPIRY = Field("lot", "text"), Field("expiry", "date")
STOCK = (*HELD, Field("pack_size"), Field("min_order"))
LOT_STATUS = Field("lot_status", "text")
BLOCKED, ENDS = "blocked", "discontinued_on"
"""The fields for units that cannot be used, and for the day from which an item is not bought."""
UNUSABLE, STOPPED = "unusable", "stopped"
"""Among a table's converted cells: why a row's stock cannot be used, or its item is not bought."""
ARE_BLOCKED = "are blocked"
"""One such reason, whether a status gives it or a column of blocked units."""

_NEVER = re.compile(r"(?:.*\D)?(?:9999|2999)(?:\D.*|1231)?|[0\W]+|0001-01-01.*")
_PREFERRED = Sign("", "mark", "preferred", "supplier")
_FEWEST_TOTALS = 3


class Lots(NamedTuple):
    """Which rows of a table are parts of one item's stock."""

    first: NDArray[np.integer]
    """For each row, the row that takes its item's order: the first, or its chosen supplier's."""
    echo: NDArray[np.bool_]
    """The rows whose stock is that of another row over again."""
    rival: NDArray[np.bool_]
    """Those that give the terms of a supplier who was not chosen."""
    parted: bool = False
    """Whether a column tells an item's rows apart, such as a lot, a bin or an owner."""

    @classmethod
    def of(cls, table: Table, once: bool = False) -> "Lots":
        """With ``once``, an item's rows are one item even if they are not ``parted``."""
        rows, none = np.arange(len(table)), np.zeros(len(table), dtype=bool)
        parts = [table.column(n) for n in (LOT.name, EXPIRY.name, "owner") if table.has(n)]
        parts += [table.converted[UNUSABLE]] if UNUSABLE in table.converted else []
        parted = bool(parts)
        if table.has(LOCATION.name):
            bins = table.candidates(LOCATION)
            names = table.column(LOCATION.name).labels()[1]
            parted |= bool(bins) or any(site_of(name) != name for name in names)
            parts += [table.column(LOCATION.name), *(table.columns[at] for at in bins)]
        if (
            not (parted or once)
            or not table.has(SKU.name)
            or not ((keys := table.keys()).repeats > 1).any()
        ):
            return cls(rows, none, none, parted)
        first = np.where(keys.codes >= 0, np.append(keys.first, 0)[keys.codes], rows)
        if LOCATION.name in table.converted:  # a row in quarantine is no place to deliver to
            first = _best(first, ~table.converted[UNUSABLE].blank, rows)
        name = "on_hand" if table.has("on_hand") else "available"
        held = numbers(table, table.found[name]) if table.has(name) else np.full(len(rows), np.nan)
        supplier = table.column("supplier").labels()[0] if table.has("supplier") else rows * 0
        part = combined_codes([first, *(column.labels()[0] for column in parts)])[0]
        again = differ(part, supplier) | (not parted)
        if parted and not again.any() and _is_total(table, first, held):
            return cls(first, first != rows, none, parted)
        if not again.any():
            return cls(first, none, none, parted)
        again &= ~differ(part, np.where(held == held, held, _best(part, np.isnan(held), held)))
        echo = again & (_best(part, np.isnan(held), rows) != rows)
        if table.has("supplier"):
            chosen = _best(first, _supplier_ranks(table), rows)
            first = np.where(np.bincount(first, again)[first] > 0, chosen, first)
        return cls(
            first,
            echo,
            echo.any() & again & (supplier != supplier[first]) & (supplier >= 0),
            parted,
        )

    @property
    def follows(self) -> NDArray[np.bool_]:
        """The rows that are not the first of their item."""
        return self.first != np.arange(len(self.first))

    def total(self, values: Any) -> Floats:
        """In each row, the sum over its item's rows."""
        return np.bincount(self.first, values, len(self.first))[self.first]

    def filled(self, values: Floats) -> Floats:
        """With each blank as the first value that its item's rows give."""
        given = np.flatnonzero((values == values) & ~self.rival)[::-1]
        firsts = np.full(len(values), np.nan)
        firsts[self.first[given]] = values[given]
        return np.where(values == values, values, firsts[self.first])

    def refuse_together(self, draft: Draft) -> None:
        """An item with one bad row has no sound position."""
        if self.follows.any():
            numbers, reasons = draft.table.row_numbers, draft.refusals.reasons()
            worst = {self.first[r]: f"Row {numbers[r]}: " + reasons[r] for r in reversed(reasons)}
            draft.refuse(np.isin(self.first, list(worst)), worst.get, self.first)


class Dated(NamedTuple):
    """The usable lots that will expire."""

    row: NDArray[np.integer]
    """That of the item."""
    days: Floats
    """For which each can still be sold."""
    units: Floats


class Usable(NamedTuple):
    """By whole item."""

    on_hand: Floats
    """Less what is promised, blocked or has expired."""
    on_order: Floats
    promised: Floats
    """The part of that which is reserved or owed."""
    dated: Dated


def _best(group: NDArray[np.integer], ranks: Any, values: Any) -> Any:
    """For each row, the value in the row of its group that has the lowest rank."""
    order = np.lexsort((ranks, group))
    return values[order[np.searchsorted(group[order], group)]]


def _supplier_ranks(table: Table) -> NDArray[np.intp]:
    """Of those who still sell it, a preferred one comes first, then the cheapest, then by name."""
    preferred = [~marked(table.columns[at]) for at in _PREFERRED.columns(table)]
    preferred += [~table.converted[STOPPED].blank] if STOPPED in table.converted else []
    cost = table.parse("unit_cost").values if table.has("unit_cost") else np.zeros(len(table))
    if table.has("currency") and len(table.column("currency").labels()[1]) > 1:
        cost = cost * 0
    names = np.array([name.casefold() or "\uffff" for name in table.texts("supplier")])
    return np.lexsort((names, np.where(cost > 0, cost, np.inf), *preferred)).argsort()


def _is_total(table: Table, item: NDArray[np.integer], held: Floats) -> bool:
    """Whether the stock is each item's total. A few lots may well be of one size, but not all."""
    if not table.has("on_hand") or "on_hand" in table.options.columns:
        return False
    count, several = repeats_by(item, held), np.bincount(item)[item] > 1
    if "total" in senses(table.header("on_hand")):
        return count > 0
    return count >= _FEWEST_TOTALS and len(np.unique(held[several & (held > 0)])) >= _FEWEST_TOTALS


def not_bought(draft: Draft, lots: Lots, today: dt.date) -> NDArray[np.bool_]:
    """The rows of the items that are discontinued, blocked or services, each with a note."""
    table = draft.table
    why = np.full(len(draft), "", dtype=object)
    if STOPPED in table.converted:
        why = table.converted[STOPPED].map(trimmed, object)
    if table.has(ENDS):
        dates = table.parse_dates(table.column(ENDS), table.header(ENDS)).values
        ended = (dates <= np.datetime64(today)) & (dates > np.datetime64("1901-01-01"))
        why = np.where(ended, f"the day under '{table.header(ENDS)}' has come", why)
    # One supplier's line may be discontinued, or one lot, while the item is not.
    stopped = lots.total((why == "") & ~lots.rival) == 0
    if (shown := stopped & ~lots.follows).any():
        draft.note(shown, lambda text: f"It is not ordered, as {text}.", why)
        draft.notice(
            f"Not ordered, as discontinued, blocked or not stocked: {counted(shown.sum(), 'item')}."
        )
    return stopped


def due_by_period(draft: Draft, lots: Lots) -> Floats:
    """The columns due_1, due_2 and so on, by whole item. A blank is none."""
    periods = {int(name[4:]): name for name in draft.table.found if DUE.fullmatch(name)}
    due = np.zeros((len(draft), max(periods, default=0)))
    for period, name in periods.items():
        due[:, period - 1] = _once(draft, lots, name, _amount(draft, name, draft.numbers(name)))
    return due


def usable_stock(draft: Draft, given: Mapping[str, Floats], lots: Lots, today: dt.date) -> Usable:
    table, held, available = draft.table, given["on_hand"], given["available"]
    if parts := [draft.numbers(name) for name in table.found if name.startswith("available part")]:
        known = ~np.isnan([available, *parts]).all(axis=0)
        available = np.where(known, np.nansum([available, *parts], axis=0), np.nan)
    reserved, owed, coming = (
        _amount(draft, name, given[name]) for name in ("reserved", "backorders", "on_order")
    )
    days, why = _days_left(draft, today), np.full(len(draft), "", dtype=object)
    if UNUSABLE in table.converted:
        why = table.converted[UNUSABLE].map(trimmed, object)
    # The other end of a movement, such as Partners/Vendors, is below 0 and owes nobody anything.
    aside = (why != "") & (lots.total(why == "") > 0)
    held, available = (np.where(aside & (x < 0), 0.0, x) for x in (held, available))
    why[days <= 0] = "have expired"
    if lots.echo.any():
        held, available = (
            np.where(lots.echo & (lots.total(x == x) > 0), 0.0, x) for x in (held, available)
        )
        once = (lots.total(lots.echo) > 0) & ~lots.follows
        draft.note(once, "Its rows repeat its stock, which counts once.")
        unlike = differ(lots.first, why != "") | differ(lots.first, np.nan_to_num(days))
        draft.refuse(
            lots.echo & unlike & (lots.total(~lots.echo) == 1),
            "Its rows differ in their state or expiry, but give only the total stock. Export each "
            "row's own.",
        )
    there = np.fmax(np.where(held == held, held, available), 0)
    lost = {reason: there * (why == reason) for reason in sorted(set(why) - {""}, reverse=True)}
    if table.has(BLOCKED) and not draft.has("available") and draft.has("on_hand"):
        apart = "available" in senses(table.header("on_hand")) if table.has("on_hand") else True
        part = _amount(draft, BLOCKED, draft.numbers(BLOCKED)) * ~lots.echo
        if not apart and not (part > there).any():  # or else on_hand leaves them out already
            lost[ARE_BLOCKED] = lost.get(ARE_BLOCKED, 0) + part * (why == "")
    for reason, units in lost.items():
        if (whole := lots.total(units)).any():
            draft.note(
                (whole > 0) & ~lots.follows, f"{{}} units {reason}, and do not count.", whole
            )
            draft.notice(f"{show(units.sum())} units {reason}, and do not count.")
    spoiled = sum(lost.values(), start=np.zeros(len(draft)))
    fresh = (days > 0) & (there > spoiled)
    dated = Dated(lots.first[fresh], days[fresh], (there - spoiled)[fresh])
    waiting = lots.total(np.fmin(np.nan_to_num(held), 0))
    if lots.follows.any():
        # An export may repeat a figure of the whole item on the row of each lot.
        coming, owed = (
            _once(draft, lots, *each) for each in (("on_order", coming), ("backorders", owed))
        )
        blank = np.isnan(held) & np.isnan(available)
        unknown = lots.total(blank & ~(given["on_order"] > 0)) > 0
        exceeds = lots.total(reserved > np.nan_to_num(held, nan=np.inf)) > 0
        reserved = np.where(
            exceeds, _once(draft, lots, "reserved", reserved * exceeds), lots.total(reserved)
        )
        if (above := lots.total(available > held) > 0).any():
            whole = _once(draft, lots, "available", np.nan_to_num(available) * above)
            available = np.where(above, whole * ~lots.follows, available)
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
    promised = np.fmax(np.fmax(reserved, held - available), 0) + owed - waiting
    return Usable(usable, coming, promised, dated)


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


def _days_left(draft: Draft, today: dt.date) -> Floats:
    """The days on which each row's stock can still be sold, today included; NaN without a date."""
    table = draft.table
    if not table.has(EXPIRY.name):
        return np.full(len(draft), np.nan)
    column = table.column(EXPIRY.name)
    dates = table.parse_dates(column, table.header(EXPIRY.name))
    never = column.map(lambda cell: bool(_NEVER.fullmatch(trimmed(cell))), bool)
    ignore = advice("If the column holds no dates of expiry, {}.", columns={EXPIRY.name: ""})
    draft.refuse(
        dates.faulty & ~never, lambda row: dates.reason(row) + ignore, np.arange(len(table))
    )
    return np.where(
        np.isnat(dates.values) | never, np.nan, as_days(dates.values) - as_days(today) + 1.0
    )
