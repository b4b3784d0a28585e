"""A history, a table of items and defaults, joined into one row of inputs an item."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.matching import (
    at_each_location,
    refuse_repeated_stock,
    refuse_unsplit,
    report_misses,
)
from stockbound.planning.plan import NUMBERS, RESULTS
from stockbound.planning.running import RUNNING
from stockbound.planning.stock import BLOCKED, ENDS, EXPIRY, LOT, LOT_STATUS, STOCK, Lots
from stockbound.planning.stock_columns import with_stock_columns
from stockbound.planning.stock_states import OWNER
from stockbound.planning.successors import take_over
from stockbound.tables.fields import (
    FACTS,
    HELD,
    LOCATION,
    PACK_UNIT,
    REPLACED_BY,
    REPLACES,
    SKU,
    TARGETS,
    UNIT,
    Field,
)
from stockbound.tables.history.durations import given_duration, read_duration
from stockbound.tables.history.fields import EXPERT, STATUS, TIME_UNIT, TIMES
from stockbound.tables.history.model import Floats, History
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.reading import names_in, read_history
from stockbound.tables.linking import matching_column
from stockbound.tables.reading import Source, read_table
from stockbound.tables.report import Draft
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key

KEY_FIELDS = (
    *(SKU, LOCATION, LOT, EXPIRY, *TIMES, TIME_UNIT),
    *(UNIT, PACK_UNIT, REPLACES, REPLACED_BY),
)
"""What any table of items may say about how it meets a history."""
JUDGED = (
    LOT_STATUS,
    STATUS,
    *(Field(n, "text") for n in (OWNER, ENDS, "currency")),
    Field(BLOCKED),
)
"""Those that are found by their cells and words, unless the user names them."""
ITEM_FIELDS = (*KEY_FIELDS[:2], *NUMBERS, *KEY_FIELDS[2:])
"""The columns of a table of items that is planned from a history."""
SETTINGS = (*TARGETS, *STOCK, *RUNNING, *EXPERT, PACK_UNIT, REPLACES)
"""What that history may give for each item, besides the times."""
NO_TARGET = (
    "There is no target. Give a column fill_rate or max_stockout."
    + advice("For one fill rate, {}.", fill_rate=0.95)
    + advice("For one chance of a stock-out, {}.", max_stockout=0.05)
)


class Inputs(NamedTuple):
    """One row an item to be planned."""

    draft: Draft
    history: History
    source: NDArray[np.integer]
    """Each one's row in the history, or -1."""
    retired: NDArray[np.bool_]
    """Those whose demand has gone to a successor."""
    lots: Lots
    defaults: Mapping[str, Any]
    times: dict[str, Floats]
    settings: dict[str, Floats]

    @property
    def targets(self) -> dict[str, Any]:
        return {field.name: self.settings[field.name] for field in TARGETS}

    @property
    def facts(self) -> dict[str, Floats]:
        """Those given by a person, which overrule the estimates."""
        return {field.name: self.settings[field.name] for field in FACTS}

    def rows_of(self, demand: Floats) -> Floats:
        """Each item's row of an array like the history's."""
        rows = demand[self.source]
        rows[self.source < 0] = np.nan
        rows[self.retired] = 0.0
        return rows

    def require_lead_time(self) -> None:
        if np.isnan(self.times["lead_time"]).all() and not self.draft.refused.all():
            how = f"in {self.history.periods.unit}s, or with a unit as in 10d or 2w"
            raise InputError(
                "There is no lead time."
                + advice(f"{{}}, {how}.", lead_time="N")
                + " A column lead_time gives each SKU its own."
            )


def load_inputs(
    history: Source,
    items: Source | None,
    defaults: Mapping[str, Any],
    options: HistoryOptions,
    in_stock: Source | None = None,
) -> Inputs:
    """Read a history and its items, and join them."""
    table = None if items is None else read_items(items, names=partial(names_in, history, options))
    return join(read_history(history, SETTINGS, options, table, in_stock), table, defaults)


