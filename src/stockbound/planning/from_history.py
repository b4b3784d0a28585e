"""A history, a table of SKUs and flags, joined into one row of inputs and facts a SKU."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import Refusals, refuse, show
from stockbound.demand.history import Estimate, estimate_demand
from stockbound.demand.samples import Progress
from stockbound.errors import InputError
from stockbound.planning.plan import RESULTS, STOCK
from stockbound.tables.fields import FACTS, TARGETS, header_key
from stockbound.tables.history.fields import TIMES
from stockbound.tables.history.model import History
from stockbound.tables.history.periods import periods_in, read_duration, split_unit
from stockbound.tables.numbers import parse_number
from stockbound.tables.reading import describe_headers
from stockbound.tables.table import NOTE, Table
from stockbound.words import counted, listing

SETTINGS = (*TARGETS, *STOCK)
"""What a history file may give for each SKU, besides the times and an expert's facts."""

_FEW_PERIODS = 6
_GLOSSARY = {
    "periods": "How many periods of the history were observed for this SKU.",
    "period_mean": "Mean demand per period.",
    "cover": "The periods that the reorder point must cover: lead time plus review period.",
    "widening": "The factor by which the spread of the history was widened.",
    "high": "The most that demand is taken to reach in those periods.",
    "mean": "Mean demand in those periods.",
    "sd": "Its standard deviation, after any widening.",
    "mode": "Its most likely value. Blank where the history does not support a single peak.",
}

Floats = NDArray[np.float64]


class Inputs(NamedTuple):
    """One row a SKU to be planned."""

    table: Table
    source: NDArray[np.intp]
    """Each one's row in the history, or -1."""
    times: dict[str, Floats]
    targets: dict[str, Any]
    facts: dict[str, Floats]
    """Those given by a person, which overrule the estimates."""


def gather(history: History, skus: Table | None, flags: Mapping[str, Any]) -> Inputs:
    """Each SKU's settings: from ``skus`` first, then from the history file, then from ``flags``.

    A time in ``flags`` is text, which may carry a unit.
    """
    own = history.table
    table, source = own, np.arange(len(own))
    if skus is not None:
        table, source = skus, _match(skus, own)

    def inherit(values: Floats) -> Floats:
        return np.where(source >= 0, values[source], np.nan)

    times = {}
    for field in TIMES:
        values = inherit(read_duration(own, field.name, history.period))
        if skus is not None:
            values = _or(read_duration(skus, field.name, history.period), values)
        times[field.name] = _or(values, _flag_time(field.name, flags, history, table))
    if np.isnan(times["lead_time"]).all() and not table.refusals.mask.all():
        raise InputError(
            f"There is no lead time. Add --lead-time N, in {history.period or 'period'}s, or with "
            "a unit as in 10d or 2w; or give each SKU one in a column lead_time."
        )

    settings = {}
    for field in (*FACTS, *SETTINGS):
        name, values = field.name, table.numbers(field.name)
        if skus is not None and own.has(name):
            values = _or(values, inherit(own.numbers(name)))
            if field in SETTINGS:
                table.supply(name, values)
        settings[name] = _or(values, np.nan if flags.get(name) is None else float(flags[name]))
    if skus is not None:
        _carry_over(own, skus, source)
    targets = {field.name: settings[field.name] for field in TARGETS}
    return Inputs(table, source, times, targets, {f.name: settings[f.name] for f in FACTS})


