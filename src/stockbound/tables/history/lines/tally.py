"""Accounting for every line of a history."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.words import counted

_MOST_ROWS = 24


class Counted(IntEnum):
    """What a line counted as."""

    DEMAND = 0
    RETURN = 1
    NOT_DEMAND = 2
    OUTSIDE = 3
    NO_SKU = 4
    UNREADABLE = 5
    PROMISED = 6
    COMING = 7
    RECEIVED = 8
    NOT_COMING = 9
    UNLISTED = 10

    def __str__(self) -> str:
        return (
            "demand",
            "return",
            "not demand",
            "left out, outside the periods",
            "left out, without a SKU",
            "refused",
            "customers' orders, dated after the day of the list",
            "open",
            "received",
            "not coming",
            "left out, not for an item of the list",
        )[self]


class Tally(NamedTuple):
    """The lines of one kind that counted alike."""

    kind: str
    lines: int
    units: float
    """With their signs, as they stand in the file."""
    counted: Counted

    def amount(self) -> str:
        return f"{counted(self.lines, 'line')}, {units_text(self.units)}"


def tally(
    labels: list[str],
    kind: NDArray[np.integer],
    how: NDArray[np.integer],
    units: NDArray[np.float64],
) -> list[Tally]:
    """One row for each kind and way of counting. Of very many, the smallest are put together."""
    slot, size = kind * len(Counted) + how, len(labels) * len(Counted)
    lines, totals = np.bincount(slot, minlength=size), np.bincount(slot, np.nan_to_num(units), size)
    rows: dict[tuple[str, Counted], Tally] = {}
    for rank, at in enumerate(np.argsort(-lines, kind="stable")[: np.count_nonzero(lines)]):
        label, way = divmod(at, len(Counted))
        key = labels[label] if rank < _MOST_ROWS else "other kinds", Counted(way)
        _, count, total, _ = rows.get(key, (0, 0, 0.0, 0))
        rows[key] = Tally(key[0], count + int(lines[at]), total + float(totals[at]), key[1])
    return sorted(rows.values(), key=lambda row: row.counted)


def tally_notices(rows: list[Tally], headers: list[str]) -> list[str]:
    """A line that gives the file's total, and one under it for each row."""
    whole = Tally(
        "", sum(row.lines for row in rows), sum(row.units for row in rows), Counted.DEMAND
    )
    if len(rows) == 1 and not rows[0].kind:
        return [f"All {whole.amount()}, counted as {rows[0].counted!s}."]
    by = f"By {', '.join(map(repr, headers))}, they" if headers else "They"
    lines = (
        f"  {f'{row.kind}: ' if row.kind else ''}{row.amount()}: {row.counted!s}" for row in rows
    )
    return [f"In all there are {whole.amount()}. {by} counted as:", *lines]


def units_text(units: float) -> str:
    return f"{round(units, 6) + 0:,.15g} unit" + ("" if abs(units) == 1 else "s")
