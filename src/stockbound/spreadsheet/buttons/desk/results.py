"""An order list as the sheets hold it: the lines of the table, and the record behind the charts."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import rows_of
from stockbound.messages import worded
from stockbound.replenishing.files.order_list import OrderList
from stockbound.replenishing.inputs import PRICE
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.desk.pasted import voice
from stockbound.tables.history.fields import DESCRIPTION
from stockbound.tables.history.model import Floats
from stockbound.tables.history.periods import DAYS, as_days
from stockbound.tables.keys import Key

Line = dict[str, Any]

_EPOCH = 25_569  # 1 January 1970, as a spreadsheet counts days
_PRICE_CUT = 0.05  # below the usual price, from which a chart marks a promotion
LISTED = 6
"""How many suppliers, and items that need a look, the first sheet names."""


class Results(NamedTuple):
    lines: list[Line]
    """One an item, by the names in ``layout.HEADERS``; by supplier, with the orders first."""
    record: dict[str, list[Any]]
    refused: list[str]


def for_sheets(listed: OrderList) -> Results:
    items, draft = listed.items, listed.items.inputs.draft
    draft.table.blame(listed.refused)
    keys = list(draft.table.keys().by_row())
    sources = zip(items.sites.source, items.suppliers, strict=True)
    suppliers = [f"From {depot}" if depot else name for depot, name in sources]
    columns: dict[str, Any] = {
        "supplier": suppliers,
        "sku": [key.sku for key in keys],
        "location": [key.location for key in keys],
        "unit_cost": _cells(np.where(items.sites.bought, items.terms["unit_cost"], 0), 10),
        "description": draft.table.texts(DESCRIPTION.name),
    }
    for name in layout.HEADERS.keys() & listed.results.keys():
        values = listed.results[name]
        columns[name] = _cells(values, 6) if values.dtype == float else values.tolist()
    details = _details(listed)
    columns["note"] = [
        " ".join([*details.get(row, ()), worded(note, voice)]).strip()
        for row, note in enumerate(columns["note"])
    ]
    lines = [
        dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)
    ]
    for row in listed.refused:
        lines[row]["attention"] = "refused"

    rows = np.flatnonzero(~items.inputs.lots.follows).tolist()
    rows.sort(key=lambda r: (_last_if_blank(suppliers[r]), not lines[r]["order_now"]))
    notices = (worded(notice, voice) for notice in (*listed.summary[::-1], *listed.readings))
    record = {"notice": list(filter(None, notices)), **_summary(listed, keys)}
    answered = [row for row in rows if row not in listed.refused]
    record |= _series(listed, keys, answered) | {"supplier": _by_size(lines)}
    for number, row in enumerate(answered, 1):
        lines[row]["item_number"] = number
    refused = [
        f"{draft.table.where(row)}: {worded(why, voice)}" for row, why in listed.refused.items()
    ]
    return Results([lines[row] for row in rows], record, refused)


def _last_if_blank(supplier: str) -> tuple[bool, str, str]:
    return not supplier, supplier.casefold(), supplier


def _cells(values: Floats, decimals: int = 4) -> list[float | None]:
    return [value if value == value else None for value in np.round(values, decimals).tolist()]


def _details(listed: OrderList) -> dict[int, list[str]]:
    details = defaultdict(list)
    for finding in (f for f in listed.exceptions if f.name != "little history"):  # it has a note
        for row, units, detail in zip(finding.rows, finding.units, finding.detail, strict=True):
            details[int(row)].append(
                detail if units != units else f"{detail} ({units:,.10g} units)"
            )
    return details


def _by_size(lines: list[Line]) -> list[str]:
    """The suppliers, with the largest order first."""
    totals: dict[str, float] = defaultdict(float)
    for line in lines:
        totals[line["supplier"]] += (line["order_now"] or 0) * (line["unit_cost"] or 1e-9)
    return sorted(filter(None, totals), key=lambda name: -totals[name])[:LISTED]


def number_suppliers(lines: list[Line], largest: list[str]) -> list[Line]:
    """With the supplier's number on each line of the ``largest``."""
    numbers = {name: number for number, name in enumerate(largest, 1)}
    return [line | {"supplier_number": numbers.get(line["supplier"])} for line in lines]


