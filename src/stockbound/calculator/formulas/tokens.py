"""Cutting a formula's text into tokens."""

import re
from typing import NamedTuple

from stockbound.calculator.addresses import LAST_COLUMN, LAST_ROW, column_letters, column_number
from stockbound.cells import ERRORS

_CELL = r"\$?[A-Z]{1,3}\$?\d{1,7}"
_WORD = r"(?:[^\W\d]|\\)[\w.\\?]*"
_INSIDE = r"(?:'.|[^\[\]'])"
_TOKEN = re.compile(
    rf"""(?P<space>\s*)(?:
      (?P<text>"(?:[^"]|"")*")
    | (?P<error>{"|".join(map(re.escape, ERRORS))})
    | (?P<place>(?:'(?:[^']|'')+'|\[[^\[\]]+\][\w.]*|(?!{_CELL}:)[\w.]+(?::[\w.]+)?)!)
    | (?P<area>(?:{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w.(\[!]))
    | (?P<number>(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?)
    | (?P<function>{_WORD})\(
    | (?P<table>(?:{_WORD})?\[(?:{_INSIDE}|\[{_INSIDE}*\])*\])
    | (?P<name>{_WORD})
    | (?P<sign><>|<=|>=|\S)
    )""",
    re.X | re.I | re.S,
)
CORNER = re.compile(r"(\$?)([A-Za-z]*)(\$?)(\d*)")


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    after_space: bool


def tokens(formula: str) -> list[Token]:
    """Every token, and then one of kind "end"."""
    found = []
    for match in _TOKEN.finditer(formula.rstrip()):
        kind = str(match.lastgroup)
        text, start = match[kind], match.start(kind)
        if kind == "area" and not _on_sheet(text):
            kind = "name"  # such as "max1000000000" or "zzz1"
        found.append(Token(kind, text, start, bool(match["space"])))
    return [*found, Token("end", "", len(formula), False)]


def _on_sheet(text: str) -> bool:
    return all(
        column_number(letters) <= LAST_COLUMN and 1 <= int(digits or 1) <= LAST_ROW
        for _, letters, _, digits in CORNER.findall(text)
    )


class Pattern:
    """A formula's text, ready to be moved to another row without being read again."""

    def __init__(self, formula: str, row: int) -> None:
        pieces, done = [], 0
        self._offsets: list[int] = []
        for token in tokens(formula):
            if token.kind != "area":
                continue
            for corner in CORNER.finditer(token.text):
                if corner[4] and not (corner[3] if corner[2] else corner[1]):
                    pieces.append(formula[done : token.start + corner.start(4)])
                    self._offsets.append(int(corner[4]) - row)
                    done = token.start + corner.end(4)
        self._format = "%d".join(piece.replace("%", "%%") for piece in [*pieces, formula[done:]])

    def at(self, row: int) -> str:
        return self._format % tuple([row + offset for offset in self._offsets])


def moved(formula: str, down: int, across: int) -> str:
    """The text of a formula that has been copied to another cell."""

    def move(corner: re.Match[str]) -> str:
        fix_first, letters, fix_row, digits = corner.groups()
        if letters and not fix_first:
            letters = column_letters((column_number(letters) + across - 1) % LAST_COLUMN + 1)
        if digits and not (fix_row if letters else fix_first):
            digits = str((int(digits) + down - 1) % LAST_ROW + 1)
        return fix_first + letters + fix_row + digits

    for token in reversed(tokens(formula) if down or across else []):
        if token.kind == "area":
            end = token.start + len(token.text)
            formula = formula[: token.start] + CORNER.sub(move, token.text) + formula[end:]
    return formula
