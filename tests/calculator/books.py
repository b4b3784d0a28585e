"""Small workbooks for the tests, made without the code under test."""

import zipfile

import openpyxl
import xlsxwriter

# mean, mode, high and shortage target, whose worst-case reorder point is 35 in the papers.
FACTS = {"A1": 25, "B1": 32, "C1": 50, "D1": 2.25}
REORDER = "WORSTCASE_REORDER(A1,B1,C1,D1)"


def scripted(cells):
    """An openpyxl Workbook, whose formulas have no stored values. Its first sheet is S."""
    book = openpyxl.Workbook()
    book.active.title = "S"
    for place, value in cells.items():
        name, _, cell = place.rpartition("!")
        if name and name not in book:
            book.create_sheet(name)
        book[name or "S"][cell] = value
    return book


def as_excel_saved(path, cells, more=lambda book, sheet: None):
    """A file whose stored values count as real. A formula is given as (text, stored value)."""
    with xlsxwriter.Workbook(path) as book:
        book.calc_on_load = False
        sheet = book.add_worksheet("S")
        for cell, value in cells.items():
            if isinstance(value, tuple):
                sheet.write_formula(cell, value[0], None, value[1])
            else:
                sheet.write(cell, value)
        more(book, sheet)
    return path


def stored(path, cell, sheet="S"):
    """What openpyxl reads in a cell, or in a range as rows."""
    found = openpyxl.load_workbook(path, data_only=True)[sheet][cell]
    return [[c.value for c in row] for row in found] if ":" in cell else found.value


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edit_part(path, part, change):
    contents = parts(path)
    changed = change(contents[part])
    assert changed != contents[part]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (contents | {part: changed}).items():
            archive.writestr(name, data)
