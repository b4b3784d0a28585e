"""Finding which layout a history has."""

import os
import re
from collections.abc import Callable, Sequence

import numpy as np

from stockbound.errors import InputError
from stockbound.tables.fields import SKU, Field, header_key
from stockbound.tables.history.axis import Axis, period_labels
from stockbound.tables.history.fields import DATE, EXPERT, NOT_A_SKU, QUANTITY, TIMES, YEAR
from stockbound.tables.history.grid import periods_across, read_columns, read_rows
from stockbound.tables.history.lines import read_lines
from stockbound.tables.history.model import History, HistoryOptions
from stockbound.tables.options import ReadOptions
from stockbound.tables.reading import read_table
from stockbound.tables.table import Table
from stockbound.words import listing

KEYS = (SKU, DATE, QUANTITY, YEAR)
_SAMPLE = 200
# Exports make up long headers, such as "Lineitem sku" and "Qty in unit of entry". One that holds
# the first pattern wins over the listed headers, which often mean something else.
_WORDS = {
    "sku": (r"\bsku\b", ("id", "code", "name", "productname", "itemname")),
    "quantity": (r"\b(?:qty|quantity|units|menge|sold)\b", ("sales", "volume")),
}
_OTHER_THING = re.compile(
    r"\b(?:hand|stock|price|cost|value|amount|per|pack|min|max|forecast|returned|received|open|"
    r"remaining|available|balance|to|by|date|count|description)\b"
)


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
                if axis and not options.span and not table.has("sku"):
                    _check_numbering(table, axis)
                return "rows", axis
    if not _find_dates(table) and table.has("year") and not table.has("sku"):
        table.found["date"] = table.found.pop("year")
    if layout is None and not table.has("date") and _is_undated_series(table):
        return "columns", None
    if layout == "columns" or not table.has("date"):
        return layout, None

    _find_by_word(table)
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
            if re.fullmatch(r"\d+([-/.])\d+\1\d+(?:[ T][\d:]+)?", table.headers[at]):
                raise _headless(table)
            table.found["date"] = at
            return True
    return False


def _headless(table: Table) -> InputError:
    return InputError(
        f"{table.source} seems to have no header: its first row is {listing(table.headers)}. "
        "Add a row above it that names the columns, such as sku, 1, 2, 3 or sku, date, quantity."
    )


def _check_numbering(table: Table, axis: Axis) -> None:
    """Refuse a first row of demand, which would be taken for the numbers of periods."""
    texts = [table.headers[at] for at in axis.at]
    if axis.days is None and all(map(str.isdecimal, texts)):
        steps = np.diff(list(map(int, texts)))
        counts = max((steps == 1).sum(), (steps == -1).sum()) >= len(steps) / 2
        if not counts:
            raise _headless(table)


def _is_undated_series(table: Table) -> bool:
    """Whether the table is one column of numbers, or several beside a nameless row counter."""
    if table.has("sku"):
        return False
    first = table.parse_numbers(table.columns[0], table.headers[0])
    if len(table.columns) == 1:
        if table.headers[0].replace(".", "").isdecimal():
            raise _headless(table)
        return bool(first.faulty.mean() < 0.5)
    if table.headers[0] in ("Column A", "t") and (np.diff(first.values) == 1).all():
        table.found["date"] = 0
    return table.has("date")


def _find_by_word(table: Table) -> None:
    """Name the SKU and quantity columns by a word in their header, if only one header has it."""
    free = [at for at in range(len(table.columns)) if at not in table.found.values()]
    for field, is_wrong in ((SKU, _numbers_the_lines), (QUANTITY, _names_the_unit)):
        if table.has(field.name) and field.name not in table.options.columns and is_wrong(table):
            del table.found[field.name]
            ranks = {at: rank for at in free if (rank := field.rank(table.headers[at])) is not None}
            if ranks:
                table.found[field.name] = min(ranks, key=ranks.__getitem__)
    spaced = {at: re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", table.headers[at]).lower() for at in free}
    for name, (pattern, vague) in _WORDS.items():
        settled = table.has(name) and header_key(table.headers[table.found[name]]) not in vague
        hits = [
            at for at, h in spaced.items() if re.search(pattern, h) and not _OTHER_THING.search(h)
        ]
        hits = [at for at in hits if at not in table.found.values()]
        if settled or name in table.options.columns or len(hits) != 1:
            continue
        # Beside other columns of numbers, "SKU 17" or "Widget units" is one SKU's demand.
        at = hits[0]
        if _names_skus(table, at) if name == "sku" else table.has("sku") and _is_numeric(table, at):
            table.found[name] = at


def _numbers_the_lines(table: Table) -> bool:
    """Whether the column taken for the SKU is an "id" that no two lines share."""
    if header_key(table.headers[table.found["sku"]]) != "id" or len(table.columns) < 4:
        return False
    return len(table.column("sku").labels()[1]) == len(table)


def _names_the_unit(table: Table) -> bool:
    """Whether the column taken for the quantity is "Units" such as EA or kg."""
    at = table.found["quantity"]
    return header_key(table.headers[at]) == "units" and not _is_numeric(table, at)


def _is_numeric(table: Table, at: int) -> bool:
    return bool(table.parse_numbers(table.columns[at][:_SAMPLE], "", False).faulty.mean() < 0.5)


def _names_skus(table: Table, at: int) -> bool:
    repeats = len(period_labels(table).labels()[1]) < len(table)
    return repeats or not _is_numeric(table, at)


def _find_by_elimination(table: Table) -> None:
    """Name the SKU and quantity columns where nothing else is left that they could be."""
    rest = [at for at in range(len(table.columns)) if at not in table.found.values()]
    numeric = [at for at in rest if _is_numeric(table, at)]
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
    numeric = [at for at in numeric if NOT_A_SKU.rank(table.headers[at]) is None]
    if not table.has("quantity") and len(numeric) == 1 and len(table.columns) == 3:
        table.found["quantity"] = numeric[0]
