"""Stockbound's own functions, with the calls of many cells answered in one vectorised call."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import replace
from typing import Any

from stockbound.calculator.addin import REFUSALS, Request, Waiting, holds
from stockbound.calculator.formulas.values import Value, as_grid
from stockbound.cells import CellError, Grid
from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.declaration import Function, Kind, Result

_BY_ROW = {
    name
    for name, function in CATALOGUE.items()
    if function.result is not Result.TABLE
    and all(argument.kind is not Kind.RANGE for argument in function.arguments)
}


class Batches:
    """Implements ``calculator.addin.AddIn``."""

    names: Container[str] = CATALOGUE

    def __init__(self) -> None:
        # Keys hold the arguments' types too, since to Python TRUE is the same key as 1.
        self._answers: dict[tuple[Any, ...], Value] = {}
        self._wanted: dict[tuple[Any, ...], Request] = {}
        self.refusal: Request | None = None

    def result(self, name: str, arguments: tuple[Any, ...]) -> Value:
        types = tuple(map(type, arguments))
        if name in _BY_ROW and list not in types:
            key = (name, arguments, types)
            answer = self._answers.get(key)
            if answer is None:
                self._wanted[key] = name, arguments
                raise Waiting
        else:
            answer = call(CATALOGUE[name], *arguments)
        if type(answer) is not float and holds(answer, REFUSALS):
            passed_on = any(holds(argument, tuple(CellError)) for argument in arguments)
            self.refusal = self.refusal if passed_on else (name, arguments)
        return answer

    def flush(self) -> None:
        answers = _together(list(self._wanted.values()), CATALOGUE)
        self._answers.update(zip(self._wanted, answers, strict=True))
        self._wanted.clear()


def reasons(refusals: list[Request]) -> list[Grid]:
    """Why each of these calls was refused: a sentence for each of its refused rows, else ""."""
    explaining = {name: _explaining(CATALOGUE[name]) for name, _ in refusals}
    found: list[Grid] = []
    for (name, _), answer in zip(refusals, _together(refusals, explaining), strict=True):
        rows = as_grid(answer)
        if not any(type(cell) is str and cell for row in rows for cell in row):
            rows = [[f"{CATALOGUE[name].signature} cannot use these arguments."]]
        found.append(rows)
    return found


def _explaining(function: Function) -> Function:
    """The same function, but giving the reason for a refusal and otherwise nothing."""

    def compute(*arguments: Any, refusals: Any) -> str:
        function.compute(*arguments, refusals=refusals if function.name in _BY_ROW else None)
        return ""

    return replace(function, compute=compute, result=Result.REASON)


def _together(requests: list[Request], functions: dict[str, Function]) -> list[Value]:
    """The answers, from one call for each function and choice of words."""
    groups: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    choices = {
        name: [i for i, a in enumerate(function.arguments) if a.kind is Kind.CHOICE]
        for name, function in functions.items()
    }
    for place, (name, arguments) in enumerate(requests):
        alone = name not in _BY_ROW or list in map(type, arguments)
        words = [repr(arguments[i : i + 1]) for i in choices[name]]
        groups[name, len(arguments), place if alone else -1, *words].append(place)

    answers: list[Value] = [None] * len(requests)
    for (name, *_), places in groups.items():
        rows = [requests[place][1] for place in places]
        whole = None
        if len(rows) > 1:
            columns = enumerate(zip(*rows, strict=True))
            whole = call(functions[name], *(c[0] if i in choices[name] else c for i, c in columns))
        if isinstance(whole, list):
            found = [_one_row(row) for row in whole]
        else:  # one row may have spoiled the whole call
            found = [call(functions[name], *row) for row in rows]
        for place, answer in zip(places, found, strict=True):
            answers[place] = answer
    return answers


def _one_row(row: list[Any]) -> Value:
    """What a call for this row alone gives: a refusal does not spill."""
    refused = all(isinstance(cell, CellError) for cell in row)
    return row[0] if len(row) == 1 or refused else [row]
