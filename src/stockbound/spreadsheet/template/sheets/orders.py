"""Orders: this period's list. Stock and Open orders: what it is made from. Order notes: how."""

from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from stockbound.spreadsheet.buttons import made_up
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.desk.pressing import record_rows
from stockbound.spreadsheet.buttons.desk.results import number_suppliers
from stockbound.spreadsheet.template import example
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import (
    ANYTHING,
    POSITIVE,
    SHARE,
    TIME_HELP,
    YES_OR_NO,
    TableColumn,
    one_of,
)
from stockbound.spreadsheet.template.style import GENERAL, NUMBER, ORANGE, PERCENT, TEXT, TWO_LINES

_KINDS = {
    "time": (TIME_HELP, ANYTHING, GENERAL),
    "share": ("", SHARE, PERCENT),
    "flag": ("Yes or no.", YES_OR_NO, GENERAL),
    "number": ("", POSITIVE, GENERAL),
    "count": ("", POSITIVE, GENERAL),
    "choice": ("", ANYTHING, GENERAL),
    "date": ("", ANYTHING, "yyyy-mm-dd"),
}
"""For each kind of setting: more help, what may be typed, and its number format."""
_VALUE = '=IF(COUNT([@Order],[@[Unit cost]])=2,[@Order]*[@[Unit cost]],"")'
_URGENT = ("unusual order", "runs out", "old", "refused")
_GROUPS: dict[str, tuple[int, tuple[str, ...]]] = {
    "Times": (1, ("lead_time", "lead_time_sd", "review_period")),
    "Service target": (4, ("fill_rate", "max_stockout", "min_fill_rate", "each_sku")),
    "Or order by cost": (8, ("holding_cost", "shortage_cost")),
    "If they apply": (10, ()),
}
"""By heading, the first column from 0 and the settings. The last takes all the others."""
_WIDTHS = {"attention": 16, "note": 48}
_STYLES = {"order": "input", "description": "words", "attention": "words", "note": "small words"}
_FILLED = {
    "validate": "custom",
    "value": "=FALSE",
    "error_message": "Each press fills this column. Type your quantity under Order, and your "
    "remark under Your note.",
}
NO_BUTTON = (
    "This workbook has no buttons. Save it, close it, and run: stockbound recalc BOOK --button "
    "orders. The .xlsm that 'stockbound new' makes has them."
)


def recorded(name: str, first: int = 0, count: int | None = 1) -> str:
    """Cells of a column of the record, counted from 0; with ``count`` None, the whole column."""
    letter, top = xl_col_to_name(1 + layout.RECORD.index(name)), layout.RECORD_TOP + first
    cells = f"${letter}:${letter}" if count is None else f"${letter}${top}"
    end = f":${letter}${top + count - 1}" if count and count > 1 else ""
    return f"{quote_sheetname(layout.NOTES)}!{cells}{end}"


def figure(name: str) -> str:
    """The cell of one of the record's single figures."""
    return recorded("figure", layout.FIGURES.index(name))


def _draw_settings(page: Page) -> None:
    settings = {setting.name: setting for setting in layout.SETTINGS.values()}
    grouped = {name for _, names in _GROUPS.values() for name in names}
    for title, (left, names) in _GROUPS.items():
        names = names or tuple(name for name in settings if name not in grouped)
        letters = [xl_col_to_name(left + at) for at in range(len(names))]
        page.put(f"{letters[0]}4:{letters[-1]}4", title, "tile", bold=True, text_wrap=False)
        for letter, setting in zip(letters, map(settings.__getitem__, names), strict=True):
            more, rule, number = _KINDS[setting.kind]
            page.header(f"{letter}5", [setting.label], lines=2, style="over")
            # A setting that an earlier workbook lacks starts blank, so its orders stay the same.
            value = None if page.is_carried else made_up.SETTINGS.get(setting.name)
            page.put(f"{letter}6", value, "input", number, align="center")
            rule = one_of(*setting.choices) if setting.choices else rule
            help = (setting.help, more, f"If blank: {setting.blank.lower()}.")
            page.validate(f"{letter}6", setting.label, " ".join(filter(None, help)), rule)
    for row in (3, 5):
        page.worksheet.set_row(row, 18)


