"""Numbers as people write them: 1,234.5 and 1.234,5, 95%, (12) and 12-, and € 3,50."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain
from math import isfinite, nan
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from stockbound.cells import ERRORS
from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import Column, RawCell, Uncomputed, trimmed
from stockbound.tables.vocabulary import header_key, meanings

# How databases, R, pandas and people write "not known". A dash is not here: in an accounting
# format it is a zero.
NOT_KNOWN = frozenset({"na", "n/a", "n.a.", "nan", "null", "none", "\\n", "<na>"})
DASHES = ("-", "\u2013", "\u2014")

CURRENCY = r"(?:(?:US|R|A|C)?\$|[€£¥₹₩₽₺]|EUR|USD|GBP|CHF|kr\.?|zł|Kč)"
_DRESSED = re.compile(
    rf"'?(?P<open>\()?(?P<sign>[-+])? ?(?:{CURRENCY} ?)?(?P<inner>[-(])?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(?P<power>[eE][-+]?[0-9]+)?"
    rf" ?(?P<percent>%)?(?:{CURRENCY})?(?P<end>[-)])?"
)
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '") | {
    0xFEE0 + code: code
    for code in range(0x21, 0x7F)  # the full-width forms of East Asia
}
_DIGITS = {
    decimal: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])"
        rf"(?:(?:[0-9]{{3}}\1)*|(?:[0-9]{{2}}\1)*)[0-9]{{3}})"
        rf"(?:[{decimal}][0-9]*)?"
    )
    for decimal, group in (".,", ",.")
}
_EVIDENCE = 100
_MARKS: WeakKeyDictionary[Column, set[str]] = WeakKeyDictionary()
_PLAIN = {mark: re.compile(rf"[-0-9{mark}]*") for mark in ".,"}


@dataclass(frozen=True)
class Parsed:
    """A column's values. A blank or faulty row holds NaN, or NaT for dates."""

    values: NDArray[Any]
    faulty: NDArray[np.bool_]
    reason: Callable[[int], str]
    """Why a faulty row could not be read."""
    notices: tuple[str, ...] = ()
    """What was assumed about the whole column."""


def parse_numbers(
    column: Column,
    decimal: str | Callable[[str], str | None] | None = None,
    what: str = "The cell",
    percent: bool = False,
) -> Parsed:
    """The column's numbers. Text, errors and dates are faults, and so is 5% unless ``percent``.

    ``decimal`` is "." or ",". Without it, each cell shows its own decimal mark, and the other cells
    settle one such as 1,234. If they do not, and ``decimal`` is a function, it is asked about one.
    """
    if column.is_numbers:
        values = column.entries
    else:
        mark = decimal if isinstance(decimal, str) else None
        values = _read(column, mark, percent)
        if mark is None and (unsure := np.flatnonzero(values == -np.inf)).size:
            doubtful = Column.of(column.entries[unsure])
            marks, example = decimal_marks([column]), trimmed(doubtful[0])
            if len(marks) == 1:
                mark = marks.pop()
            elif not marks and callable(decimal):
                mark = decimal(example)
            if mark is None:
                raise InputError(_ambiguous(what, example))
            values[unsure] = _read(doubtful, mark, percent)
    values = values[column.codes]
    faulty = np.isinf(values)
    values[faulty] = nan
    return Parsed(values, faulty, lambda row: fault(what, column[int(row)], "a number"))


def parse_flags(column: Column, what: str = "The cell") -> Parsed:
    """The column's yes and no as 1 and 0."""
    answers = meanings("answer")

    def flag(cell: RawCell) -> float:
        text = trimmed(cell)
        if cell != cell or not text or text.lower() in NOT_KNOWN:
            return nan
        answer = answers.get(header_key(text)) if text.replace(" ", "").isalnum() else None
        return np.inf if answer is None else float(answer == "yes")

    values = column.map(flag, float)
    faulty = np.isinf(values)
    values[faulty] = nan
    return Parsed(values, faulty, lambda row: fault(what, column[int(row)], "yes or no"))


def parse_number(text: str, percent: bool = False) -> float:
    """One number, typed as an option. A point is always a decimal point."""
    value = _number(text, None, percent)
    if value == -np.inf and "," in text:
        raise InputError(f"'{text}' can be read in two ways. Write it without a comma.")
    if value == -np.inf:
        value = _number(text, ".", percent)
    if not isfinite(value):
        raise InputError(f"'{text}' is not a number.")
    return value


def decimal_marks(columns: Iterable[Column]) -> set[str]:
    """The decimal marks that numbers written as text in these columns prove."""
    return {mark for column in columns if not column.is_numbers for mark in _marks_of(column)}


