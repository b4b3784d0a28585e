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
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.excel import exchange
from stockbound.spreadsheet.excel.settings import add_settings
from stockbound.spreadsheet.excel.vba import add_project
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.lambdas import defined_names
from stockbound.spreadsheet.template.carrying import Carrier
from stockbound.spreadsheet.template.discovery import all_sheets
from stockbound.spreadsheet.template.earlier import Earlier
from stockbound.spreadsheet.template.identity import stamp
from stockbound.spreadsheet.template.packages import edited
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.words import first_few

# Each sheet's computed values, by row and column counted from 0.
Stored = Mapping[str, Mapping[tuple[int, int], Cell]]

_CURRENT_ENGINE = 191029  # Excel recalculates on opening whatever an older engine saved
_BUTTON_WIDTH = 132


def new_workbook(
    path: FilePath,
    *,
    overwrite: bool = False,
    inputs_from: FilePath | None = None,
) -> list[str]:
    """Save the template: with macros and buttons as .xlsm, and with LAMBDAs as .xlsx.

    It gets all that was typed in the workbook ``inputs_from``, which is only read. The result says
    what the user should then look at.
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
    names = {sheet.name for sheet in all_sheets(macros=True)}
    earlier = None if inputs_from is None else Earlier(Path(inputs_from), names)
    notes: list[str] = []
    content = build(all_sheets(macros), macros, earlier, notes)
    with replacing(target) as draft:
        draft.write_bytes(content)
    return notes


def build(
    sheets: Sequence[SheetDesign],
    macros: bool,
    earlier: Earlier | None = None,
    notes: list[str] | None = None,
) -> bytes:
    """The finished file. It is drawn twice, since charts too hold a copy of the computed values."""
    stream, carrier = BytesIO(), Carrier(earlier) if earlier else None
    with _workbook(stream) as workbook:
        pages = _draw(workbook, sheets, macros, {}, carrier)
    with TemporaryDirectory() as folder:
        draft = Path(folder, "draft.xlsx")
        draft.write_bytes(stream.getvalue())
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
    with _workbook(stream) as workbook:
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
    return edited(stream.getvalue(), "xl/worksheets/sheet", _type_empty_text)


def _type_empty_text(sheet: bytes) -> bytes:
    """XlsxWriter stores a result of "" as no value at all, which Excel would show as 0."""
    return re.sub(rb"(<c [^>]*)(><f[^<]*</f><v></v>)", rb'\1 t="str"\2', sheet)


def _workbook(stream: BytesIO) -> Workbook:
    workbook = Workbook(stream, {"in_memory": True, "use_future_functions": True})
    stamp(workbook, "Stockbound reorder points")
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

    def new_page(name: str) -> Page:
        return pages.setdefault(name, Page(workbook, name, macros, stored.get(name, {}), carrier))

    for sheet in sheets:
        page = new_page(sheet.name)
        page.widths({"A": 2})
        page.put("B1", sheet.title or sheet.name, "title")
        page.put("B2", sheet.purpose, "note")
        for row, height in enumerate((32, 18, 28 if macros and sheet.buttons else 4)):
            page.worksheet.set_row(row, height)
        page.worksheet.hide_gridlines(2)
        page.worksheet.set_landscape()
        page.worksheet.set_paper(9)
        page.worksheet.set_margins(0.4, 0.4, 0.4, 0.4)
        page.worksheet.fit_to_pages(1, 0)
        sheet.draw(page)
        if carrier:
            carrier.fill(page)
    if carrier:
        carrier.add_own(new_page)
        carrier.add_names(workbook, {*CATALOGUE, *defined_names()})
    return pages


def _add_buttons(page: Page, names: Sequence[str]) -> None:
    for place, button in enumerate(BUTTONS[name] for name in names):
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
