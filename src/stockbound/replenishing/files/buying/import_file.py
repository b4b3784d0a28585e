"""The order lines for an ERP, under the headers of its own template."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from stockbound.errors import InputError
from stockbound.replenishing.files.buying.buyer import Buyer
from stockbound.replenishing.files.buying.purchases import Line, PurchaseOrder
from stockbound.tables.column import trimmed
from stockbound.tables.fields import VAGUE_RANK, Field
from stockbound.tables.options import Dialect
from stockbound.tables.reading import Source, read_sheets, read_table
from stockbound.tables.report import Report
from stockbound.tables.sheet import RawSheet
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import is_word, senses, split_words
from stockbound.words import counted, first_few

_OF_ORDER = (
    "order_number",
    "order_date",
    "supplier",
    "supplier_code",
    "location",
    "currency",
    "buyer",
)
_OF_LINE = ("line_number", "sku", "supplier_sku", "description", "quantity", "unit", "packs")
NAMES = (*_OF_ORDER, *_OF_LINE, "pack_size", "unit_cost", "amount", "due_date")
_NUMBERS = ("line_number", "quantity", "packs", "pack_size", "unit_cost", "amount")
_FIELDS = [
    *(Field(name, "text", words=f"import {name}") for name in NAMES),
    *(Field(name, "text") for name in NAMES if name != "quantity"),
    Field("quantity", "text", words="header ordered_qty"),  # a history's would take Sold, too
]
"""A header is first looked up among the words of imports, and then among those of exports."""
_ROWS = 30  # of a template, that are looked at
_CHILD = re.compile(r"([^/:]+?) ?[/:] ?(.+)|(?P<field>.+) \((?P<table>.+)\)")
_DAY = re.compile(r"(\d\d?)([./-])(\d\d?)\2\d{4}")


class _Column(NamedTuple):
    header: str
    name: str
    """One of ``NAMES``, or "" where it holds a fixed text or nothing."""
    fixed: str
    of_line: bool
    """Whether its header puts it in a table of lines under the order, as lines/product does."""
    whole: bool = False
    """Whether it is about the order, though it stands on every line."""


class Template(NamedTuple):
    columns: list[_Column]
    dialect: Dialect | None = None
    day: str = ""
    """How its examples spell a date, if not as 2025-03-31."""
    notices: tuple[str, ...] = ()


def read_template(source: Source | None) -> Template:
    """Without one, the headers are our own names."""
    if source is None:
        return Template([_Column(name, name, "", False) for name in NAMES])
    table = _template_table(replace(source, home="Import template").choosing(()))
    examples = [column.labels()[1] for column in table.columns]
    columns = [_column(*each, table.source) for each in zip(table.headers, examples, strict=True)]
    # Beside "Item Total", a bare "Total" is the order's.
    sums = {
        c.header: bool(senses(c.header) & {"item", "line"}) for c in columns if c.name == "amount"
    }
    if any(sums.values()):
        columns = [c if sums.get(c.header, True) else c._replace(whole=True) for c in columns]
    names = {column.name for column in columns}
    for needed in ({"sku", "supplier_sku"}, {"quantity", "packs"}):
        if not needed & names:
            name = "sku" if "sku" in needed else "quantity"
            raise InputError(
                f"{table.source} has no column for the {name}. {table.contents} Type {{{name}}} "
                "under the header that takes it."
            )
    dates = [
        text
        for c, texts in zip(columns, examples, strict=True)
        if "date" in c.name
        for text in texts
    ]
    if (dialect := table.dialect) is not None:
        # As "utf8" it gets no byte order mark, which an importer may take for part of a header.
        plain = dialect.encoding == "utf-8" and not dialect.bom
        dialect = replace(table.written_as(dialect), encoding="utf8" if plain else dialect.encoding)
    return Template(columns, dialect, _day_format(dates, table), table.notices)


def _template_table(source: Source) -> Table:
    """Its header is the first of the rows that name most. No row under it is left out."""
    if source.path is None and not isinstance(source.data, RawSheet):
        return read_table(source)
    if (sheet := next(read_sheets(source), None)) is None:
        raise InputError(f"{source.path} is empty. It needs the headers that your ERP imports.")
    rows = [
        list(map(trimmed, row))
        for row in zip(*(c.cells(slice(_ROWS)) for c in sheet.columns), strict=True)
    ]
    named = [
        (sum(bool(_meaning(_split(text)[0])) for text in row if text[:1] != "{"), any(row))
        for row in rows
    ]
    top = named.index(max(named))
    kept = [at for at, header in enumerate(rows[top]) if header]
    kept = list(range(kept[0], kept[-1] + 1)) if kept else []
    above = any(map(any, rows[:top]))
    return Table.of(
        (rows[top][at] for at in kept),
        (sheet.columns[at][top + 1 : _ROWS] for at in kept),
        source=sheet.source,
        options=source.options,
        dialect=sheet.dialect,
        notices=("Rows above the template's headers are not copied.",) * above,
    )


def import_report(
    template: Template, orders: list[PurchaseOrder], buyer: Buyer
) -> tuple[Report, list[str]]:
    """The file's table, and what its user should know of it."""
    nested = any(column.of_line for column in template.columns)
    lines = [(order, at, line) for order in orders for at, line in enumerate(order.lines, 1)]
    cells, gaps = [], []
    for column in template.columns:
        once = nested and not column.of_line
        value = _value(column, once or (column.whole and not column.of_line), buyer)
        filled = [at == 1 or not once for _, at, _ in lines]
        found = [value(*each) if shown else None for each, shown in zip(lines, filled, strict=True)]
        found = [cell if cell == cell and cell != "" else None for cell in found]
        if template.day:
            found = [f"{c:{template.day}}" if isinstance(c, dt.date) else c for c in found]
        cells.append(found)
        gaps.append(found.count(None) - filled.count(False))

    headers = [column.header for column in template.columns]
    table = Table.of(headers, cells, dialect=template.dialect)
    # As fields of text, codes such as 17 stay text in a workbook too.
    texts = {str(at): at for at, c in enumerate(template.columns) if c.name not in _NUMBERS}
    table = replace(table, fields={name: Field(name, "text") for name in texts}, found=texts)
    said = list(template.notices)
    if tuple(headers) != NAMES:
        known = [f"'{c.header}' with {c.name}" for c in template.columns if c.name]
        said.append(f"The import file fills {', '.join(known)}.")
        if unknown := [c.header for c in template.columns if not c.name and not c.fixed]:
            said.append(
                f"It cannot fill {first_few(unknown, len(unknown))}. Under such a header in the "
                "template, type a name such as {due_date}, or a fixed text such as {=Main}."
            )
        partly = [
            f"'{c.header}' in {counted(gap, 'line')}"
            for c, gap in zip(template.columns, gaps, strict=True)
            if gap and c.name
        ]
        said += [f"Nothing is known for {', '.join(partly)}."] * bool(partly)
    formats = {c.header: "General" for c in template.columns if c.name in _NUMBERS}
    return Report("Orders", table, formats=formats), said