def read_items(
    source: Source,
    fields: Sequence[Field] = ITEM_FIELDS,
    names: Callable[[], set[str]] = set,
    is_stock: bool = False,
) -> Table:
    """A table of items. In one with no other facts, Min and Max are the present stock policy.

    If no header says which column is the SKU, it is the one that has the history's ``names``.
    """
    table = read_table(source.choosing(field.name for field in (*fields, *JUDGED)), fields)
    if not table.settles(SKU.name):
        table = table.naming(sku=matching_column(table, names()))
    table.require(SKU.name)
    table = with_stock_columns(table, is_stock)
    table = replace(table, fields={**{field.name: field for field in JUDGED}, **table.fields})
    facts = [field.name for field in FACTS if table.has(field.name)]
    if facts != ["low", "high"] or table.options.columns.keys() & facts:
        return table
    low, high = map(table.header, facts)
    if header_key(low) not in ("min", "minimum") or header_key(high) not in ("max", "maximum"):
        return table
    return table.naming(low=None, high=None).noticing(
        f"'{low}' and '{high}' were taken to be stock levels."
        + advice(
            "If they are the range of demand during the lead time, {}.", columns={"high": high}
        )
    )


def join(
    history: History,
    items: Table | None,
    defaults: Mapping[str, Any],
    numbers: Sequence[Field] = NUMBERS,
    once: bool = False,
    apart: Collection[str] = (),
) -> Inputs:
    """Each item's ``numbers``: from ``items`` first, then from the history, then from ``defaults``.

    A time in ``defaults`` may be text with a unit. With ``once``, an item's rows are one item.
    The history's SKUs ``apart`` are used even if ``items`` lacks them.
    """
    own = Draft(history.table, history.remarks)
    source: NDArray[np.integer] = np.arange(len(own))
    draft = own
    if items is not None:
        draft = Draft(at_each_location(items, history))
        draft.name_unread(*RESULTS)
        refuse_unsplit(draft, history)
    lots, retired, rows = (
        Lots.of(draft.table, once and items is not None),
        np.zeros(len(draft), dtype=bool),
        source,
    )
    if items is not None or draft.has(REPLACES.name):
        keys = draft.table.keys(history.table.has(LOCATION.name))
        if items is not None:
            refuse_repeated_stock(draft, keys, lots)
            source = history.keys.row_of(keys.by_row())
        history, rows, retired = take_over(draft, keys.by_row(), history, source)
        if items is not None:
            report_misses(draft, keys, history, rows, apart)

    def setting(read: Callable[[Draft], Floats], by_lot: bool = False) -> Floats:
        values = read(draft) if by_lot else lots.filled(read(draft))
        if items is None:
            return values
        inherited = (source >= 0) & ~(by_lot & lots.follows)
        return or_else(values, np.where(inherited, read(own)[source], np.nan))

    times, settings, period = {}, {}, history.periods.length
    for name in (field.name for field in TIMES):
        values = setting(partial(_duration, name=name, period=period))
        times[name] = or_else(values, given_duration(name, defaults.get(name), period, draft))
    for field in numbers:
        name = field.name
        values = setting(partial(Draft.numbers, name=name), by_lot=field in HELD)
        # Stock systems write 0 for an order quantity that nobody has set.
        if unset := name == "order_qty" and (values == 0).any():
            draft.note(values == 0, "An order_qty of 0 was read as blank.")
            values = np.where(values == 0, np.nan, values)
        if unset or (items is not None and own.has(name) and field not in FACTS):
            draft.add(name, values)
        settings[name] = or_else(values, np.nan if defaults.get(name) is None else defaults[name])
    if items is not None:
        draft.inherit(own, source)
    draft.refuse(
        (rows >= 0) & history.remarks.refused[rows], history.remarks.refusals.reasons().get, rows
    )
    lots.refuse_together(draft)
    return Inputs(draft, history, rows, retired, lots, defaults, times, settings)


def _duration(draft: Draft, name: str, period: str | None) -> Floats:
    return read_duration(draft.table, name, period, draft)


def or_else(values: Floats, otherwise: Any) -> Floats:
    """With ``otherwise`` in the blanks."""
    return np.where(values == values, values, otherwise)
