"""Every input and output of the order list, declared once.

The checks of ``sb.replenish``, the command's flags, the fields of the tables, the workbook's
settings and columns, and the tables of docs/columns.md all follow from here. The command reads
this module before it loads numpy.
"""

import math
import sys
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

LARGEST = 1e12
"""The most demand that a period may have."""

_FINITE, _ABOVE_0, _BELOW_1 = sys.float_info.max, sys.float_info.min, math.nextafter(1, 0)


class Limits(NamedTuple):
    """The least and the most that a value may be, and the same as a message says it."""

    least: float
    most: float
    words: str

    def exclude(self, values: Any) -> Any:
        """Whether each value is outside them. A blank is not."""
        return (values < self.least) | (values > self.most)


ANY_NUMBER = Limits(-_FINITE, _FINITE, "a finite number")
AMOUNT = Limits(0, _FINITE, "a finite number, 0 or more")
POSITIVE = Limits(_ABOVE_0, _FINITE, "a finite number above 0")


@dataclass(frozen=True)
class Input:
    """Something that a planner gives: in a column, as a flag or keyword, or in a cell."""

    name: str
    kind: Literal["number", "share", "flag", "time", "text", "date", "count", "choice"]
    """A time is in periods, or has a unit as in 10d."""
    help: str
    blank: str
    """What a blank means, in words."""
    limits: Limits = AMOUNT
    _: KW_ONLY
    zero_is_blank: bool = False
    """Stock systems write 0 for a figure that nobody has set."""
    flag: str = ""
    """The heading under which the command's help lists its flag. Without one it has no flag."""
    label: str = ""
    """Its words among the workbook's settings. Without them it is no setting."""
    headers: str = ""
    """The section of words.ini with its other headers, if that is not [header NAME]."""
    in_history: bool | str = True
    """Whether a history may give it for each item, or the section with its headers there."""
    in_items: bool = True
    """Whether the table of items may have it. Otherwise only ``sb.replenish`` takes it."""
    choices: tuple[str, ...] = ()
    replayed: bool = True
    """Whether it held in the past too, so that a replay may use it."""


@dataclass(frozen=True)
class Output:
    """A column of the order list. Its values are the attribute of ``Replenishment`` of its name."""

    name: str
    help: str
    _: KW_ONLY
    number_format: str = ""
    given: str = ""
    """What must be known, of some row, for it to be in the list."""
    printed: bool = False
    """Whether a terminal shows it."""
    label: str = ""
    """Its header on the workbook's Orders sheet. Without one it is not on that sheet."""
    width: int = 11


_TIME, _TARGET, _ITEM, _RUN = "times", "target", "items", "this run"

TIMES = (
    Input(
        "lead_time",
        "time",
        "The time from an order to the shelf.",
        "That of past deliveries",
        flag=_TIME,
        label="Lead time",
    ),
    Input(
        "lead_time_sd",
        "time",
        "The lead time's standard deviation, if it varies.",
        "It does not vary",
        flag=_TIME,
        label="Lead time sd",
    ),
    Input(
        "review_period",
        "time",
        "The time until your next order list.",
        "One period",
        POSITIVE,
        flag=_TIME,
        label="Review period",
    ),
)

_OF_SUPPLIERS: tuple[tuple[str, Literal["number", "flag"], str, str], ...] = (
    ("supplier_min_value", "number", "The least that its supplier's order may cost.", "None"),
    ("supplier_min_units", "number", "The fewest units in its supplier's order.", "None"),
    ("on_hold", "flag", "It cannot be ordered today.", "It can"),
)

SHELF_LIFE = Input(
    "shelf_life",
    "time",
    "The time for which a delivery can be sold.",
    "It keeps",
    POSITIVE,
    zero_is_blank=True,
    in_history=False,
    in_items=False,
)

