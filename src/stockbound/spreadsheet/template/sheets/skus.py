"""SKUs: facts and targets in, reorder points out."""

from dataclasses import replace

from stockbound.planning.running import ASSUMED
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import ANYTHING, POSITIVE, SHARE, SIGNED, TableColumn
from stockbound.spreadsheet.template.style import FLAG, GENERAL, NUMBER, PERCENT, TEXT, WHOLE

# A list of the words TRUE and FALSE would enter text where Excel calls them WAHR and FALSCH.
_TRUE_OR_FALSE = {"validate": "list", "source": "=$BA$1:$BA$2", "error_message": "Pick one."}
_INPUTS = (
    TableColumn("sku", "The product's name or code.", rule=ANYTHING, number=TEXT, width=13),
    TableColumn("low", "The least that demand during the lead time can be. Blank is 0.", width=8),
    TableColumn(
        "high", "The most that it can be. May be blank if you give a mean and an sd.", width=8
    ),
    TableColumn("mean", "Mean demand during the lead time. Blank if not known.", width=9),
    TableColumn("sd", "Its standard deviation. Needs a mean. Blank if not known.", width=8),
    TableColumn(
        "mode", "The most likely demand, if there is one peak. Blank if not known.", width=9
    ),
    TableColumn("max_shortage", "Target: most units short per order cycle, on average.", width=16),
    TableColumn(
        "max_stockout",
        "Target: largest chance of a stock-out per order cycle, such as 5%.",
        rule=SHARE,
        number=PERCENT,
        width=16,
    ),
    TableColumn(
        "fill_rate",
        "Target: share of demand met from stock, such as 98%. Needs order_qty.",
        rule=SHARE,
        number=PERCENT,
        width=11,
    ),
    TableColumn(
        "order_qty",
        "Units ordered at a time. With a review_period, blank orders up to the reorder point.",
        rule=POSITIVE,
    ),
    TableColumn(
        "lost_sales",
        "TRUE if unmet demand is lost. Blank or FALSE if it waits. Used with fill_rate.",
        rule=_TRUE_OR_FALSE,
        number=FLAG,
        width=12,
    ),
)
# These come after the results, so that every other column stays where users' scripts expect it.
_LATER_INPUTS = (
    TableColumn(
        "location",
        "The warehouse or store, if the SKU is planned for each apart.",
        rule=ANYTHING,
        number=TEXT,
        width=14,
    ),
    TableColumn(
        "review_period",
        "The time between looks at the stock; 0 is all the time. Above 0 it needs lead_time.",
        width=16,
    ),
    TableColumn("lead_time", "From an order to its arrival, in the same periods as review_period."),
    TableColumn(
        "max_order",
        "With review_period 0, the most that one customer takes at once. Blank is 1.",
        rule=POSITIVE,
        width=13,
    ),
    TableColumn(
        "whole_units",
        "TRUE if demand comes in whole units, which lowers a slow mover's stock.",
        rule=_TRUE_OR_FALSE,
        number=FLAG,
        width=14,
    ),
)
_STOCK = (
    TableColumn("on_hand", "Usable units in stock. Below 0 is demand owed.", rule=SIGNED),
    TableColumn("on_order", "Units ordered that have not arrived. Blank is none."),
    TableColumn("pack_size", "Orders are whole packs of this size. Blank is 1."),
    TableColumn("min_order", "The smallest order that the supplier takes."),
)
_TITLES = {
    "sku": "Product",
    "low": "Least",
    "high": "Most",
    "mean": "Usual (average)",
    "sd": "Spread",
    "mode": "Most likely",
    "max_shortage": "Units short per order, at most",
    "max_stockout": "Chance of running out, at most",
    "fill_rate": "Demand to meet",
    "order_qty": "Units per order",
    "lost_sales": "Unmet demand is lost",
    "reorder_point": "Exact reorder point",
    "reorder_units": "Order at or below",
    "safety_stock": "Of which safety stock",
    "best_case": "At the very best",
    "normal": "Textbook rule",
    "status": "What was used, or what to mend",
    "location": "Where it is held",
    "review_period": "Time between looks",
    "lead_time": "Time to deliver",
    "max_order": "Largest sale",
    "whole_units": "Sold in whole units",
    "on_hand": "In stock now",
    "on_order": "On its way",
    "pack_size": "Units a pack",
    "min_order": "Smallest order",
    "position": "In stock and on its way",
    "order_now": "Order today",
}
_GROUPS = {
    "sku": "Demand during the lead time, if known",
    "max_shortage": "Service target: one or more",
    "reorder_point": "Results",
    "location": "Where, and how the stock is run",
    "on_hand": "Stock and today's order",
}
_EXAMPLE_STOCK = {"A-101": (20, 10), "A-102": (80,), "A-105": (640, 0, 50), "A-106": (31, 0, 12)}
_EXAMPLES = (
    ("A-101", None, 50, 25, 10, None, 2.25, None, None, None, None),
    ("A-102", None, 50, 25, None, 32, 2.25, None, None, None, None),
    ("A-103", None, 50, 25, 10, 22, 2.25, None, None, None, None),
    ("A-104", 40, 400, 150, 45, None, None, 0.05, None, None, None),
    ("A-105", None, None, 820, 190, None, None, None, 0.98, 2000, None),
    ("A-106", None, 120, 45, 18, None, None, None, 0.95, 60, True),
    ("A-107", 5, 60, None, None, 20, 1.5, 0.1, None, None, None),
    ("A-108", None, 50, 20, None, 15, 2.25, None, None, None, None),
)

