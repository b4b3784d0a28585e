"""The largest input that is read. Each limit is well above real use, and keeps memory bounded."""

from stockbound.errors import FileError

ROWS = 20_000_000
COLUMNS = 250_000
CELLS = 150_000_000
CSV_BYTES = 2_000_000_000
LINE_BYTES = 8_000_000
# A workbook's cells cost about ten times the memory of a CSV file's.
WORKBOOK_CELLS = 30_000_000
UNZIPPED_BYTES = 1_000_000_000
# Real sheets unzip to about 10 times their size, and the most repetitive to about 100 times.
UNZIP_RATIO = 400
XLS_BYTES = 300_000_000
WORKBOOK_TEXT_BYTES = 1_000_000_000
# A workbook's lists of sheets and styles, which are parsed whole.
PART_BYTES = 50_000_000


def check_size(source: str, rows: int, columns: int, cells: int) -> None:
    """Refuse a sheet of ``rows`` by ``columns`` that is past a limit."""
    for count, limit, what in (
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, cells, f"cells ({rows:,} rows by {columns:,} columns)"),
    ):
        if count > limit:
            raise FileError(
                f"{source} is past the limit of {limit:,} {what}. Delete stray cells far from the "
                "table, or split it into smaller CSV files."
            )


def check_bytes(what: str, size: int, limit: int) -> None:
    """Refuse ``what``, of ``size`` bytes, if it is past ``limit``."""
    if size > limit:
        raise FileError(
            f"{what} is {size / 1e6:,.0f} MB; the limit is {limit / 1e6:,.0f} MB. "
            "Split the table into smaller files."
        )
