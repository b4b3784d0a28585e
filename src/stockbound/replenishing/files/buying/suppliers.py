"""The table of suppliers: each one's terms, or why they cannot be used."""

import datetime as dt
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.replenishing.files.buying.order_days import Calendar, OrderDays
from stockbound.replenishing.files.currencies import iso_code, written_currency
from stockbound.replenishing.files.fields import SUPPLIER
from stockbound.tables.fields import Field
from stockbound.tables.history.durations import read_duration
from stockbound.tables.history.fields import TIME_UNIT, TIMES
from stockbound.tables.history.periods import DAYS
from stockbound.tables.judging import shapes
from stockbound.tables.reading import Source, read_table
from stockbound.tables.remarks import Remarks
from stockbound.tables.statuses import switched_off
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import is_word, senses
from stockbound.words import counted, first_few

NAME = Field("name", "text", words="header party_name")
ADDRESS, CONTACT, CURRENCY = (Field(name, "text") for name in ("address", "contact", "currency"))
_TEXTS = (Field("supplier_code", "text"), ADDRESS, CONTACT, CURRENCY)
_NUMBERS = tuple(map(Field, ("min_value", "min_units", "rate")))
_DAYS, _FROM, _TO = (Field(name, "text") for name in ("order_days", "closed_from", "closed_to"))
FIELDS = (SUPPLIER, *_TEXTS, *TIMES, TIME_UNIT, *_NUMBERS, _DAYS, _FROM, _TO)
_LONGEST = 1_000  # periods
_LAST_YEAR = 2200


class Supplier(NamedTuple):
    """Times are in periods, and ``min_value`` is in its own currency."""

    name: str
    supplier_code: str = ""
    address: str = ""
    contact: str = ""
    currency: str = ""
    rate: float = np.nan
    """What one of its currency costs in the buyer's."""
    lead_time: float = np.nan
    lead_time_sd: float = np.nan
    review_period: float = np.nan
    min_value: float = np.nan
    min_units: float = np.nan
    min_currency: str = ""
    """The currency that its header or its cell gives ``min_value``, until it is converted."""
    calendar: Calendar = Calendar()
    fault: str = ""
    """Why nothing can be ordered from it."""


def folded(name: str) -> str:
    """A supplier's name as it is compared."""
    return " ".join(name.casefold().split())


def supplier_table(source: Source) -> Table:
    source = replace(source, home="Suppliers").choosing(field.name for field in FIELDS)
    table = read_table(source, FIELDS, empty=True)
    if not table.has(SUPPLIER.name):
        named = table.matching([NAME]).found
        table = table.naming(supplier=named.get(NAME.name, named.get("supplier_code")))
    table.require(SUPPLIER.name)
    for at in table.free():
        header = table.headers[at]
        if is_word("supplier lead_time", header) and "number" in shapes(table.columns[at]):
            table = table if table.has("lead_time") else table.naming(lead_time=at)
        if not is_word("supplier minimum", header.split("(")[0]):
            continue
        if "coin" in senses(header) and not table.has("min_value"):
            table = table.naming(min_value=at)
        else:
            raise InputError(
                f"{table.source} has a column '{header}', which may be money or units. Head it "
                "min_value or min_units."
            )
    return table


