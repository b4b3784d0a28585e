"""A worksheet's cells, and a record of what has been changed in them."""

import re
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from math import isfinite

from lxml import etree

from stockbound.calculator.addresses import (
    Position,
    column_letters,
    column_number,
    parse_area,
    size,
)
from stockbound.calculator.file import markup
from stockbound.cells import ERRORS, Area, Cell, CellError, Grid

MAX_AREA = 20_000_000
"""The most cells in one range or array, not counting the empty end of a sheet."""


class Entry(Enum):
    """How a formula was entered, which decides where an array result goes."""

    PLAIN = auto()
    FIXED = auto()
    """With Ctrl+Shift+Enter, over a range that does not change."""
    DYNAMIC = auto()
    DATA_TABLE = auto()


@dataclass(slots=True, eq=False)
class Formula:
    sheet: str
    row: int
    column: int
    text: str
    """Without the "=". A shared formula has the text of the cell at ``origin``."""
    origin: Position
    stored: bool = False
    """Whether it has a value that a calculation gave, and not a placeholder."""
    entry: Entry = Entry.PLAIN
    extent: Area | None = None
    """The cells that an array formula fills."""
    shared: bool = False


def same(one: Cell, other: Cell) -> bool:
    """Equal, and of one type: TRUE is not 1, and the text "#N/A" is not the error."""
    return one == other and type(one) is type(other)


class SheetPart:
    """One worksheet. ``values`` holds every cell that is not blank."""

    def __init__(self, name: str, part: str, data: bytes) -> None:
        self.name, self.part = name, part
        self.xml = _regular(data)
        found = re.search(r"<(\w+:)?sheetData\b", self.xml)
        if not found:
            raise ValueError("it has no cells")
        self.prefix = found[1] or ""
        self.values: dict[Position, Cell] = {}
        self.formulas: dict[Position, Formula] = {}
        self.last_row = self.last_column = 1
        self.before: dict[Position, Cell] = {}
        """What the file holds in each cell that has been set since."""
        self.typed: set[Position] = set()
        """Cells set to a constant, as if by typing."""
        self.rewritten: set[Position] = set()
        """Formulas that are new, or whose extent has changed."""
        self.styled_like: dict[int, int] = {}
        """For each row added to a table, the row whose formats it takes."""
        self.merged = [parse_area(name, tag["ref"]) for tag in self.tags("mergeCell")]

    def tags(self, name: str) -> list[dict[str, str]]:
        """The attributes of every element of this name."""
        found = re.findall(rf"<{self.prefix}{name}(\s[^>]*)>", self.xml)
        return [markup.attributes(text) for text in found]

    def put(self, position: Position, value: Cell) -> None:
        self.before.setdefault(position, self.values.get(position))
        if value is None:
            self.values.pop(position, None)
            return
        self.values[position] = value
        if position[0] > self.last_row:
            self.last_row = position[0]
        if position[1] > self.last_column:
            self.last_column = position[1]

    def changed(self) -> set[Position]:
        """The cells that now differ from the file."""
        get = self.values.get
        return (
            {at for at, old in self.before.items() if not same(old, get(at))}
            | self.rewritten
            | {at for at in self.typed if at[0] in self.styled_like}
        )

    def grid(self, area: Area) -> Grid:
        get, columns = self.values.get, range(area.left, area.right + 1)
        return [[get((row, c)) for c in columns] for row in range(area.top, area.bottom + 1)]

    def in_use(self, area: Area) -> Area:
        """The area without its part beyond the last cell in use, but at least one cell."""
        bottom = max(area.top, min(area.bottom, self.last_row))
        return area._replace(bottom=bottom, right=max(area.left, min(area.right, self.last_column)))

    def read_cells(self, strings: list[str], epoch: datetime, trusted: bool) -> None:
        """Fill ``values`` and ``formulas``. Stored results are placeholders unless ``trusted``."""
        p = self.prefix
        cells = re.compile(
            rf'<{p}c r="([A-Z]{{1,3}})(\d+)"'
            # Most cells of a large sheet are plain numbers, which this branch reads twice as fast.
            rf'(?:(?: s="\d+")?(?: t="n")?><{p}v>(-?\d[\d.]{{0,30}})</{p}v></{p}c>'
            rf"|([^>]*?)(?:/>|>\s*"
            rf"(?:(<{p}f)\b([^>]*?)(?:/>|>([^<]*)</{p}f\s*>)\s*)?"
            rf"(?:(<{p}v)\b[^>]*?(?:/>|>([^<]*)</{p}v\s*>))?(.*?)</{p}c\s*>))",
            re.S,
        )
        values, masters, copies = self.values, {}, []
        for match in cells.finditer(self.xml):
            letters, digits, number = match.group(1, 2, 3)
            at = int(digits), column_number(letters)
            if number:
                values[at] = float(number)
                continue
            tag, has_formula, formula_tag, text, has_v, v, rest = match.groups()[3:]
            kind = markup.attributes(tag).get("t", "n")
            if kind == "inlineStr" and rest:
                values[at] = markup.rich_text(rest)
            elif kind == "e" and v == CellError.VALUE and "vm" in markup.attributes(tag):
                values[at] = CellError.UNKNOWN  # a stand-in, as for #SPILL! or a picture
            elif v and not (kind == "n" and v.isspace()):
                values[at] = _value(kind, v, strings, epoch)
            elif has_v and kind == "str":
                values[at] = ""
            if has_formula:
                formula = Formula(self.name, *at, markup.decoded(text or ""), at)
                formula.stored = trusted and at in values
                if formula_tag:
                    details = markup.attributes(formula_tag)
                    self._read_entry(formula, details, "cm" in markup.attributes(tag))
                    if formula.shared and text:
                        masters[details.get("si")] = formula
                    elif formula.shared:
                        copies.append((formula, details.get("si")))
                if text or formula.shared or formula.extent:
                    self.formulas[at] = formula
        for formula, index in copies:
            if index in masters:
                formula.text, formula.origin = masters[index].text, masters[index].origin
        used = [(1, 1), *values, *self.formulas]
        self.last_row, self.last_column = max(used)[0], max([column for _, column in used])
        if sum(size(f.extent) for f in self.formulas.values() if f.extent) > MAX_AREA:
            raise ValueError(f"its array formulas claim more than {MAX_AREA:,} cells")

    def _read_entry(self, formula: Formula, details: dict[str, str], dynamic: bool) -> None:
        kind = details.get("t")
        formula.shared = kind == "shared"
        if kind in ("array", "dataTable"):
            own = f"{column_letters(formula.column)}{formula.row}"
            extent = parse_area(self.name, details.get("ref", own))
            if (extent.top, extent.left) != formula.origin:
                raise ValueError(f"the array formula in {own} is not at the start of its range")
            formula.extent = extent
            array = Entry.DYNAMIC if dynamic else Entry.FIXED
            formula.entry = array if kind == "array" else Entry.DATA_TABLE


