"""Every sheet of the template, its group, and the parts that can be had alone."""

import pkgutil
from importlib import import_module
from typing import NamedTuple

from stockbound.errors import InputError
from stockbound.spreadsheet.buttons.history_sheets import SHEET as HISTORY
from stockbound.spreadsheet.template import sheets
from stockbound.spreadsheet.template.page import SheetDesign
from stockbound.spreadsheet.template.style import BLUE, GREEN, GREY, NAVY, ORANGE, PURPLE, RED, TEAL

DESK, CALCULATORS = PARTS = "desk", "calculators"
_IN_BOTH = ("Start", HISTORY)


class Group(NamedTuple):
    title: str
    below: float
    """It takes the sheets whose ``order`` is below this, and that no earlier group has."""
    colour: str
    part: str


_GROUPS = (
    Group("Daily work", 13, NAVY, DESK),
    Group("Your exports", 18, ORANGE, DESK),
    Group("Buying", 21.2, GREEN, DESK),
    Group("Further lists and notes", 25, GREY, DESK),
    Group("Reorder points", 30, BLUE, CALCULATORS),
    Group("Analysis", 80, TEAL, CALCULATORS),
    Group("The papers", 90, PURPLE, CALCULATORS),
    Group("Checking", 100, RED, CALCULATORS),
)


def group_of(sheet: SheetDesign) -> Group:
    return next(group for group in _GROUPS if sheet.order < group.below)


def all_sheets(macros: bool, only: str | None = None) -> list[SheetDesign]:
    """The sheets of the .xlsm or of the .xlsx, in order. ``only`` is one of ``PARTS``."""
    if only not in (None, *PARTS):
        raise InputError(f"only must be {DESK} or {CALCULATORS}; it is {only!r}.")
    found = (
        sheet
        for module in pkgutil.iter_modules(sheets.__path__)
        for sheet in import_module(f"{sheets.__name__}.{module.name}").SHEETS
        if macros or not sheet.macros_only
        if only in (None, group_of(sheet).part) or sheet.name in _IN_BOTH
    )
    return sorted(found, key=lambda sheet: sheet.order)