def with_facts(
    history: History,
    skus: Table | None,
    flags: Mapping[str, Any],
    recipe: str = "calibrated",
    progress: Progress | None = None,
) -> Table:
    """The SKUs with the facts that the history gives them, ready for ``plan_table``."""
    if skus is not None:
        _skip_stock_levels(skus)
        skus.name_unread(RESULTS)
    inputs = gather(history, skus, flags)
    table, rows = inputs.table, slice(len(inputs.table))
    if all(
        np.isnan(inputs.targets[n]).all() for n in ("fill_rate", "max_stockout", "max_shortage")
    ):
        for row, reason in table.refusals.reasons().items():
            raise InputError(f"{table.source}: {table.where(row)}: {reason}")
        raise InputError(
            "There is no target. Add --fill-rate 95% or --max-stockout 5%, or such a column."
        )
    estimate = _estimate(history, inputs, recipe, progress)
    cover = inputs.times["lead_time"] + np.nan_to_num(inputs.times["review_period"])
    shown = {"periods": estimate.periods[rows], "period_mean": estimate.period_mean[rows]}
    shown["cover"] = cover
    if recipe == "calibrated":
        shown["widening"] = estimate.widening[rows]
    for name, values in shown.items():
        table.add(name, np.where(table.refusals.mask, np.nan, values))
    for name, given in inputs.facts.items():
        table.supply(
            name, np.where(table.refusals.mask, given, getattr(estimate.demand, name)[rows])
        )
    table.glossary |= {name: text for name, text in _GLOSSARY.items() if table.has(name)}
    if (cover != 0).any():
        table.notice(estimate.basis)
    _assume_quantity(inputs, estimate.order_qty[rows], shown["period_mean"] * cover == 0)
    _add_notes(inputs, shown["periods"], shown["period_mean"], cover)
    return table


def _skip_stock_levels(skus: Table) -> None:
    """In an item list with no other facts, Min and Max are the present stock policy."""
    facts = [field.name for field in FACTS if skus.has(field.name)]
    if facts != ["low", "high"] or skus.options.columns.keys() & facts:
        return
    low, high = (skus.headers[skus.found[name]] for name in facts)
    if header_key(low) in ("min", "minimum") and header_key(high) in ("max", "maximum"):
        del skus.found["low"], skus.found["high"]
        skus.notices[:] = [notice for notice in skus.notices if not notice.startswith("Read '")]
        describe_headers(skus)
        skus.notice(
            f"'{low}' and '{high}' were taken to be stock levels. If they are the range of demand "
            f"during the lead time, add --column high={high}."
        )


def _or(values: Floats, otherwise: Any) -> Floats:
    return np.where(values == values, values, otherwise)


def _flag_time(name: str, flags: Mapping[str, Any], history: History, table: Table) -> float:
    if flags.get(name) is None:
        return np.nan
    flag, (number, unit) = f"--{name.replace('_', '-')}", split_unit(str(flags[name]))
    try:
        value = parse_number(number)
    except InputError:
        value = np.nan
    if not value >= 0:
        raise InputError(
            f"{flag} must be 0 or more periods, or carry a unit as in 10d, 2w or 1m; it is "
            f"'{flags[name]}'."
        )
    value *= periods_in(unit, history.period, flag)
    period = (history.period or "period") + "s" * (value != 1)
    table.notice(f"{flag} {flags[name]} is {show(round(value, 3))} {period}.")
    return value


def _match(skus: Table, own: Table) -> NDArray[np.intp]:
    """Each SKU's row in the history, or -1. Names must be the same, zeros and all."""
    skus.require("sku")
    (codes, names), (own_codes, own_names) = skus.column("sku").labels(), own.column("sku").labels()
    row_of = {own_names[code]: row for row, code in enumerate(own_codes.tolist()) if code >= 0}
    source = np.array([*(row_of.get(name, -1) for name in names), -1])[codes]
    if (source < 0).all():
        raise InputError(
            f"No SKU of {skus.source} ({listing(names, 3)}) is in {own.source} "
            f"({listing(own_names, 3)}). The names must be the same in both, leading zeros too."
        )
    repeats = Counter(own_codes.tolist())
    rows = np.array([repeats[code] for code in own_codes[source].tolist()])
    reason = "This SKU is in {} rows of the history. Add them up, or give each its own name."
    refuse(skus.refusals, (source >= 0) & (rows > 1), reason, rows)

    wanted = set(names)
    if unlisted := [name for name in own_names if name not in wanted]:
        skus.notice(
            f"{counted(len(unlisted), 'SKU')} of the history not in {skus.source}, and so not "
            f"planned: {listing(unlisted)}."
        )
    alike = {name.lstrip("0").casefold(): name for name in unlisted}
    for row in np.flatnonzero((source < 0) & (codes >= 0)):
        if near := alike.get(names[codes[row]].lstrip("0").casefold()):
            skus.note([row], f"The history has '{near}', which is another name.")
    return source


