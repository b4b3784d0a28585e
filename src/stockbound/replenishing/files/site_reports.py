"""What passes between locations, what can be made and what may expire: in lists and in words."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from stockbound.bounds.rows import show
from stockbound.replenishing.files.reading import Items
from stockbound.replenishing.files.rows import Rows
from stockbound.replenishing.network.kits import can_make
from stockbound.tables.history.fields import DESCRIPTION
from stockbound.tables.keys import Key
from stockbound.tables.report import Report
from stockbound.words import counted, first_few

_SAID = 10
MOVE_HEADERS = "from", "to", "sku", "description", "units", "value"


class Move(NamedTuple):
    source: str
    destination: str
    sku: str
    description: str
    units: float
    value: float
    """At cost, or NaN."""


class Kit(NamedTuple):
    kit: str
    location: str
    can_make: float
    """From the components on hand, if no other kit is made; NaN if that is not known."""
    note: str


class Passing(NamedTuple):
    """The moves are in the order of their routes."""

    shipments: list[Move]
    """From the depots to their stores."""
    transfers: list[Move]
    kits: list[Kit]

    def reports(self, items: Items) -> Iterator[Report]:
        lists: list[tuple[str, Any, Any, bool]] = [
            ("From depots", MOVE_HEADERS, self.shipments, False),
            ("Transfers", MOVE_HEADERS, self.transfers, items.sites.transfers),
            ("Can make", Kit._fields, self.kits, False),
        ]
        for name, headers, lines, asked in lists:
            if lines or asked:
                columns: dict[str, Any] = {
                    h: [line[at] for line in lines] for at, h in enumerate(headers)
                }
                columns = {
                    header: np.array(cells) if cells and type(cells[0]) is float else cells
                    for header, cells in columns.items()
                    if not lines or any(cell == cell and cell != "" for cell in cells)
                }
                dialect = items.inputs.draft.table.dialect
                yield Report.of(name, columns, dialect, formats={"value": "#,##0.00"})


def passing(items: Items, rows: Rows) -> Passing:
    """Each row gets the notes on its part."""
    draft, sites = items.inputs.draft, items.sites
    _note_shelf_life(items, rows)
    if not sites.linked:
        return Passing([], [], [])
    described, costs = (
        draft.table.texts(DESCRIPTION.name),
        rows.by_row(rows.request.terms.unit_cost),
    )

    def moves(givers: Any, takers: Any, units: Any) -> list[Move]:
        found = []
        for giver, taker, amount in zip(
            givers.tolist(), takers.tolist(), units.tolist(), strict=True
        ):
            (sku, source), value = sites.keys[giver], round(amount * float(costs[giver]), 6)
            about = sku, described[giver] or described[taker], amount, value
            found.append(Move(source, sites.keys[taker].location, *about))
        return sorted(found, key=lambda move: [name.casefold() for name in move[:3]])

    order, moved = rows["order_now"], rows.result.moves
    stores = np.flatnonzero((sites.depot >= 0) & (order > 0) & ~draft.refused)
    givers, takers = rows.firsts[moved.giver], rows.firsts[moved.taker]
    for own, others, verb in ((takers, givers, "Take {} from"), (givers, takers, "Give {} to")):
        for row, other, units in sorted(
            zip(own, others, moved.units, strict=True), key=lambda m: sites.keys[m[1]]
        ):
            draft.note([row], f"{verb.format(show(units))} {sites.keys[other].location}.")
    below, short = rows["stock_below"], rows["depot_short"]
    draft.note(short > 0, "Its depot lacks {} more that it needs.", short)
    draft.note(rows["to_stores"] > 0, "It sends {} to its stores.", rows["to_stores"])
    is_depot = np.isin(np.arange(len(below)), sites.depot)
    draft.note((below > 0) & is_depot, "Its position counts {} in its stores.", below)
    draft.note((below > 0) & ~is_depot, "Its position counts {} in assembled kits.", below)
    for row in np.flatnonzero((sites.depot >= 0) & draft.refused & ~items.inputs.lots.follows):
        draft.note([sites.depot[row]], f"It buys nothing for {sites.keys[row]}, which is refused.")
    shipments = moves(sites.depot[stores], stores, order[stores])
    return Passing(shipments, moves(givers, takers, moved.units), _kits(items, rows))


def sentences(found: Passing, items: Items, results: Mapping[str, Any]) -> Iterator[str]:
    if items.stock is None:
        return
    if items.sites.has_depots:
        short = np.nan_to_num(results["depot_short"])
        yield (
            f"The depots send {_moved(found.shipments)}."
            + f" They lack {short.sum():,.10g} more units for {counted((short > 0).sum(), 'line')}."
            * bool(short.any())
            + " A store's own fill rates assume that its depot can deliver."
        )
    if items.sites.transfers:
        yield f"Transfer {_moved(found.transfers)}."
    if made := [f"{Key(*k[:2])} {k.can_make:,.0f}" for k in found.kits if k.can_make >= 0]:
        yield f"Kits that can be made now, each if no other is: {first_few(made, _SAID)}."
    if (units := np.nan_to_num(results.get("may_expire", 0))).any():
        cost = np.nansum(results.get("expiry_cost", 0))
        yield (
            f"Packs and minimums force {units.sum():,.10g} units of "
            f"{counted((units > 0).sum(), 'item')} that may expire"
            + f", at a cost of {cost:,.2f}" * bool(cost)
            + "."
        )


def _moved(moves: list[Move]) -> str:
    units, routes = sum(move.units for move in moves), len({move[:2] for move in moves})
    lines = f"{counted(len(moves), 'line')} on {counted(routes, 'route')}"
    return f"{units:,.10g} units, in {lines}" if moves else "nothing"


def _note_shelf_life(items: Items, rows: Rows) -> None:
    if "shelf_life" in items.terms:
        draft, units = items.inputs.draft, rows["may_expire"]
        draft.note(rows["short_lived"] > 0, "Its shelf life holds its stock below the target's.")
        draft.note(
            units > 0,
            lambda n, cost: (
                f"{show(n)} units of this order may expire"
                + f", at a cost of {cost:,.2f}" * (cost > 0)
                + ". A pack or a minimum forces them."
            ),
            units,
            rows["expiry_cost"],
        )


def _kits(items: Items, rows: Rows) -> list[Kit]:
    draft, request, parts = items.inputs.draft, rows.request, items.sites.parts
    if not parts or request.network is None:
        return []
    place = {key.folded(): at for at, key in reversed(list(enumerate(rows.keys())))}
    made, reasons, found = can_make(request, request.network), rows.refusals.reasons(), {}
    listed = draft.refusals.reasons()
    reasons |= {at: listed[row] for at, row in enumerate(rows.firsts.tolist()) if row in listed}
    for kit, part, _, _ in parts:
        at, used = place[kit.folded()], place.get(part.folded(), len(rows.firsts))
        found[kit] = Kit(*kit, np.nan if at in reasons else float(made[at]), reasons.get(at, ""))
        if at in reasons and used < len(rows.firsts):
            draft.note([rows.firsts[used]], f"Its kit {kit.sku} is refused, so check this order.")
    unlisted = [k for key, k in found.items() if k.note and place[key.folded()] >= len(rows.firsts)]
    draft.notice(*(f"The kit {Key(*k[:2])} is refused. " + k.note for k in unlisted[:_SAID]))
    draft.note(items.sites.is_kit, "It is a kit, so its components are ordered instead.")
    draft.note(rows["can_make"] >= 0, "{} can be made now.", rows["can_make"])
    return list(found.values())
