"""History: sales by period, from which a button fills the SKUs table. Estimates: what it filled."""

from stockbound.spreadsheet.buttons import history_sheets as sheets
from stockbound.spreadsheet.buttons.desk.layout import ORDERS
from stockbound.spreadsheet.buttons.made_up import HISTORY
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import (
    ANYTHING,
    SHARE,
    TIME_HELP,
    YES_OR_NO,
    Input,
    one_of,
)
from stockbound.spreadsheet.template.style import GENERAL, NUMBER, PERCENT, TEXT

_DATE = "yyyy-mm-dd"
_SETTINGS = (
    (2, f"For SKUs with no lead_time of their own. {TIME_HELP}", ANYTHING, GENERAL),
    (None, f"Its standard deviation, if it varies. {TIME_HELP}", ANYTHING, GENERAL),
    (
        None,
        f"The time between looks at the stock; blank if always watched. {TIME_HELP}",
        ANYTHING,
        GENERAL,
    ),
    (0.95, "For SKUs with no target: the share of demand met from stock.", SHARE, PERCENT),
    (None, "For SKUs with no target: the largest chance of a stock-out per cycle.", SHARE, PERCENT),
    (
        None,
        "For dated lines. If blank, it is chosen for you.",
        one_of("day", "week", "month"),
        GENERAL,
    ),
    (None, "Yes plans each warehouse or store apart. Blank adds them up.", YES_OR_NO, GENERAL),
)
# In two rows under the steps, each label with its cell to the right.
_READING = (
    (
        "F11",
        "The kinds of line that are demand, with commas between them, if the button asks.",
        TEXT,
    ),
    ("F12", "Further kinds of line that take demand back.", TEXT),
    ("K11", "The first day to use. Blank is the first in the history.", _DATE),
    ("K12", "The last day that the history covers in full. Blank is its last line.", _DATE),
    ("P11", "Yes if a blank means no sales, as in a pivot table.", GENERAL),
)
_FOR_FACTS = 5  # the first settings, which the order list does not read
_STEPS = (
    (
        "",
        "Clear all rows from 14 down, and paste a row a SKU, a column a SKU, or dated lines.",
    ),
    ("", "A blank means that the period was not observed; 0 means that nothing was sold."),
    (ORDERS, "For orders, press Make order list. Its times and target are on the Orders sheet."),
    (
        "SKUs",
        "For reorder points, set the times and target on the left, and press Fill SKU facts. What "
        "you type on the SKUs sheet overrules it.",
    ),
    ("SKUs", "With 30 SKUs or more, the facts are calibrated. With fewer they are cautious."),
)
"""Each with the sheet that it needs, if any."""
# Only a warning, since another layout may have dates, names or lead times in these cells.
_QUANTITY = {
    "validate": "decimal",
    "criteria": ">",
    "value": -1e15,
    "error_type": "warning",
    "error_message": "Demand must be a number, or blank if it was not observed.",
}


def draw_history(page: Page) -> None:
    page.widths({"B": 16, "C:DZ": 11})
    skipped = 0 if "SKUs" in page.sheets else _FOR_FACTS
    page.heading(f"B{5 + skipped}:C{5 + skipped}", "Settings")
    labels = list(sheets.SETTINGS)
    settings = zip(labels, _SETTINGS, strict=False)
    inputs = [Input(label, *setting) for label, setting in settings]
    page.inputs(f"B{6 + skipped}", inputs[skipped:])
    page.heading("E5:R5", "How to use it")
    steps = (step for sheet, step in _STEPS if not sheet or sheet in page.sheets)
    for row, step in enumerate(steps, 6):
        page.put(f"E{row}", step)
    for label, (at, help, number) in zip(labels[len(_SETTINGS) :], _READING, strict=True):
        first, last = (f"{chr(ord(at[0]) + step)}{at[1:]}" for step in (1, 2))
        page.put(at, label, align="right")
        page.put(f"{first}:{last}", None, "input", number, align="right")
        page.validate(first, label, help, YES_OR_NO if number == GENERAL else ANYTHING)
    page.paste_area("B13:R13", sheets.DATA_HEADING, HISTORY)
    page.validate("C15:DZ5000", "Demand", "Units sold. A return is negative.", _QUANTITY)
    page.print_columns("R")


def draw_estimates(page: Page) -> None:
    for columns, width, number in (
        ("B:B", 16, TEXT),
        ("C:G", 10, NUMBER),
        ("H:H", 14, NUMBER),
        ("I:J", 14, PERCENT),
        ("K:K", 11, NUMBER),
    ):
        page.worksheet.set_column(columns, width, page.workbook.add_format({"num_format": number}))
    page.worksheet.set_column("L:L", 50, page.workbook.add_format({"indent": 1}))
    page.worksheet.set_column("M:M", 16, page.workbook.add_format({"num_format": TEXT}))
    page.put(
        "B5",
        "The button writes this sheet. Type nothing here: "
        "it is how the button tells its own values on the SKUs sheet from yours.",
    )
    page.header("B7", (*sheets.RECORD, "location"))
    page.worksheet.freeze_panes(7, 2)


SHEETS = (
    SheetDesign(
        sheets.SHEET,
        13,
        "What you sold, as your system exports it.",
        draw_history,
        buttons=("orders", "fill-facts"),
    ),
    SheetDesign(
        sheets.RECORD_SHEET,
        26,
        "What Fill SKU facts last put in the SKUs table, with a note for each SKU.",
        draw_estimates,
        buttons=("fill-facts",),
    ),
)