TERMS = (
    Input(
        "fill_rate",
        "share",
        "The share of the whole range's demand to meet from stock.",
        "No such target",
        Limits(_ABOVE_0, _BELOW_1, "above 0 and below 1, such as 0.95 or 95%"),
        flag=_TARGET,
        label="Fill rate",
    ),
    Input(
        "max_stockout",
        "share",
        "The chance that an item runs out before a delivery.",
        "No such target",
        Limits(_ABOVE_0, _BELOW_1, "above 0 and below 1, such as 0.05 or 5%"),
        flag=_TARGET,
        label="Max stock-out",
    ),
    Input(
        "min_fill_rate",
        "share",
        "The lowest fill rate that any one item may get.",
        "Its cost alone never takes an item below 50%",
        Limits(0, _BELOW_1, "0 or more and below 1, such as 0.8 or 80%"),
        flag=_TARGET,
        label="Least for an item",
    ),
    Input(
        "each_sku",
        "flag",
        "Guarantee the target for each item, whatever the shape of its demand.",
        "The range meets it together",
        flag=_TARGET,
        label="Guarantee each item",
    ),
    Input(
        "holding_cost",
        "number",
        "To order by cost: the cost of a unit left at the end of a period.",
        "Not known",
        POSITIVE,
        zero_is_blank=True,
        flag=_TARGET,
        label="Holding cost",
        headers="header holding",
    ),
    Input(
        "shortage_cost",
        "number",
        "To order by cost: the cost of a unit short.",
        "Not known",
        POSITIVE,
        zero_is_blank=True,
        flag=_TARGET,
        label="Shortage cost",
        headers="header shortage",
    ),
    Input(
        "lost_sales",
        "flag",
        "Customers who find the shelf empty do not wait.",
        "They wait",
        flag=_TARGET,
        label="Lost sales",
    ),
    Input(
        "unit_cost",
        "number",
        "What you pay for a unit. With it, the target is met on the least money.",
        "Not known; the item is planned as one of middling cost",
        zero_is_blank=True,
        flag=_ITEM,
        in_history="header given_cost",  # there, a bare "Cost" may be a whole line's
    ),
    Input(
        "unit_value",
        "number",
        "What a unit short loses. The fill rate is then a share of that value.",
        "Service is counted in units or, if other items have a value, at a middling one",
        zero_is_blank=True,
        in_history=False,
        in_items=False,
    ),
    Input("pack_size", "number", "Orders are whole packs of this size.", "No packs", flag=_ITEM),
    Input("min_order", "number", "The smallest order that can be placed.", "None", flag=_ITEM),
    Input(
        "max_stock",
        "number",
        "The highest position that an order may bring. With 0, nothing is stocked.",
        "No limit",
        flag=_ITEM,
    ),
    SHELF_LIFE,
    *(
        Input(name, kind, help, blank, in_history=False, in_items=False, replayed=kind != "flag")
        for name, kind, help, blank in _OF_SUPPLIERS
    ),
    Input(
        "forecast",
        "number",
        "Your own demand a period, in place of our forecast.",
        "Ours",
        Limits(0, LARGEST, "a finite number, 0 or more and at most a trillion"),
        in_history=False,
        replayed=False,
    ),
    Input(
        "uplift",
        "share",
        "A share to add to the forecast, such as 20%.",
        "None",
        Limits(-1, LARGEST, "-1 or more and at most a trillion; 0.2 or 20% is a fifth more"),
        flag=_ITEM,
        in_history=False,
        replayed=False,
    ),
)
"""One value an item. The stages find each as ``request.terms.NAME``, with NaN for a blank."""

STOCK = (
    Input("on_hand", "number", "Units in stock.", "The item is refused", ANY_NUMBER, flag=_ITEM),
    Input("on_order", "number", "Units that will arrive within the lead time.", "None", flag=_ITEM),
)
SUPPLIER = Input("supplier", "text", "The orders are totalled by it.", "That of its last order")
SUPPLIER_SKU = Input(
    "supplier_sku", "text", "The supplier's own code for the item, for its purchase orders.", "None"
)
SUPPLIED_BY = Input(
    "supplied_by", "text", "The location of the depot that supplies it.", "A supplier does"
)
CATEGORY = Input(
    "category",
    "text",
    "A group of items. One with few sales borrows the group's season.",
    "It borrows the whole range's",
)
PRICE = Input(
    "price",
    "number",
    "What a unit usually sells for. It serves count_in and the prices of promotions.",
    "Not known",
    zero_is_blank=True,
    headers="header selling_price",
)

