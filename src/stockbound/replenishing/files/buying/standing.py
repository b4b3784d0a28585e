"""Where each supplier's order stands today, and what the budget costs, in words."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import show
from stockbound.replenishing.files.buying.purchases import titled
from stockbound.replenishing.files.buying.recall import Recalled, addressee
from stockbound.replenishing.files.buying.sourcing import SAID
from stockbound.replenishing.files.buying.suppliers import Supplier
from stockbound.replenishing.files.reading import Items
from stockbound.replenishing.files.rows import Rows
from stockbound.tables.history.periods import DAYS
from stockbound.tables.report import Report
from stockbound.words import counted


class Standing(NamedTuple):
    """One supplier's order for one location. Money is in its own currency."""

    supplier: str
    location: str
    status: str
    units: float
    top_up: float
    min_units: float
    currency: str
    value: float
    min_value: float
    next_order: dt.date | None
    why: str


def refuse_unreachable(items: Items, rows: Rows) -> None:
    draft, sourcing = items.inputs.draft, items.sourcing
    if not sourcing.stated or items.stock is None:
        return
    stuck = rows["unreachable"] > 0
    reasons = {
        int(sourcing.order[own[0]]): f"Nothing is ordered from {titled(supplier.name, site)}. Its "
        f"minimum of {_minimum(supplier)} cannot be reached with what sells, within max_stock. "
        "Raise that, or agree a lower minimum."
        for supplier, site, own in sourcing.grouped(stuck & ~draft.refused)
    }
    draft.refuse(np.isin(sourcing.order, list(reasons)), reasons.__getitem__, sourcing.order)
    draft.notice(*list(reasons.values())[:SAID])


def standings(items: Items, rows: Rows, recalled: Recalled | None) -> list[Standing]:
    """Each row gets the note of its supplier. There are none without a table of suppliers."""
    draft, sourcing, today = items.inputs.draft, items.sourcing, items.as_of.day
    if not sourcing.stated or items.stock is None:
        return []
    units, top_up = (
        np.where(draft.refused, 0, np.nan_to_num(rows[name])) for name in ("order_now", "top_up")
    )
    waiting, ahead, cut = rows["waiting"] > 0, rows["next_order"], rows["held_back"] > 0
    needs = (rows["order_up_to"] - rows["position"]).clip(0)
    unit, reasons, found = items.inputs.history.periods.unit, draft.refusals.reasons(), []
    draft.note(top_up > 0, "{} units are there to reach the supplier's minimum.", top_up)
    for supplier, site, own in sourcing.grouped(~items.inputs.lots.follows):
        calendar, total, added = supplier.calendar, units[own].sum(), top_up[own].sum()
        day, status, why = None, "order" if total else "nothing needed", ""
        if draft.refused[own].all():
            status, why = "refused", supplier.fault or min(reasons[row] for row in own.tolist())
        elif recalled and addressee(supplier.name, site) in recalled.sent_today:
            status = "sent"
        elif (first := calendar.takes_orders_from(today)) != today:
            status = "not an order day" if calendar.open_from(today) == today else "closed"
            day, why = first, f"It is closed today, and next takes orders on {first:%A} {first}."
            if status != "closed":
                why = f"Today is not its order day. Make the list again on {first:%A} {first}."
        elif not total and cut[own].any():
            status, why = "over budget", "The budget leaves no room for its order."
        elif waiting[own].any():
            need = f"{show(np.nansum(needs[own]), 4)} units"
            if supplier.min_value > 0:
                need += f", worth {_money(np.nansum(needs[own] * sourcing.cost[own]), supplier)}"
            status = "wait"
            why = (
                f"It waits, as its items need only {need}, and its minimum is {_minimum(supplier)}."
            )
            if 0 <= (periods := np.fmin.reduce(ahead[own])) < 1e3 and unit in DAYS:
                day = calendar.takes_orders_from(today + dt.timedelta(round(periods * DAYS[unit])))
                why += f" Its order is probably due about {day}."
            elif 0 <= periods < 1e3:
                why += f" Its order is probably due in about {counted(round(periods), unit)}."
        elif added:
            why = f"{show(added)} units were added to reach its minimum of {_minimum(supplier)}."
        if status not in ("refused", "order") and why:
            draft.note(own[needs[own] > 0], f"{supplier.name}: {why}")
        value = (
            np.nansum(units[own] * sourcing.cost[own]) if (sourcing.cost[own] > 0).any() else np.nan
        )
        figures = total, added, supplier.min_units, supplier.currency, value, supplier.min_value
        found.append(Standing(supplier.name, site, status, *figures, day, why))
    _note_cover(items)
    return found


def sentences(found: list[Standing], rows: Rows, items: Items, spent: float) -> Iterator[str]:
    told = [each for each in found if each.why and each.status != "refused"]
    yield from (f"{titled(each.supplier, each.location)}: {each.why}" for each in told[:SAID])
    if len(told) > SAID:
        yield f"{len(told) - SAID:,} more orders wait or are topped up, as the notes say."
    if (budget := items.inputs.defaults.get("budget")) is None or items.stock is None:
        return
    held = np.where(items.inputs.draft.refused, 0, np.nan_to_num(rows["held_back"]))
    whole = f"budget of {budget:,.2f}" + f", of which {spent:,.2f} was sent today," * bool(spent)
    if not held.any():
        yield f"The {whole} is enough."
        return
    yield (
        f"The {whole} holds back {held.sum():,.10g} units of {counted((held > 0).sum(), 'item')}, "
        f"worth {np.nansum(held * items.terms['unit_cost']):,.2f}. That is expected to cost "
        f"{100 * rows.result.budget_shortfall:.1f} points of fill rate, in the period that these "
        "orders serve."
    )


def report(found: list[Standing], items: Items) -> Report:
    columns = dict(zip(Standing._fields, map(list, zip(*found, strict=True)), strict=True))
    return Report.of(
        "Supplier terms",
        {name: cells for name, cells in columns.items() if any(c and c == c for c in cells)},
        items.inputs.draft.table.dialect,
        formats=dict.fromkeys(("value", "min_value"), "#,##0.00"),
        glossary={"Supplier terms": "Its values are in each supplier's own currency."},
    )


def _note_cover(items: Items) -> None:
    now, usual, unit = items.terms, items.inputs.times, items.inputs.history.periods.unit
    late = now["lead_time"] - usual["lead_time"]
    longer = (late + now["review_period"] - usual["review_period"]) * DAYS.get(unit, 1.0)
    open_today = (now["on_hold"] == 0) & ~items.inputs.lots.follows
    note = items.inputs.draft.note
    note(open_today & (late > 0), "Its supplier is closed when it is due, so it comes later.")
    note(
        open_today & (longer > 0.5),
        lambda days: (
            f"It must last {counted(round(days), 'day')} longer, by its supplier's calendar."
        ),
        longer,
    )


def _minimum(supplier: Supplier) -> str:
    both = [_money(supplier.min_value, supplier)] * (supplier.min_value > 0)
    return " and ".join(both + [f"{supplier.min_units:,.10g} units"] * (supplier.min_units > 0))


def _money(amount: float, supplier: Supplier) -> str:
    return f"{amount:,.2f} {supplier.currency}".strip()
