"""A history as it was read, and what a user can say about the file."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.tables.column import Column, trimmed
from stockbound.tables.fields import Field
from stockbound.tables.numbers import DASHES, Parsed
from stockbound.tables.table import Table
from stockbound.words import counted

LAYOUTS = ("rows", "columns", "lines")
BUCKETS = ("day", "week", "month")
MOST_CELLS = 300_000_000


@dataclass(frozen=True)
class HistoryOptions:
    """Answers that overrule what the reader finds. None leaves the matter to the reader."""

    layout: str | None = None
    """One row a SKU ("rows"), one column a SKU ("columns"), or dated "lines"."""
    period: str | None = None
    span: tuple[str, str] | None = None
    """The headers of the first and the last column of demand."""
    since: dt.date | None = None
    until: dt.date | None = None
    """The last day that the history covers in full."""
    blank_is_zero: bool = False

    def __post_init__(self) -> None:
        for name, allowed in (("layout", LAYOUTS), ("period", BUCKETS)):
            value = getattr(self, name)
            if value is not None and value not in allowed:
                raise InputError(f"{name} must be one of {', '.join(allowed)}; it is {value!r}.")
        if self.since and self.until and self.since > self.until:
            raise InputError(f"--since {self.since} is after --until {self.until}.")


class Credits(NamedTuple):
    """Returns that were taken off an earlier period's demand."""

    sku: NDArray[np.integer]
    sold: NDArray[np.integer]
    returned: NDArray[np.integer]
    quantity: NDArray[np.float64]


@dataclass(frozen=True)
class History:
    """Demand by SKU and period."""

    table: Table
    """One row a SKU: the file's other columns, with refusals, notes and notices."""
    demand: NDArray[np.float64]
    """One row a SKU and one column a period, oldest first. NaN is not observed."""
    labels: list[str]
    period: str | None
    """Such as "week"; None if the file does not show it."""
    credits: Credits

    def known(self, periods: int) -> NDArray[np.float64]:
        """The first periods as they stood at their end, before any later return."""
        demand = self.demand[:, :periods].copy()
        sku, sold, returned, quantity = self.credits
        later = (sold >= 0) & (sold < periods) & (returned >= periods)
        np.add.at(demand, (sku[later], sold[later]), quantity[later])
        return demand

    def describe(self, layout: str) -> str:
        """What was found, in a sentence."""
        skus, periods = self.demand.shape
        return (
            f"Read {self.table.source} as {layout}: {counted(skus, 'SKU')} over "
            f"{counted(periods, self.period or 'period')}, {self.labels[0]} to {self.labels[-1]}."
        )


def parse_demand(table: Table, column: Column, header: str, options: HistoryOptions) -> Parsed:
    """A column of demand. A dash is 0 or blank, which ``blank_is_zero`` makes the same thing."""
    parsed = table.parse_numbers(column, header)
    if not parsed.faulty.any():
        return parsed
    dash = column.map(lambda cell: trimmed(cell) in DASHES, bool)
    if options.blank_is_zero:
        return Parsed(np.where(dash, 0.0, parsed.values), parsed.faulty & ~dash, parsed.reason)
    asked = f"{header} is a dash. If dashes and blanks mean no sales, add --blank-is-zero."
    return replace(parsed, reason=lambda row: asked if dash[row] else parsed.reason(row))


def check_size(skus: int, periods: int, source: str) -> None:
    """Refuse a history that would not fit in memory."""
    if skus * periods > MOST_CELLS:
        raise InputError(
            f"{source} has {skus:,} SKUs over {periods:,} periods, and the limit is "
            f"{MOST_CELLS:,} cells. Use a longer --period, or a later --since."
        )


def sku_table(
    table: Table, headers: list[str], columns: list[Column], fields: Sequence[Field]
) -> Table:
    """A table with one row a SKU, made from the file's own ``table``."""
    made = Table(
        Column.of(headers),
        columns,
        fields=fields,
        options=replace(table.options, decimal=table.decimal),
        source=table.source,
        dialect=table.dialect,
    )
    made.notices = table.notices
    return made