_TARGETS = "[@max_shortage],[@max_stockout],[@fill_rate],[@order_qty],[@lost_sales]"
_ROW = f"[@mean],[@mode],[@high],[@sd],[@low],{_TARGETS}"
_EMPTY = "COUNTA([@sku],[@high],[@mean],[@mode])=0"
_PAPERS = 'AND([@review_period]="",OR([@whole_units]="",[@whole_units]=FALSE))'
_ROOM = (
    f"{_ROW},[@lead_time],[@review_period],[@max_order],[@whole_units],[@pack_size],[@min_order]"
)
_ANSWERED = "ISNUMBER([@reorder_point])"
_UNANSWERED = {
    True: "Not computed yet: press Recompute all.",
    False: "A review_period of 0, whole_units, and packs or a minimum with a review_period need "
    "Python: run 'stockbound recalc'.",
}


def _results(macros: bool) -> tuple[TableColumn, ...]:
    explain = f"IF({_PAPERS},EXPLAIN_FACTS({_ROW}),EXPLAIN_ROOM({_ROOM}))"
    fine = (
        'IF(N([@safety_stock])<0,"OK. The target is loose enough to order below the mean.",'
        '"OK. Facts used: "&MID(IF(ISNUMBER([@high]),", range","")'
        '&IF(ISNUMBER([@mean]),", mean","")&IF(ISNUMBER([@sd]),", sd","")'
        '&IF(ISNUMBER([@mode]),", mode",""),3,40)&".")'
        f'&IF([@review_period]="",""," "&ROOM_NOTES({_ROOM}))'
    )
    refused = (
        f'IF(IFERROR({explain},"OK")<>"OK",{explain},'
        "IF(COUNT([@max_shortage],[@max_stockout],[@fill_rate])=0,"
        '"Give a target: max_shortage, max_stockout or fill_rate.",'
        f'"{_UNANSWERED[macros]}"))'
    )
    return (
        TableColumn(
            "reorder_point",
            "The worst case: it meets the targets for every demand that fits the facts.",
            f'=IF({_EMPTY},"",IF({_PAPERS},WORSTCASE_REORDER_TARGETS({_ROW}),ROOM_REORDER({_ROOM})))',
            number=NUMBER,
            width=16,
        ),
        TableColumn(
            "reorder_units",
            "The reorder point in whole units. Order when the stock position is at or below it.",
            f'=IF({_ANSWERED},ROUNDUP(ROUND([@reorder_point],8),0),"")',
            number=WHOLE,
            width=16,
            style="key",
        ),
        TableColumn(
            "safety_stock",
            "The reorder point less the mean.",
            f'=IF(AND({_ANSWERED},ISNUMBER([@mean])),[@reorder_point]-[@mean],"")',
            number=NUMBER,
            width=15,
        ),
        TableColumn(
            "best_case",
            "Below this, no demand that fits the facts meets the targets.",
            f'=IF(AND({_ANSWERED},{_PAPERS}),BESTCASE_REORDER_TARGETS({_ROW}),"")',
            number=NUMBER,
        ),
        TableColumn(
            "normal",
            "What the textbook Normal rule would say. It needs a mean and an sd.",
            f"=IF(AND({_ANSWERED},ISNUMBER([@sd]),ISBLANK([@review_period])),"
            f'NORMAL_REORDER_TARGETS([@mean],[@sd],{_TARGETS}),"")',
            number=NUMBER,
            width=10,
        ),
        TableColumn(
            "status",
            "The facts used, or why the row has no answer and what would work.",
            f'=IF({_EMPTY},"",IF({_ANSWERED},{fine},{refused}))',
            width=44,
            style="remark",
        ),
    )


