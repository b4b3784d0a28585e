"""Finding which layout a history has."""

import os
import re
from collections.abc import Callable, Sequence

import numpy as np

from stockbound.errors import InputError
from stockbound.tables.fields import SKU, Field
from stockbound.tables.history.axis import Axis, period_labels
from stockbound.tables.history.fields import DATE, EXPERT, QUANTITY, TIMES, YEAR
from stockbound.tables.history.grid import periods_across, read_columns, read_rows
from stockbound.tables.history.lines import read_lines
from stockbound.tables.history.model import History, HistoryOptions
from stockbound.tables.options import ReadOptions
from stockbound.tables.reading import read_table
from stockbound.tables.table import Table, listing

KEYS = (SKU, DATE, QUANTITY, YEAR)
_SAMPLE = 200


def read_history(
    path: str | os.PathLike[str],
    fields: Sequence[Field] = (),
    options: HistoryOptions | None = None,
    reading: ReadOptions | None = None,
    check: Callable[[Table], None] | None = None,
) -> History:
    """The history in a CSV file or a workbook, with ``fields`` that it may give for each SKU.

    ``check`` sees the file's table first, and may refuse it.
    """
    chosen = options or HistoryOptions()

    def fits(table: Table) -> bool:
        try:
            return _layout(table, chosen)[0] is not None
        except InputError:  # such as dates that could be read in two ways: reported below
            return True

    table = read_table(path, KEYS, reading, fits)
    if check:
        check(table)
    return history_of(table, fields, chosen)


def history_of(table: Table, fields: Sequence[Field], options: HistoryOptions) -> History:
    """The history in a table that has been read already."""
    layout, axis = _layout(table, options)
    # What the headers were read as is said again, for the layout that they prove to have.
    table.notices[:] = [notice for notice in table.notices if not notice.startswith("Read '")]
    fields = list({field.name: field for field in (SKU, *fields, *TIMES, *EXPERT)}.values())
    if layout == "rows" and axis is not None:
        history = read_rows(table, axis, fields, options)
    elif layout == "columns":
        history = read_columns(table, fields, options)
    elif layout == "lines":
        history = read_lines(table, fields, options)
    else:
        raise InputError(
            f"Cannot tell where the demand is in {table.source}. Its columns are "
            f"{listing(table.headers, 12)}. With one row a SKU, add --demand-columns FIRST:LAST. "
            "With one column a SKU, add --layout columns. With dated lines, add --column "
            "sku=HEADER --column date=HEADER --column quantity=HEADER."
        )
    skus = history.table
    settings = {name: at for name, at in skus.found.items() if name != "sku"}
    read = [
        f"'{skus.headers[at]}'" + ("" if skus.headers[at] == name else f" as {skus.meaning(name)}")
        for name, at in settings.items()
    ]
    if read:
        skus.notice(f"For each SKU, read {', '.join(read)}.")
    return history


def _layout(table: Table, options: HistoryOptions) -> tuple[str | None, Axis | None]:
    """The layout and, if they run across, the periods. It names the columns that it recognises."""
    layout = options.layout
    if layout is None and table.options.columns.get("quantity"):
        layout = "lines"
    down = table.found.get("date") == 0 and not table.has("sku")
    if layout == "rows" or (layout is None and not down):
        axis = periods_across(table, options)
        fewest = 1 if table.has("sku") and not table.has("quantity") else 3
        if layout == "rows" or options.span or (axis and len(axis.at) >= fewest):
            dated = axis is not None and axis.days is not None and axis.period not in ("day", None)
            # Numbered headers may also be SKUs, beside a column of dates.
            if layout or table.has("sku") or dated or not _find_dates(table):
                return "rows", axis
    if not _find_dates(table) and table.has("year") and not table.has("sku"):
        table.found["date"] = table.found.pop("year")
    if layout == "columns" or not table.has("date"):
        return layout, None

    if layout is None and not table.has("sku"):
        codes, names = period_labels(table).labels()
        repeats = len(names) < 0.9 * np.count_nonzero(codes >= 0)
        undated = not any(re.search(r"\d.*\d.*\d", name) for name in names)
        alone = len(table.columns) == 2
        if (undated and alone) or (not table.has("quantity") and (undated or not repeats)):
            return "columns", None
    _find_by_elimination(table)
    return ("lines" if layout or table.has("quantity") else None), None


def _find_dates(table: Table) -> bool:
    """Whether there is a column of periods. Without a known header, the first of dates is it."""
    if table.has("date") or table.options.columns.get("date") == "":
        return table.has("date")
    for at, column in enumerate(table.columns[:_SAMPLE]):
        if at in table.found.values():
            continue
        try:
            dates = table.parse_dates(column[:_SAMPLE], "", numbers=False).values
        except InputError:  # the order of day and month is for the whole column to settle
            dates = np.zeros(1, "M8[s]")
        if np.isnat(dates).mean() < 0.5:
            table.found["date"] = at
            return True
    return False


def _find_by_elimination(table: Table) -> None:
    """Name the SKU and quantity columns where nothing else is left that they could be."""
    rest = [at for at in range(len(table.columns)) if at not in table.found.values()]
    numeric = [
        at
        for at in rest
        if table.parse_numbers(table.columns[at][:_SAMPLE], "", False).faulty.mean() < 0.5
    ]
    worded = [at for at in rest if at not in numeric]
    if not table.has("sku") and table.options.columns.get("sku") != "":
        if len(worded) == 1 and len(table.columns) == 3:
            table.found["sku"] = worded[0]
        elif worded or (rest and table.column("date").labels()[0].max() + 1 < len(table)):
            raise InputError(
                f"{table.source} has no column for sku. Its columns are "
                f"{listing(table.headers, 12)}. Add --column sku=HEADER, or --column sku= if all "
                "lines are of one SKU."
            )
    if not table.has("quantity") and len(numeric) == 1 and len(table.columns) == 3:
        table.found["quantity"] = numeric[0]