OPTIONS = (
    Input(
        "today",
        "date",
        "The day that the list is for. The season, due dates and expiry count from it.",
        "The clock if the history is recent, and else the day after the history",
        flag=_RUN,
        label="Today",
    ),
    Input(
        "replay",
        "count",
        "Also try this many of the last periods, beside the textbook rule.",
        "No replay",
        flag=_RUN,
        label="Periods to replay",
    ),
    Input(
        "count_in",
        "choice",
        "What the fill rate is a share of: units, or their cost, price or margin.",
        "Units",
        flag=_TARGET,
        label="Count service in",
        choices=("units", "cost", "price", "margin"),
    ),
    Input(
        "budget",
        "number",
        "The most that this period's orders may cost.",
        "No limit",
        flag=_RUN,
        label="Budget",
    ),
    Input(
        "transfers",
        "flag",
        "Move excess between locations before buying.",
        "Nothing is moved",
        flag=_RUN,
        label="Transfers",
    ),
)
"""One value for the whole list."""

INPUTS = (
    *TIMES,
    *(t for t in TERMS if t.in_items),
    PRICE,
    *STOCK,
    SUPPLIER,
    SUPPLIER_SKU,
    SUPPLIED_BY,
    CATEGORY,
    SHELF_LIFE,
    *OPTIONS,
)
"""What the command, the workbook and ``sb.order_list`` take."""

OUTPUTS = (
    Output("cover", "The periods that this order must see you through: lead time plus review."),
    Output(
        "real_lead_time",
        "The mean periods that its deliveries, or else its supplier's, took.",
        given="real_lead_time",
    ),
    Output(
        "forecast",
        "The demand expected in the lead time and review period together.",
        number_format="#,##0.0",
        printed=True,
        label="Forecast",
    ),
    Output("spread", "The standard deviation of that demand.", number_format="#,##0.0"),
    Output(
        "order_up_to", "The position that the order aims for.", printed=True, label="Order up to"
    ),
    Output(
        "position",
        "Usable stock, plus what is on order and arrives in time.",
        printed=True,
        label="Stock position",
    ),
    Output(
        "order_now",
        "Units to order now, after min_order, pack_size and max_stock.",
        printed=True,
        label="Proposed",
        width=12,
    ),
    Output("order_packs", "The same order, in packs.", given="pack_size"),
    Output("order_value", "The same order, times unit_cost.", given="unit_cost", printed=True),
    Output(
        "top_up",
        "The units of that order which are there to reach the supplier's minimum.",
        given="minimum",
        printed=True,
        label="Top-up",
    ),
    Output(
        "held_back",
        "The units that the budget cut from the order.",
        given="budget",
        printed=True,
        label="Held back",
    ),
    *(
        Output(name, help, given=given, printed=given != "depots")
        for name, given, help in (
            ("to_stores", "depots", "The units that a depot sends to its stores now."),
            ("depot_short", "depots", "The units that a store needs, and its depot lacks."),
            ("transfer_in", "transfers", "The units to take from other locations."),
            ("transfer_out", "transfers", "The units to give to other locations."),
            ("can_make", "kits", "How many of a kit its components on hand would make."),
            ("may_expire", "shelf_life", "The units ordered that may not sell in time."),
            ("expiry_cost", "shelf_life", "Those units, times unit_cost."),
        )
    ),
    Output(
        "worst_fill_rate",
        "The share of demand that this level is sure to meet, whatever the shape of demand, if the "
        "forecast and its spread are right.",
        number_format="0.0%",
        printed=True,
        label="Sure fill rate",
        width=10,
    ),
    Output("expected_fill_rate", "The share that it is expected to meet.", number_format="0.0%"),
    Output(
        "promotion_lift",
        "The share by which planned prices and promotions raise the forecast.",
        number_format="0%",
        given="promotions",
    ),
    Output(
        "probably_lost",
        "The units that customers probably wanted in vain, in the history's sold-out periods.",
        number_format="#,##0.0",
        given="sold_out",
    ),
    Output(
        "attention",
        "What needs a look.",
        number_format="@",
        printed=True,
        label="Needs a look",
        width=24,
    ),
)
NOTE = Output(
    "note",
    "Why the row was refused, or what its reader should know.",
    number_format="@",
    printed=True,
    label="Why",
    width=90,
)
