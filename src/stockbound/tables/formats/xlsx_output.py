"""A workbook that is fit to forward.

XlsxWriter makes the package: styles, headers, filters and charts. It would spend ten times as long
on the rows as the rest of a plan takes, so their XML is written here and spliced in.
"""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter

from stockbound.cells import STORED_ERRORS, CellError
from stockbound.errors import InputError
from stockbound.tables.column import RawCell, cell_text, column_letter
from stockbound.tables.display import Displayed, displayed
from stockbound.tables.fields import SKU
from stockbound.tables.formats.xlsx_charts import make_chart
from stockbound.tables.report import Report

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
_BATCH_CELLS = 200_000
_WIDEST = 90
_HEADER: dict[str, Any] = {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": "#1F3864",
    "valign": "top",
}
_RESULT_HEADER = {"bg_color": "#1E6B52"}
_NUMERIC: dict[str, Any] = {"align": "right"}
_TEXT: dict[str, Any] = {"align": "left", "indent": 1}
_REFUSED = {"bg_color": "#FDE3E1", "font_color": "#9C0006"}
_DATE, _MOMENT = "yyyy-mm-dd", "yyyy-mm-dd hh:mm"
_DAY_ZERO = dt.datetime(1899, 12, 30)
_SPECIAL = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


class _Look(NamedTuple):
    number_format: str
    numeric: bool = False
    wrapped: bool = False
    refused: bool = False

    def properties(self) -> dict[str, Any]:
        look = {"num_format": self.number_format, "text_wrap": self.wrapped, "valign": "top"}
        return look | (_NUMERIC if self.numeric else _TEXT) | (_REFUSED if self.refused else {})


# The attribute that gives a cell each look.
Styles = dict[_Look, str]


def write_xlsx(path: Path, reports: Sequence[Report]) -> None:
    """Write one sheet a report."""
    package = io.BytesIO()
    with xlsxwriter.Workbook(package, {"in_memory": True}) as book:
        sheets = {
            f"xl/worksheets/sheet{number}.xml": _SheetWriter(book, report)
            for number, report in enumerate(reports, 1)
        }
    with (
        zipfile.ZipFile(package) as frame,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as output,
    ):
        for name in frame.namelist():
            if name not in sheets:
                output.writestr(name, frame.read(name))
                continue
            with output.open(name, "w", force_zip64=sheets[name].is_huge) as stream:
                for piece in sheets[name].xml(frame.read(name).decode()):
                    stream.write(piece.encode(errors="replace"))


