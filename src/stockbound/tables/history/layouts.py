"""Finding which layout a history has, and which of its columns is which."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import combined_codes, trimmed
from stockbound.tables.fields import LOCATION, SKU, VAGUE_RANK, Field
from stockbound.tables.history.axis import Axis, period_labels
from stockbound.tables.history.fields import (
    DATE,
    DAYS_IN_STOCK,
    FROM,
    IN,
    NOT_A_SKU,
    OF_LINES,
    OUT,
    QUANTITY,
    STOCKOUT_DAYS,
    TO,
    YEAR,
)
from stockbound.tables.history.grids.cells import is_series, periods_across
from stockbound.tables.history.lines.clues import word_columns
from stockbound.tables.history.lines.shaping import with_headings
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.numbers import parse_numbers
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, is_word, split_words
from stockbound.words import first_few

KEYS = (SKU, DATE, QUANTITY, YEAR)
"""The fields by which the header of a history is found."""
_SAMPLE = 200


class Layout(NamedTuple):
    name: str | None
    """None if the table holds no history."""
    table: Table
    """With the columns named that the layout needs."""
    across: Axis | None = None


def find_layout(table: Table, options: HistoryOptions) -> Layout:
    layout, span = options.layout, options.demand_columns
    if layout is None and table.options.columns.get(QUANTITY.name):
        layout = "lines"
    has_sku = table.has(SKU.name)
    down = table.found.get(DATE.name) == 0 and not has_sku
    if layout == "rows" or (layout is None and not down):
        axis = periods_across(table, options)
        # One header that reads as a period, such as "Out" for October, is not enough for lines.
        lined = table.has(QUANTITY.name) or (
            table.has(DATE.name) and not (axis and axis.days is not None)
        )
        fewest = 1 if has_sku and not lined else 3
        if layout == "rows" or span or (axis and len(axis.at) >= fewest):
            dated = axis is not None and axis.days is not None and axis.period not in ("day", None)
            # Numbered headers may also be SKUs, beside a column of dates.
            if layout or has_sku or dated or not _with_dates(table).has(DATE.name):
                if axis and not span and not has_sku:
                    _check_numbering(table, axis)
                return Layout("rows" if axis else None, table, axis)
    table = _with_dates(table)
    if table.found.get(SKU.name) == 0 and not table.has(DATE.name) and _holds_dates(table, 0):
        table, has_sku = table.naming(date=0), False  # "Item" heads the names across, not a column
    if not table.has(DATE.name) and not has_sku:
        if table.has(YEAR.name):
            table = table.naming(date=table.found[YEAR.name])
        elif layout is None and _is_undated_series(table):
            return Layout("columns", table.naming(date=0) if table.columns[1:] else table)
    if layout == "columns" or not table.has(DATE.name):
        return Layout(layout, table)

    table = _with_line_columns(_with_best(_with_best(with_headings(table), SKU), QUANTITY))
    has_amount = table.has(QUANTITY.name) or table.has(IN.name)
    if layout is None and not table.has(SKU.name):
        codes, names = period_labels(table).labels()
        repeats = len(names) < 0.9 * np.count_nonzero(codes >= 0)
        undated = not any(re.search(r"\d.*\d.*\d", name) for name in names)
        alone = len(table.columns) == 2
        series = [at for at in table.free() if is_series(table, at) and table.is_numeric(at)]
        if (
            any(table.has(f.name) for f in (STOCKOUT_DAYS, DAYS_IN_STOCK))
            and not has_amount
            and len(series) == 1
        ):
            return Layout("lines", table.naming(quantity=series[0]))
        # Repeated periods beside numbers alone are those of several locations, or a slip.
        stacked = all(map(table.is_numeric, table.free()))
        stacked &= len(series) > 1 or (len(series) == 1 and len(table.columns) > 3)
        if (undated and alone) or (not has_amount and (undated or stacked or not repeats)):
            kept = {name: None for name in table.found if name not in (DATE.name, YEAR.name)}
            return Layout("columns", table.naming(**kept))
    table = _by_elimination(table)
    found = layout or table.has(QUANTITY.name) or table.has(IN.name)
    return Layout("lines" if found else None, table)


def why_no_history(table: Table) -> str:
    """The message for a table in which no layout was found."""
    source, columns = table.source, table.contents
    numeric = [table.headers[at] for at in table.free() if table.is_numeric(at)]
    if table.has(DATE.name):
        could = (
            f"Those with numbers are {first_few(numeric, 8)}." if numeric else "None holds numbers."
        )
        likely = [header for header in numeric if NOT_A_SKU.rank(header) is None]
        guess = likely[0] if len(likely) == 1 else "HEADER"
        return (
            f"{source} has dated lines, but no column that is known to be their quantity. "
            f"{columns} {could}"
        ) + advice(
            "To name the one that is demand, {}.",
            "Head it 'quantity'.",
            columns={QUANTITY.name: guess},
        )
    if table.has(QUANTITY.name):
        texts = [at for at in table.free() if not table.is_numeric(at)]
        shown = "; ".join(
            f"'{table.headers[at]}' holds '{trimmed(table.columns[at][0]):.30}'" for at in texts[:3]
        )
        return (
            f"{source} has quantities, but no column of dates{f' ({shown})' if shown else ''}. "
            "Give each line a date, such as 2024-03-31, in a column headed 'date'."
        )
    span = (numeric[0], numeric[-1]) if len(numeric) > 2 else ("FIRST", "LAST")
    if not numeric:
        return f"{source} has no dates and no numbers, so it is no history of demand. {columns}"
    return (
        f"The headers of {source} do not read as periods, such as 2024-03-31, Jan-24 or W1, and no "
        f"column holds dates. {columns}"
        + advice("With one row a SKU, oldest period first, {}.", demand_columns=span)
        + advice("With one column a SKU, {}.", layout="columns")
    )


def _with_dates(table: Table) -> Table:
    """Without a known header, the first column of dates is that of the periods."""
    if table.has(DATE.name) or table.options.columns.get(DATE.name) == "":
        return table
    for at in table.free()[:_SAMPLE]:
        if _holds_dates(table, at):
            if re.fullmatch(r"\d+([-/.])\d+\1\d+(?:[ T][\d:]+)?", table.headers[at]):
                raise _headless(table)
            return table.naming(date=at)
    return table


def _holds_dates(table: Table, at: int) -> bool:
    try:
        dates = table.parse_dates(table.columns[at][:_SAMPLE], "", numbers=False).values
    except InputError:  # the order of day and month is for the whole column to settle
        return True
    return bool(np.isnat(dates).mean() < 0.5)


def _with_line_columns(table: Table) -> Table:
    """In and Out columns take the place of a quantity, unless that was chosen."""
    routes = _pair(table, FROM, TO, lambda rest: True)
    fields = [field for field in OF_LINES if field not in (FROM, TO, IN, OUT)]
    plain = table.naming(**routes).matching(fields)
    if table.options.columns.get(QUANTITY.name):
        return plain
    bare = plain.naming(quantity=None)
    ways = _pair(bare, IN, OUT, lambda rest: QUANTITY.rank("".join(rest)) is not None)
    quantity = plain.found.get(QUANTITY.name)
    if ways and all(map(table.is_numeric, ways.values())):
        came, went = (
            np.nan_to_num(parse_numbers(table.columns[at][:_SAMPLE], ".").values) != 0
            for at in ways.values()
        )
        # Beside a quantity, two columns that are always both filled are something else.
        other = quantity not in (None, *ways.values()) and (came & went).mean() > 0.5
        return plain if other else bare.naming(**ways)
    if quantity is not None:
        return plain
    one = bare.matching([IN, OUT])
    if one.has(OUT.name) and one.is_numeric(one.found[OUT.name]):
        return plain.naming(quantity=one.found[OUT.name])
    came = one.has(IN.name) and one.is_numeric(one.found[IN.name])
    only_in = came and table.has(SKU.name) and not any(map(one.is_numeric, one.free()))
    return one.naming(**{OUT.name: None}) if only_in else plain


def _pair(
    table: Table, first: Field, second: Field, fits: Callable[[list[str]], bool]
) -> dict[str, int]:
    """The columns of two opposite fields, if both are there.

    Their headers may share further words that ``fits`` accepts, as "Units in" and "Units out" do.
    """
    names, listed = (first.name, second.name), table.matching([first, second])
    if all(map(listed.has, names)):
        return {name: listed.found[name] for name in names}
    sides: tuple[dict[tuple[str, ...], int], ...] = ({}, {})
    for at in table.free()[:_SAMPLE] if not table.options.columns.keys() & names else ():
        words = split_words(table.headers[at])
        for word, rest in ((words[0], words[1:]), (words[-1], words[:-1])) if words[1:] else ():
            for field, side in zip((first, second), sides, strict=True):
                if word in field.ranks and fits(rest):
                    side[tuple(rest)] = at
    shared = next((rest for rest in sides[0] if rest in sides[1]), None)
    return {name: side[shared] for name, side in zip(names, sides, strict=True)} if shared else {}


def _headless(table: Table) -> InputError:
    return InputError(
        f"{table.source} seems to have no header: its first row is {first_few(table.headers)}. "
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
    first = table.parse_numbers(table.columns[0], table.headers[0])
    if len(table.columns) == 1:
        if table.headers[0].replace(".", "").isdecimal():
            raise _headless(table)
        return bool(first.faulty.mean() < 0.5)
    return table.headers[0] in ("Column A", "t") and bool((np.diff(first.values) == 1).all())


def _with_best(table: Table, field: Field) -> Table:
    """The best column for the SKU or the quantity whose cells bear its header out.

    Exports make up long headers, such as "Lineitem sku" and "Qty in unit of entry". If only one
    holds the field's word, it comes after the listed headers and before the vague ones.
    """
    if field.name in table.options.columns:
        return table
    table = table.naming(**{field.name: None})
    headers = {at: table.headers[at] for at in table.free()}
    ranked = field.candidates(headers)
    words = {at: split_words(header) for at, header in headers.items()}
    worded = [
        at
        for at, parts in words.items()
        if any(is_word(f"part {field.name}", part) for part in parts)
        and not any(is_word("part other", part) for part in parts)
    ]
    # Beside other columns of numbers, "SKU 17" or "Widget units" is one SKU's demand.
    if len(worded) == 1 and (
        _names_skus(table, worded[0])
        if field is SKU
        else table.has(SKU.name) and table.is_numeric(worded[0])
    ):
        ranked.append((VAGUE_RANK - 1, worded[0]))
    firm = [at for rank, at in ranked if rank < VAGUE_RANK]
    is_wrong = partial(_names_no_product, rivals=firm) if field is SKU else _names_the_unit
    best = next((at for _, at in sorted(ranked) if not is_wrong(table, at)), None)
    return table.naming(**{field.name: best})


def _names_no_product(table: Table, at: int, rivals: list[int]) -> bool:
    """Whether a column is empty, or numbers the orders, the lines, or the lines of each order."""
    column = table.columns[at]
    if column.blank.all():
        return True
    sample = column[:_SAMPLE].labels()[1]
    if at not in rivals:
        if header_key(table.headers[at]) == "id" and len(table.columns) > 3:
            return len(column.labels()[1]) == len(table)
        return len(table.columns) > 3 and all(re.fullmatch(r"#\d+", name) for name in sample)
    if not all(name.isdecimal() and int(name) < 1000 for name in sample) or len(rivals) < 2:
        return False
    # A product's number has one name. A line's number stands beside many.
    codes, names = column.labels()
    others = (table.columns[other] for other in rivals if other != at)
    pairs = (combined_codes([codes, other.labels()[0]], ~other.blank)[1] for other in others)
    return any(len(first) > 1.5 * len(names) for first in pairs)


def _names_the_unit(table: Table, at: int) -> bool:
    """Whether a column is "Units" such as EA or kg."""
    return header_key(table.headers[at]) == "units" and not table.is_numeric(at)


def _names_skus(table: Table, at: int) -> bool:
    return not table.is_numeric(at) or len(period_labels(table).labels()[1]) < len(table)


def _by_elimination(table: Table) -> Table:
    """Name the SKU and quantity columns where nothing else is left that they could be."""
    if not table.has(SKU.name) and table.has(LOCATION.name) and len(table.columns) == 3:
        table = table.naming(location=None)
    kinds = word_columns(table) if len(table.columns) > 3 else ()
    rest = [at for at in table.free() if at not in kinds]
    numeric = [at for at in rest if table.is_numeric(at)]
    worded = [at for at in rest if at not in numeric]
    if not table.has(SKU.name) and table.options.columns.get(SKU.name) != "":
        if len(worded) == 1 and len(table.columns) == 3:
            table = table.naming(sku=worded[0])
        elif worded or (rest and table.column(DATE.name).labels()[0].max() + 1 < len(table)):
            raise InputError(
                table.lacks([SKU.name])
                + advice("If all lines are of one SKU, {}.", columns={SKU.name: ""})
            )
    numeric = [at for at in numeric if NOT_A_SKU.rank(table.headers[at]) is None]
    has_amount = table.has(QUANTITY.name) or table.has(IN.name)
    if not has_amount and len(numeric) == 1 and len(table.columns) == 3:
        table = table.naming(quantity=numeric[0])
    return table
