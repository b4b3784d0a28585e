"""The order list: the one result that the command, the button and Python all get."""

import datetime as dt
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.demand.samples import Progress
from stockbound.messages import advice
from stockbound.replenishing.columns import NOTE, OUTPUTS
from stockbound.replenishing.files import reports, site_reports, summary
from stockbound.replenishing.files.buying import standing
from stockbound.replenishing.files.buying.purchases import PurchaseOrder, purchase_orders
from stockbound.replenishing.files.buying.recall import Recalled, recall
from stockbound.replenishing.files.findings import Finding, attention, read_findings
from stockbound.replenishing.files.lifts import LineLifts
from stockbound.replenishing.files.reading import Items, Job, read_job
from stockbound.replenishing.files.rows import Rows
from stockbound.replenishing.levels.targets import Curve
from stockbound.replenishing.replay import Replayed
from stockbound.tables.display import as_arrays
from stockbound.tables.report import Report


@dataclass(frozen=True, eq=False, repr=False)
class OrderList:
    """``result["order_now"]`` is a column, and ``pandas.DataFrame(result.columns)`` all of them."""

    today: dt.date
    """The day that the list is for."""
    results: dict[str, NDArray[Any]]
    """The columns that were added, by header. A refused row has NaN or None."""
    refused: dict[int, str]
    """Why each refused row was refused, by its position from 0."""
    exceptions: list[Finding]
    """The items that need a look, the most urgent kind first."""
    suppliers: list[summary.SupplierTotal]
    service: summary.Service | None
    curve: Curve | None
    """The least stock for each service; None if no demand is forecast, or with a depot."""
    promotions: LineLifts | None
    """Each line of the table of promotions, with its lift."""
    replay: Replayed | None
    readings: list[str]
    """What reading the tables found and assumed."""
    summary: list[str]
    """What the list comes to."""
    items: Items = field(kw_only=True)
    rows: Rows = field(kw_only=True)
    standings: list[standing.Standing] = field(kw_only=True)
    """With a table of suppliers, whether each orders or waits at each location, and why."""
    recalled: Recalled | None = field(kw_only=True)
    passing: site_reports.Passing = field(kw_only=True)
    """The ``shipments`` of the depots, the ``transfers``, and the ``kits`` that can be made."""

    @cached_property
    def purchase_orders(self) -> list[PurchaseOrder]:
        """One for each supplier and location that has something to order."""
        return purchase_orders(self.items, self.results["order_now"], self.recalled)

    @property
    def notices(self) -> list[str]:
        """What the command prints about the list as a whole."""
        return [*self.readings, *self.summary]

    @cached_property
    def columns(self) -> dict[str, NDArray[Any]]:
        """The input's columns and the results. Numbers are floats, with NaN for a blank."""
        return as_arrays(self.reports()[0])

    def __getitem__(self, header: str) -> NDArray[Any]:
        return self.columns[header]

    def __repr__(self) -> str:
        return f"<OrderList of {len(self.items.suppliers):,} rows for {self.today}>"

    def reports(self) -> list[Report]:
        """The sheets that the command writes, the list first."""
        sheets = [
            reports.orders(self.items, self.results),
            reports.exceptions(self.items, self.exceptions),
        ]
        if self.suppliers:
            sheets.append(reports.suppliers(self.items, self.suppliers, self.results["order_now"]))
        if self.standings:
            sheets.append(standing.report(self.standings, self.items))
        sheets += self.passing.reports(self.items)
        if self.curve is not None and self.service is not None:
            sheets.append(reports.curve(self.curve, self.service.measure))
        if self.replay is not None:
            sheets.append(reports.replay(self.replay))
        if self.promotions is not None and self.items.promotions is not None:
            sheets.append(reports.promotions(self.items.promotions, self.promotions))
        return sheets


