"""A workbook's sheets, names and tables."""

import re
from dataclasses import dataclass
from datetime import datetime

from lxml import etree

from stockbound.calculator.addresses import cells_text, contains, parse_area
from stockbound.calculator.file import markup
from stockbound.calculator.file.package import Package
from stockbound.calculator.file.patch import Patch
from stockbound.calculator.file.sheet import Entry, SheetPart
from stockbound.calculator.file.spilling import dynamic_mark
from stockbound.cells import Area
from stockbound.errors import FileError

_STRING = re.compile(r"<(?:\w+:)?si\b[^>]*?(?:/>|>(.*?)</(?:\w+:)?si\s*>)", re.S)
_YES = ("1", "true")


@dataclass
class TablePart:
    name: str
    part: str
    area: Area
    """All of it, with the header and totals rows."""
    header_rows: int
    totals_rows: int
    columns: list[str]
    column_formulas: list[str | None]

    @property
    def data(self) -> Area:
        top, bottom = self.area.top + self.header_rows, self.area.bottom - self.totals_rows
        return self.area._replace(top=top, bottom=bottom)


class Workbook:
    """What a calculation needs from an .xlsx or .xlsm file."""

    def __init__(self, package: Package) -> None:
        self.package = package
        with package.reading("its list of sheets"):
            parts = package.linked("", "officeDocument")
            root = package.tree(parts[0]) if parts and parts[0].endswith(".xml") else None
            if root is None or etree.QName(root).localname != "workbook":
                raise FileError(
                    f"{package.label} is not an .xlsx or .xlsm workbook. Open it in Excel or "
                    "LibreOffice, and save it as .xlsx."
                )
            self.part = parts[0]
            calculation = _settings(root, "{*}calcPr")
            self.trusted = calculation.get("fullCalcOnLoad") not in _YES
            """False if the program that wrote the file says its stored values are placeholders."""
            self.manual = calculation.get("calcMode") == "manual"
            self.rounds_as_shown = calculation.get("fullPrecision", "1") not in _YES
            self.dates_from_1904 = _settings(root, "{*}workbookPr").get("date1904") in _YES
            self.epoch = datetime(1904, 1, 1) if self.dates_from_1904 else datetime(1899, 12, 30)
            self.sheets: dict[str, SheetPart] = {}
            self.tables: dict[str, TablePart] = {}
            """By name in lower case."""
            tabs = self._read_sheets(root)
            self._spellings = {name.lower(): name for name in self.sheets}
            active = int(_settings(root, "{*}bookViews/{*}workbookView").get("activeTab", 0))
            shown = [tab for tab in tabs[active : active + 1] + tabs if tab in self.sheets]
            self.active_sheet = shown[0]
            self.names: dict[tuple[str | None, str], str] = {}
            """The formula of each defined name, by its sheet (or None) and lower-case name."""
            for name in root.iterfind("{*}definedNames/{*}definedName"):
                scope = name.get("localSheetId")
                sheet = None if scope is None else tabs[int(scope)]
                self.names[sheet, name.attrib["name"].lower()] = markup.unspelled(name.text or "")

    def _read_sheets(self, root: etree._Element) -> list[str]:
        """Read each worksheet, and list every tab, which includes chart sheets."""
        package, strings, tabs = self.package, [], []
        with package.reading("its text"):
            for part in package.linked(self.part, "sharedStrings"):
                if part in package:
                    data = package.read(part)
                    text = markup.plain_text(data) or markup.serialised(markup.tree(data)).decode()
                    strings = [markup.rich_text(runs) for runs in _STRING.findall(text)]
        links = package.links(self.part)
        for tab in root.iterfind("{*}sheets/{*}sheet"):
            tabs.append(name := markup.unspelled(tab.attrib["name"]))
            link = next((value for key, value in tab.items() if key.endswith("}id")), "")
            kind, part = links[link] if link else ("", "")
            if kind != "worksheet":
                continue
            with package.reading(f"the sheet {name}"):
                self.sheets[name] = sheet = SheetPart(name, part, package.read(part))
                sheet.read_cells(strings, self.epoch, self.trusted)
                for table_part in package.linked(part, "table"):
                    table = _table(name, table_part, package.tree(table_part))
                    self.tables[table.name.lower()] = table
        return tabs

    def sheet_named(self, name: str) -> str | None:
        """The worksheet's own spelling of a name in any case."""
        return self._spellings.get(name.lower())

    def table_at(self, sheet: str, row: int, column: int) -> TablePart | None:
        for table in self.tables.values():
            if table.area.sheet == sheet and contains(table.area, row, column):
                return table
        return None

    def resize(self, table: TablePart, bottom: int) -> None:
        table.area = table.area._replace(bottom=bottom)
        root = self.package.tree(table.part)
        for element in (root, *root.iterfind("{*}autoFilter")):
            element.set("ref", cells_text(table.area))
        self.package.replaced[table.part] = markup.serialised(root)

    def patch(self) -> None:
        """Put every changed cell into the package, ready for saving."""
        mark = None
        for sheet in self.sheets.values():
            if not (changed := sheet.changed()):
                continue
            with self.package.reading(f"the sheet {sheet.name}"):
                spills = any(sheet.formulas[at].entry is Entry.DYNAMIC for at in sheet.rewritten)
                if spills and mark is None:
                    mark = dynamic_mark(self.package, self.part)
                self.package.replaced[sheet.part] = Patch(sheet, changed, mark).text().encode()


def _settings(root: etree._Element, path: str) -> dict[str, str]:
    element = root.find(path)
    return {} if element is None else dict(element.attrib)


def _table(sheet: str, part: str, root: etree._Element) -> TablePart:
    columns = root.findall("{*}tableColumns/{*}tableColumn")
    return TablePart(
        name=root.get("displayName") or root.attrib["name"],
        part=part,
        area=parse_area(sheet, root.attrib["ref"]),
        header_rows=int(root.get("headerRowCount", 1)),
        totals_rows=int(root.get("totalsRowCount", 0)),
        columns=[markup.unspelled(column.attrib["name"]) for column in columns],
        column_formulas=[column.findtext("{*}calculatedColumnFormula") for column in columns],
    )
