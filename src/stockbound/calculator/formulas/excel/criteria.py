"""SUMIFS and its kin."""

import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from stockbound.calculator.formulas.blocks import Block, Strip
from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.excel.matching import NEARLY, fits, identity, pattern
from stockbound.calculator.formulas.excel.totals import TOTALS
from stockbound.calculator.formulas.values import OPERATORS, is_regional, numeral, sound
from stockbound.cells import ERRORS, Cell, CellError

_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SIGNED = re.compile("(<>|<=|>=|<|>|=|)(.*)", re.S)
_WORDS: dict[str, Cell] = {"TRUE": True, "FALSE": False, **ERRORS}
_REGIONAL = ("regional",)


class _Criterion(NamedTuple):
    holds: Callable[[Any], Any]
    key: object = None
    """The ``_loosely`` of the cells that meet it, if they all have the same."""
    numeric: bool = False
    """Whether ``holds`` takes an array of numbers, with NaN for other cells."""
    exactly: float | None = None


def _loosely(cell: Cell) -> object:
    """To "=", text that reads as a number is that number."""
    if type(cell) is str:
        if (found := numeral(cell)) is not None:
            return identity(found)
        if is_regional(cell):
            return _REGIONAL
    return identity(cell)


@lru_cache(1024, typed=True)
def _criterion(given: Cell) -> _Criterion:
    sign = "="
    wanted: Any = 0.0 if given is None else given
    if type(given) is str:
        require(len(given) <= 255, CellError.VALUE)
        sign, rest = _SIGNED.findall(given)[0]
        wanted = _operand(rest)
    if sign in _ORDER:
        if type(wanted) is float:
            return _Criterion(lambda numbers: _ORDER[sign](numbers, wanted), numeric=True)
        if type(wanted) is not str or not wanted:
            raise Doubt(f"with the criterion {given!r}")
        return _Criterion(lambda cell: type(cell) is str and OPERATORS[sign](cell, wanted))
    if wanted == "":
        blanks = (None,) if sign else (None, "")
        return _Criterion(lambda cell: (cell in blanks) != (sign == "<>"))
    if type(wanted) is str:
        text = pattern(wanted)
        if sign == "<>" or not isinstance(text, str):
            return _Criterion(lambda cell: fits(text, cell) != (sign == "<>"))
        return _Criterion(lambda cell: fits(text, cell), text)
    key, exactly = identity(wanted), wanted if type(wanted) is float else None
    if sign != "<>":
        return _Criterion(lambda cell: _loosely(cell) == key, key, exactly=exactly)
    if exactly is None:
        return _Criterion(lambda cell: identity(cell) != key)
    return _Criterion(lambda numbers: numbers != exactly, numeric=True, exactly=exactly)


def _operand(text: str) -> Cell:
    if (found := numeral(text)) is not None:
        return found
    if is_regional(text):
        raise Doubt(f"with the criterion {text!r}, which depends on regional settings")
    if "~~" in text and not re.search("[*?]", text):
        raise Doubt("with ~~ in a criterion that has no wildcard")
    return _WORDS.get(text.upper(), text)


def _selected(pairs: tuple[Any, ...], values: Block | None = None) -> tuple[np.ndarray, int]:
    """The places that meet every criterion, and how many more do in the blank end."""
    blocks = [*pairs[::2], *([values] if values else [])]
    if not all(block.area for block in blocks):
        for block in blocks:
            sound(block.at(0, 0) if block.direct else None)
        raise Doubt("on an array, where Excel needs a range")
    require(len({block.shape for block in blocks}) == 1, CellError.VALUE)
    stored = max(block.strip.stored for block in blocks)
    tests = [(b.strip, _criterion(c)) for b, c in zip(pairs[::2], pairs[1::2], strict=True)]
    for strip, test in tests:
        _check_numbers(strip, test)
    keyed = [(s.find(_loosely, t.key), n) for n, (s, t) in enumerate(tests) if t.key is not None]
    if keyed:
        found, number = min(keyed, key=lambda pair: len(pair[0]))
        places = found.array()
        del tests[number]
    else:
        places = np.arange(stored)
    for strip, test in tests:
        if test.numeric:
            places = places[test.holds(strip.numbers(places))]
        else:
            places = np.array([p for p in places.tolist() if test.holds(strip.at(p))], int)
    runs_on = len(places) and places[-1] == stored - 1
    return places, blocks[0].strip.size - stored if runs_on else 0


def _check_numbers(strip: Strip, test: _Criterion) -> None:
    if test.exactly is None:
        return
    if not test.numeric and strip.find(_loosely, _REGIONAL):
        raise Doubt("on text that some regional settings read as a number")
    if test.exactly % 1:
        near = strip.numbers(strip.find(_loosely, identity(test.exactly)).array())
        if (abs(near - test.exactly) > 0).any():
            raise Doubt(NEARLY)


@builtin("COUNTIFS", "*rx", 2)
@builtin("COUNTIF", "rx", 2)
def _count(*pairs: Any) -> float:
    places, more = _selected(pairs)
    return float(len(places) + more)


def _conditional(name: str) -> None:
    @builtin(f"{name}IFS", "r*rx", 3)
    def several(values: Block, *pairs: Any) -> float:
        places, strip = _selected(pairs, values)[0], values.strip
        numbers = strip.numbers(places)
        others = np.isnan(numbers)
        if strip.find(type, CellError):
            for place in places[others].tolist():
                sound(strip.at(place))
        return float(TOTALS[name](numbers[~others]))

    def one(tested: Block, criterion: Cell, values: Block | None = None) -> float:
        return several(values or tested, tested, criterion)

    if name in ("SUM", "AVERAGE"):
        builtin(f"{name}IF", "rxR")(one)


for _name in ("SUM", "AVERAGE", "MAX", "MIN"):
    _conditional(_name)


@builtin("COUNTBLANK", "r")
def _count_blank(block: Block) -> float:
    return _count(block, "")