def _value(kind: str, text: str, strings: list[str], epoch: datetime) -> Cell:
    if kind == "n":
        number = float(text)
        return number if isfinite(number) else CellError.NUM
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text.strip() in ("1", "true")
    if kind == "e":
        return ERRORS.get(text.strip(), CellError.VALUE)
    if kind == "d":
        text = text if "-" in text else f"{epoch:%Y-%m-%d}T{text.lstrip('T')}"
        return (datetime.fromisoformat(text).replace(tzinfo=None) - epoch).total_seconds() / 86400
    return markup.decoded(text)


def _regular(data: bytes) -> str:
    """The sheet's XML, spelled as Excel spells it: every row and cell starts with its address."""
    text = markup.plain_text(data)
    if text is not None and not re.search(
        r"""<(?:\w+:)?(?:c\b(?! r="[A-Z]+\d+"[^>']*>)(?!:)|row\b(?! r="\d+"[^>']*>)|f [^>]*')""",
        text,
    ):
        return text
    root, number = markup.tree(data), 0
    for row in root.iterfind("{*}sheetData/{*}row"):
        number, column = int(row.get("r", number + 1)), 0
        _lead_with(row, str(number))
        for cell in row.iterfind("{*}c"):
            column = parse_area("", cell.get("r")).left if cell.get("r") else column + 1
            _lead_with(cell, f"{column_letters(column)}{number}")
    return markup.serialised(root).decode()


def _lead_with(element: etree._Element, address: str) -> None:
    others = {name: value for name, value in element.attrib.items() if name != "r"}
    element.attrib.clear()
    element.attrib.update({"r": address})
    element.attrib.update(others)