def make_order_list(job: Job, progress: Progress | None = None) -> OrderList:
    items, recalled = recall(read_job(job), job.log)
    budget, spent = job.given.get("budget"), recalled.spent if recalled else 0.0
    rows = Rows(items, None if budget is None else max(budget - spent, 0.0))
    standing.refuse_unreachable(items, rows)
    draft, periods = items.inputs.draft, job.given.get("replay")
    replayed = None if periods is None else rows.replay(periods, progress)
    readings, shown = list(draft.notices), rows.shown_lifts()
    findings = read_findings(items, rows, shown.unknown if shown else {})
    _add_notes(items, rows)
    standings = standing.standings(items, rows, recalled)
    passing, sites = site_reports.passing(items, rows), items.sites

    real = np.full(len(draft), np.nan)
    if items.orders is not None:
        real = np.where(draft.refused, np.nan, items.orders.deliveries.lead_times()[0])
    own = {"real_lead_time": real, "attention": attention(findings, draft.refused)}
    given = {name for name, values in items.terms.items() if (values > 0).any()}
    others = {"promotions": shown, "sold_out": items.inputs.history.sold_out}
    others["real_lead_time"] = real if (real == real).any() else None
    others["budget"] = budget
    linked = {"depots": any(sites.source), "transfers": sites.transfers, "kits": sites.parts}
    given |= {name for name, known in linked.items() if known}
    given |= {"minimum" for name in given if name.startswith("supplier_min")}
    given |= {name for name, known in others.items() if known is not None}
    results = {
        column.name: own[column.name] if column.name in own else rows[column.name]
        for column in OUTPUTS
        if not column.given or column.given in given
    }
    results = {
        name: np.where(draft.refused, np.nan, values) if values.dtype == float else values
        for name, values in results.items()
    }
    results[NOTE.name] = draft.notes_and_refusals()

    service = summary.expected_service(items, rows)
    curve = (
        None if service is None or sites.has_depots else summary.round_services(rows.result.curve)
    )
    draft.notice(*[shown.words] if shown and shown.words else [])
    draft.notice(*summary.sentences(items, rows, results, findings, replayed, service))
    if recalled is None and items.inputs.history.sold_out is None and items.stock is not None:
        draft.notice(advice("To keep a record of sell-outs from now on, {}.", log="FILE"))
    draft.notice(*site_reports.sentences(passing, items, results))
    draft.notice(*standing.sentences(standings, rows, items, spent))
    return OrderList(
        items.as_of.day,
        results,
        draft.refusals.reasons(),
        findings,
        summary.by_supplier(items, results),
        service,
        curve,
        shown.lines if shown else None,
        replayed,
        readings,
        draft.notices[len(readings) :],
        items=items,
        rows=rows,
        standings=standings,
        recalled=recalled,
        passing=passing,
    )


def _add_notes(items: Items, rows: Rows) -> None:
    draft, lots, terms = items.inputs.draft, items.inputs.lots, items.terms
    unit, firsts = items.inputs.history.periods.unit, ~lots.follows
    own, uplift, later = terms["forecast"], np.nan_to_num(terms["uplift"]), rows["due_later"]
    draft.note(
        firsts & (own >= 0) & ~items.unbought.unsold, f"Its forecast is yours: {{}} a {unit}.", own
    )
    draft.note(
        firsts & (uplift != 0), lambda n: f"Its forecast has your uplift of {n:+.0%}.", uplift
    )
    if rows.promotions is not None:
        lift = rows["promotion_lift"]
        draft.note(abs(lift) >= 0.005, lambda n: f"Promotions and prices add {n:+.0%}.", lift)
    if items.inputs.defaults.get("budget") is not None:
        draft.note(rows["held_back"] > 0, "The budget holds back {} units.", rows["held_back"])
    draft.note(later > 0, "{} units on order arrive too late to count in the position.", later)
    draft.note(rows["capped"] > 0, "max_stock leaves no room for the order that the target needs.")
    draft.note(rows["thin"] > 0, "It has too little history, so its forecast is a cautious guess.")
    lowered = rows["lost_before_arrival"]
    draft.note(
        lowered > 0, "Its level is {} lower, for sales lost before the order comes.", lowered
    )
    waste = rows.waste.ever
    draft.note(waste > 0, "About {} units will expire before they can be sold.", waste)
    first = draft.table.row_numbers[lots.first]
    draft.note(lots.rival, "It is ordered from the supplier in row {}.", first)
    draft.note(
        lots.follows & ~lots.rival, "Its stock counts towards the position in row {}.", first
    )
