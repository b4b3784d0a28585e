"""CSV files, in any of the ways that spreadsheets and databases write them."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import TextIO

import numpy as np

from stockbound import limits
from stockbound.errors import FileError
from stockbound.tables.column import Column, TextColumnBuilder, cell_text
from stockbound.tables.formats.encoding import STRAY_BYTES, find_encoding
from stockbound.tables.formats.splitting import Untidy, split_file
from stockbound.tables.options import Dialect, ReadOptions
from stockbound.tables.sheet import RawSheet
from stockbound.tables.table import Table

_SEPARATORS = "\t;,|"
_END_OF_FILE = "\x1a"  # the mark of DOS
_SAMPLE = 1 << 20
_BATCH_CELLS = 20_000
_FORMULA_STARTS = frozenset("=+-@\t\r\n\uff1d\uff0b\uff0d\uff20")
_FORMULA_START = re.compile(f"\0 *[{re.escape(''.join(_FORMULA_STARTS))}]")
_SIGNED_NUMBER = re.compile(r"[-+](?:[0-9][0-9.,' \u00a0]*|[.,][0-9]+)?(?:[eE][-+]?[0-9]+)? ?%?")
# ="0017" is how exports keep leading zeros, and '=x is how we keep text from becoming a formula.
_WRAPPED = re.compile(r"=\"([^\"]*)\"|'( *[-=+@].*)", re.DOTALL)


def read_csv(path: Path, options: ReadOptions) -> RawSheet:
    """The file's cells, all as text."""
    limits.check_bytes(str(path), path.stat().st_size, limits.CSV_BYTES)
    encoding, bom, notice = find_encoding(path, options.encoding)
    with path.open(encoding=encoding, errors=STRAY_BYTES, newline="") as stream:
        dialect = _sniff(stream.read(_SAMPLE).lstrip("\ufeff"), options, path)
        dialect = replace(dialect, encoding=encoding, bom=bom)
        try:
            sheet = _split(path, dialect) or _read_rows(stream, dialect, path.name, strict=True)
        except csv.Error:  # such as "12" pipe, which Excel reads too
            sheet = _read_rows(stream, dialect, path.name, strict=False)
    sheet.notices += [notice] if notice else []
    return sheet


def write_csv(path: Path, table: Table) -> None:
    """Write the table in its input's dialect, or in UTF-8 if that cannot spell it."""
    dialect = table.dialect or Dialect()
    if dialect.encoding == "utf-8" and not dialect.bom:
        # Without a mark Excel takes the file for the local code page, which is right for ASCII.
        dialect = replace(dialect, encoding="ascii")
    try:
        _write_rows(path, table, dialect)
    except UnicodeEncodeError:
        _write_rows(path, table, replace(dialect, encoding="utf-8", bom=True))


def _sniff(sample: str, options: ReadOptions, path: Path) -> Dialect:
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)|%PDF-", sample, re.IGNORECASE):
        raise FileError(
            f"Cannot read {path}: it is a web page, XML or PDF, whatever its name says. If Excel "
            "opens it, save it from there as .xlsx or .csv."
        )
    newline = re.search(r"\r\n|\n|\r", sample)
    declared = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', sample, re.IGNORECASE)
    separator = options.separator or (declared[1] if declared else None)
    return Dialect(
        separator=separator or max(_SEPARATORS, key=lambda s: _regularity(sample, s)),
        newline=newline[0] if newline and newline[0] != "\r" else "\r\n",
        sep_line=bool(declared),
    )


def _regularity(sample: str, separator: str) -> tuple[float, bool]:
    """How well a separator cuts the lines into equal numbers of cells, a header among them."""
    rows: list[list[str]] = []
    try:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator)
        rows += islice(filter(any, reader), 200)
    except csv.Error:
        pass  # the rows so far are evidence enough
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, separator == ","
    # Decimal commas also cut lines evenly, but they leave the real separator inside the cells.
    stronger = _SEPARATORS[: _SEPARATORS.index(separator)]
    uncut = sum(any(s in cell for s in stronger for cell in row) for row in rows)
    score = widths.total() + max(widths.values()) / 2 - 0.75 * uncut
    return score / len(rows), False


def _split(path: Path, dialect: Dialect) -> RawSheet | None:
    """The quick way, for a large and tidy file whose encoding leaves ASCII as it is."""
    plain = re.fullmatch(r"utf-8|ascii|cp125\d|iso8859-\d+", dialect.encoding)
    if not plain or dialect.separator not in _SEPARATORS or path.stat().st_size < _SAMPLE:
        return None
    with path.open("rb") as stream:
        stream.seek(len(codecs.BOM_UTF8) * dialect.bom)
        if dialect.sep_line and b"\r" in stream.readline()[:-2]:
            return None
        try:
            columns, lengths = split_file(
                stream,
                dialect.separator,
                lambda data: data.decode(dialect.encoding, STRAY_BYTES),
                lambda rows, width: limits.check_size(path.name, rows, width, limits.CELLS),
            )
        except Untidy:
            return None
    return RawSheet(path.name, list(map(_unwrapped, columns)), dialect=dialect, lengths=lengths)


