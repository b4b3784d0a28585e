"""Writing changed cells into a sheet's XML. Every other character stays as it is."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from stockbound.calculator.addresses import (
    Position,
    cells_text,
    column_letters,
    column_number,
    enclosing,
    parse_area,
)
from stockbound.calculator.file import markup
from stockbound.calculator.file.sheet import Entry, Formula, SheetPart
from stockbound.cells import STORED_ERRORS, Area, CellError


class Patch:
    """The sheet's XML with these cells as they now are.

    ``mark`` is the ``cm`` attribute by which this workbook marks a formula that spills.
    """

    def __init__(self, sheet: SheetPart, changed: Iterable[Position], mark: str | None) -> None:
        self.sheet, self.mark, self.p = sheet, mark, sheet.prefix
        self.wanted: dict[int, set[int]] = defaultdict(set)
        for row, column in changed:
            self.wanted[row].add(column)
        p = self.p
        self.rows = re.compile(rf'<{p}row r="(\d+)"([^>]*?)(?:/>|>(.*?)</{p}row\s*>)', re.S)
        self.cells = re.compile(rf'(<{p}c r="([A-Z]+)\d+"([^>]*?)(?:/>|>(.*?)</{p}c\s*>))', re.S)
        self.formula = re.compile(rf"<{p}f\b([^>]*?)(?:/>|>([^<]*)</{p}f\s*>)")
        self.column_styles = [tag for tag in sheet.tags("col") if "style" in tag]
        self.model_rows = set(sheet.styled_like.values())
        self.model_styles: dict[Position, str] = {}

    def text(self) -> str:
        p = self.p
        xml = re.sub(rf"<{p}sheetData\s*/>", f"<{p}sheetData></{p}sheetData>", self.sheet.xml)
        pieces, done = [], 0
        waiting = sorted(self.wanted, reverse=True)
        end = xml.index(f"</{p}sheetData")
        for match in self.rows.finditer(xml, 0, end):
            row = int(match[1])
            if row in self.model_rows:
                self._note_styles(row, match[3] or "")
            if waiting and waiting[-1] <= row:
                pieces.append(xml[done : match.start()])
                done = match.start()
            while waiting and waiting[-1] < row:
                pieces.append(self._row(waiting.pop(), "", ""))
            if waiting and waiting[-1] == row:
                pieces.append(self._row(waiting.pop(), match[2], match[3] or ""))
                done = match.end()
            elif row in self.wanted:
                raise ValueError(f"row {row} is out of order")
        pieces += [xml[done:end], *(self._row(row, "", "") for row in reversed(waiting)), xml[end:]]
        return re.sub(rf'(<{p}dimension ref=")([^"]*)', self._dimension, "".join(pieces), count=1)

    def _note_styles(self, row: int, content: str) -> None:
        for _, letters, tag, _ in self.cells.findall(content):
            if style := markup.attributes(tag).get("s"):
                self.model_styles[row, column_number(letters)] = style

    def _dimension(self, match: re.Match[str]) -> str:
        columns = set().union(*self.wanted.values())
        area = Area("", min(self.wanted), min(columns), max(self.wanted), max(columns))
        with suppress(ValueError):
            return match[1] + cells_text(enclosing(area, parse_area("", match[2])))
        return match[0]

    def _row(self, row: int, tag: str, content: str) -> str:
        wanted, details = self.wanted[row], markup.attributes(tag)
        cells = {}
        for whole, letters, cell_tag, inner in self.cells.findall(content):
            column = column_number(letters)
            cells[column] = self._cell(row, column, cell_tag, inner) if column in wanted else whole
        for column in wanted.difference(cells):
            cells[column] = self._cell(row, column, self._inherited(details, column), "")
            tag = re.sub(r'\sspans="[^"]*"', "", tag)  # an optional hint, now out of date
        tail = content.find(f"<{self.p}extLst", max(0, content.rfind(f"</{self.p}c>")))
        content = "".join([cells[c] for c in sorted(cells)]) + (content[tail:] if tail >= 0 else "")
        return f'<{self.p}row r="{row}"{tag}>{content}</{self.p}row>'

    def _inherited(self, row: dict[str, str], column: int) -> str:
        """The format that an empty cell shows, from its row or its column."""
        if row.get("customFormat") in ("1", "true") and "s" in row:
            return f' s="{row["s"]}"'
        for tag in self.column_styles:
            if int(tag["min"]) <= column <= int(tag["max"]):
                return f' s="{tag["style"]}"'
        return ""

    def _cell(self, row: int, column: int, tag: str, inner: str) -> str:
        sheet, p, at = self.sheet, self.p, (row, column)
        details = dict(markup.attributes(tag))
        details.pop("t", None)
        details.pop("vm", None)  # it points at a rich form of the old value
        if style := self.model_styles.get((sheet.styled_like.get(row, 0), column)):
            details["s"] = style
        formula, old = sheet.formulas.get(at), self.formula.search(inner)
        content = ""
        if formula and at in sheet.rewritten:
            content = self._formula(formula, old)
            if formula.entry is Entry.DYNAMIC and self.mark:
                details.setdefault("cm", self.mark)
        elif formula and old:
            content = old[0]

        value = sheet.values.get(at)
        if isinstance(value, bool):
            details["t"], stored = "b", str(int(value))
        elif isinstance(value, float):
            stored = repr(value + 0.0).removesuffix(".0")
        elif isinstance(value, CellError):
            details["t"], stored = "e", value if value in STORED_ERRORS else CellError.VALUE
        elif value is not None:
            details["t"] = "inlineStr" if at in sheet.typed and not formula else "str"
            stored = markup.encoded(value)
        if details.get("t") == "inlineStr":
            content = f'<{p}is><{p}t xml:space="preserve">{stored}</{p}t></{p}is>'
        elif value is not None:
            space = ' xml:space="preserve"' if stored != stored.strip() else ""
            content += f"<{p}v{space}>{stored}</{p}v>"
        start = f'<{p}c r="{column_letters(column)}{row}"{markup.attribute_text(details)}'
        return f"{start}>{content}</{p}c>" if content else f"{start}/>"

    def _formula(self, formula: Formula, old: re.Match[str] | None) -> str:
        details = dict(markup.attributes(old[1])) if old else {}
        if formula.extent:
            details.update(t="array", ref=cells_text(formula.extent))
        text = old[2] if old and old[2] else markup.encoded(formula.text)
        return f"<{self.p}f{markup.attribute_text(details)}>{text}</{self.p}f>"
