"""What a user added to an earlier workbook, and carrying it over cannot bring."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stockbound.calculator.file.package import Package
from stockbound.spreadsheet.excel.inspection import modules_of
from stockbound.spreadsheet.template.style import GRID, PALETTE
from stockbound.words import counted, first_few

BOOK_PART = "xl/workbook.xml"
_DRAWN = {"graphicFrame": "chart", "pic": "picture", "sp": "shape", "cxnSp": "shape"}
_LINKED = {"pivotTable": "pivot table", "slicer": "slicer", "timeline": "timeline"}
_PROCEDURE = re.compile(r"(?im)^\s*(?:(?:Public|Private|Friend|Static) +)*(?:Sub|Function) +(\w+)")


def left_behind(package: Package, book: Any, ours: set[str], gone: set[str]) -> list[str]:
    """A line for each sheet, and for the whole. ``book`` is openpyxl's view of the ``package``.

    On the template's sheets, which are ``ours``, the user's things are those not made its way.
    """
    lines, links = [], package.links(BOOK_PART)
    for sheet in package.tree(BOOK_PART).iter("{*}sheet"):
        name = sheet.attrib["name"]
        kind, part = links[_link(sheet)]
        if kind != "worksheet":
            lines.append(f"the {'chart' if kind == 'chartsheet' else 'macro'} sheet {name}")
        elif name not in gone:
            things = Counter(_objects(package, part, name in ours))
            found = [counted(n, thing) for thing, n in things.items()]
            found += _of_cells(book[name], name in ours)
            lines += [f"on {name}, {'; '.join(found)}"] * bool(found)
    if package.linked(BOOK_PART, "connections"):
        lines.append("the queries and data connections")
    if package.linked(BOOK_PART, "vbaProject") and (macros := _macros(Path(package.label))):
        lines.append(macros)
    return lines


def _link(element: Any) -> str:
    return str(next((value for key, value in element.items() if key.endswith("}id")), ""))


def _objects(package: Package, sheet: str, ours: bool) -> Iterator[str]:
    yield from (_LINKED[kind] for kind, _ in package.links(sheet).values() if kind in _LINKED)
    yield from ["sparkline"] * len(re.findall(rb"<(?:\w+:)?sparkline>", package.read(sheet)))
    for drawing in package.linked(sheet, "drawing"):
        links = package.links(drawing)
        for shape in package.tree(drawing).iter(*(f"{{*}}{tag}" for tag in _DRAWN)):
            if any(about.get("hidden") in ("1", "true") for about in shape.iter("{*}cNvPr")):
                continue  # Excel's double of a button
            if any(each.tag.endswith("}Fallback") for each in shape.iterancestors()):
                continue
            thing = _DRAWN[shape.tag.rpartition("}")[2]]
            charts = [links[_link(each)][1] for each in shape.iter("{*}chart") if _link(each)]
            made = ours and any(GRID[1:].encode() in package.read(part).upper() for part in charts)
            if not made and (charts or thing != "chart"):  # a slicer's frame is counted above
                yield thing


def _of_cells(sheet: Any, ours: bool) -> list[str]:
    def foreign(*colours: Any) -> bool:
        """Theme 0 and 1 are white and black; so are the indexed colours here."""
        plain = {"theme": (0, 1), "indexed": (0, 1, 8, 9, 64, 65), "auto": (True,)}
        usual = {"000000", "FFFFFF", *(PALETTE if ours else ())}
        return any(
            c.rgb[2:].upper() not in usual
            if c.type == "rgb"
            else c.value not in plain[c.type] or c.tint
            for c in colours
            if c is not None
        )

    def painted(style: Any, fill: str = "fgColor") -> bool:
        return foreign(getattr(style.font, "color", None), getattr(style.fill, fill, None))

    cells = sheet._cells.values()
    looks = {(c._style.fontId, c._style.fillId): c for c in cells if c.has_style}
    own = {look for look, cell in looks.items() if painted(cell)}
    places = {
        "the colours of": [
            c.coordinate for c in cells if c.has_style and (c._style.fontId, c._style.fillId) in own
        ],
        "the comments on": [cell.coordinate for cell in cells if cell.comment],
        "the hyperlinks of": [
            c.coordinate for c in cells if c.hyperlink and (c.hyperlink.target or not ours)
        ],
        "the conditional formats of": [
            str(area.sqref)
            for area in sheet.conditional_formatting
            if not ours
            or any(
                r.type != "expression" or (r.dxf and painted(r.dxf, "bgColor")) for r in area.rules
            )
        ],
        "the validation of": [
            str(rule.sqref)
            for rule in sheet.data_validations.dataValidation
            if not (ours and rule.promptTitle)
        ],
        "the merging of": [] if ours else sorted(map(str, sheet.merged_cells.ranges)),
    }
    found = [f"{what} {first_few(where)}" for what, where in places.items() if where]
    return found + ["its protection"] * bool(sheet.protection.sheet)


def _macros(path: Path) -> str:
    try:
        modules = modules_of(path)
    except Exception:  # the reader has many ways to refuse a locked or damaged project
        return "any macros of your own, as the VBA cannot be read"
    names = [
        f"{module}.{name}"
        for module, code in modules.items()
        if not re.fullmatch(r"Stockbound[A-Z]\w+|xlwings|Dictionary", module)
        for name in _PROCEDURE.findall(code)
        if not (name == "Workbook_Open" and "DescribeFunctions" in code)
    ]
    return f"your macros {first_few(names, 20)}" if names else ""