def read_suppliers(table: Table, period: str | None, said: Remarks) -> list[Supplier]:
    """A supplier may have several rows, for its closures. Their other cells must agree."""
    if not len(table):
        return []
    lines = Remarks(len(table)).start_from(table)
    columns: dict[str, list[Any]] = {field.name: table.texts(field.name) for field in _TEXTS}
    columns[CURRENCY.name] = list(map(iso_code, columns[CURRENCY.name]))
    for field in filter(lambda field: table.has(field.name), (*TIMES, *_NUMBERS)):
        columns[field.name] = _figures(table, field, period, lines)
    if table.has("min_value"):
        columns["min_currency"] = [
            written_currency(text) or written_currency(table.header("min_value")) if text else ""
            for text in table.texts("min_value")
        ]
    lines.refuse_each({row: f"Its {why}" for row, why in switched_off(table).items()})
    columns[_DAYS.name] = _order_days(table, lines)
    closures = _closures(table, lines)

    rows: dict[str, list[int]] = {}
    names = table.texts(SUPPLIER.name)
    for row, name in enumerate(names):
        if not name:
            raise InputError(
                f"Row {table.row_numbers[row]} of {table.source} names no supplier. Give each row "
                "its supplier, also where it only adds a closure."
            )
        rows.setdefault(folded(name), []).append(row)

    found, reasons = [], lines.refusals.reasons()
    for own in rows.values():
        numbers = table.row_numbers[own].tolist()
        faults = [
            f"Row {number} of {table.source}: " + reasons[row]
            for row, number in zip(own, numbers, strict=True)
            if row in reasons
        ]
        terms = {}
        for name, cells in columns.items():
            given = {cells[row] for row in own} - {"", None}
            if len(given) > 1:
                header = table.header(name.replace("min_currency", "min_value"))
                faults.append(
                    f"Rows {first_few(numbers)} of {table.source} differ in {header}. "
                    "Give it in one of them."
                )
            elif given:
                terms[name] = given.pop()
        closed = tuple(sorted(closures[row] for row in own if row in closures))
        calendar = Calendar(terms.pop(_DAYS.name, OrderDays()), closed)
        if calendar.matters and period not in DAYS:
            faults.append(
                f"{table.source} gives it days, but the history does not show how long its periods "
                "are." + advice("If they are weeks, {}; or day, or month.", period="week")
            )
        name = min(names[row] for row in own)
        found.append(Supplier(name, **terms, calendar=calendar, fault=faults[0] if faults else ""))
    said.notice(
        *lines.notices,
        f"Read {table.source}: {counted(len(found), 'supplier')}"
        + "".join(f", {reading}" for reading in table.readings(table.found))
        + "."
        + table.not_read(),
    )
    return found


def _figures(table: Table, field: Field, period: str | None, lines: Remarks) -> list[float | None]:
    header = table.header(field.name)
    if field in TIMES:
        values = read_duration(table, field.name, period, lines)
        lines.refuse_with(values > _LONGEST, f"{header} must be at most {_LONGEST:,} periods.")
    else:
        values = lines.accept(table.parse(field.name))
    positive = field.name in ("rate", "review_period")
    lines.refuse(
        bad := (values <= 0 if positive else values < 0) | np.isinf(values),
        lambda n: f"{header} must be {'above 0' if positive else '0 or more'}; it is {n:g}.",
        values,
    )
    return [value if value == value else None for value in np.where(bad, np.nan, values).tolist()]


def _order_days(table: Table, lines: Remarks) -> list[OrderDays | None]:
    texts = table.texts(_DAYS.name)
    days = list(map(OrderDays.read, texts))
    lines.refuse_each(
        {
            row: f"{table.header(_DAYS.name)} must be days of the week, as in 'Mon, Thu', or of "
            f"the month up to the 28th, as in '1st, 15th'; it is '{text:.40}'."
            for row, text in enumerate(texts)
            if days[row] is None
        }
    )
    return [each if text else None for each, text in zip(days, texts, strict=True)]


def read_dates(table: Table, name: str, lines: Remarks) -> Any:
    """A field as ``datetime64[D]``, with NaT for a blank."""
    if not table.has(name):
        return np.full(len(table), "NaT", "M8[D]")
    return lines.accept(table.parse_dates(table.column(name), table.header(name))).astype("M8[D]")


def _closures(table: Table, lines: Remarks) -> dict[int, tuple[dt.date, dt.date]]:
    first, last = (read_dates(table, field.name, lines) for field in (_FROM, _TO))
    reason = "A closure needs closed_from and closed_to, its first and its last day."
    lines.refuse(np.isnat(first) != np.isnat(last), reason)
    lines.refuse(last < first, "The closure ends before it begins.")
    reason = f"The closure must end before {_LAST_YEAR}. To stop an item, give it a max_stock of 0."
    lines.refuse(last >= np.datetime64(str(_LAST_YEAR)), reason)
    rows = np.flatnonzero(~np.isnat(first) & ~lines.refused).tolist()
    return {row: (first[row].item(), last[row].item()) for row in rows}