def _order() -> tuple[TableColumn, ...]:
    """The rule of ``order_now``, in Excel's own functions."""
    amounts = ("on_order", "pack_size", "min_order")
    bad = "".join(f',AND([@{n}]<>"",OR(NOT(ISNUMBER([@{n}])),N([@{n}])<0))' for n in amounts)
    pack = "IF(N([@pack_size])>0,[@pack_size],1)"
    lot = f"IF(N([@order_qty])>0,[@order_qty],{pack})"
    gap = "ROUND([@reorder_units]-[@position],8)"
    up_to = 'AND(N([@order_qty])=0,OR(ISNUMBER([@review_period]),[@high]&""="0"))'
    need = f"IF({up_to},{gap},(INT(ROUND({gap}/{lot},8))+1)*{lot})"
    return (
        TableColumn(
            "position",
            "Stock on hand, plus what is on order.",
            f'=IF([@on_hand]="","",IF(OR(NOT(ISNUMBER([@on_hand])){bad}),"check the stock",'
            "[@on_hand]+N([@on_order])))",
            width=14,
        ),
        TableColumn(
            "order_now",
            "At or below the reorder point: enough to pass it or, with a review, to reach it.",
            f'=IF(COUNT([@reorder_units],[@position])<2,"",IF({need}>0,'
            f"ROUNDUP(ROUND(MAX({need},N([@min_order]))/{pack},8),0)*{pack},0))",
            style="key",
        ),
    )


def draw(page: Page) -> None:
    page.put("H1:Q2", ASSUMED, "note")
    columns = (*_INPUTS, *_results(page.macros), *_LATER_INPUTS, *_STOCK, *_order())
    blank = (None,) * len(_LATER_INPUTS)
    examples = [
        (*row, *blank, *(*_EXAMPLE_STOCK.get(row[0], ()), *blank)[: len(_STOCK)])
        for row in _EXAMPLES
        if page.macros or row[0] != "A-103"  # scripts add rows to the .xlsx from row 14 on
    ]
    at = page.table("B6", "SKUs", [replace(c, title=_TITLES[c.header]) for c in columns], examples)
    page.heading(f"B4:{[*at.values()][-1]}4", "")
    for header, heading in _GROUPS.items():
        page.put(f"{at[header]}4", heading, "heading")
    results = f"{at['reorder_point']}7:{at['status']}1000"  # Excel extends it with the table
    page.warn(results, f'=LEFT(${at["status"]}7,2)<>"OK"')
    page.rows("BA1", [[True], [False]], "label", GENERAL)
    page.worksheet.set_column("BA:BA", None, None, {"hidden": True})
    page.worksheet.set_row(3, 22)
    page.worksheet.set_row(4, 48)
    page.worksheet.freeze_panes(6, 2)
    page.worksheet.repeat_rows(4, 5)
    page.workbook.define_name("sku_names", "=SKUs[sku]")  # a drop-down list cannot name a table


SHEETS = (
    SheetDesign(
        "SKUs",
        25,
        "One row a product: its facts, its target and its reorder point.",
        draw,
        buttons=("recompute-sheet", "recompute-all", "check-inputs"),
    ),
)
