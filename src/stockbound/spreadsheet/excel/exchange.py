"""Answering formulas in a batch, where Excel cannot call Python from a cell.

On a Mac, or where xlwings' server does not start, each formula notes its call as a question and
shows #N/A. A Recompute button passes the questions through a hidden sheet, and the formulas then
find their answers. The other half is ``workbook/vba/StockboundExchange.bas``, which gives the
spelling. An answer is filed under its arguments, so a changed input never shows an old result.
"""

from stockbound.cells import Cell, CellError, Grid
from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.excel.values import ERROR_CODES, for_formula

SHEET = "stockbound.calls"
_PIECE = 250  # characters a cell: every Excel passes that many whole
_CODES = {error: code for code, error in ERROR_CODES.items()}


def answer(column: Grid) -> Grid:
    """The hidden sheet's answers to its questions. Empty if nothing was asked."""
    asked = "".join(str(row[0])[1:] for row in column if row[0] is not None)
    text = "/".join(f"{q}={_result(q)}" for q in asked.split("/") if q)
    return [["x" + text[start : start + _PIECE]] for start in range(0, len(text), _PIECE)]


def _result(question: str) -> str:
    name, *arguments = question.split("|")
    if name not in CATALOGUE:
        return _spell(CellError.NAME)
    grids = ([[_read(c) for c in row.split(",")] for row in a.split(";")] for a in arguments)
    result = for_formula(call(CATALOGUE[name], *grids))
    rows = result if isinstance(result, list) else [[result]]
    return ";".join(",".join(map(_spell, row)) for row in rows)


def _read(token: str) -> Cell:
    kind, rest = token[:1], token[1:]
    if kind == "n":
        return float(rest)
    if kind == "b":
        return rest == "1"
    if kind == "e":
        return ERROR_CODES.get(int(rest), CellError.VALUE)
    return bytes.fromhex(rest).decode("utf-16-be", "replace") or None


def _spell(cell: Cell) -> str:
    if isinstance(cell, CellError):
        return f"e{_CODES[cell]}"
    if isinstance(cell, bool):
        return f"b{cell:d}"
    if isinstance(cell, float):
        return f"n{cell!r}"
    return "t" + (cell or "").encode("utf-16-be").hex()