def _marks_of(column: Column) -> set[str]:
    if column in _MARKS:
        return _MARKS[column]
    marks = _MARKS[column] = set()
    proofs = words = 0
    for cell in chain.from_iterable(column.batches()):
        if type(cell) is str and ("." in cell or "," in cell):
            point, comma = (isfinite(_number(cell, mark, True)) for mark in ".,")
            if point != comma:
                marks.add("." if point else ",")
            proofs, words = proofs + (point != comma), words + (not point and not comma)
            if max(proofs, words) >= _EVIDENCE:  # a million rows need not be read
                break
    return marks


def fault(what: str, cell: RawCell, expected: str) -> str:
    """Why ``cell`` is not what ``what`` needs."""
    text = trimmed(cell)
    if isinstance(cell, Uncomputed):
        return (
            f"{what} is a formula with no stored value. Open the file in a spreadsheet program "
            "and save it."
        )
    if is_error(text):
        return f"{what} holds the error {text}. Mend the cell, or leave it blank."
    if text.endswith("%") and expected == "a number" and not _number(text, None, True) > 1e308:
        return f"{what} must be a plain number here, not a percentage; it is {text}."
    if text in DASHES and expected == "a number":
        return f"{what} is a dash, which may mean 0 or not known. Write 0, or leave it blank."
    return f"{what} must be {expected}; it is '{text:.40}'."


def is_error(text: str) -> bool:
    """Whether this is how a spreadsheet shows an error, in any language."""
    return text in ERRORS or bool(re.fullmatch(r"#(?:[^\s#]+[!?]|N/?[ABDV])|Err:\d+", text))


def _ambiguous(what: str, text: str) -> str:
    point, comma = (f"{_number(text, mark, True):.15g}" for mark in ".,")
    return (
        f"{what} holds '{text}', which may be {point} or {comma}, and nothing in the file shows "
        "which."
        + advice(f"For {point}, {{}}.", "Type it as a number.", decimal=".")
        + advice(f"For {comma}, {{}}.", decimal=",")
    )


def _read(column: Column, mark: str | None, percent: bool) -> NDArray[np.float64]:
    """Each entry's number; NaN for a blank, +inf for a fault, and -inf where the mark matters."""
    parts = [np.empty(0)]
    for batch in column.batches():
        part = _read_plain(batch, mark) if column.entries.dtype.kind == "T" else None
        if part is None:
            part = np.array(
                [c if type(c) is float and c > -1e308 else _number(c, mark, percent) for c in batch]
            )
        parts.append(part)
    return np.concatenate(parts)


def _read_plain(texts: list[str], mark: str | None) -> NDArray[np.float64] | None:
    """The quick way, for texts that hold only digits and one kind of decimal mark."""
    joined = "".join(texts)
    found = mark or ("," if "," in joined else ".")
    if not _PLAIN[found].fullmatch(joined):
        return None
    if mark is None and found in joined:
        proof = rf"[{found}](?![0-9]{{3}} )[0-9]+ | -?0?[{found}][0-9]+ "
        if not re.search(proof, f" {' '.join(texts)} "):
            return None
    if found == ",":
        texts = [text.replace(",", ".") for text in texts]
    try:
        values = np.array([float(text) if text else nan for text in texts])
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _number(cell: RawCell, mark: str | None, percent: bool) -> float:
    if cell is None:
        return nan
    if type(cell) is int:
        return float(cell)
    if type(cell) is not str:
        return np.inf
    text = trimmed(cell)
    if not text or text.lower() in NOT_KNOWN:
        return nan
    found = _DRESSED.fullmatch(text if text.isascii() else text.translate(_TYPOGRAPHY))
    if not found or (found["percent"] and not percent):
        return np.inf
    signs = "".join(found[part] or "" for part in ("open", "sign", "inner", "end"))
    if signs not in ("", "+", "-", "()"):
        return np.inf
    digits = found["digits"]
    marks = [m for m in (mark or ".,") if _DIGITS[m].fullmatch(digits)]
    if not marks:
        return np.inf
    if len(marks) == 2:
        # Nobody groups thousands in a percentage, or before an exponent.
        if ("." in digits or "," in digits) and not (found["power"] or found["percent"]):
            return -np.inf
        marks = ["," if "," in digits else "."]
    digits = re.sub(rf"[^0-9{marks[0]}]", "", digits).replace(",", ".")
    power = int((found["power"] or "e0")[1:8]) - (2 if found["percent"] else 0)
    value = float(f"{digits}e{power}")
    return -value if signs in ("-", "()") and isfinite(value) else value
