"""Drawing the template."""

import pkgutil
from collections.abc import Mapping
from importlib import import_module
from io import BytesIO

from xlsxwriter import Workbook

from stockbound.spreadsheet.cells import Cell
from stockbound.spreadsheet.template import sheets
from stockbound.spreadsheet.template.page import Page
from stockbound.spreadsheet.template.parts import Sheet

Stored = Mapping[str, Mapping[tuple[int, int], Cell]]


def all_sheets() -> list[Sheet]:
    found = (
        sheet
        for module in pkgutil.iter_modules(sheets.__path__)
        for sheet in import_module(f"{sheets.__name__}.{module.name}").SHEETS
    )
    return sorted(found, key=lambda sheet: sheet.order)


def draw(chosen: list[Sheet], stored: Stored) -> bytes:
    stream = BytesIO()
    workbook = Workbook(stream, {"in_memory": True, "use_future_functions": True})
    for sheet in chosen:
        page = Page(workbook, sheet.name, False, stored.get(sheet.name, {}))
        page.widths({"A": 2})
        page.put("B1", sheet.title or sheet.name, "title")
        page.put("B2", sheet.purpose, "note")
        page.worksheet.hide_gridlines(2)
        page.worksheet.set_landscape()
        page.worksheet.fit_to_pages(1, 0)
        sheet.draw(page)
    workbook.close()
    return stream.getvalue()
