"""Building the template, with macros (.xlsm) or with LAMBDAs (.xlsx)."""

import re
from collections.abc import Collection, Mapping, Sequence
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from xlsxwriter import Workbook

from stockbound.cells import Cell
from stockbound.errors import FileError, InputError
from stockbound.files import FilePath, check_writable, replacing
from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.buttons.desk.layout import ORDERS
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.excel import exchange
from stockbound.spreadsheet.excel.settings import add_settings
from stockbound.spreadsheet.excel.vba import add_project
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.lambdas import defined_names
from stockbound.spreadsheet.template.carrying import Carrier
from stockbound.spreadsheet.template.discovery import all_sheets, group_of
from stockbound.spreadsheet.template.earlier import Earlier
from stockbound.spreadsheet.template.identity import stamp
from stockbound.spreadsheet.template.packages import edited, with_links
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.style import TWO_LINES
from stockbound.words import first_few

# Each sheet's computed values, by row and column counted from 0.
Stored = Mapping[str, Mapping[tuple[int, int], Cell]]

_CURRENT_ENGINE = 191029  # Excel recalculates on opening whatever an older engine saved
_BUTTON_WIDTH = 132
# The sheet without which a button has nothing to do.
_NEEDS = {"orders": ORDERS, "fill-facts": "SKUs", "check-inputs": "SKUs", "recompute-all": "SKUs"}


def new_workbook(
    path: FilePath,
    *,
    overwrite: bool = False,
    inputs_from: FilePath | None = None,
    only: str | None = None,
) -> list[str]:
    """Save the template: with macros and buttons as .xlsm, and with LAMBDAs as .xlsx.

    It gets all that was typed in the workbook ``inputs_from``, which is only read. The result says
    what the user should then look at. ``only`` is "desk" or "calculators", for that part alone.
    """
    target = Path(path)
    if target.suffix.lower() not in (".xlsm", ".xlsx"):
        raise InputError(
            f"Cannot make {path}: its name must end in .xlsm (with macros, for Excel with Python) "
            "or .xlsx (without macros, for anyone)."
        )
    check_writable(target)
    source = Path(inputs_from) if inputs_from else None
    if source and source.exists() and target.exists() and target.samefile(source):
        raise FileError(f"{path} is the workbook to carry over. Give the new one another name.")
    if target.exists() and not overwrite:
        raise FileError(
            f"{path} exists already. Choose another name, or add --force to replace it."
        )
    macros = target.suffix.lower() == ".xlsm"
    sheets = all_sheets(macros, only)
    earlier = Earlier(source, {sheet.name for sheet in sheets}, _homes()) if source else None
    notes: list[str] = []
    content = build(sheets, macros, earlier, notes, only)
    with replacing(target) as draft:
        draft.write_bytes(content)
    return notes


def build(
    sheets: Sequence[SheetDesign],
    macros: bool,
    earlier: Earlier | None = None,
    notes: list[str] | None = None,
    only: str | None = None,
) -> bytes:
    """The finished file. It is drawn twice, since charts too hold a copy of the computed values."""
    stream, carrier = BytesIO(), Carrier(earlier) if earlier else None
    with _workbook(stream, only) as workbook:
        pages = _draw(workbook, sheets, macros, {}, carrier)
    links = earlier.links if earlier else []
    with TemporaryDirectory() as folder:
        draft = Path(folder, "draft.xlsx")
        draft.write_bytes(with_links(stream.getvalue(), links))
        result = recalc(draft, save=False, everything=True)
    if result.problems and not earlier:
        raise RuntimeError(f"The template has formulas that cannot be computed: {result.problems}")
    if carrier and notes is not None:
        notes += carrier.notes(result.value)
        if result.problems:
            cells = first_few(list(result.problems))
            notes.append(f"Not computed until Excel recalculates (Ctrl+Alt+F9): {cells}.")
    stored = {
        name: {(r, c): result.value(name, r + 1, c + 1) for r, c in page.formula_cells}
        for name, page in pages.items()
    }

    stream = BytesIO()
    with _workbook(stream, only) as workbook:
        pages = _draw(workbook, sheets, macros, stored, Carrier(earlier) if earlier else None)
        if macros:
            for sheet in sheets:
                _add_buttons(pages[sheet.name], sheet.buttons)
            add_settings(workbook)
            workbook.add_worksheet(exchange.SHEET).very_hidden()
            add_project(workbook)
        else:
            lambdas = defined_names()
            for name, formula in lambdas.items():
                workbook.define_name(name, formula)
            for page in pages.values():
                _add_notice(page, lambdas)
    return with_links(edited(stream.getvalue(), "xl/worksheets/sheet", _mended), links)


