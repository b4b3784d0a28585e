"""How the stock room is run, as a table of items gives it."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.stock import Lots
from stockbound.tables.column import trimmed
from stockbound.tables.fields import Field
from stockbound.tables.history.durations import (
    finest_unit,
    given_duration,
    read_duration,
    split_unit,
)
from stockbound.tables.history.fields import TIMES
from stockbound.tables.history.model import Floats
from stockbound.tables.remarks import Remarks
from stockbound.tables.report import Draft
from stockbound.tables.table import Table

LEAD_TIME, _, REVIEW = TIMES
RUNNING = (Field("max_order"), Field("whole_units", "flag"))
ASSUMED = (
    "Without a review_period, a reorder point holds only if the stock is watched all the time and "
    "leaves in single units; otherwise give review_period and lead_time, or review_period 0 and "
    "max_order."
)


def with_times(table: Table) -> Table:
    """Without a column "Review" that holds no time at all, but remarks."""
    if not table.has(REVIEW.name) or REVIEW.rank(table.header(REVIEW.name)) == 0:
        return table
    texts = table.column(REVIEW.name)[:200].labels()[1]
    timed = any(re.fullmatch(r"[-\d.,]+", split_unit(text)[0]) for text in texts)
    return table if timed else table.naming(**{REVIEW.name: None})


def read_times(draft: Draft, defaults: Mapping[str, Any], lots: Lots) -> tuple[Floats, Floats]:
    """The lead time and review period of a table of facts, both in the finest unit that is named.

    A lead time is read only in the rows that have a review period, as no other row uses it.
    """
    table, names = draft.table, (LEAD_TIME.name, REVIEW.name)
    if not table.has(REVIEW.name) and defaults.get(REVIEW.name) is None:
        if defaults.get(LEAD_TIME.name) is not None:
            raise InputError(
                "The table's facts are already about demand during the whole lead time, so a lead "
                "time is of use only with a history or a review period."
                + advice("If the stock is looked at now and then, {}.", review_period="N")
                + advice("To plan from sales, {}.", history="FILE")
            )
        return np.full(len(draft), np.nan), np.full(len(draft), np.nan)
    unit = finest_unit(table, names, [trimmed(defaults.get(name)) for name in names])

    def read(name: str, wanted: Any) -> Floats:
        remarks = Remarks(len(draft))
        own = lots.filled(read_duration(table, name, unit, remarks))
        usual = given_duration(name, defaults.get(name), unit, remarks)
        if unit is None or not np.any(wanted):  # then there is nothing to say about units
            remarks.notices.clear()
        draft.inherit(remarks, np.where(wanted, np.arange(len(draft)), -1))
        return np.where(wanted, np.where(own == own, own, usual), np.nan)

    review = read(REVIEW.name, True)
    return read(LEAD_TIME.name, review > 0), review
