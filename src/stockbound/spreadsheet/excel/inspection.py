"""Reading from a macro workbook or add-in what decides whether it can reach Python."""

import re
import zipfile
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from pyopenvba import ExcelFile
from python_calamine import CalamineWorkbook

from stockbound.errors import FileError
from stockbound.spreadsheet.excel import settings
from stockbound.spreadsheet.template.identity import PROPERTIES_PART, stamped_format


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
        version, found = _format(path), _settings(path)
        code = "" if path.suffix.lower() == ".xlsx" else "\n".join(modules_of(path).values())
    except Exception as error:  # the readers have many ways to refuse a damaged file
        raise FileError(
            f"Cannot read {path}: it is not an .xlsx, .xlsm or .xlam file, or it is damaged or "
            "protected by a password."
        ) from error
    xlwings = re.search(r'Const XLWINGS_VERSION As String = "([^"]+)"', code)
    functions = frozenset(re.findall(r'StockboundResult\("(\w+)"', code))
    return Inspection(version, found, xlwings[1] if xlwings else None, functions)


def _format(path: Path) -> int | None:
    with zipfile.ZipFile(path) as package:
        if PROPERTIES_PART not in package.namelist():
            return None
        with package.open(PROPERTIES_PART) as part:
            return stamped_format(part.read(1_000_000))


def _settings(path: Path) -> dict[str, str] | None:
    """As xlwings reads them: down from A1 to the first gap."""
    with CalamineWorkbook.from_path(path) as book:
        if settings.SHEET not in book.sheet_names:
            return None
        rows = book.get_sheet_by_name(settings.SHEET).to_python(skip_empty_area=False, nrows=100)
    named = takewhile(lambda row: row[0] != "", rows)
    return {str(name).upper(): str(rest[0]) if rest else "" for name, *rest in named}


def modules_of(path: Path) -> dict[str, str]:
    """The source of each VBA module, by name."""
    with ExcelFile(path) as book:
        return {name: book.get_module(name) for name in book.module_names()}
