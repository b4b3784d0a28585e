"""The function reference, from the catalogue.

``python -m stockbound.spreadsheet.reference docs/functions.md`` writes it.
"""

import ast
import re
import sys
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from stockbound.cells import Cell
from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.declaration import Function, Kind, Result
from stockbound.spreadsheet.lambdas import defined_names

_INTRODUCTION = """\
# Spreadsheet functions

<!-- Made by: python -m stockbound.spreadsheet.reference docs/functions.md -->

These functions are the same in [Excel](excel.md), in [LibreOffice](libreoffice.md), in
[`stockbound recalc`](recalc.md), and in Python as `xlwings_udfs.NAME(...)`. Every fact is about
demand during one lead time. Arguments in [brackets] may be left out.

| An argument holds | The result is |
|---|---|
| A blank, or `""`, for a fact | Computed with that fact not known; a blank is never 0 |
| A range | Spilled, one result a row, from one call; a bad row spoils only its own result |
| Impossible numbers, or a needed blank | `#NUM!`; [EXPLAIN_FACTS](#explain_facts) says why |
| Text | `#VALUE!` |
| An error | The same error |

A function that spills a table is for one SKU, so it takes a range only where its entry says so.
"No Python" marks the functions that the macro-free workbook defines as LAMBDAs. With mean, sd and
mode together, those give `#N/A`.
"""
_SHOWN_ROWS = 8


def example_arguments(function: Function) -> list[Any]:
    """The cells that a function's example passes."""

    def block(match: re.Match[str]) -> str:
        return "[" + ", ".join(f"[{row}]" for row in match[1].split(";")) + "]"

    text = re.sub(r"\{(.*?)\}", block, function.example)
    text = re.sub(r"\b(TRUE|FALSE)\b", lambda word: word[0].title(), text)
    return ast.literal_eval("[" + re.sub(r"(^|(?<=,))\s*(?=,|$)", "None", text) + "]")


def reference() -> str:
    portable = defined_names().keys()
    index = ["| Function | Gives | No Python |", "|---|---|---|"]
    for name, function in CATALOGUE.items():
        gives = re.split(r"(?<=[a-z)\"])[.:] ", function.help)[0].rstrip(".")
        index.append(_row(f"[{name}](#{name.lower()})", gives, "yes" * (name in portable)))
    entries = ("\n".join(_entry(function, portable)) for function in CATALOGUE.values())
    return "\n\n".join([_INTRODUCTION.rstrip(), "\n".join(index), *entries]) + "\n"


def _entry(function: Function, portable: Collection[str]) -> Iterator[str]:
    needs = "" if function.name in portable else " Needs Python."
    yield from (f"## {function.name}", "", f"`{function.signature}`", "", function.help + needs, "")
    yield from ("| Argument | Meaning |", "|---|---|")
    for argument in function.arguments:
        yield _row(
            f"`{argument.name}`", argument.help + " A range." * (argument.kind is Kind.RANGE)
        )
    result = call(function, *example_arguments(function))
    rows = result if isinstance(result, list) else [[result]]
    formula = f"`={function.name}({function.example})`"
    if len(rows) == len(rows[0]) == 1 or function.result in (Result.CELL, Result.REASON):
        yield from ("", f"{formula} gives {'; '.join(_show(row[0]) for row in rows)}")
        return
    headings = [*function.columns, *[""] * len(rows[0])][: len(rows[0])]
    shown = f", of which these are the first {_SHOWN_ROWS}" * (len(rows) > _SHOWN_ROWS)
    spills = f"{len(rows)} rows{shown}" if len(rows) > 1 else "one row"
    yield from (
        "",
        f"{formula} spills {spills}:",
        "",
        _row(*headings),
        "|---" * len(headings) + "|",
    )
    yield from (_row(*map(_show, row)) for row in rows[:_SHOWN_ROWS])


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _show(cell: Cell) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):  # few digits, so that the page is the same on every computer
        return f"{cell:,.0f}" if abs(cell) >= 1e4 else f"{round(cell, 9) + 0.0:.5g}"
    return cell or ""


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8", newline="\n")
