"""Recalculating a workbook from start to finish."""

import os
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stockbound.calculator.addresses import size
from stockbound.calculator.file.package import Package
from stockbound.calculator.file.workbook import Workbook
from stockbound.errors import FileError, InputError
from stockbound.files import FilePath, check_writable, replacing
from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.buttons.registry import Button
from stockbound.spreadsheet.headless.book import FileBook
from stockbound.spreadsheet.headless.report import Recalculation, locate
from stockbound.spreadsheet.template.identity import PROPERTIES_PART, stamped_format
from stockbound.tables.archive import open_archive

if TYPE_CHECKING:
    import openpyxl


def recalc(
    book: "FilePath | openpyxl.Workbook",
    output: FilePath | None = None,
    *,
    inputs: Mapping[str, Any] | None = None,
    button: str | None = None,
    everything: bool = False,
    save: bool = True,
) -> Recalculation:
    """Compute a workbook's formulas without Excel, and store the values beside them.

    ``book`` is the path of an .xlsx or .xlsm file, which is updated in place unless ``output`` is
    given or ``save`` is false. It may also be an openpyxl ``Workbook``, which is left as it is.

    ``inputs`` sets cells first, as in ``{"SKUs!E7": 30, "SKUs!G7": None}``; a range takes a list
    of rows. ``button`` then presses one of the template's buttons. With ``everything``, formulas
    that have a stored value and nothing to do with Stockbound are computed too.
    """
    path = Path(book) if isinstance(book, str | os.PathLike) else None
    action = None if button is None else _button(button)
    target = (output or path) if save else None
    package = _from_openpyxl(book) if path is None else _from_file(path)
    if target is not None:
        _check_extension(target, path, package)
        check_writable(target)

    opened = FileBook(Workbook(package), everything)
    opened.path = Path(home).absolute() if (home := output or path) else None
    for cells, value in (inputs or {}).items():
        _set(opened, cells, value)
    added = opened.take_in_rows("SKUs") if _is_template(package) else 0
    result = Recalculation(opened, action.run(opened) if action else None, added)

    if target is not None:
        opened.workbook.patch()
        if package.replaced or output is not None:
            with replacing(target) as draft, draft.open("wb") as stream:
                package.write(stream)
    return result


def _button(name: str) -> Button:
    if name not in BUTTONS:
        raise InputError(f"There is no button {name}. Choose from {', '.join(BUTTONS)}.")
    return BUTTONS[name]


def _is_template(package: Package) -> bool:
    with package.reading("its properties"):
        return PROPERTIES_PART in package and bool(stamped_format(package.read(PROPERTIES_PART)))


def _from_file(path: Path) -> Package:
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        raise FileError(
            f"Cannot recalculate {path}: a text file has no formulas. Give an .xlsx or .xlsm "
            "workbook, or use 'stockbound plan' for a table of SKUs."
        )
    open_archive(path).close()
    return Package(path.read_bytes(), str(path))


def _from_openpyxl(book: Any) -> Package:
    if not hasattr(book, "worksheets"):
        raise InputError(f"book must be a path or an openpyxl Workbook; it is {book!r:.60}.")
    if book.read_only or book.data_only:
        raise InputError(
            "This Workbook was loaded with read_only or data_only, so its formulas are out of "
            "reach. Load it without them, or pass the file's path."
        )
    book.save(stream := BytesIO())
    return Package(stream.getvalue(), "The workbook")


def _check_extension(target: FilePath, source: Path | None, package: Package) -> None:
    """Excel does not open a workbook whose extension is wrong about its macros."""
    with package.reading("its list of parts"):
        macros = "[Content_Types].xml" in package and b"macroEnabled.main" in package.read(
            "[Content_Types].xml"
        )
    wanted = ".xlsm" if macros else ".xlsx"
    if Path(target).suffix.lower() not in (wanted, source.suffix.lower() if source else wanted):
        raise FileError(f"Cannot save {target}: this workbook's name must end in {wanted}.")


def _set(book: FileBook, cells: str, value: Any) -> None:
    area = locate(book, cells)
    height, width = area.shape
    value = value.tolist() if hasattr(value, "tolist") else value
    rows = list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(row, list | tuple) for row in rows):
        rows = [rows] if height == 1 else [[cell] for cell in rows]
    if len(rows) != height or any(len(row) != width for row in rows):
        raise InputError(f"{cells} needs {size(area):,} values, in {height:,} by {width:,} cells.")
    book.write(area.sheet, area.top, area.left, rows)
