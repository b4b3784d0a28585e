"""Start: the answers of the last order list, the steps to the next, and the way to each sheet."""

from itertools import groupby

from xlsxwriter.utility import quote_sheetname

from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.desk.results import LISTED
from stockbound.spreadsheet.template.discovery import all_sheets, group_of
from stockbound.spreadsheet.template.identity import FORMAT_VERSION
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import Series
from stockbound.spreadsheet.template.sheets.orders import figure, recorded
from stockbound.spreadsheet.template.style import BLUE, NUMBER, ORANGE, PERCENT, WHOLE

_PRESS = {
    True: "Enable macros, and press Make order list.",
    False: "This file has no buttons. Save it, and run: stockbound recalc BOOK --button orders",
}
_SEND = {
    True: "Press Purchase orders, send them, and press Mark as sent.",
    False: "Run it with --button purchase-orders, send the orders, and then with --button send.",
}
_LAST_STEP = {
    True: " On a Mac, press Recompute all after a change.",
    False: " Self-test shows which formulas work here.",
}


def _steps(page: Page) -> list[str]:
    yellow = "Yellow cells are for typing in, and the others are results."
    yellow += _LAST_STEP[page.macros] * ("SKUs" in page.sheets)
    if layout.ORDERS not in page.sheets:
        return [
            "Give each product a row on the SKUs sheet, with what you know and a target.",
            "Or paste its sales on History, and have Fill SKU facts estimate that.",
            yellow,
        ]
    return [
        "Clear History and Stock, and paste your exports. The other orange tabs can wait.",
        "Type the lead time and the target at the top of Orders, and any terms on Suppliers.",
        _PRESS[page.macros],
        "On Orders, read what needs a look and why, and type over any quantity.",
        _SEND[page.macros],
        yellow,
    ]


def draw(page: Page) -> None:
    page.widths({"B": 4, "C": 18, "D": 12, "E:M": 11.5})
    page.worksheet.set_default_row(19)
    if layout.ORDERS in page.sheets:
        page.put("B4", f'={figure("about")}&""', "notice")
        _answers(page)
        _lists(page)
        _curve(page)
        page.heading("B26:M26", "Getting your orders")
        row = 26
    else:
        page.put("B2", "Reorder points, order quantities and the papers behind them.", "note")
        page.heading("B5:M5", "Getting your reorder points")
        row = 5
    for number, step in enumerate(_steps(page), 1):
        page.put(f"B{row + number}", number, bold=True, font_color=BLUE, align="center")
        page.put(f"C{row + number}", step)

    row += number + 1
    sheets = [sheet for sheet in all_sheets(page.macros)[1:] if sheet.name in page.sheets]
    link = page.workbook.add_format({"font_color": BLUE, "underline": 1, "valign": "vcenter"})
    for group, members in groupby(sheets, group_of):
        page.heading(f"B{row + 1}:M{row + 1}", group.title)
        row += 2
        for sheet in members:
            target = f"internal:{quote_sheetname(sheet.name)}!A1"
            page.put(f"B{row}", None, bg_color=group.colour, border=5, border_color="#FFFFFF")
            page.worksheet.write_url(f"C{row}", target, link, sheet.name)
            page.put(f"D{row}", sheet.purpose)
            row += 1
    page.put(f"C{row + 1}", f"Stockbound workbook format {FORMAT_VERSION}", "note")
    page.worksheet.print_area(f"A1:M{row + 1}")
    page.worksheet.set_portrait()
    page.worksheet.fit_to_pages(1, 1)


def _shown(name: str) -> str:
    return f'=IF({figure(name)}="","-",{figure(name)})'


