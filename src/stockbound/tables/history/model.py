"""A history as it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import Column, trimmed
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.periods import Periods
from stockbound.tables.history.returns import Credits, net_periods
from stockbound.tables.keys import Key, Keys
from stockbound.tables.numbers import DASHES, Parsed
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table

MOST_CELLS = 300_000_000

Floats = NDArray[np.float64]


class Promised(NamedTuple):
    """Lines that are dated after the day of the list, and so are customers' orders."""

    keys: list[Key]
    days: NDArray[np.int64]
    units: Floats


@dataclass(frozen=True, eq=False)
class History:
    """Demand by item and period."""

    table: Table
    """One row an item: its key, and what else the file says about it."""
    demand: Floats
    """One row an item and one column a period, oldest first. NaN is not observed."""
    periods: Periods
    credits: Credits
    remarks: Remarks
    """What reading found, by item. Copy them to add to them."""
    out_of_stock: NDArray[np.bool_] | None = None
    """Which of the cells that are not observed were out of stock."""
    sold_out: NDArray[np.bool_] | None = None
    """Where demand was at least the figure given; None if nothing is known of that."""
    lowest_stock: Floats | None = None
    """From a list of movements: the least stock in each period, less that after the last line."""
    promised: Promised | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    """By SKU, the unit that its demand is in, where only the history names one."""

    @classmethod
    def of(cls, demand: Floats) -> "History":
        """The history of bare rows of demand, with returns taken off earlier sales."""
        demand, (count, width) = np.array(demand, dtype=float), demand.shape
        table = Table.of([], [], row_numbers=np.arange(1, count + 1), source="the history")
        periods = Periods(tuple(map(str, range(1, width + 1))))
        return cls(table, demand, periods, net_periods(demand), Remarks(count))

    @cached_property
    def keys(self) -> Keys:
        return self.table.keys()

    def known(self, periods: int) -> Floats:
        """The first periods as they stood at their end, before any later return."""
        demand = self.demand[:, :periods].copy()
        item, sold, returned, quantity = self.credits
        later = (sold >= 0) & (sold < periods) & (returned >= periods)
        np.add.at(demand, (item[later], sold[later]), quantity[later])
        return demand


def parse_demand(table: Table, column: Column, header: str, options: HistoryOptions) -> Parsed:
    """A column of demand. A dash is 0 or blank, which ``blank_is_zero`` makes the same thing."""
    parsed = table.parse_numbers(column, header)
    if not parsed.faulty.any():
        return parsed
    dash = column.map(lambda cell: trimmed(cell) in DASHES, bool)
    if options.blank_is_zero:
        values = np.where(dash, 0.0, parsed.values)
        return replace(parsed, values=values, faulty=parsed.faulty & ~dash)
    asked = f"{header} is a dash." + advice(
        "If dashes and blanks mean no sales, {}.", "Write 0, or leave it blank.", blank_is_zero=True
    )
    return replace(parsed, reason=lambda row: asked if dash[row] else parsed.reason(row))


def check_size(items: int, periods: int, source: str) -> None:
    """Refuse a history that would not fit in memory."""
    if items * periods > MOST_CELLS:
        raise InputError(
            f"{source} has {items:,} items over {periods:,} periods, and the limit is "
            f"{MOST_CELLS:,} cells."
            + advice("For longer periods, {}.", period="month")
            + advice("For fewer, {}.", since="DATE")
        )
