"""A column of cells, stored so that millions of rows stay small and quick to parse."""

import datetime as dt
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import DTypeLike, NDArray

# None (blank), str, float, bool, a date or a time, CellError or Uncomputed.
RawCell = Any

_BATCH = 65_536
_MOST_KEPT = 200_000  # labels, which many readers ask for in turn
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class Uncomputed(str):
    """A formula whose file stores no value for it."""


def cell_text(cell: RawCell) -> str:
    """A cell as text: 17.0 is "17", a date is ISO, and a blank is empty."""
    if isinstance(cell, str):
        return str(cell)
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and 0 < abs(cell) < 1e18 else f"{cell + 0:.15g}"
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return str(cell.date())
    return str(cell)


def trimmed(cell: RawCell) -> str:
    """A cell's text without the spaces and invisible marks that come with pasting."""
    text = cell if type(cell) is str else cell_text(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip()


def _trimmed_all(cells: list[RawCell]) -> Iterator[str]:
    if set(map(type, cells)) == {str} and "".join(cells).isascii():
        return map(str.strip, cells)
    return (trimmed(cell) if cell == cell else "" for cell in cells)


def without_point(text: str) -> str:
    """A whole number as a data frame may export it, 601.0, as its digits. Other text stays."""
    return text[:-2] if text[-2:] in (".0", ",0") and text[:-2].isdecimal() else text


def padded_code(cell: RawCell, number_format: str) -> RawCell:
    """17 under the format 0000 is the code "0017", as its owner sees it. Others are unchanged."""
    if len(number_format) > 1 and not number_format.strip("0") and type(cell) in (float, int):
        return f"{cell:0{len(number_format)}.0f}" if cell >= 0 and cell % 1 == 0 else cell
    return cell


def column_letter(index: int) -> str:
    """A spreadsheet's name for a column: 0 is A, and 26 is AA."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


class Column:
    """Cells that never change, as ``codes`` into ``entries``: a value that repeats is parsed once.

    ``entries`` is an array of floats (NaN is blank), of strings, or of any cells. Every entry is
    used by some row, but two entries may be equal.
    """

    def __init__(self, codes: NDArray[np.integer], entries: NDArray[Any]) -> None:
        self.codes = codes
        self.entries = entries
        self._labelled: tuple[NDArray[np.int32], list[str]] | None = None
        codes.flags.writeable = entries.flags.writeable = False

    @classmethod
    def of(cls, values: Any) -> "Column":
        """A column from a list, an array or a pandas Series. None, NaN and "" are blank."""
        if isinstance(values, Column):
            return values
        if hasattr(values, "to_numpy"):  # pandas and polars
            values = values.to_numpy()
        if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
            entries = values.astype(float)
        elif isinstance(values, np.ndarray) and values.dtype.kind in "UT":
            entries = values.astype(StringDType())
        else:
            if isinstance(values, np.ndarray):
                values = (values.astype("M8[s]") if values.dtype.kind == "M" else values).tolist()
            cells = (v if type(v) is str else _plain(v) for v in values)
            entries = np.fromiter(cells, dtype=object, count=len(values))
        return cls(np.arange(len(entries), dtype=np.int32), entries)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Any) -> Any:
        """The cell in one row; or, for a slice, a mask or row indexes, a column."""
        if isinstance(rows, int | np.integer):
            return self.cells([rows])[0]
        codes = self.codes[rows]
        used = np.zeros(len(self.entries), dtype=bool)
        used[codes] = True
        entries = self.entries
        if not used.all():
            codes, entries = (np.cumsum(used, dtype=np.int32) - 1)[codes], entries[used]
        return Column(codes, _as_floats(entries) if entries.dtype.kind == "O" else entries)

    def cells(self, rows: Any = slice(None)) -> list[RawCell]:
        """The cells of these rows, with None for an empty one."""
        values = self.entries[self.codes[rows]].tolist()
        if self.is_numbers:
            return [v if v == v else None for v in values]
        return [None if v == "" else v for v in values]

    @property
    def is_numbers(self) -> bool:
        """Whether the entries are floats."""
        return self.entries.dtype.kind == "f"

    def batches(self) -> Iterator[list[RawCell]]:
        """The entries in order, few enough at a time to hold as Python objects."""
        for start in range(0, len(self.entries), _BATCH):
            yield self.entries[start : start + _BATCH].tolist()

    def map(self, function: Callable[[RawCell], Any], dtype: DTypeLike) -> NDArray[Any]:
        """``function`` of each row's cell, called once an entry."""
        results = (function(cell) for batch in self.batches() for cell in batch)
        return np.fromiter(results, dtype=dtype, count=len(self.entries))[self.codes]

    @cached_property
    def blank(self) -> NDArray[np.bool_]:
        """Which rows hold nothing, or only spaces."""
        if self.is_numbers:
            return np.isnan(self.entries)[self.codes]
        if self.entries.dtype.kind == "T":
            return ((self.entries == "") | np.strings.isspace(self.entries))[self.codes]
        cells = self.entries.tolist()
        empty = [not cell.strip() if type(cell) is str else cell is None for cell in cells]
        return np.array(empty, dtype=bool)[self.codes]

    def labels(self) -> tuple[NDArray[np.int32], list[str]]:
        """Each row's index into the distinct trimmed texts, in order of appearance; -1 if blank."""
        if (labelled := self._labelled) is None:
            index: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
            texts = map(index.__getitem__, chain.from_iterable(map(_trimmed_all, self.batches())))
            by_entry = np.fromiter(texts, np.int32, len(self.entries))
            codes, names = by_entry[self.codes], list(index)
            rank, order = _by_appearance(codes, len(index), codes > 0)
            labelled = rank[by_entry], [names[i] for i in codes[order].tolist()]
            self._labelled = labelled if len(names) <= _MOST_KEPT else None
        return labelled[0][self.codes], list(labelled[1])


def combined_codes(
    parts: Sequence[NDArray[np.integer]], among: Any = True
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """A number for each combination of codes (-1 or more), and the first row of each number.

    They are numbered as they first appear. Rows that are not ``among`` get -1.
    """
    codes, size = np.zeros(len(parts[0]), dtype=np.int64), 1
    for part in parts:
        radix = int(part.max(initial=0)) + 2
        codes *= radix
        codes += part
        codes += 1
        size *= radix
        if size > 2 * len(codes) + _BATCH:  # too many to give each a slot
            distinct, codes = np.unique(codes, return_inverse=True)
            size = len(distinct)
    rank, first = _by_appearance(codes, size, among)
    return np.where(among, rank[codes], np.int32(-1)), first


def _by_appearance(codes: Any, size: int, among: Any) -> tuple[Any, Any]:
    """Each code's place in order of first appearance, or -1; and the rows of those appearances."""
    absent = np.int32(len(codes))
    first = np.full(size, absent)
    np.minimum.at(first, codes, np.where(among, np.arange(absent, dtype=np.int32), absent))
    rows = np.sort(first[first < absent])
    rank = np.full(size, -1, dtype=np.int32)
    rank[codes[rows]] = np.arange(len(rows))
    return rank, rows


def _as_floats(cells: NDArray[Any]) -> NDArray[Any]:
    """Floats, if the cells are numbers and blanks, as a workbook's are once their header is cut."""
    if type(next((cell for cell in cells if cell is not None and cell != ""), None)) is not float:
        return cells
    filled = cells.copy()
    filled[cells == ""] = None
    return filled.astype(float) if set(map(type, filled)) <= {float, type(None)} else cells


def _plain(value: Any) -> RawCell:
    if isinstance(value, np.generic):
        value = value.item()
    if type(value).__name__ in ("NAType", "NaTType"):  # pandas' blanks
        return None
    if type(value).__name__ == "Period" and value.freqstr[0] in "WD":  # and their weeks
        return value.start_time
    if type(value) is int:
        return float(value) if abs(value) < 2**53 else str(value)
    return None if value != value else value


class TextColumnBuilder:
    """Collects a column of text, a batch of rows at a time."""

    def __init__(self, leading_blanks: int = 0) -> None:
        self._codes: list[NDArray[np.int32]] = []
        self._entries: list[NDArray[Any]] = []
        self._index: dict[str, int] = defaultdict(count().__next__)
        self._rows = self._packed = 0
        self._repeats = True
        if leading_blanks:
            self._codes.append(np.full(leading_blanks, self._index[""], dtype=np.int32))

    def extend(self, texts: Sequence[str], remember: int) -> None:
        """Add rows. Past ``remember`` distinct texts the dictionary of them is packed away."""
        self._rows += len(texts)
        if not self._repeats:
            self._codes.append(np.arange(self._packed, self._packed + len(texts), dtype=np.int32))
            self._pack(texts)
            return
        self._codes.append(np.fromiter(map(self._index.__getitem__, texts), np.int32, len(texts)))
        if len(self._index) > remember:
            self._pack(list(self._index))
            # Where few values come again, looking each one up costs more than it saves.
            self._repeats = self._rows < _BATCH // 4 or self._packed < 0.8 * self._rows

    def finish(self) -> Column:
        """The column. The builder is left empty."""
        self._pack(list(self._index))
        column = Column(np.concatenate(self._codes), np.concatenate(self._entries))
        self._codes, self._entries = [], []
        return column

    def _pack(self, texts: Sequence[str]) -> None:
        self._entries.append(np.array(texts, dtype=StringDType()))
        self._packed += len(texts)
        self._index.clear()