def draw_orders(page: Page) -> None:
    if not page.macros:
        page.put("B3", NO_BUTTON, "notice", valign="top")
        page.worksheet.set_row(2, 22)
    page.worksheet.set_default_row(TWO_LINES)
    _draw_settings(page)
    page.worksheet.set_row(6, 22)
    page.put("F7", "Total shown", "note", align="right", valign="bottom")
    page.put("G7", "=SUBTOTAL(109,Orders[Value])", "label", NUMBER, bold=True, valign="bottom")

    columns = [
        TableColumn(
            column.label,
            column.help,
            _VALUE if column.name == "value" else "",
            None if column.name == "order" else _FILLED,
            column.number_format or GENERAL,
            _WIDTHS.get(column.name, column.width),
            _STYLES.get(column.name, "result"),
        )
        for column in layout.COLUMNS
    ]
    typed = list(layout.HEADERS)
    typed.insert(at := typed.index("kept") + 1, "own")
    typed.remove("value")
    columns.insert(
        at,
        TableColumn("Your note", "It stays with its item.", "", ANYTHING, TEXT, 18, "typed words"),
    )
    lines, record, _ = example.example_list()
    lines = [line | {"order": line["order_now"]} for line in lines]
    lines = number_suppliers(lines, record["supplier"])
    rows = [[None if (c := line.get(name)) == "" else c for name in typed] for line in lines]
    letters = page.table("B8", layout.ORDERS, columns, rows)
    page.worksheet.set_row(7, 33)
    supplier, order, proposed, look, kept = (
        letters[layout.HEADERS[name]]
        for name in ("supplier", "order", "order_now", "attention", "kept")
    )

    def down(first: str, last: str = "") -> str:
        return f"{first}9:{last or first}1048576"

    own = f'=AND(${order}9<>"",OR(${order}9<>${proposed}9,${kept}9<>""))'
    page.warn(down(order), own, ORANGE, bold=True)
    page.warn(
        down(look),
        "=OR(" + ",".join(f'LEFT(${look}9,{len(w)})="{w}"' for w in _URGENT) + ")",
        bold=True,
    )
    page.warn(down(look), f'=${look}9<>""', ORANGE)
    page.warn(down("B", [*letters.values()][-1]), f"=${supplier}9<>${supplier}8", None, top=1)
    page.worksheet.freeze_panes(8, 3)
    page.worksheet.repeat_rows(7)
    page.print_columns(letters[layout.HEADERS["note"]])


def _draw_pasted(page: Page, hint: str) -> None:
    rows = made_up.PASTED[page.worksheet.name]
    page.widths({"B": 14, "C:D": 18, "E:N": 12})
    page.put("B4", hint, "note")
    page.worksheet.set_row(3, 20)
    page.paste_area("B5:N5", layout.PASTE_HERE, rows)
    page.validate(
        f"B7:N{7 + len(rows)}", "Your export", "Clear these rows, and paste yours.", ANYTHING
    )


def draw_stock(page: Page) -> None:
    _draw_pasted(
        page,
        "It needs an item and its stock on hand. It may also have a location, lead time, reserved, "
        "on order, max stock, forecast, uplift, and more.",
    )


def draw_open_orders(page: Page) -> None:
    _draw_pasted(
        page,
        "It needs an item and a quantity. Order and receipt dates give the real lead times. If you "
        "have no such list, clear the example.",
    )


def draw_in_stock(page: Page) -> None:
    _draw_pasted(
        page,
        "Give a line for each period in which an item sold out, or shape it like your history with "
        "yes and no. Without it, or stock movements, the service may be lower than you ask.",
    )


def draw_promotions(page: Page) -> None:
    _draw_pasted(
        page,
        "Past lines teach the lifts. A blank item or location is all of them. Give a price or a "
        "discount if there is one, and an uplift such as 50% for a promotion that is new.",
    )
    for columns, number in (("D:E", "yyyy-mm-dd"), ("H:I", "0%")):
        page.worksheet.set_column(columns, 14, page.workbook.add_format({"num_format": number}))


def draw_notes(page: Page) -> None:
    wrapped = page.workbook.add_format({"text_wrap": True, "valign": "top"})
    page.worksheet.set_column("B:B", 130, wrapped)
    page.worksheet.set_column(2, len(layout.RECORD), None, None, {"hidden": True})
    if page.hand_over("B5:B5", "What the last press read, assumed and found"):
        for row, cells in enumerate(
            record_rows(example.example_list().record), layout.RECORD_TOP - 1
        ):
            for column, cell in enumerate(cells, 1):
                page.retype((row, column), cell)
    for row in range(layout.RECORD_TOP - 1, 40):
        page.worksheet.set_row(row, 32)
    page.worksheet.print_area("A1:B40")
    keys = recorded("key", count=None)
    last = f"INDEX({keys},{layout.RECORD_TOP - 1}+MAX(1,COUNTA({keys})))"
    page.workbook.define_name("order_items", f"={recorded('key')}:{last}")


SHEETS = (
    SheetDesign(
        layout.ORDERS,
        11,
        "What to order in this period, by supplier. Type over a quantity to change it.",
        draw_orders,
        buttons=("orders", "purchase-orders", "send"),
    ),
    SheetDesign(
        layout.STOCK,
        14,
        "What you hold: one row an item, as your stock system exports it.",
        draw_stock,
        buttons=("orders",),
    ),
    SheetDesign(
        layout.OPEN_ORDERS,
        15,
        "What is on its way: one row a purchase order line.",
        draw_open_orders,
        buttons=("orders",),
    ),
    SheetDesign(
        layout.IN_STOCK,
        16,
        "When each item could be sold, so that the sales that you lost are not lost again.",
        draw_in_stock,
        buttons=("orders",),
    ),
    SheetDesign(
        layout.PROMOTIONS,
        17,
        "Price cuts, adverts and events, past and planned: one row each.",
        draw_promotions,
        buttons=("orders",),
    ),
    SheetDesign(
        layout.NOTES,
        22,
        "How the order list read your data. Read it after your first press.",
        draw_notes,
        buttons=("orders",),
    ),
)
