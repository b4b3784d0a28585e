"""References to tables, such as ``Stock[[#This Row],[mean]]`` and ``Stock[[low]:[high]]``."""

import re

from stockbound.calculator.file.workbook import TablePart
from stockbound.calculator.formulas.nodes import Constant, Node, Reference, Unknown, fixed
from stockbound.cells import CellError

# A column's own brackets are optional, as in [[#This Row],mean].
_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]|([^\[\],:\s][^\[\],:]*)", re.S)


def table_reference(table: TablePart, brackets: str, row: int) -> Node:
    """What ``brackets``, the text between the outer ones, means to a formula in ``row``."""
    parts = []
    if brackets.lstrip().startswith("@"):
        parts, brackets = ["#this row"], brackets.lstrip()[1:]
    items = [brackets]
    if brackets.lstrip().startswith("["):
        items = [enclosed or bare.strip() for enclosed, bare in _ITEM.findall(brackets)]
    parts += [item.lower() for item in items if item.startswith("#")]
    names = [re.sub("'(.)", r"\1", item) for item in items if item and not item.startswith("#")]

    area, known = table.area, [column.lower() for column in table.columns]
    for name in names:
        if name.lower() not in known:
            return Unknown(f"names the column {name}, which the table {table.name} does not have")
    if columns := [area.left + known.index(name.lower()) for name in names]:
        area = area._replace(left=min(columns), right=max(columns))

    data = table.data
    if "#this row" in parts:
        if not data.top <= row <= data.bottom:
            return Constant(CellError.VALUE)
        return Reference(area.sheet, (0, 1), (area.left, 0), (0, 1), (area.right, 0))
    spans = {
        "#all": (area.top, area.bottom),
        "#headers": (area.top, data.top - 1),
        "#data": (data.top, data.bottom),
        "#totals": (data.bottom + 1, area.bottom),
    }
    if not spans.keys() >= set(parts):
        return Unknown(f"has a reference to the table {table.name} that cannot be read")
    tops, bottoms = zip(*(spans[part] for part in parts or ["#data"]), strict=True)
    if min(tops) > max(bottoms):
        return Constant(CellError.REF)
    return fixed(area._replace(top=min(tops), bottom=max(bottoms)))