def _homes() -> dict[str, str]:
    """The template's names in lower case, with the sheet of each that is no table or function."""
    homes = dict.fromkeys((*CATALOGUE, *defined_names()), "")
    workbook, sheets = _workbook(BytesIO(), None), all_sheets(True)
    for sheet in sheets:
        page = Page(workbook, sheet.name, True, {}, sheets={each.name for each in sheets})
        sheet.draw(page)
        homes = {defined[0]: sheet.name for defined in workbook.defined_names} | homes
        homes |= {table["name"]: "" for table in page.worksheet.tables}
    return {name.casefold(): home for name, home in homes.items()}


def _mended(sheet: bytes) -> bytes:
    if b'defaultRowHeight="%d"' % TWO_LINES in sheet:  # XlsxWriter marks every height as fixed
        sheet = sheet.replace(b'ht="%d" customHeight="1"' % TWO_LINES, b'ht="%d"' % TWO_LINES)
    # It stores a result of "" as no value at all, which Excel would show as 0.
    return re.sub(rb"(<c [^>]*)(><f[^<]*</f><v></v>)", rb'\1 t="str"\2', sheet)


def _workbook(stream: BytesIO, only: str | None) -> Workbook:
    workbook = Workbook(stream, {"in_memory": True, "use_future_functions": True})
    stamp(workbook, "Stockbound reorder points", only)
    # The stored values must survive opening where Python is not there, or macros are still off.
    workbook.set_calc_mode("auto", _CURRENT_ENGINE)
    workbook.calc_on_load = False
    workbook.set_size(1600, 900)
    workbook.set_tab_ratio(85)
    return workbook


def _draw(
    workbook: Workbook,
    sheets: Sequence[SheetDesign],
    macros: bool,
    stored: Stored,
    carrier: Carrier | None,
) -> dict[str, Page]:
    pages: dict[str, Page] = {}
    names = {sheet.name for sheet in sheets}

    def new_page(name: str) -> Page:
        pages[name] = Page(workbook, name, macros, stored.get(name, {}), carrier, names)
        return pages[name]

    for sheet in sheets:
        page = new_page(sheet.name)
        page.widths({"A": 2})
        page.put("B1", sheet.title or sheet.name, "title")
        page.put("B2", sheet.purpose, "note")
        for row, height in enumerate((32, 18, 28 if macros and sheet.buttons else 4)):
            page.worksheet.set_row(row, height)
        page.worksheet.set_tab_color(group_of(sheet).colour)
        page.worksheet.hide_gridlines(2)
        page.worksheet.set_landscape()
        page.worksheet.set_paper(9)
        page.worksheet.set_margins(0.4, 0.4, 0.4, 0.4)
        page.worksheet.fit_to_pages(1, 0)
        sheet.draw(page)
        if carrier:
            carrier.fill(page)
        page.keep_codes_as_text()
    if carrier:
        carrier.add_own(new_page)
        carrier.add_names(workbook)
    return pages


def _add_buttons(page: Page, names: Sequence[str]) -> None:
    useful = (name for name in names if name not in _NEEDS or _NEEDS[name] in page.sheets)
    for place, button in enumerate(BUTTONS[name] for name in useful):
        options = {"macro": button.macro, "caption": button.label, "description": button.help}
        size = {"width": _BUTTON_WIDTH, "height": 28}
        offset = {"x_offset": place * (_BUTTON_WIDTH + 8), "y_offset": 5}
        page.worksheet.insert_button("B3", options | size | offset)


def _add_notice(page: Page, lambdas: Collection[str]) -> None:
    ours = page.calls & CATALOGUE.keys()
    if needing := ours.difference(lambdas):
        part = "This sheet needs Python" if needing == ours else "Part of this sheet needs Python"
        page.put(
            "B4",
            f"{part}: after a change it shows #NAME?. Save, close, and run 'stockbound recalc' on "
            "this file; or work in the .xlsm that 'stockbound new' makes.",
            "notice",
            valign="top",
        )
        page.worksheet.set_row(3, 24)
