"""Functions of text."""

import re
from typing import Any

from stockbound.calculator.formulas.blocks import Block
from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.excel.matching import pattern
from stockbound.calculator.formulas.values import MAX_TEXT, full, is_regional, joined, numeral, text
from stockbound.cells import Cell, CellError, Grid


def _countable(*texts: str) -> None:
    if any(not part.isascii() and max(part) > "\uffff" for part in texts):
        raise Doubt("on characters that some versions of Excel count as two")


@builtin("LEN", "t")
def _length(whole: str) -> float:
    _countable(whole)
    return float(len(whole))


@builtin("MID", "tnn")
def _mid(whole: str, start: float, count: float) -> str:
    require(start >= 1 and count >= 0, CellError.VALUE)
    _countable(whole)
    return whole[int(start) - 1 :][: int(count)]


builtin("LEFT", "tn")(lambda whole, count=1: _mid(whole, 1, count))
builtin("RIGHT", "tn")(lambda whole, count=1: _mid(whole[::-1], 1, count)[::-1])
builtin("EXACT", "tt")(lambda one, other: one == other)
builtin("TRIM", "t")(lambda whole: re.sub(" +", " ", whole).strip(" "))
builtin("CLEAN", "t")(lambda whole: re.sub(r"[\x00-\x1f]", "", whole))
builtin("LOWER", "t")(lambda whole: whole.lower())
builtin("HYPERLINK", "tv", 1)(lambda *given: given[-1])


@builtin("UPPER", "t")
def _upper(whole: str) -> str:
    return "".join(letter if len(letter.upper()) > 1 else letter.upper() for letter in whole)


@builtin("PROPER", "t")
def _proper(whole: str) -> str:
    return re.sub(r"[^\W\d_]+", lambda word: _upper(word[0][0]) + word[0][1:].lower(), whole)


@builtin("REPT", "tn")
def _repeat(part: str, times: float) -> str:
    require(times >= 0 and len(part) * int(times) <= MAX_TEXT, CellError.VALUE)
    return part and part * int(times)


@builtin("REPLACE", "tnnt")
def _replace(whole: str, start: float, count: float, new: str) -> Cell:
    end = int(start) - 1 + len(_mid(whole, start, count))
    return joined(whole[: int(start) - 1], new, whole[end:])


@builtin("SUBSTITUTE", "ttti")
def _substitute(whole: str, old: str, new: str, which: int | None = None) -> Cell:
    require(which is None or which >= 1, CellError.VALUE)
    parts = whole.split(old) if old else [whole]
    if which is None:
        require(len(whole) + (len(parts) - 1) * (len(new) - len(old)) <= MAX_TEXT, CellError.VALUE)
        return new.join(parts)
    if which >= len(parts):
        return whole
    return joined(old.join(parts[:which]), new, old.join(parts[which:]))


@builtin("FIND", "tti")
def _find(wanted: Any, whole: str, start: int = 1) -> float:
    require(1 <= start <= len(whole) + 1, CellError.VALUE)
    _countable(whole)
    if isinstance(wanted, str):
        place = whole.find(wanted, start - 1)
    else:
        place = match.start() if (match := wanted.search(whole, start - 1)) else -1
    if place == len(whole):
        raise Doubt("to find nothing at the end of a text")
    require(place >= 0, CellError.VALUE)
    return place + 1.0


@builtin("SEARCH", "tti")
def _search(wanted: str, whole: str, start: int = 1) -> float:
    if len(whole.lower()) != len(whole):
        raise Doubt("on letters whose case depends on regional settings")
    return _find(pattern(wanted, whole=False), whole.lower(), start)


@builtin("UNICODE", "t")
def _unicode(whole: str) -> float:
    require(whole, CellError.VALUE)
    return float(ord(whole[0]))


@builtin("CODE", "t")
def _code(whole: str) -> float:
    if _unicode(whole) > 127:
        raise Doubt("beyond ASCII, where Windows and Mac differ")
    return _unicode(whole)


@builtin("UNICHAR", "i")
def _unichar(code: int) -> str:
    require(1 <= code <= 0x10FFFF, CellError.VALUE)
    if 0xD800 <= code <= 0xDFFF or code % 0x10000 >= 0xFFFE:
        raise Doubt("with a code that is no character")
    return chr(code)


@builtin("CHAR", "i")
def _char(code: int) -> str:
    """As on Windows in western Europe and the Americas, where CHAR(160) is the fixed space."""
    require(1 <= code <= 255, CellError.VALUE)
    return bytes([code]).decode("cp1252", "ignore") or chr(code)


def _join(separator: str, skip: bool, blocks: tuple[Block | None, ...]) -> Cell:
    parts = []
    for block in blocks:
        grid: Grid = block.grid if block else [[None]]
        rows = grid if skip and not any(map(text, grid[-1])) else full(grid)
        parts += [text(cell) for row in rows for cell in row]
    return joined(separator.join(part for part in parts if part or not skip))


@builtin("TEXTJOIN", "AB*A")
def _text_join(between: Block | None, skip_empty: bool | None, *blocks: Block | None) -> Cell:
    if between and between.shape != (1, 1):
        raise Doubt("with several separators")
    separator = text(between.at(0, 0)) if between else ""
    return _join(separator, skip_empty is not False or not separator, blocks)


builtin("CONCAT", "*A")(lambda *blocks: _join("", True, blocks))


@builtin("NUMBERVALUE", "ttt")
def _number_value(written: str, point: str | None = None, group: str | None = None) -> Cell:
    written = re.sub(r"[ \t\r\n]", "", written)
    if point is None or group is None:
        if set(written) & (set(".,'\xa0") - set((point or "")[:1])):
            raise Doubt("without its separators, which then depend on regional settings")
        point, group = "." if point is None else point, "\0"
    require(point and group and point[0] != group[0], CellError.VALUE)
    before, mark, after = written.partition(point[0])
    require(group[0] not in after and point[0] not in after, CellError.VALUE)
    before = before.replace(group[0], "")
    plain = before + "." * len(mark) + after
    found = numeral(plain.rstrip("%")) if written else 0.0
    if "." in before + after or (found is None and is_regional(plain)):
        raise Doubt(f"on {written!r}, which depends on regional settings")
    if found is None:
        return CellError.VALUE
    return found / 100 ** (len(plain) - len(plain.rstrip("%")))
