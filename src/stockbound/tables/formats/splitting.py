"""A tidy CSV file cut into columns by array operations, which is faster than row by row.

Only a column's distinct cells become Python text. Whatever the csv module might read otherwise,
such as a stray quote or a lone carriage return, is ``Untidy`` and left to it.
"""

import csv
import re
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from stockbound.tables.column import Column

_BLOCK = 1 << 25
_WORD = 8
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(_WORD + 1)], np.uint64)
_ODD = np.uint64(0x9E3779B97F4A7C15)
_QUOTED = re.compile(r'"([^"]*(?:""[^"]*)*)"')
_BLANK = Column(np.zeros(1, np.int32), np.array([""], StringDType()))
Places = NDArray[Any]


class Untidy(Exception):
    """The file has to be read row by row."""


def split_file(
    stream: BinaryIO,
    separator: str,
    decode: Callable[[bytes], str],
    check: Callable[[int, int], None],
) -> tuple[list[Column], NDArray[np.int32]]:
    """The columns, and how many cells each line has. ``check`` sees the rows and columns so far."""
    blocks: list[list[Column]] = []
    lengths, width = [np.empty(0, np.int32)], 1
    for block in map(_Block, _whole_rows(stream)):
        lengths.append(block.cut(ord(separator)))
        width = max(width, int(lengths[-1].max()))
        check(sum(map(len, lengths)), width)
        blocks.append([block.column(index, decode) for index in range(width)])
    for columns in blocks:
        columns += [_BLANK[np.zeros(len(columns[0]), int)]] * (width - len(columns))
    return [_joined(parts) for parts in zip(*blocks, strict=True)], np.concatenate(lengths)


def _whole_rows(stream: BinaryIO) -> Iterator[bytes]:
    while data := stream.read(_BLOCK) + stream.readline():
        inside, more = b'"' in data and data.count(b'"') % 2 == 1, list[bytes]()
        while inside and len(more) < 1000 and (line := stream.readline()):
            inside ^= line.count(b'"') % 2 == 1
            more.append(line)
        data = b"".join([data, *more])
        if inside or b"\0" in data or (b"\r" in data and data.count(b"\r") > data.count(b"\r\n")):
            raise Untidy
        yield data if data.endswith(b"\n") else data + b"\n"


class _Block:
    def __init__(self, data: bytes) -> None:
        self._data = data + bytes(_WORD)
        self._bytes = np.frombuffer(self._data, np.uint8)
        self._words = np.ndarray(len(data), "<u8", self._data, strides=(1,))  # one at each byte

    def cut(self, separator: int) -> NDArray[np.int32]:
        """Find where the cells start and end, and give each line's number of them."""
        marks = (self._bytes == separator) | (self._bytes == ord("\n"))
        if b'"' in self._data:
            marks &= ~np.logical_xor.accumulate(self._bytes == ord('"'))
        ends = np.flatnonzero(marks).astype(np.int32)
        last = np.flatnonzero(self._bytes[ends] == ord("\n"))
        self._starts = np.pad(ends[:-1] + 1, (1, 0))
        ends[last] -= self._bytes[ends[last] - 1] == ord("\r")
        self._sizes, self._first = ends - self._starts, np.pad(last[:-1] + 1, (1, 0))
        if self._sizes.max() > csv.field_size_limit():
            raise Untidy
        self._counts = (last + 1 - self._first).astype(np.int32)
        return self._counts - ((self._counts == 1) & (self._sizes[last] == 0))

    def column(self, index: int, decode: Callable[[bytes], str]) -> Column:
        cells = self._first + index
        starts = self._starts.take(cells, mode="clip")
        sizes = self._sizes.take(cells, mode="clip") * (self._counts > index)
        first = self._first_alike(starts, sizes)
        new = first == np.arange(len(first))
        spans = zip(starts[new].tolist(), (starts + sizes)[new].tolist(), strict=True)
        data = self._data
        text = decode(b"\0".join([data[start:end] for start, end in spans]))
        texts = text.split("\0")
        if '"' in text or "\0 " in text or text[:1] == " ":
            texts = list(map(_bare, texts))
        return Column((new.cumsum(dtype=np.int32) - 1)[first], np.array(texts, StringDType()))

    def _first_alike(self, starts: Places, sizes: Places) -> Places:
        """For each cell, the first with the same bytes. Hashes find it, and the bytes prove it."""
        hashes, parts = np.zeros(len(starts), np.uint64), []
        rows: Any = slice(None)
        for offset in range(0, int(sizes.max()), _WORD):
            left = sizes[rows] - offset
            if 2 * np.count_nonzero(left > 0) < len(left):
                rows, left = np.arange(len(starts))[rows][left > 0], left[left > 0]
            at = np.minimum(starts[rows] + offset, len(self._words) - 1)
            words = self._words[at] & _MASKS.take(left, mode="clip")
            mixed = (hashes[rows] ^ words) * _ODD
            hashes[rows] = mixed ^ mixed >> 29
            parts.append((rows, words))
        first, seen = _first_equal(hashes), np.zeros_like(hashes)
        for rows, words in parts:
            seen[rows] = words
            if (seen[first[rows]] != words).any():
                raise Untidy
        if (sizes[first] != sizes).any():
            raise Untidy
        return first


def _first_equal(hashes: NDArray[np.uint64]) -> Places:
    """By a hash table, in rounds: those whose slot another value took are hashed again."""
    first, rows = np.empty(len(hashes), np.int32), np.arange(len(hashes), dtype=np.int32)
    keys, bits = hashes, min(len(hashes).bit_length() + 1, 20)
    while len(rows):
        keys = (keys ^ keys >> 31) * _ODD
        slots = (keys >> 64 - bits).view(np.int64)
        table = np.full(1 << bits, len(hashes), np.int32)
        np.minimum.at(table, slots, rows)
        first[rows] = found = table[slots]
        other = hashes[found] != hashes[rows]
        rows, keys = rows[other], keys[other]
    return first


def _bare(text: str) -> str:
    text = text.lstrip(" ")
    if '"' not in text:
        return text
    if not (quoted := _QUOTED.fullmatch(text)):
        raise Untidy
    return quoted[1].replace('""', '"')


def _joined(parts: tuple[Column, ...]) -> Column:
    offsets = np.cumsum([0, *(len(part.entries) for part in parts[:-1])], dtype=np.int32)
    codes = [part.codes + offset for part, offset in zip(parts, offsets, strict=True)]
    return Column(np.concatenate(codes), np.concatenate([part.entries for part in parts]))
