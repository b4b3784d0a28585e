"""Ranges and arrays as functions see them: read once, indexed, and as short as what is in use."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, lru_cache
from math import nan
from typing import Any, NamedTuple

import numpy as np

from stockbound.calculator.addresses import Position
from stockbound.calculator.file.workbook import Workbook
from stockbound.calculator.formulas.values import Value, as_grid, check_size, element, shape, tall
from stockbound.cells import Area, Cell, Grid

Key = Callable[[Any], object]
LONG = 64
"""Up to this many cells, reading a range afresh is quicker than sharing what is known of it."""


class Line:
    """Cells in a row, with indexes that are built when first needed and then kept up to date."""

    def __init__(self, cells: list[Cell]) -> None:
        self.cells = cells
        self._indexes: dict[Key, dict[object, list[int]]] = {}

    @cached_property
    def numbers(self) -> np.ndarray:
        """NaN for every cell that is not a number."""
        return np.array([cell if type(cell) is float else nan for cell in self.cells])

    def index(self, key: Key) -> dict[object, list[int]]:
        if key not in self._indexes:
            index = self._indexes[key] = defaultdict(list)
            for place, cell in enumerate(self.cells):
                index[key(cell)].append(place)
        return self._indexes[key]

    def set(self, place: int, cell: Cell) -> None:
        for key, index in self._indexes.items():
            places = index[key(self.cells[place])]
            del places[bisect_left(places, place)]
            insort(index[key(cell)], place)
        self.numbers[place] = cell if type(cell) is float else nan
        self.cells[place] = cell


class Strip(NamedTuple):
    """A block's cells row by row: a stretch of a line, whose end repeats up to ``size`` cells."""

    line: Line
    start: int
    stop: int
    size: int
    period: int = 1
    """How many cells the repeating end has."""

    @property
    def stored(self) -> int:
        return self.stop - self.start

    @property
    def cells(self) -> list[Cell]:
        return self.line.cells[self.start : self.stop]

    @property
    def repeats(self) -> int:
        return (self.size - self.stored) // self.period

    def at(self, place: int) -> Cell:
        return self.line.cells[min(self.start + place, self.stop - 1)]

    def numbers(self, places: np.ndarray | None = None) -> np.ndarray:
        stored = self.line.numbers[self.start : self.stop]
        return stored if places is None else stored.take(places, mode="clip")

    def find(self, key: Key, wanted: object) -> "Found":
        places = self.line.index(key).get(wanted, [])
        low, high = bisect_left(places, self.start), bisect_left(places, self.stop)
        return Found(places, range(low, high), self.start)


class Found:
    """The places in a strip that have some key, in order, without copying them."""

    def __init__(self, places: list[int], within: range, start: int) -> None:
        self._places, self._within, self._start = places, within, start

    def __len__(self) -> int:
        return len(self._within)

    def __getitem__(self, number: int) -> int:
        return self._places[self._within[number]] - self._start

    def array(self) -> np.ndarray:
        return np.array(self._places[self._within.start : self._within.stop], int) - self._start


class Block:
    """An argument that may be a range, an array or a single value."""

    def __init__(self, source: Area | Value, ranges: "Ranges") -> None:
        self.source, self.ranges = source, ranges
        self.area = source if isinstance(source, Area) else None
        self.direct = not isinstance(source, Area | list)
        self.shape = self.height, self.width = shape(source)
        self.notes: dict[object, Any] = {}
        """What functions have worked out about these cells."""

    @cached_property
    def grid(self) -> Grid:
        source = self.source
        return self.ranges.grid(source) if isinstance(source, Area) else as_grid(source)

    @cached_property
    def strip(self) -> Strip:
        area, size = self.area, self.height * self.width
        if area and self.width == 1 and size > LONG:
            line = self.ranges.column(area.sheet, area.left)
            length = len(line.cells)
            return Strip(line, min(area.top, length) - 1, min(area.bottom, length), size)
        if area and self.height == 1:
            sheet = self.ranges.workbook.sheets[area.sheet]
            right = max(area.left, min(area.right, sheet.last_column + 1))
            cells = sheet.grid(area._replace(right=right))[0]
            return Strip(Line(cells), 0, len(cells), size)
        cells = [cell for row in self.grid for cell in row]
        return Strip(Line(cells), 0, len(cells), size, self.width)

    def at(self, row: int, column: int) -> Cell:
        """Rows and columns count from 0."""
        source = self.source
        if not isinstance(source, Area):
            return element(source, row, column)
        values = self.ranges.workbook.sheets[source.sheet].values
        return values.get((source.top + row, source.left + column))

    def part(self, rows: range | None = None, columns: range | None = None) -> "Block":
        rows, columns = rows or range(self.height), columns or range(self.width)
        if area := self.area:
            top, left = area.top + rows.start, area.left + columns.start
            bottom, right = top + len(rows) - 1, left + len(columns) - 1
            return self.ranges.block(Area(area.sheet, top, left, bottom, right))
        kept = self.grid[rows.start : rows.stop] or self.grid[-1:]
        return Block(tall([r[columns.start : columns.stop] for r in kept], len(rows)), self.ranges)

    def row(self, row: int) -> "Block":
        return self.part(rows=range(row, row + 1))

    def column(self, column: int) -> "Block":
        return self.part(columns=range(column, column + 1))


class Ranges:
    """The workbook's ranges, for one pass through its formulas.

    A range is read only after the formulas in it, so what is known of it stays true for the pass.
    A column serves many ranges, some of them still unfinished, so it is kept up to date.
    """

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.block = lru_cache(256)(lambda area: Block(area, self))
        self.notes: dict[object, Any] = {}
        """What functions have worked out about whole sheets."""
        self._columns: dict[tuple[str, int], Line] = {}

    def grid(self, area: Area) -> Grid:
        sheet = self.workbook.sheets[area.sheet]
        used = area._replace(bottom=max(area.top, min(area.bottom, sheet.last_row + 1)))
        check_size(*shape(used))
        return tall(sheet.grid(used), shape(area)[0])

    def column(self, name: str, column: int) -> Line:
        """It ends with one blank cell, which stands for the rest of the column."""
        if (name, column) not in self._columns:
            sheet = self.workbook.sheets[name]
            cells = [sheet.values.get((row, column)) for row in range(1, sheet.last_row + 2)]
            self._columns[name, column] = Line(cells)
        return self._columns[name, column]

    def update(self, sheet: str, position: Position, value: Cell) -> None:
        """Note a cell's new value."""
        row, column = position
        if line := self._columns.get((sheet, column)):
            if row < len(line.cells):
                line.set(row - 1, value)
            else:
                del self._columns[sheet, column]