def _answers(page: Page) -> None:
    ordered = 'COUNTIF(Orders[Order],">0")'
    unpriced = f'{ordered}-COUNTIFS(Orders[Order],">0",Orders[Value],">=0")'
    measure = figure("measure")
    tiles = {
        "B:C": (
            "To order",
            f'=IF(COUNT(Orders[Order])=0,"-",{ordered})',
            WHOLE,
            '=IF(COUNT(Orders[Order])=0,"no stock was given","items")',
        ),
        "D:E": (
            "Order value",
            '=IF(COUNT(Orders[Value])=0,"-",SUM(Orders[Value]))',
            WHOLE,
            f'=IF({unpriced}>0,{unpriced}&" items have no cost","at unit cost")',
        ),
        "F:G": ("Will run out", _shown("run_outs"), WHOLE, "before an order arrives"),
        "H:J": (
            "Excess and dead stock",
            _shown("excess"),
            WHOLE,
            f'=IF({figure("excess_in")}="","","in "&{figure("excess_in")})',
        ),
        "K:M": (
            "Expected service",
            _shown("service"),
            PERCENT,
            f'=IF({measure}="","",{measure}&"; likely "&{figure("service_range")})',
        ),
    }
    page.worksheet.set_row(5, 38)
    for columns, (title, formula, number, remark) in tiles.items():
        left, right = columns.split(":")
        page.put(f"{left}5:{right}5", title, "tile", bold=True)
        page.put(f"{left}6:{right}6", formula, "tile", number, bold=True, font_size=24)
        page.put(f"{left}7:{right}7", remark, "tile", font_size=9)
    page.warn("F6", "=N($F$6)>0")
    page.put("H8:M8", f'={figure("both_ways")}&""', align="right", font_size=10)
    page.put("AC1", f"=N({figure('uneven')})")
    page.warn("H8", "=$AC$1>0", bold=True)


def _lists(page: Page) -> None:
    """Totals are formulas, so that they follow what the planner types over a proposal."""
    page.heading("B9:F9", "The largest orders")
    page.put("D9", "Items", "heading", align="right", font_size=10)
    page.put("E9", "Units", "heading", align="right", font_size=10)
    page.put("F9", "Value", "heading", align="right", font_size=10)
    page.heading("B17:F17", f'="Needs a look: "&N({figure("attention")})&" of the items"')
    for place in range(LISTED):
        row = 10 + place
        page.put(f"B{row}", f'={recorded("supplier", place)}&""')
        theirs = f"Orders[Supplier number],{place + 1}"
        for column, total, number in (
            ("D", f'COUNTIFS({theirs},Orders[Order],">0")', WHOLE),
            ("E", f"SUMIF({theirs},Orders[Order])", WHOLE),
            ("F", f"SUMIF({theirs},Orders[Value])", f"{NUMBER};;"),
        ):
            page.put(f"{column}{row}", f'=IF($B{row}="","",{total})', "label", number)
        page.put(f"B{row + 8}", f'={recorded("urgent", place)}&""')
        page.put(f"E{row + 8}", f'={recorded("why", place)}&""', font_color=ORANGE)
    page.warn(f"E18:E{17 + LISTED}", '=OR($E18="runs out",$E18="unusual order")')


def _curve(page: Page) -> None:
    names = ("service", "stock")
    page.rows("AA1", [[f"=N({figure(name)})" for name in names]])
    points = [[f"=N({recorded(name, at)})" for name in names] for at in range(layout.CURVE)]
    page.rows("AA2", points)
    page.worksheet.set_column("AA:AC", None, None, {"hidden": True})
    last = layout.CURVE + 1
    chart = page.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    curve = page.series(Series("The least stock", f"AA2:AA{last}", f"AB2:AB{last}"))
    chart.add_series(curve | {"marker": {"type": "none"}})
    dot = {"type": "circle", "size": 10, "fill": {"color": ORANGE}, "border": {"color": ORANGE}}
    today = page.series(Series("This order list", "AA1:AA1", "AB1:AB1"))
    chart.add_series(today | {"marker": dot, "line": {"none": True}})
    chart.show_hidden_data()
    page.place(
        "H9",
        chart,
        "What more service costs",
        ("Service", "Mean stock, in money if costs are given"),
        size=(490, 390),
        numbers=("0%", WHOLE),
        x_axis={"max": 1},
    )


SHEETS = (
    SheetDesign(
        "Start",
        10,
        "What to order, what will run out, and what your service costs.",
        draw,
        buttons=("orders", "recompute-all", "check-inputs"),
        title="Stockbound",
    ),
)
