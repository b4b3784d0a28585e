"""Purchase orders as a workbook to print or to send: one sheet each."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from textwrap import wrap
from typing import Any

import xlsxwriter

from stockbound.replenishing.files.buying.buyer import Buyer, Party
from stockbound.replenishing.files.buying.purchases import PurchaseOrder
from stockbound.words import counted

_NAVY, _GREY = "#1F3864", "#595959"
_DATE, _MONEY, _PRICE = "yyyy-mm-dd", "#,##0.00", "#,##0.00####"
_UPRIGHT, _SIDEWAYS = 104, 146  # the widths of a page, in characters
_COLUMNS = {
    "number": ("Line", 5, "0"),
    "supplier_sku": ("Your code", 14, "@"),
    "sku": ("Our code", 16, "@"),
    "description": ("Description", 28, "@"),
    "quantity": ("Quantity", 10, "General"),
    "unit": ("Unit", 8, "@"),
    "packs": ("Packs", 11, "General"),
    "due_date": ("Wanted by", 12, _DATE),
    "unit_cost": ("Unit price", 11, _PRICE),
    "amount": ("Amount", 14, _MONEY),
}
"""Each one's header, least width and format. One that is empty throughout is left out."""
_RIGHT = ("quantity", "packs", "due_date", "unit_cost", "amount")


def write_purchase_orders(path: Path, orders: list[PurchaseOrder], buyer: Buyer) -> None:
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        look = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        for order, name in zip(orders, _sheet_names(orders), strict=True):
            _draw(book.add_worksheet(name), order, buyer, look)
        if not orders:
            book.add_worksheet("Nothing to order").write_string(0, 0, "There is nothing to order.")


def _sheet_names(orders: list[PurchaseOrder]) -> Iterator[str]:
    """Excel takes 31 characters, not all kinds, and no name twice."""
    taken = {"history"}
    for order in orders:
        site = f", {order.location:.12}" * bool(order.location)
        name = (order.supplier.name or "No supplier")[: 31 - len(site)] + site
        name = re.sub(r"[][:*?/\\\x00-\x1f\U00010000-\U0010ffff]", " ", name).strip("' ")
        if not name or name.casefold() in taken:
            name = f"{name[: 30 - len(order.number)]} {order.number}".strip()
        taken.add(name.casefold())
        yield name


def _draw(sheet: Any, order: PurchaseOrder, buyer: Buyer, look: Callable[..., Any]) -> None:
    columns = _columns(order)
    widths = {name: _COLUMNS[name][1] for name in columns}
    page = _UPRIGHT if sum(widths.values()) <= _UPRIGHT + 10 else _SIDEWAYS
    widths["description" if "description" in widths else "sku"] += max(
        page - sum(widths.values()), 0
    )
    last = len(widths) - 1
    for at, width in enumerate(widths.values()):
        sheet.set_column(at, at, width)

    def paragraph(row: int, text: str, **properties: Any) -> int:
        shown = look(text_wrap=True, **properties)
        sheet.merge_range(row, 0, row, last, "", shown)
        sheet.write_string(row, 0, text, shown)
        sheet.set_row(row, properties.get("font_size", 11) * 1.4 * _lines(text, page))
        return row + 1

    row = paragraph(0, f"Purchase order {order.number}", bold=True, font_size=18, font_color=_NAVY)
    row = paragraph(row, f"Date: {order.date}")
    for heading, text in _parties(order, buyer).items():
        sheet.set_row(row, 8)
        row = paragraph(row + 1, heading, bold=True, font_size=9, font_color=_GREY)
        row = paragraph(row, text)

    top, currency = row + 1, order.supplier.currency
    heights = [1] * len(order.lines)
    for at, (name, cells) in enumerate(columns.items()):
        header, _, number = _COLUMNS[name]
        side = {"align": "right" if name in _RIGHT else "left", "indent": int(name == "unit")}
        sheet.write_string(
            top, at, header, look(bold=True, font_color="white", bg_color=_NAVY, **side)
        )
        shown = look(num_format=number, text_wrap=True, bottom=1, bottom_color="#D9D9D9", **side)
        for down, cell in enumerate(cells):
            if isinstance(cell, str):
                sheet.write_string(top + 1 + down, at, cell, shown)
                heights[down] = max(heights[down], _lines(cell, widths[name]))
            else:
                sheet.write(top + 1 + down, at, cell, shown)
    for row, height in enumerate(heights, top + 1):
        sheet.set_row(row, 15 * height + 2)

    if "amount" in columns:
        row, total = row + 1, look(bold=True, top=1, align="right", num_format=_MONEY)
        sheet.merge_range(row, 0, row, last - 1, "", total)
        unpriced = columns["amount"].count(None)
        label = "Total" + f" in {currency}" * bool(currency) + ", before tax"
        label += f", without {counted(unpriced, 'line')} with no price" * bool(unpriced)
        sheet.write_string(row, 0, label, total)
        sheet.write_number(row, last, order.total, total)
    row = paragraph(
        row + 2,
        f"Please confirm this order, and quote {order.number} on the delivery note and invoice.",
    )
    for remark in filter(None, (buyer.company.remark, buyer.site(order.location).remark)):
        row = paragraph(row, remark)

    sheet.hide_gridlines(2)
    sheet.ignore_errors({"number_stored_as_text": f"A1:Z{row}"})
    sheet.set_paper(9)
    if page == _SIDEWAYS:
        sheet.set_landscape()
    sheet.set_margins(0.6, 0.6, 0.7, 0.8)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(top)
    sheet.set_start_page(1)
    sheet.set_footer(f"&L{order.number.replace('&', '&&')}&RPage &P")


def _columns(order: PurchaseOrder) -> dict[str, list[str | float | dt.date | None]]:
    columns: dict[str, list[Any]] = {"number": list(range(1, len(order.lines) + 1))}
    for name in list(_COLUMNS)[1:]:
        cells = (getattr(line, name) for line in order.lines)
        columns[name] = [cell if cell == cell and cell != "" else None for cell in cells]
    columns["packs"] = [
        f"{line.packs:g} x {line.pack_size:g}"
        if line.packs % 1 == 0 and line.pack_size != 1
        else None
        for line in order.lines
    ]
    return {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}


def _parties(order: PurchaseOrder, buyer: Buyer) -> dict[str, str]:
    def block(party: Party) -> str:
        tax = party.tax_number and f"Tax number {party.tax_number}"
        return "\n".join(filter(None, (party.name, party.address, party.contact, tax)))

    supplier, site = order.supplier, buyer.site(order.location)
    blocks = {
        "From": block(buyer.company),
        "To": block(Party(supplier.name, supplier.address, supplier.contact)),
        "Deliver to": block(site._replace(name=site.name or order.location)),
    }
    return {heading: text for heading, text in blocks.items() if text}


def _lines(text: str, width: int) -> int:
    """How many lines a text takes. No program fits the height of a merged row by itself."""
    if len(text) < width - 2 and "\n" not in text:
        return 1
    return sum(len(wrap(part, width - 2)) or 1 for part in text.splitlines())
