"""Opening a workbook of any kind, told by its contents."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Protocol

from stockbound.errors import FileError, StockboundError
from stockbound.tables.archive import OLE_START, damage_error, first_bytes, open_archive
from stockbound.tables.sheet import Calculator, RawSheet


class WorkbookReader(Protocol):
    """What each kind of workbook offers."""

    sheets: dict[str, bool]
    """Whether each worksheet is visible, by name and in order."""

    def read(self, name: str) -> RawSheet:
        """A sheet's cells. No error and no formula is read as a blank."""


@contextmanager
def open_workbook(path: Path, calculator: Calculator | None) -> Iterator[WorkbookReader]:
    """The workbook. Whatever its damage makes a parser raise becomes a :class:`FileError`."""
    try:
        with ExitStack() as stack:
            yield _open(path, stack, calculator)
    except (StockboundError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise damage_error(path) from error


def _open(path: Path, stack: ExitStack, calculator: Calculator | None) -> WorkbookReader:
    if first_bytes(path) == OLE_START:
        from stockbound.tables.formats.xls import XlsWorkbook

        return XlsWorkbook(path)
    archive = stack.enter_context(open_archive(path))
    names = set(archive.namelist())
    if "content.xml" in names or "encrypted-package" in names:
        from stockbound.tables.formats.ods import OdsWorkbook

        return OdsWorkbook(path, archive)
    if "xl/workbook.xml" in names:
        from stockbound.tables.formats.xlsx import XlsxWorkbook

        return XlsxWorkbook(path, archive, stack, calculator)
    raise FileError(
        f"Cannot read {path}: it is not an .xlsx, .xlsm, .xls or .ods workbook. Unzip it if it is "
        "an archive, or save it from its program as .xlsx or .csv."
    )
