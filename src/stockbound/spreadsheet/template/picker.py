"""The block in which a sheet about one SKU picks it from the SKUs table."""

from stockbound.spreadsheet.template.page import Page
from stockbound.spreadsheet.template.parts import Input
from stockbound.spreadsheet.template.style import FLAG, GENERAL, NUMBER, PERCENT

_COLUMNS = {
    "low": GENERAL,
    "high": GENERAL,
    "mean": GENERAL,
    "sd": GENERAL,
    "mode": GENERAL,
    "max_shortage": GENERAL,
    "max_stockout": PERCENT,
    "fill_rate": PERCENT,
    "order_qty": GENERAL,
    "lost_sales": FLAG,
    "reorder_point": NUMBER,
}


def literal(cell: str) -> str:
    """A cell's text for MATCH, which takes * and ? for wildcards."""
    return f'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({cell},"~","~~"),"*","~*"),"?","~?")'


def pick_sku(page: Page, example: str) -> dict[str, str]:
    """Fill B5:C22, and give the address of each of the SKU's columns.

    A blank in the table arrives as "", which every function reads as not known.
    """
    page.heading("B5:C5", "One SKU")
    rule = {"validate": "list", "source": "=sku_names", "error_message": "Pick one from the list."}
    (sku,) = page.inputs("B6", [Input("sku", example, "Pick a row of the SKUs sheet.", rule, "@")])

    # MATCH tells the text 17 from a pasted number 17.
    place = f"=IFERROR(MATCH({literal(sku)},SKUs[sku],0),IFERROR(MATCH(1*{sku},SKUs[sku],0),NA()))"
    page.results("B18", [("row of the table", place, GENERAL)])

    def look_up(column: str) -> str:
        return f"INDEX(SKUs[{column}],$C$18)"

    cells = {}
    for row, (column, number) in enumerate(_COLUMNS.items(), 7):
        cells[column] = f"$C${row}"
        page.put(f"B{row}", column)
        style = "key" if column == "reorder_point" else "result"
        value = f'=IF({look_up(column)}="","",{look_up(column)})'
        page.put(f"C{row}", value, style, number, align="right")
    status = f'=IFERROR({look_up("status")},"The SKUs sheet has no row of this name.")'
    page.note("B19:C22", status)
    page.warn("B19:C22", '=LEFT($B$19,2)<>"OK"')
    return cells