def _column(header: str, examples: list[str], source: str) -> _Column:
    """An example says nothing of what to write, unless it stands in braces."""
    words, of_line = _split(header)
    asked = next((text[1:-1] for text in examples if text[0] + text[-1] == "{}"), None)
    if asked is None:
        return _Column(header, _meaning(words), "", of_line)
    if asked[:1] == "=" or not asked:
        return _Column(header, "", asked[1:], of_line)
    if (name := trimmed(asked).casefold()) not in NAMES:
        raise InputError(
            f"{source} has {{{asked:.40}}} under '{header}'. For that very text, type "
            f"{{={asked:.40}}}. The names are {', '.join(NAMES)}."
        )
    return _Column(header, name, "", of_line)


def _split(header: str) -> tuple[str, bool]:
    """The header without the name of a table of lines, and whether it had one."""
    if found := _CHILD.fullmatch(header):
        table, field = (found[1], found[2]) if found[1] else (found["table"], found["field"])
        if is_word("import lines", table):
            return field, True
    return header, False


def _meaning(header: str) -> str:
    """A column that might be one of ours, as Code or Name might, is better left empty."""
    ranks = ((field.name, field.rank(header)) for field in _FIELDS)
    name = next((name for name, rank in ranks if rank is not None and rank < VAGUE_RANK), "")
    said = senses(header)
    if name in ("unit_cost", "amount") and (
        said & {"pack", "coin"} or "lcy" in split_words(header)
    ):
        return ""  # ours are for one unit, in the supplier's currency
    return "packs" if name == "quantity" and "pack" in said else name


def _value(column: _Column, once: bool, buyer: Buyer) -> Callable[[PurchaseOrder, int, Line], Any]:
    name = column.name
    others: dict[str, Callable[[PurchaseOrder, int, Line], Any]] = {
        "": lambda order, at, line: column.fixed,
        "order_number": lambda order, at, line: order.number,
        "order_date": lambda order, at, line: order.date,
        "supplier": lambda order, at, line: order.supplier.name,
        "supplier_code": lambda order, at, line: (
            order.supplier.supplier_code or order.supplier.name
        ),
        "location": lambda order, at, line: order.location,
        "currency": lambda order, at, line: order.supplier.currency,
        "buyer": lambda order, at, line: buyer.company.name,
        "line_number": lambda order, at, line: at,
    }
    if once and name == "amount":
        return lambda order, at, line: order.total
    if once and name == "due_date":
        return lambda order, at, line: min(
            filter(None, (n.due_date for n in order.lines)), default=None
        )
    return others.get(name, lambda order, at, line: getattr(line, name))


def _day_format(examples: list[str], table: Table) -> str:
    if not (days := list(filter(None, map(_DAY.match, examples)))):
        return ""
    mark, order = days[0][2], table.options.date_order
    if any(int(day[1]) > 12 for day in days) or (mark == "." and not order):
        order = "dmy"
    elif any(int(day[3]) > 12 for day in days):
        order = "mdy"
    if order not in ("dmy", "mdy"):
        raise InputError(
            f"The example {days[0][0]} in {table.source} does not show whether the day comes "
            "first. Change it to a day after the 12th."
        )
    return mark.join(("%d", "%m", "%Y") if order == "dmy" else ("%m", "%d", "%Y"))