def _read_rows(stream: TextIO, dialect: Dialect, source: str, strict: bool) -> RawSheet:
    stream.seek(0)
    if stream.read(1) != "\ufeff":
        stream.seek(0)
    if dialect.sep_line:
        stream.readline()
    reader = csv.reader(stream, delimiter=dialect.separator, strict=strict, skipinitialspace=True)
    builders: list[TextColumnBuilder] = []
    lengths, total = [np.empty(0, np.int32)], 0
    for batch in _batches(reader if strict else _one_line_each(reader, source)):
        lengths.append(np.fromiter(map(len, batch), np.int32, len(batch)))
        width = max(len(builders), int(lengths[-1].max()), 1)
        limits.check_size(source, total + len(batch), width, limits.CELLS)
        builders += [TextColumnBuilder(total) for _ in range(width - len(builders))]
        batch[0] += [""] * (width - len(batch[0]))
        for builder, texts in zip(builders, zip_longest(*batch, fillvalue=""), strict=True):
            builder.extend(texts, remember=300_000 // width)
        total += len(batch)
    columns = [_unwrapped(builder.finish()) for builder in builders]
    return RawSheet(source, columns, dialect=dialect, lengths=np.concatenate(lengths))


def _batches(rows: Iterator[list[str]]) -> Iterator[list[list[str]]]:
    """Few enough rows at a time to stay in the cache; of a wide table, enough to be worth it."""
    batch, cells = [], 0
    for row in rows:
        batch.append(row)
        cells += len(row) + 1
        if cells >= _BATCH_CELLS and (len(batch) >= 32 or cells > 10 * limits.COLUMNS):
            yield batch
            batch, cells = [], 0
    if batch:
        yield batch


def _one_line_each(reader: Iterator[list[str]], source: str) -> Iterator[list[str]]:
    """The rows of a file with stray quotes, as long as no quote swallows a line end."""
    row = 1
    try:
        for cells in reader:
            if any("\n" in cell or "\r" in cell for cell in cells):
                break
            yield cells
            row += 1
        else:
            return
    except csv.Error:
        pass
    raise FileError(
        f'Cannot read {source}: row {row} has a quote (") that is not closed, or a cell of more '
        f"than {csv.field_size_limit():,} characters. Mend that row, or save the file from Excel."
    )


def _unwrapped(column: Column) -> Column:
    entries = column.entries
    suspects = np.strings.startswith(entries, "=") | np.strings.startswith(entries, "'")
    suspects |= entries == _END_OF_FILE
    if not suspects.any():
        return column
    entries = entries.copy()
    for index in np.flatnonzero(suspects):
        if found := _WRAPPED.fullmatch(entries[index]):
            entries[index] = found[1] or found[2] or ""
    entries[entries == _END_OF_FILE] = ""
    return Column(column.codes, entries)


def _write_rows(path: Path, table: Table, dialect: Dialect) -> None:
    """Joined by hand, as the csv module takes three times as long and cannot defuse formulas."""
    with path.open("w", encoding=dialect.encoding, newline="") as stream:
        stream.write("\ufeff" * dialect.bom)
        stream.write(f"sep={dialect.separator}{dialect.newline}" * dialect.sep_line)
        headers = _quoted(list(map(_defused, table.headers)), dialect.separator)
        stream.write(dialect.separator.join(headers) + dialect.newline)
        step = max(64, _BATCH_CELLS // len(table.columns))
        for start in range(0, len(table), step):
            rows = slice(start, start + step)
            texts = [
                _quoted(_texts(column, rows, dialect.decimal), dialect.separator)
                for column in table.columns
            ]
            lines = map(dialect.separator.join, zip(*texts, strict=True))
            stream.write(dialect.newline.join(lines) + dialect.newline)


def _texts(column: Column, rows: slice, decimal: str) -> list[str]:
    entries = column.entries[column.codes[rows]]
    if column.is_numbers:
        joined = ("%.15g\n" * len(entries)) % tuple((entries + 0.0).tolist())
        return joined.replace("nan", "").replace(".", decimal).splitlines()
    cells = entries.tolist()
    if entries.dtype.kind == "O":
        cells = [
            cell_text(cell).replace(".", decimal) if type(cell) is float else cell_text(cell)
            for cell in cells
        ]
    return list(map(_defused, cells)) if _FORMULA_START.search("\0".join(["", *cells])) else cells


def _quoted(texts: list[str], separator: str) -> list[str]:
    special, joined = (separator, '"', "\r", "\n"), "".join(texts)
    if not any(character in joined for character in special):
        return texts
    needs_quotes = re.compile("|".join(map(re.escape, special))).search
    return ['"{}"'.format(t.replace('"', '""')) if needs_quotes(t) else t for t in texts]


def _defused(text: str) -> str:
    """Text that a spreadsheet would run as a formula, behind the apostrophe that stops it."""
    bare = text.lstrip(" ")
    is_formula = bare[:1] in _FORMULA_STARTS and not _SIGNED_NUMBER.fullmatch(bare)
    return f"'{text}" if is_formula else text
