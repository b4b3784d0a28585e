"""A table of kits: one line for each component of each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import show
from stockbound.errors import InputError
from stockbound.replenishing.columns import LARGEST
from stockbound.tables.fields import Field
from stockbound.tables.reading import Source, read_table
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.words import counted, first_few

FIELDS = Field("kit", "text"), Field("component", "text"), Field("quantity", words="header per_kit")


class Line(NamedTuple):
    component: str
    quantity: float
    fault: str
    """Why it cannot be used, or ""."""


class KitLines(NamedTuple):
    of: dict[str, list[Line]]
    """By kit."""
    notices: list[str]

    @property
    def components(self) -> set[str]:
        return {line.component for lines in self.of.values() for line in lines}


def kit_table(source: Source) -> Table:
    source = replace(source, home="Kits").choosing(field.name for field in FIELDS)
    return read_table(source, FIELDS, empty=True)


def read_kit_lines(table: Table | None) -> KitLines | None:
    if table is None or not len(table):
        return None
    table.require(*(field.name for field in FIELDS))
    kits, components = table.texts("kit"), table.texts("component")
    lines = Remarks(len(table)).start_from(table)
    quantity = lines.accept(table.parse("quantity"))
    lines.refuse(np.array(components, dtype=object) == "", "It names no component.")
    lines.refuse(np.isnan(quantity), "The quantity is blank; it must be above 0.")
    unsized = ~(quantity > 0) | (quantity > LARGEST)
    lines.refuse(unsized, lambda n: f"The quantity must be above 0; it is {show(n)}.", quantity)
    reasons, found, twice = lines.refusals.reasons(), dict[str, list[Line]](), []
    for at, (kit, component) in enumerate(zip(kits, components, strict=True)):
        where = f"Row {table.row_numbers[at]} of {table.source}"
        if not kit:
            raise InputError(f"{where} names no kit. Give every line its kit, even if it repeats.")
        if any(line.component == component for line in found.setdefault(kit, [])):
            twice.append(f"{component} in {kit}")
        fault = f"{where} ({component} in {kit}): {reasons[at]}" if at in reasons else ""
        found[kit].append(Line(component, float(quantity[at]), fault))
    unread = [table.headers[at] for at in table.free()]
    lines.notice(
        f"Read {table.source}: {counted(len(found), 'kit')}, in {counted(len(table), 'line')}."
        + f" Not read: {first_few(unread, 6)}." * bool(unread)
        + f" Listed twice, and added up: {first_few(twice)}." * bool(twice)
    )
    return KitLines(found, lines.notices)
