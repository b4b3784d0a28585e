"""When a cell equals what is looked for: case, wildcards, and numbers that differ only slightly."""

import re
from functools import lru_cache

from stockbound.calculator.formulas.builtin import Doubt
from stockbound.calculator.formulas.values import shown
from stockbound.cells import Cell

NEARLY = "on numbers that differ only beyond their 15th digit"
_PIECE = re.compile(r"~?.", re.S)


def identity(cell: Cell) -> object:
    """The same for cells that a lookup takes as equal, or might."""
    if type(cell) is float:
        return cell if cell.is_integer() else shown(cell)
    return cell.lower() if type(cell) is str else (type(cell), cell)


@lru_cache(1024)
def pattern(text: str, whole: bool = True) -> str | re.Pattern[str]:
    """For text in lower case: what it must be, or with wildcards what it must match."""
    if not re.search("[*?~]", text):
        return text.lower()
    pieces = _PIECE.findall(text.lower())
    if any(piece[0] == "~" and piece[1:] not in ("*", "?", "~") for piece in pieces):
        raise Doubt("with a ~ that is not before *, ? or ~")
    if "*" not in pieces and "?" not in pieces:
        return "".join(piece[-1] for piece in pieces)
    runs = [""]
    for piece in pieces:
        if piece == "*":
            runs.append("")
        else:
            runs[-1] += "." if piece == "?" else re.escape(piece[-1])
    # Each run takes its first place and keeps it, so that many stars cannot take long.
    head, *middle = runs
    end = f".*{middle.pop()}" if middle and whole else ""
    return re.compile(head + "".join(f"(?>.*?{run})" for run in middle) + end, re.S)


def fits(wanted: str | re.Pattern[str], cell: Cell) -> bool:
    if type(cell) is not str:
        return False
    return (
        cell.lower() == wanted if isinstance(wanted, str) else bool(wanted.fullmatch(cell.lower()))
    )