def _summary(listed: OrderList, keys: list[Key]) -> dict[str, list[Any]]:
    periods, cost = listed.items.inputs.history.periods, listed.items.terms["unit_cost"]
    idle = [f for f in listed.exceptions if f.name in ("dead stock", "excess stock")]
    priced = (cost > 0).any() and not any(np.isnan(f.money).any() for f in idle)
    first: dict[int, str] = {}
    for finding in listed.exceptions:
        for row in finding.rows[:LISTED].tolist():
            first.setdefault(row, finding.name)
    figures: dict[str, Any] = {"period": periods.labels[-1], "unit": periods.unit}
    figures["day"] = str(listed.today)
    figures["about"] = f"The last order list was made from the history of {periods}."
    if listed.items.stock:
        figures |= {
            "run_outs": sum(len(f.rows) for f in listed.exceptions if f.name == "runs out"),
            "excess": sum(float((f.money if priced else f.units).sum()) for f in idle),
            "excess_in": "money" if priced else "units",
        }
    figures["attention"] = len({row for f in listed.exceptions for row in f.rows.tolist()})
    record: dict[str, list[Any]] = {
        "urgent": [str(keys[row]) for row in first][:LISTED],
        "why": list(first.values())[:LISTED],
        "label": [*periods.labels[::-1]][: layout.PAST],
    }
    if (curve := listed.curve) is not None:
        at, today = np.minimum(np.arange(layout.CURVE), len(curve.service) - 1), curve.today
        record |= {"service": _cells(curve.service[at]), "stock": _cells(curve.amounts[at], 2)}
        figures["stock"] = round(today.money if curve.priced else today.stock, 2)
    if (service := listed.service) is not None:
        figures["service"], figures["measure"] = round(service.expected, 4), service.measure
        figures["service_range"] = f"{service.low:.0%} to {service.high:.0%}"
        if service.by_value == service.by_value:
            figures["uneven"] = float(service.uneven)
            figures["both_ways"] = (
                f"Fill rate: {service.in_units:.1%} in units, {service.by_value:.1%} by value"
                + ". That is a wide gap." * service.uneven
            )
    figures |= {"last_start": -1, "today": 0, "days": 1}
    if periods.starts is not None:
        last, now = (float(as_days(x)) + _EPOCH for x in (periods.starts[-1], listed.today))
        figures |= {"last_start": last, "today": now, "days": DAYS.get(periods.unit, 1.0)}
    return record | {"figure": [figures.get(name) for name in layout.FIGURES]}


def _series(listed: OrderList, keys: list[Key], rows: list[int]) -> dict[str, Any]:
    """What the Item sheet draws, for each of these rows."""
    items, inputs = listed.items, listed.items.inputs
    lead, cover = np.ceil(items.terms["lead_time"]), listed.results["cover"]
    ahead = listed.rows["forecast_by_period"][:, : layout.AHEAD]
    coming, held = np.zeros_like(ahead), np.full(len(keys), np.nan)
    if items.stock:
        held, due, undated = items.stock
        due = rows_of(due, due.time < ahead.shape[1])
        np.add.at(coming, (due.item, due.time.astype(int)), due.units)
        # As in the stages, an undated order arrives in equal parts within the lead time.
        parts = np.fmax(lead, 1)[:, None]
        coming += undated[:, None] / parts * (np.arange(ahead.shape[1]) < parts)
        below, taken, given = (
            listed.rows[n] for n in ("stock_below", "transfer_in", "transfer_out")
        )
        coming[:, 0] += below + taken - given
    past = inputs.rows_of(inputs.history.demand[:, -layout.PAST :])[:, ::-1]
    marks = _marks(listed, past.shape[1], ahead.shape[1])
    return {
        "key": [str(keys[row]) for row in rows],
        "held": _cells(held[rows]),
        "arrives": _cells(lead[rows] + 1),
        "lasts": _cells(np.ceil(cover[rows]) + 1),
        "band": _cells((listed.results["spread"] / np.sqrt(cover))[rows], 3),
        "floor": [0.0 if lost else None for lost in items.terms["lost_sales"][rows]],
        "past": _packed(past[rows], layout.PAST, marks[rows, : -ahead.shape[1]][:, ::-1]),
        "ahead": _packed(ahead[rows], layout.AHEAD, marks[rows, -ahead.shape[1] :]),
        "coming": _packed(coming[rows]),
    }


def _marks(listed: OrderList, past: int, ahead: int) -> NDArray[np.str_]:
    """By row, one of ``layout.MARKS`` or a space for the last periods, and then for those ahead."""
    request = listed.rows.request
    count, periods = request.history.shape
    codes, now = np.zeros((count, past + ahead), dtype=np.int8), periods + round(request.gap)
    for name, item, period, amount in request.promotions:
        on = amount > _PRICE_CUT * (name == PRICE)
        for start, first, width in ((periods - past, 0, past), (now, past, ahead)):
            shown = on & (period >= start) & (period < start + width)
            codes[item[shown], period[shown] - start + first] = 2
    if request.sold_out is not None:
        codes[:, :past] += request.sold_out[:, -past:]
    return np.array([" ", *layout.MARKS])[listed.rows.by_row(codes)]


def _packed(series: Floats, room: int = 0, marks: Any = None) -> list[str]:
    """A cell for each number would take the button several times as long."""
    scaled = np.where(series * layout.SCALE < 10.0**layout.WIDTH - 1, series * layout.SCALE, np.nan)
    form = f"%0{layout.WIDTH}.0f" * series.shape[1]
    texts = [form % tuple(row) for row in scaled.tolist()]
    for row in np.flatnonzero((marks != " ").any(axis=1)).tolist() if room else ():
        texts[row] = texts[row].ljust(room * layout.WIDTH, "-") + "".join(marks[row]).rstrip()
    return texts
