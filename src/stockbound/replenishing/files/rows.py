"""Between the rows of a table and those of the stages."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import Refusals, refuse, rows_of
from stockbound.demand.history import Times
from stockbound.demand.samples import Progress
from stockbound.messages import advice
from stockbound.replenishing.files import fields
from stockbound.replenishing.files.buying.sourcing import calendar_times
from stockbound.replenishing.files.buying.suppliers import folded
from stockbound.replenishing.files.lifts import Shown, show_lifts
from stockbound.replenishing.files.promotions import read_promotions
from stockbound.replenishing.files.reading import Items, item_texts
from stockbound.replenishing.files.waste import Waste, waste_to_come
from stockbound.replenishing.inputs import Request, read_request
from stockbound.replenishing.replay import Replayed, replay
from stockbound.replenishing.result import Replenishment
from stockbound.tables.history.model import Floats
from stockbound.tables.history.options import BUCKETS
from stockbound.tables.history.periods import DAYS, as_days
from stockbound.tables.keys import Key
from stockbound.words import counted

_ORDERS = ("order_now", "order_packs", "order_value")


class Rows:
    """The stages get one row an item, and then the rest of the history to learn from.

    A table may have several rows an item, for its lots. The first of them takes the results.
    """

    def __init__(self, items: Items, budget: float | None = None) -> None:
        self._items, self._budget, inputs = items, budget, items.inputs
        self.firsts, self.place = np.unique(inputs.lots.first, return_inverse=True)
        """The table's row for each of the first rows of the stages, and the other way round."""
        self._unlisted = np.setdiff1d(np.arange(len(inputs.history.demand)), inputs.source)
        self._further: list[Key] = []
        self._further += items.sites.further(self.keys()) if items.sites.parts else []
        self.refusals = Refusals(len(self.firsts) + len(self._unlisted) + len(self._further))
        self.promotions = None
        if items.promotions is not None and len(items.promotions):
            prices = self._padded(items.prices)
            prices[len(self.firsts) :] = np.nan
            self.promotions = read_promotions(items.promotions, inputs, self.keys(), prices)
        self.request = self._read()
        self.result = Replenishment(self.request)
        self.waste = self._waste()
        if self.waste.soon.any():
            stock = self.request.stock
            left = stock._replace(on_hand=stock.on_hand - self._padded(self.waste.soon))
            self.request = self.request._replace(stock=left)
            self.result = Replenishment(self.request)

    def __getitem__(self, name: str) -> Any:
        """An attribute of the result, by row of the table."""
        values, items = self.by_row(getattr(self.result, name)), self._items
        idle = items.unbought.rows & ~items.inputs.lots.follows & ~items.inputs.draft.refused
        if name == "position" and items.stock is not None:
            held, due, undated = items.stock
            coming = undated + due.before(items.terms["lead_time"] + items.terms["review_period"])
            # A lot that outlasts this order's cover serves in full, so it calls for no order.
            spare = np.fmax(values - self["order_up_to"], 0)
            later = np.minimum(self.waste.ever - self.waste.soon, spare)
            return np.where(idle, held + coming, values - later)
        if name == "order_up_to" or (name in _ORDERS and items.stock is not None):
            return np.where(idle, 0.0, values)
        return values

    def by_row(self, values: NDArray[Any]) -> NDArray[Any]:
        values = values[self.place]
        blank = np.nan if values.dtype.kind == "f" else 0
        return np.where(self._items.inputs.lots.follows, blank, values.T).T

    def service_by(self, value: Floats) -> float:
        """The fill rate to expect, where a unit of each row of the table counts ``value``."""
        return self.result.service_by(np.where(self.request.refused, np.nan, self._padded(value)))

    def shown_lifts(self) -> Shown | None:
        if self.promotions is None:
            return None
        past = self.request.history.shape[1]
        now = past + self.request.gap
        shown = show_lifts(
            self.promotions, self.result.lifts, now, now + self.request.times.cover, past
        )
        unknown = {
            int(self.firsts[at]): name
            for at, name in shown.unknown.items()
            if at < len(self.firsts)
        }
        return shown._replace(unknown=unknown)

    def replay(self, periods: int, progress: Progress | None) -> Replayed:
        request, items = self._as_usual(), self._items
        history, unknown = items.inputs.history, np.zeros(len(request.refused), dtype=bool)

        def known(now: int) -> Request:
            ago = len(history.periods) - now + request.gap
            day = as_days(items.as_of.day) - ago * DAYS.get(history.periods.unit, 1.0)
            lead, sd = map(self._padded, items.lead_times.known(round(day)).values())
            unknown[:] |= (stand_in := np.isnan(lead) | request.refused) & ~self._padded(
                items.sites.is_kit
            )
            then = Times(lead, np.nan_to_num(sd), request.times.review)
            times = Times(*(np.where(stand_in, *t) for t in zip(request.times, then, strict=True)))
            return request._replace(history=self._demand(history.known(now)), times=times)

        replayed = replay(request, periods, known, progress)
        if count := (unknown & ~request.refused).sum():
            items.inputs.draft.notice(
                f"For {counted(count, 'item')}, no lead time was known yet when the replay began, "
                "so today's stands in until one was."
                + advice("For what you expected then, {}.", lead_time="N")
            )
        return replayed

    def _as_usual(self) -> Request:
        """Without today's closures and what was spent today, which did not hold in the past."""
        request, items = self.request, self._items
        usual = calendar_times(items.sourcing, items.inputs, items.as_of.day, usual=True)
        lead, review = (
            np.where(
                request.refused | ~self._padded(items.sites.bought), now, self._padded(usual[name])
            )
            for name, now in zip(
                ("lead_time", "review_period"),
                (request.times.lead, request.times.review),
                strict=True,
            )
        )
        budget = float(items.inputs.defaults.get("budget", np.nan))
        return request._replace(times=Times(lead, request.times.sd, review), budget=budget)

    def _read(self) -> Request:
        items, draft = self._items, self._items.inputs.draft
        refusals, sites = self.refusals, items.sites
        # What is not bought may still be sent on, or given to another location.
        passed_on = sites.drawn_on | sites.is_kit | (items.unbought.unsold & sites.transfers)
        wanted = ~draft.refused & (~items.unbought.rows | passed_on)
        given: dict[str, Any] = {name: self._padded(each) for name, each in items.terms.items()}
        if items.stock is not None:
            on_hand, due, on_order = items.stock
            due = rows_of(due, ~items.inputs.lots.follows[due.item])
            given |= {"on_hand": self._padded(on_hand), "on_order": self._padded(on_order)}
            given["due"] = due._replace(item=self.place[due.item])
        history = items.inputs.history
        given["period"] = history.periods.length if history.periods.length in BUCKETS else None
        if history.sold_out is not None:
            # An item that never sold is dead stock here, even if it was never on the shelf.
            marks = history.sold_out & (history.demand > 0).any(1, keepdims=True)
            given["sold_out"] = self._demand(marks.astype(float)) == 1
        if self.promotions is not None:
            given["promotions"] = self.promotions.for_stages()
            given["product"] = [key.sku for key in self.keys()]
        if items.sourcing.stated:
            # A label is a supplier at a location. The unlisted rows are refused, and need none.
            given["supplier"] = np.char.mod("%012d", self._padded(items.sourcing.order))
        given["budget"], given["category"] = self._budget, self._categories()
        kits = self._link(given, items.unbought.rows & passed_on) if sites.linked else False
        refuse(refusals, ~(self._padded(wanted) | kits), "It is not to be ordered.")
        request = read_request(self._demand(history.demand), given, refusals, items.as_of.gap)
        draft.refuse(refusals.mask[self.place] & wanted, refusals.reasons().get, self.place)
        return request

    def _categories(self) -> list[str]:
        inputs, name = self._items.inputs, fields.CATEGORY.name
        listed, rest = item_texts(inputs, name), inputs.history.table.texts(name)
        names = [*(listed[at] for at in self.firsts), *(rest[at] for at in self._unlisted)]
        return [*map(folded, names)] + [""] * len(self._further)

    def _link(self, given: dict[str, Any], idle: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Add the depots and kits to ``given``, and give the kits that the table lacks."""
        sites, keys = self._items.sites, self.keys()
        depot = self._padded(np.where(sites.depot >= 0, self.place[sites.depot] + 1, 0)) - 1
        linked, kits = sites.for_stages(keys, depot), np.zeros(len(keys), dtype=bool)
        faults: dict[int, str] = {}
        for (kit, component, _), part in zip(linked["kits"], sites.parts, strict=True):
            kits[kit] = kit >= len(self.firsts)
            if part.fault:
                faults = {kit: part.fault, component: part.fault} | faults
        rows = np.arange(len(keys))
        refuse(self.refusals, np.isin(rows, list(faults)), faults.get, rows)
        for name in self._items.terms:
            given[name] = np.where(kits, np.nan, given[name])
        timeless = (kits | self._padded(idle | sites.is_kit)) & np.isnan(given["lead_time"])
        given["lead_time"][timeless] = 0
        given |= linked | {"on_hold": np.fmax(given.get("on_hold", 0), self._padded(idle))}
        return kits

    def _waste(self) -> Waste:
        items, none = self._items, np.zeros(len(self.place))
        periods = items.inputs.history.periods
        if items.usable is None or items.stock is None or not len(items.usable.dated.row):
            return Waste(none, none)
        if periods.length is None:
            items.inputs.draft.notice(
                "Lots that have not expired count in full, as the history does not show how long "
                "its periods are." + advice("If they are weeks, {}.", period="week")
            )
            return Waste(none, none)
        ahead, cover = self["forecast_by_period"], self["cover"]
        owed = items.usable.promised + items.usable.on_hand - items.stock.on_hand
        return waste_to_come(items.usable.dated, owed, ahead, cover, DAYS.get(periods.unit, 1.0))

    def keys(self) -> list[Key]:
        inputs = self._items.inputs
        listed, rest = inputs.draft.table.keys().by_row(), inputs.history.keys.by_row()
        return [
            *(listed[at] for at in self.firsts),
            *(rest[at] for at in self._unlisted),
            *self._further,
        ]

    def _padded(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.pad(values[self.firsts], (0, len(self._unlisted) + len(self._further)))

    def _demand(self, history: Floats) -> Floats:
        inputs = self._items.inputs
        unsold = np.full((len(self._further), history.shape[1]), np.nan)
        if np.array_equal(inputs.source[self.firsts], np.arange(len(history))) and not len(unsold):
            return history
        return np.vstack([inputs.rows_of(history)[self.firsts], history[self._unlisted], unsold])
