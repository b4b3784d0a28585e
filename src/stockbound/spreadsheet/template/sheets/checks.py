"""Checks: where the Check inputs button lists what it found."""

from stockbound.spreadsheet.buttons.check import HEADINGS, REPORT_SHEET
from stockbound.spreadsheet.template.page import Page, SheetDesign


def draw(page: Page) -> None:
    page.widths({"B": 14, "C": 18, "D": 110})
    page.header("B5", HEADINGS)
    page.worksheet.freeze_panes(5, 0)


SHEETS = (
    SheetDesign(
        REPORT_SHEET,
        27,
        "The Check inputs button lists here every row of the SKUs sheet that needs mending.",
        draw,
        buttons=("check-inputs",),
        macros_only=True,
    ),
)
