"""Kits: what each is made of. Transfers and Can make: two further lists that a press writes."""

from functools import partial

from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.sheets.suppliers import draw_form, hint
from stockbound.spreadsheet.template.style import GENERAL, NUMBER, TEXT

_KITS = {
    "Kit": (24, TEXT, "As your history spells it. Give it on each of its lines."),
    "Component": (24, TEXT, "An item of the Stock sheet, or another kit."),
    "Quantity": (10, GENERAL, "How many of it go into one kit."),
}
_LOOKS = {"Units": (10, GENERAL), "Value": (12, NUMBER), "Can make": (11, GENERAL)}


def draw_kits(page: Page) -> None:
    hint(page, "A kit's sales count towards its components, and the kit itself is not ordered.")
    draw_form(page, 5, _KITS, 12)


def _draw_list(sheet: str, words: str, page: Page) -> None:
    hint(page, words)
    for letter, header in zip("BCDEFG", headers := layout.LISTS[sheet], strict=False):
        width, number = _LOOKS.get(header, (70 if header == "Why" else 22, TEXT))
        look = page.workbook.add_format({"num_format": number, "indent": int(header == "Why")})
        page.worksheet.set_column(f"{letter}:{letter}", width, look)
    if page.hand_over(f"B5:{letter}5", layout.LIST_HERE):
        page.header("B6", headers)
    page.worksheet.freeze_panes(6, 0)
    page.worksheet.repeat_rows(5)


SHEETS = (
    SheetDesign(
        layout.KITS,
        17.5,
        "Sets and bundles: one row for each component of each.",
        draw_kits,
        buttons=("orders",),
    ),
    SheetDesign(
        layout.TRANSFERS,
        21.3,
        "What to move between your locations before you buy, by route.",
        partial(_draw_list, layout.TRANSFERS, "Type yes under Transfers on the Orders sheet."),
        buttons=("orders",),
    ),
    SheetDesign(
        layout.CAN_MAKE,
        21.6,
        "How many of each kit the components on hand would make.",
        partial(_draw_list, layout.CAN_MAKE, "Each figure holds if no other kit is made."),
        buttons=("orders",),
    ),
)
