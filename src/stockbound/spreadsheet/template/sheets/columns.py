"""Columns: how each pasted column was read, with a list from which to overrule it."""

from xlsxwriter.utility import xl_col_to_name

from stockbound.spreadsheet.buttons import column_choices as sheet
from stockbound.spreadsheet.template import example
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import ANYTHING, Input
from stockbound.spreadsheet.template.style import GREY, LINE, STYLES, TEXT

_TOP, _BOTTOM = 10, 2000
_LISTS = 9
"""The first hidden column, from 0. Each holds a sheet's name and, under it, what may be picked."""
_HELP = (
    "Statuses that mean an item is still bought, or a purchase order still coming, with commas "
    "between them. Fill it in if the button asks.",
    "Statuses that mean an item is no longer bought, or a purchase order no longer coming.",
)


def draw(page: Page) -> None:
    page.widths({"B": 17, "C": 34, "D": 42, "E": 32, "F": 18})
    labelled = zip(sheet.WORDS, _HELP, strict=True)
    page.inputs("B5", [Input(label, None, help, ANYTHING, TEXT) for label, help in labelled])
    if page.hand_over(f"B{_TOP - 2}:F{_TOP - 2}", sheet.HEADING):
        for row, cells in enumerate(sheet.Choices().rows(example.example_sources()), _TOP - 1):
            for column, cell in enumerate(cells, 1):
                page.retype((row, column), cell)
    page.header(f"B{_TOP - 1}", sheet.HEADERS)

    for column, (name, choices) in enumerate(sheet.CHOICES.items(), _LISTS):
        page.worksheet.write_column(0, column, [name, sheet.IGNORE, *choices])
    first, last = map(xl_col_to_name, (_LISTS, _LISTS + len(sheet.CHOICES) - 1))
    page.worksheet.set_column(f"{first}:{last}", None, None, {"hidden": True})
    across = f"MATCH($B{_TOP},${first}$1:${last}$1,0)-1"
    size = f"COUNTA(OFFSET(${first}$2,0,{across},99,1))"
    rule = {
        "validate": "list",
        "source": f"=OFFSET(${first}$2,0,{across},{size},1)",
        "error_message": "Pick one from the list, or clear the cell.",
    }
    help = (
        "Pick what the column is, and press again. It holds for every later paste with this header."
    )
    page.validate(f"F{_TOP}:F{_BOTTOM}", "Read it as", help, rule)

    rows, yellow = f"{_TOP}:{{}}{_BOTTOM}", STYLES["input"]["bg_color"]
    unread = f'=OR($E{_TOP}="{sheet.NOT_READ}",$E{_TOP}="{sheet.GONE}")'
    page.warn(
        "F" + rows.format("F"), f'=$B{_TOP}<>""', None, bg_color=yellow, border=1, border_color=LINE
    )
    page.warn("B" + rows.format("E"), unread, GREY, italic=True)
    page.warn("B" + rows.format("E"), f"=$B{_TOP}<>$B{_TOP - 1}", None, top=1)
    page.worksheet.freeze_panes(_TOP - 1, 0)
    page.worksheet.print_area("B1:F80")


SHEETS = (
    SheetDesign(
        sheet.SHEET,
        23,
        "What each pasted column was taken to be. Overrule it from the list in the last column.",
        draw,
        buttons=("orders",),
    ),
)
