"""A table of kits, or an ERP's bills of materials: one line for each component of each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import show
from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.replenishing.columns import LARGEST
from stockbound.tables.column import combined_codes
from stockbound.tables.fields import SKU, UNIT, Field
from stockbound.tables.history.listed import Listed, with_listed_names
from stockbound.tables.history.model import Floats
from stockbound.tables.history.units import Pack, units_in, with_unit
from stockbound.tables.judging import Sign, differ, marked, numbers, unread
from stockbound.tables.reading import Source, read_table
from stockbound.tables.remarks import Remarks
from stockbound.tables.statuses import switched_off
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import is_word, senses
from stockbound.words import counted, first_few

FIELDS = Field("kit", "text"), Field("component", "text"), Field("quantity", words="header per_kit")
_OWN = Field("own", words="header per_component")
_BATCH, _SCRAP, _VERSION = Field("batch"), Field("scrap", "share"), Field("version", "text")
_MORE = replace(_BATCH, words="header per_batch"), _SCRAP, _VERSION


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
    """Beside a column for the component's quantity, a bare "Quantity" is that of the kits made."""
    source = replace(source, home="Kits").choosing(field.name for field in (*FIELDS, UNIT))
    table = read_table(source, FIELDS, empty=True)
    own = table.candidates(_OWN)
    if own and "quantity" not in table.options.columns:
        table = table.naming(quantity=own[0], batch=table.found.get("quantity"))
    return table.matching([field for field in _MORE if not table.has(field.name)]).record()


def read_kit_lines(table: Table | None, items: Table | None) -> KitLines | None:
    if table is None or not len(table):
        return None
    table.require(*(field.name for field in FIELDS))
    listed = None if items is None else Listed.of(items)
    table = _with_whole_bills(table)
    for name in ("kit", "component"):
        named = table.naming(**{SKU.name: table.found[name]})
        named = with_listed_names(named, listed.skus if listed else ())
        table = replace(named, found=table.found)
    if (unused := _unused(table)).any():
        table = table.take(~unused).noticing(
            f"Not in use, or no goods: {counted(unused.sum(), 'line')} of {table.source}."
        )
    table = with_unit(table, table.header("quantity"))
    kits, components = table.texts("kit"), table.texts("component")
    lines = Remarks(len(table)).start_from(table)
    lines.refuse(np.array(components, dtype=object) == "", "It names no component.")
    quantity = _per_kit(table, lines)
    if listed:
        quantity = quantity * _in_stock_units(table, listed, lines)
    _refuse_versions(table, lines)
    reasons, found, twice = lines.refusals.reasons(), dict[str, list[Line]](), []
    for at, (kit, component) in enumerate(zip(kits, components, strict=True)):
        where = f"Row {table.row_numbers[at]} of {table.source}"
        if not kit:
            raise InputError(f"{where} names no kit. Give every line its kit, even if it repeats.")
        if any(line.component == component for line in found.setdefault(kit, [])):
            twice += [f"{component} in {kit}"] * (at not in reasons)
        fault = f"{where} ({component} in {kit}): " + reasons[at] if at in reasons else ""
        found[kit].append(Line(component, float(quantity[at]), fault))
    lines.notice(
        f"Read {table.source}: {counted(len(found), 'kit')}, in {counted(len(table), 'line')}"
        + "".join(f", {reading}" for reading in table.readings(table.found))
        + "."
        + table.not_read()
        + f" Listed twice, and added up: {first_few(twice)}." * bool(twice)
    )
    return KitLines(found, lines.notices)


def _with_whole_bills(table: Table) -> Table:
    """Under nested headers such as "BoM Lines/Component", a kit stands on its first line only."""
    follows = table.column("kit").blank
    if follows[0] or not follows.any() or {"/", "("}.isdisjoint(table.header("component")):
        return table
    first = np.maximum.accumulate(np.where(follows, 0, np.arange(len(table))))
    whole = (at for at, header in enumerate(table.headers) if {"/", "("}.isdisjoint(header))
    return table.replacing(
        {at: table.columns[at][first] for at in whole if table.columns[at].blank[follows].all()}
    )


def _unused(table: Table) -> NDArray[np.bool_]:
    """The lines of bills that are obsolete or not the default, and those of labour."""
    unused, kit = np.zeros(len(table), dtype=bool), table.column("kit").labels()[0] + 1
    unused[list(switched_off(table))] = True
    for at in Sign("", "mark", "preferred").columns(table):
        default = marked(table.columns[at]) & ~unused
        unused |= ~default & (np.bincount(kit, default)[kit] > 0)
    for at in Sign("", "word", "type", "line item").columns(table):
        unused |= table.columns[at].map(lambda cell: is_word("part labour", str(cell)), bool)
    return unused


def _per_kit(table: Table, lines: Remarks) -> Floats:
    quantity = lines.accept(table.parse("quantity"))
    lines.refuse(np.isnan(quantity), "The quantity is blank; it must be above 0.")
    unsized = ~(quantity > 0) | (quantity > LARGEST)
    lines.refuse(unsized, lambda n: f"The quantity must be above 0; it is {show(n)}.", quantity)
    if table.has(_BATCH.name):
        made = numbers(table, table.found[_BATCH.name])
        lines.refuse_with(~(made > 0), f"'{table.header(_BATCH.name)}' must be above 0.")
        quantity = quantity / np.where(made > 0, made, 1)
    if table.has(_SCRAP.name):
        scrap = np.nan_to_num(lines.accept(table.parse(_SCRAP.name)))
        reason = f"'{table.header(_SCRAP.name)}' must be 0 or more and below 1, such as 5%."
        lines.refuse_with((scrap < 0) | (scrap >= 1), reason)
        quantity = quantity * (1 + scrap)
    return quantity


def _in_stock_units(table: Table, listed: Listed, lines: Remarks) -> Floats:
    factors, reasons = np.ones(len(table)), {}
    for at, (sku, unit) in enumerate(zip(*map(table.texts, ("component", UNIT.name)), strict=True)):
        if unit and (pack := listed.packs.get(sku, Pack())).unit:
            factors[at] = units_in(unit, pack)
            if np.isnan(factors[at]):
                reasons[at] = f"It counts in {unit}, but is stocked in {pack.unit}." + advice(
                    "If those are the same, {}.", columns={UNIT.name: ""}
                )
    lines.refuse_each(reasons)
    return factors


def _refuse_versions(table: Table, lines: Remarks) -> None:
    """Several bills for one kit, as for each version, plant or time, must not be added up."""
    kit, component = (table.column(name).labels()[0] for name in ("kit", "component"))
    pair = combined_codes([kit, component])[0]
    groups = {at: pair for at in unread(table) if not senses(table.headers[at]) & {"line", "money"}}
    groups |= {table.found[_VERSION.name]: kit + 1} if table.has(_VERSION.name) else {}
    for at, group in groups.items():
        lines.refuse_with(
            differ(group, table.columns[at].labels()[0]),
            f"The kit has lines for more than one '{table.headers[at]}'. Keep only those in use."
            + advice("To add them all up, {}.", ignore=[table.headers[at]]),
        )
