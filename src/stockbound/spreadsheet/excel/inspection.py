"""Reading from a macro workbook or add-in what decides whether it can reach Python."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import openpyxl
from pyopenvba import ExcelFile

from stockbound.errors import FileError
from stockbound.spreadsheet.excel import settings
from stockbound.spreadsheet.template.identity import FORMAT_PROPERTY


@dataclass(frozen=True)
class Inspection:
    format: int | None
    """None if Stockbound did not make the file."""
    settings: dict[str, str] | None
    """None if it has no settings sheet."""
    xlwings: str | None
    """The version of xlwings whose VBA it holds."""
    functions: frozenset[str]
    """The Stockbound functions that it has wrappers for."""


def inspect_book(path: Path) -> Inspection:
    if not path.is_file():
        raise FileError(f"Cannot read {path}: there is no such file.")
    try:
        version, found = _workbook(path)
        code = "" if path.suffix.lower() == ".xlsx" else _code(path)
    except Exception as error:  # the two readers have many ways to refuse a damaged file
        raise FileError(
            f"Cannot read {path}: it is not an .xlsx, .xlsm or .xlam file, or it is damaged or "
            "protected by a password."
        ) from error
    xlwings = re.search(r'Const XLWINGS_VERSION As String = "([^"]+)"', code)
    functions = frozenset(re.findall(r'StockboundResult\("(\w+)"', code))
    return Inspection(version, found, xlwings[1] if xlwings else None, functions)


def _workbook(path: Path) -> tuple[int | None, dict[str, str] | None]:
    with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        properties = {item.name: item.value for item in book.custom_doc_props}
        version = int(properties[FORMAT_PROPERTY]) if FORMAT_PROPERTY in properties else None
        if settings.SHEET not in book.sheetnames:
            return version, None
        found = {}
        for name, value in book[settings.SHEET].iter_rows(max_col=2, values_only=True):
            if name is None:
                break
            found[str(name).upper()] = "" if value is None else str(value)
        return version, found


def _code(path: Path) -> str:
    with ExcelFile(path) as book:
        return "\n".join(map(book.get_module, book.module_names()))
