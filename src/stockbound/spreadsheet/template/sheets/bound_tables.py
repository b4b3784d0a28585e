"""Bound tables: the papers' formulas in native Excel, next to the functions' values."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stockbound.spreadsheet.template import closed_forms
from stockbound.spreadsheet.template.closed_forms import OTHERWISE, Bound
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import SHARE, Input
from stockbound.spreadsheet.template.style import GENERAL, PALE, PERCENT, PRECISE

_INPUTS = {
    "a": Input("low (a)", 0, "The least that demand during the lead time can be."),
    "high": Input("high", 50, "The most that it can be."),
    "mean": Input("mean", 25, "Mean demand during the lead time."),
    "sd": Input("sd", 10, "Its standard deviation, for the tables on the left."),
    "mode": Input("mode", 32, "The most likely demand, for the tables on the right."),
    "t": Input("reorder point (t)", 30, "The level at which shortage and stock-out are bounded."),
    "z": Input("max_shortage (z)", 2.25, "Target: most units short per order cycle, on average."),
    "p": Input("max_stockout (p)", 0.1, "Target: chance of a stock-out per cycle.", SHARE, PERCENT),
}
# By the ending of a function's name: what it gives, and the symbol that it takes.
_QUESTIONS = {
    "SHORTAGE": ("units short at t", "t"),
    "REORDER": ("reorder point for z", "z"),
    "STOCKOUT": ("chance of a stock-out at t", "t"),
    "REORDER_STOCKOUT": ("reorder point for p", "p"),
}
_SUMMARY, _SYMBOLS, _TABLES = 15, 27, 38  # the first row of each part


class _Side(NamedTuple):
    """Half of the sheet: one set of facts."""

    fact: str
    columns: tuple[str, str, str, str]
    symbols: Sequence[tuple[str, str, str]]
    bounds: Sequence[Bound]
    fits: str
    arguments: str


_SIDES = (
    _Side(
        "sd",
        ("B", "C", "D", "E"),
        closed_forms.SD_SYMBOLS,
        closed_forms.WITH_SD,
        "AND(mean>=a,mean<=high,sd>=0,sd^2<=(mean-a)*(high-mean)*(1+1E-11))",
        'mean,"",high,{},sd,a',
    ),
    _Side(
        "mode",
        ("G", "H", "I", "J"),
        closed_forms.MODE_SYMBOLS,
        closed_forms.WITH_MODE,
        "AND(mode>=a,mode<=high,2*mean-mode>=a-high*1E-14,2*mean-mode<=high*(1+1E-14))",
        'mean,mode,high,{},"",a',
    ),
)


def draw(page: Page) -> None:
    page.widths({"B": 33, "C:D": 17, "E": 12, "F": 3, "G": 33, "H:I": 23, "J": 12})
    page.heading("B5:C5", "Facts and targets")
    inputs = dict(zip(_INPUTS, page.inputs("B6", list(_INPUTS.values())), strict=True))
    page.note(
        "G6:J12",
        "Each table below lists cases, and the first that holds gives the bound. The text is the "
        "formula of the cell beside it, with symbols for the cell addresses; those cells use only "
        "Excel's own functions.\n\nRJ12 is Ramaekers and Janssens (2012); TM is the paper on three "
        "methods for the unimodal case. Their misprints are corrected, and edge cases added.",
    )
    for side in _SIDES:
        _draw_side(page, side, dict(inputs))
    page.worksheet.ignore_errors({"number_stored_as_text": "B1:J200"})
    page.worksheet.set_portrait()


def _draw_side(page: Page, side: _Side, cells: dict[str, str]) -> None:
    first, second, third, last = side.columns
    state = f"${first}${_SUMMARY + 1}"

    def formula(text: str) -> str:
        """Addresses for the symbols, which are the lower-case words outside quotes."""
        return "=" + re.sub(r'"[^"]*"|\b[a-z]+\b', lambda word: cells.get(word[0], word[0]), text)

    def line(row: int, left: str, middle: str, value: str, style: str = "result") -> None:
        page.put(f"{first}{row}", left, style)
        page.put(f"{second}{row}:{third}{row}", middle, style, text_wrap=False)
        page.put(f"{last}{row}", formula(value), style, PRECISE)

    page.heading(f"{first}{_SUMMARY}:{last}{_SUMMARY}", f"Range, mean and {side.fact}")
    check = (
        f'IF(OR(COUNT(high,mean,{side.fact},t,z,p)<6,ISTEXT(a)),"These tables need high, mean, '
        f'{side.fact}, t, z and p as numbers.",IF(AND(a>=0,z>=0,p>=0,p<=1,{side.fits}),"OK",'
        '"These numbers cannot be true together."))'
    )
    page.put(state, formula(check), "note")
    page.warn(f"{first}{_SUMMARY + 1}", f'={state}<>"OK"')
    usable = f'{state}="OK"'

    page.heading(f"{first}{_SYMBOLS}:{last}{_SYMBOLS}", "Symbols")
    for row, (symbol, meaning, text) in enumerate(
        (*closed_forms.SHARED, *side.symbols), _SYMBOLS + 1
    ):
        line(row, f"{symbol}: {meaning}", text, f'IF({usable},{text},"")')
        cells[symbol] = f"${last}${row}"

    page.header(f"{first}{_SUMMARY + 2}", ("Bound", "Native formula", "Stockbound", "Agree?"))
    top, marked = _TABLES, page.workbook.add_format({"bg_color": PALE, "bold": True})
    for place, bound in enumerate(side.bounds):
        case, _, ending = bound.function.partition("CASE_")
        gives, symbol = _QUESTIONS[ending]
        title = f"{case.title()} {gives}"
        page.heading(f"{first}{top}:{last}{top}", f"{title} ({bound.source})")
        for row, (when, text) in enumerate(bound.cases, top + 1):
            value = text if when == OTHERWISE else f'IF({when},{text},"")'
            open_still = f"AND({usable},COUNT({last}${top}:{last}{row - 1})=0)"
            line(
                row,
                when if when == OTHERWISE else f"if {when}",
                text,
                f'IF({open_still},{value},"")',
            )

        applies = {"type": "formula", "criteria": f"=ISNUMBER(${last}{top + 1})", "format": marked}
        page.worksheet.conditional_format(
            f"{first}{top + 1}:{last}{top + len(bound.cases)}", applies
        )

        row = _SUMMARY + 3 + place
        native, ours = f"{second}{row}", f"{third}{row}"
        page.put(f"{first}{row}", title, "result")
        total = f"SUM({last}{top + 1}:{last}{top + len(bound.cases)})"
        page.put(native, f"=IF({usable},{total},NA())", "key", PRECISE)
        call = f"{bound.function}({side.arguments.format(symbol)})"
        page.put(ours, formula(f"IF({usable},{call},NA())"), "result", PRECISE)
        close = f"ABS({native}-{ours})<=1E-9*MAX(1,high)"
        agree = f'IF(COUNT({native}:{ours})<2,"",IF({close},"yes","NO"))'
        page.put(f"{last}{row}", formula(agree), "result", GENERAL, align="center")
        top += 2 + max(len(other.bounds[place].cases) for other in _SIDES)


SHEETS = (
    SheetDesign(
        "Bound tables",
        30,
        "The papers' formulas in plain Excel, so that every bound can be audited.",
        draw,
    ),
)
