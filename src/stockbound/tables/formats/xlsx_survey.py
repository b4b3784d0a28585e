"""A quick pass over a sheet's XML, for what calamine would misread or could not survive.

calamine gives an error cell and a formula without a value as blanks. It also lays a sheet out as a
full rectangle, with a copy of the text in every cell, so a small file can ask for all the memory.
"""

import html
import re
import zipfile
from collections.abc import Iterator

import numpy as np

from stockbound import limits
from stockbound.cells import ERRORS, CellError
from stockbound.errors import FileError
from stockbound.tables.column import RawCell, Uncomputed, column_letter

_BLOCK = 1 << 22
_PREFIX = re.compile(rb"(</?)[A-Za-z_][\w.-]*:")
_ROW = re.compile(rb"<row\b[^>]*?\br=[\"']([0-9]+)")
_ADDRESS = re.compile(rb" r=[\"']([A-Z]+)([0-9]+)")
_FILLED_FAR_RIGHT = re.compile(rb" r=[\"']([A-Z]{2,})[0-9]+[\"'][^>]*(?<!/)>(?!</c>)")
_ERROR = re.compile(rb" t=[\"']e[\"']")
_FORMULA = rb"<f\b[^>]*?(?:/>|>([^<]*)</f>)\s*+"
_WITHOUT_VALUE = re.compile(_FORMULA + rb"(?!<v\b[^>/]*>[^<]|<is>)")
_WITHOUT_VALUE_OR_ZERO = re.compile(_FORMULA + rb"(?!<v\b[^>/]*>(?!0<)[^<]|<is>)")
_VALUE = re.compile(rb"<v\b[^>]*>([^<]*)<")
_SHARED_TEXT = re.compile(rb" t=[\"']s[\"'][^>]*><v>([0-9]+)<")
_STRINGS = "xl/sharedStrings.xml"


class Survey:
    """A sheet's errors, its formulas without a value, and its codes such as 0017."""

    def __init__(self, source: str, code_formats: dict[bytes, str], distrust_zeros: bool) -> None:
        self.cells: dict[tuple[int, int], RawCell] = {}
        """Errors and formulas, by row and column from 0."""
        self.codes: dict[tuple[int, int], str] = {}
        """The number formats that add leading zeros."""
        self._source, self._code_formats = source, code_formats
        self._formulas = _WITHOUT_VALUE_OR_ZERO if distrust_zeros else _WITHOUT_VALUE
        self._height, self._width = 0, 26
        self._rows = self._filled = 0

    def run(self, archive: zipfile.ZipFile, part: str) -> None:
        """Survey the sheet stored as ``part``. Raises :class:`FileError` if it is too large."""
        for block in _blocks(archive, part, b"</row>"):
            self._measure(block)
            self._find_errors(block)
            self._find_formulas(block)
            for style, code_format in self._code_formats.items():
                for found in re.finditer(rb"<c [^>]*\bs=[\"']%b[\"'][^>]*(?<!/)>" % style, block):
                    self.codes[self._position(block, found.start())] = code_format
            self._rows += block.count(b"</row>")
        if self._height * self._width > max(limits.WORKBOOK_CELLS / 3, 100 * self._filled):
            far = f" and column {column_letter(self._width - 1)}" if self._width > 26 else ""
            raise FileError(
                f"{self._source} is nearly empty, but reaches row {self._height:,}{far}. Delete "
                "the stray cells there (Ctrl+End finds them), and save it."
            )
        self._check_text(archive, part)

    def _find_errors(self, block: bytes) -> None:
        for found in _ERROR.finditer(block):
            start = block.rfind(b"<", 0, found.start())
            if block.startswith(b"<c ", start) and not _opening(block, start).endswith(b"/"):
                value = _VALUE.search(block, start, block.find(b"</c>", start))
                error = ERRORS.get(value[1].decode() if value else "", CellError.VALUE)
                self.cells[self._position(block, start)] = error

    def _find_formulas(self, block: bytes) -> None:
        for found in self._formulas.finditer(block):
            start = block.rfind(b"<c ", 0, found.start())
            is_text = b"str" in _opening(block, start) and block.startswith(b"<v", found.end())
            if start >= 0 and not is_text:  # a formula may well give ""
                formula = html.unescape((found[1] or b"").decode())
                self.cells[self._position(block, start)] = Uncomputed(f"={formula}")

    def _measure(self, block: bytes) -> None:
        self._filled += block.count(b"</c>")
        last = max(block.rfind(b"</v>"), block.rfind(b"</is>"), block.rfind(b"</f>"))
        if last >= 0 and (start := block.rfind(b"<c ", 0, last)) >= 0:
            self._height = max(self._height, self._position(block, start)[0] + 1)
        for letters in set(_FILLED_FAR_RIGHT.findall(block)):
            self._width = max(self._width, _column_index(letters) + 1)
        limits.check_size(self._source, self._height, self._width, limits.WORKBOOK_CELLS)

    def _check_text(self, archive: zipfile.ZipFile, part: str) -> None:
        if _STRINGS not in archive.namelist():
            return
        lengths = [0]
        for block in _blocks(archive, _STRINGS, b"</si>"):
            lengths[-1:] = map(len, block.split(b"</si>"))
        if max(lengths) * self._filled <= limits.WORKBOOK_TEXT_BYTES:
            return
        sizes, total = np.array(lengths), 0
        for block in _blocks(archive, part, b"</row>"):
            total += sizes.take(list(map(int, _SHARED_TEXT.findall(block))), mode="clip").sum()
        limits.check_bytes(f"The text in {self._source}", total, limits.WORKBOOK_TEXT_BYTES)

    def _position(self, block: bytes, start: int) -> tuple[int, int]:
        """The row and column of the cell at ``start``, counted if the file does not give them."""
        if address := _ADDRESS.search(_opening(block, start)):
            return int(address[2]) - 1, _column_index(address[1])
        row_start = block.rfind(b"<row", 0, start)
        if number := _ROW.match(block, row_start):
            row = int(number[1]) - 1
        else:
            row = self._rows + block.count(b"</row>", 0, start)
        column = 0
        for earlier in re.findall(rb"<c\b[^>]*", block[row_start:start]):
            address = _ADDRESS.search(earlier)
            column = (_column_index(address[1]) if address else column) + 1
        return row, column


def _opening(block: bytes, start: int) -> bytes:
    return block[start : block.find(b">", start)]


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - 64
    return index - 1


def _blocks(archive: zipfile.ZipFile, part: str, closing: bytes) -> Iterator[bytes]:
    """A part's XML without namespace prefixes, in pieces that each end with ``closing``."""
    rest, prefixed = b"", None
    with archive.open(part) as stream:
        while block := stream.read(_BLOCK):
            if prefixed is None:
                prefixed = bool(re.search(rb"<\w+:(?:worksheet|sst)\b", block[:1000]))
            block = _PREFIX.sub(rb"\1", rest + block) if prefixed else rest + block
            whole, end, rest = block.rpartition(closing)
            limits.check_bytes(f"A row of {archive.filename}", len(rest), limits.PART_BYTES)
            yield re.sub(rb"<(c|row)>|<row\b([^>]*)/>", _regular, whole + end)


def _regular(tag: re.Match[bytes]) -> bytes:
    """A cell or row without attributes, or an empty row, spelled as all the others are."""
    return b"<%b >" % tag[1] if tag[1] else b"<row%b></row>" % tag[2]
