"""An earlier workbook's formulas, as they must read in the new one."""

from collections.abc import Collection, Iterable
from itertools import count

from xlsxwriter.utility import quote_sheetname

from stockbound.calculator.formulas.tokens import tokens


class References:
    """Sheets and names are compared whatever their case, as in Excel. A table's name is a name."""

    def __init__(self, sheets: dict[str, str], names: dict[str, str]) -> None:
        """Each gives the new name of what was renamed."""
        self.sheets, self.names = sheets, names
        self.gone_sheets: set[str] = set()
        self.gone_names: set[str] = set()
        """Both in lower case: what the new workbook lacks."""
        self._sheets = {old.casefold(): new for old, new in sheets.items()}
        self._names = {old.casefold(): new for old, new in names.items()}

    def rewritten(self, formula: str) -> str:
        """With the new names, or "" if it refers to something that is gone."""
        pieces, done, elsewhere = [], 0, False
        for kind, text, start, _ in tokens(formula):
            new = text
            if kind == "place" and "[" not in text:
                sheets = text[:-1].strip("'").replace("''", "'").split(":")
                if not self.gone_sheets.isdisjoint(map(str.casefold, sheets)):
                    return ""
                if (now := [self._sheets.get(s.casefold(), s) for s in sheets]) != sheets:
                    new = quote_sheetname(":".join(now)) + "!"
            elif kind in ("name", "table") and not elsewhere:
                name, bracket, rest = text.partition("[")
                if name.casefold() in self.gone_names:
                    return ""
                new = self._names.get(name.casefold(), name) + bracket + rest
            elsewhere = kind == "place" and "[" in text  # a name of another workbook follows
            pieces += [formula[done:start], new]
            done = start + len(text)
        return "".join(pieces)


def renamed(names: Iterable[str], ending: str, used: Collection[str]) -> dict[str, str]:
    """For each name, one that is not ``used``. ``ending`` has a place for a number."""
    taken = {name.casefold() for name in used}

    def free(name: str) -> str:
        tries = (name + ending.format(number if number > 1 else "") for number in count(1))
        return next(each for each in tries if each.casefold() not in taken)

    return {name: free(name) for name in names}