class _SheetWriter:
    """A table's sheet. Its second row, which the real rows replace, has a cell of each style."""

    def __init__(self, book: xlsxwriter.Workbook, report: Report) -> None:
        table = report.table
        if len(table) >= _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
            raise InputError(
                f"The result has {len(table):,} rows and {len(table.columns):,} columns, which is "
                "more than an Excel sheet holds. Save it as .csv."
            )
        self._table = table
        self._refused = np.isin(np.arange(len(table)), list(report.refused))
        self.is_huge = len(table) * len(table.columns) > 20_000_000
        self._columns = [displayed(report, index) for index in range(len(table.columns))]
        self._sheet = sheet = book.add_worksheet(re.sub(r"[][:*?/\\]", " ", report.name)[:31])
        for index, (header, column) in enumerate(zip(table.headers, self._columns, strict=True)):
            look = _HEADER | (_RESULT_HEADER if header in report.results else {})
            look |= _NUMERIC if column.numeric else _TEXT
            sheet.write_string(0, index, header, book.add_format(look))
            sheet.set_column(index, index, min(max(len(header) + 3, column.width + 4), _WIDEST))
        looks = {_Look(_DATE), _Look(_MOMENT), *map(_look, self._columns)}
        self._looks = [look._replace(refused=r) for look in sorted(looks) for r in (False, True)]
        for index, each in enumerate(self._looks):
            sheet.write_number(1, index, 0, book.add_format(each.properties()))
        self._lay_out()
        by_header = dict(zip(table.headers, enumerate(self._columns), strict=True))
        for position, spec in enumerate(report.charts):
            chart = make_chart(book, sheet.name, by_header, spec)
            sheet.insert_chart(1 + 20 * position, len(table.columns) + 1, chart)

    def xml(self, frame: str) -> Iterator[str]:
        """The sheet's XML, from the one that XlsxWriter made."""
        start, end = frame.index('<row r="2"'), frame.index("</sheetData>")
        cells = re.findall(r"<c r=\"[A-Z]+2\"( s=\"\d+\")?", frame[start:end])
        styles = dict(zip(self._looks, cells, strict=True))
        corner = f"{column_letter(len(self._columns) - 1)}{len(self._table) + 1}"
        yield re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', frame[:start])
        step = max(1, _BATCH_CELLS // len(self._columns))
        for first in range(0, len(self._table), step):
            yield self._rows(slice(first, min(first + step, len(self._table))), styles)
        yield frame[end:]

    def _lay_out(self) -> None:
        sheet, table = self._sheet, self._table
        sheet.set_row(0, 32)  # tall enough for the filter's buttons to sit under the headers
        sheet.freeze_panes(1, int(table.found.get(SKU.name) == 0))
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{len(table) + 1}"})
        sheet.set_landscape()
        sheet.repeat_rows(0)
        if len(table.columns) <= 30:
            sheet.fit_to_pages(1, 0)

    def _rows(self, rows: slice, styles: Styles) -> str:
        numbers = list(map(str, range(rows.start + 2, rows.stop + 2)))
        refused = np.flatnonzero(self._refused[rows]).tolist()
        lines = np.ones(len(numbers))
        pieces = []
        for index, column in enumerate(self._columns):
            letter, look = column_letter(index), _look(column)
            style, cells = styles[look], column.cells.cells(rows)
            if look.wrapped:
                lengths = np.array([len(cell) if type(cell) is str else 0 for cell in cells])
                lines = np.maximum(lines, np.ceil(lengths / _WIDEST))
            start = f'<c r="{letter}'
            # Most columns repeat their values, so each is spelled once.
            ends = {
                cell: f'"{style}><v>{cell:.16g}</v></c>'
                if type(cell) is float and isfinite(cell)
                else _cell("", cell, look, styles).removeprefix('<c r="')
                for cell in set(cells)
                if type(cell) is float or (type(cell) is str and len(cell) <= _LONGEST_TEXT)
            }
            xml = [
                ""
                if cell is None
                else f"{start}{number}{end}"
                if type(cell) in (float, str) and (end := ends.get(cell))
                else _cell(f"{letter}{number}", cell, look, styles)
                for number, cell in zip(numbers, cells, strict=True)
            ]
            marked = look._replace(refused=True)
            for row in refused:
                xml[row] = _cell(f"{letter}{numbers[row]}", cells[row], marked, styles)
            pieces.append(xml)
        # Not every program fits a row's height to its wrapped text when it opens a file.
        starts = [
            f'<row r="{number}" ht="{min(15 * n, 405):.0f}">' if n > 1 else f'<row r="{number}">'
            for number, n in zip(numbers, lines.tolist(), strict=True)
        ]
        return "</row>".join(map("".join, zip(starts, *pieces, strict=True))) + "</row>"


def _look(column: Displayed) -> _Look:
    return _Look(column.number_format, column.numeric, column.width > _WIDEST)


def _cell(address: str, cell: RawCell, look: _Look, styles: Styles) -> str:
    start = f'<c r="{address}"{styles[look]}'
    if type(cell) is not str:
        if cell is None:
            return f"{start}/>"
        if isinstance(cell, bool):
            return f'{start} t="b"><v>{cell:d}</v></c>'
        if isinstance(cell, float | int) and isfinite(cell):
            return f"{start}><v>{cell!r}</v></c>"
        if isinstance(cell, CellError) and cell in STORED_ERRORS:
            return f'{start} t="e"><v>{cell}</v></c>'
        if isinstance(cell, dt.date) and cell.year > 1900:
            moment = dt.datetime(*cell.timetuple()[:6])
            days = (moment - _DAY_ZERO) / dt.timedelta(days=1)
            style = styles[_Look(_MOMENT if days % 1 else _DATE, refused=look.refused)]
            return f'<c r="{address}"{style}><v>{days!r}</v></c>'
        cell = cell_text(cell)
    if len(cell) > _LONGEST_TEXT:
        raise InputError(
            f"Cell {address} of the result has {len(cell):,} characters, and Excel holds "
            f"{_LONGEST_TEXT:,}. Shorten it, or save the result as .csv."
        )
    text = _SPECIAL.sub(_escape, cell)
    return f'{start} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _escape(found: re.Match[str]) -> str:
    return _ENTITIES.get(found[0]) or f"_x{ord(found[0]):04X}_"