def _carry_over(own: Table, skus: Table, source: NDArray[np.intp]) -> None:
    refused = (source >= 0) & own.refusals.mask[source]
    refuse(skus.refusals, refused, own.refusals.reasons().__getitem__, source)
    notes = np.array(own.with_results({}).column(NOTE).cells(), dtype=object)[source]
    skus.note((source >= 0) & ~refused & notes.astype(bool), "{}", notes)
    skus.notices[:0] = [notice for notice in own.notices if notice not in skus.notices]


def _estimate(history: History, inputs: Inputs, recipe: str, progress: Progress | None) -> Estimate:
    """The SKUs to be planned, followed by the rest of the history, which helps to calibrate."""
    table, source, count = inputs.table, inputs.source, len(inputs.table)
    demand = history.demand
    if table is not history.table:
        unlisted = np.setdiff1d(np.arange(len(demand)), source)
        demand = demand[np.concatenate([source, unlisted])]
        demand[np.flatnonzero(source < 0)] = np.nan
    extra = len(demand) - count

    def padded(values: Floats, usual: bool) -> Floats:
        known = values[values == values]
        return np.append(values, [np.median(known) if usual and len(known) else np.nan] * extra)

    arguments = {name: padded(values, True) for name, values in inputs.times.items()}
    arguments |= {name: padded(v, False) for name, v in (inputs.targets | inputs.facts).items()}
    unaided = np.isnan(inputs.facts["high"]) & np.isnan(inputs.facts["sd"])
    reason = "This SKU is not in the history. To plan it without, give high, or mean and sd."
    refuse(table.refusals, (source < 0) & unaided, reason)
    refusals = Refusals(len(demand))
    estimate = estimate_demand(
        demand, **arguments, recipe=recipe, refusals=refusals, progress=progress
    )
    refuse(table.refusals, refusals.mask[:count], refusals.reasons().__getitem__, np.arange(count))
    return estimate


def _assume_quantity(inputs: Inputs, quantity: Floats, no_demand: NDArray[np.bool_]) -> None:
    table = inputs.table
    wanted = np.isnan(inputs.targets["order_qty"]) & ~np.isnan(inputs.targets["fill_rate"])
    if not wanted.any():
        return
    assumed = wanted & (quantity == quantity) & ~table.refusals.mask
    table.supply("order_qty", np.where(assumed, quantity, inputs.targets["order_qty"]))
    nominal = assumed & no_demand & (quantity == 1)
    table.note(nominal, "order_qty: 1, as no demand is expected in the lead time.")
    reviewed = inputs.times["review_period"] > 0
    for rows, what in ((~reviewed, "lead-time demand"), (reviewed, "demand per review period")):
        if (assumed & rows & ~nominal).any():
            some = "" if (assumed & rows | table.refusals.mask).all() else " for some SKUs"
            table.notice(f"With no order_qty{some}, the order quantity is the mean {what}.")
            table.note(assumed & rows & ~nominal, f"order_qty: mean {what}.")


def _add_notes(inputs: Inputs, periods: Floats, period_mean: Floats, cover: Floats) -> None:
    table = inputs.table
    for name, given in inputs.facts.items():
        if (given == given).any():
            table.note((given == given) & (periods > 0), f"{name} is as given, not estimated.")
            table.notice(
                f"A given {name} is of demand during the lead time, and overrules the history."
            )
    table.note(periods == 0, "No history, so planned from the facts given.")
    table.note(period_mean == 0, "No demand in the history.")
    few = (periods > 0) & (period_mean > 0) & (periods < np.maximum(_FEW_PERIODS, 2 * cover))
    table.note(
        few, lambda n: f"Only {counted(int(n), 'period')} observed: a cautious guess.", periods
    )
    table.note(cover == 0, "With no lead time and no review period, no stock is needed.")
