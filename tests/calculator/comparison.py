"""Seeded calls, computed by recalc and by another program.

``python -m tests.calculator.comparison 24000 [SEED]`` prints how many are right, not
computed and wrong. The other program is LibreOffice, or IronCalc for what LibreOffice 7.4 lacks.
"""

import re
import sys
import tempfile
from collections import Counter
from itertools import product
from math import isclose
from pathlib import Path
from typing import NamedTuple

import ironcalc
import xlsxwriter
from openpyxl.worksheet.formula import ArrayFormula

from stockbound.calculator.file.package import Package
from stockbound.calculator.file.workbook import Workbook
from stockbound.spreadsheet.headless import recalc
from tests.calculator.books import scripted
from tests.calculator.calls import Call, calls, data
from tests.calculator.differences import ERROR, NEWER, VIEWS, WORDS, as_excel_would
from tests.spreadsheet.libreoffice.calc import running_calc

HEIGHT, WIDTH = 4, 3
"""How much of an array result is compared."""
BATCH = 2000


class Outcome(NamedTuple):
    verdict: str
    call: Call
    reasons: list[str]
    """The known differences that were allowed for."""
    detail: str


def compare(calc, folder, seed, count):
    made, cells = calls(seed, count), data(seed)
    adapted = [as_excel_would(call, cells) for call in made]
    # Ours goes through openpyxl, since XlsxWriter would turn some fixed arrays into spills.
    book = {f"D!{c}{row}": v for c, values in cells.items() for row, v in enumerate(values, 1)}
    for top, call in zip(range(1, HEIGHT * count, HEIGHT), made, strict=True):
        book[f"A{top}"] = ArrayFormula(f"A{top}:C{top + HEIGHT - 1}", f"={call.text}")
    older = [[] if c.name in NEWER else a.texts for c, a in zip(made, adapted, strict=True)]
    _write(folder / "theirs.xlsx", cells, older)
    result = recalc(scripted(book))
    calc.open(folder / "theirs.xlsx")
    calc.recalculate()
    calc.save(folder / "saved.xlsx")  # far quicker than asking for each error
    saved = Workbook(Package((folder / "saved.xlsx").read_bytes(), "Calc's")).sheets["S"].values
    iron = _iron(cells, {n: adapted[n].texts for n in range(count) if made[n].name in NEWER})
    for number, (call, other) in enumerate(zip(made, adapted, strict=True)):
        top = HEIGHT * number
        if problem := result.problem("S", top + 1, 1):
            yield Outcome("not computed", call, [], f"{call.text} {problem}")
            continue
        ours = _flat(result[f"S!A{top + 1}:C{top + HEIGHT}"])
        places = product(range(top + 1, top + HEIGHT + 1), range(1, WIDTH + 1))
        theirs = iron.get(number) or [saved.get(at) for at in places]
        right = all(map(_agree, ours, theirs))
        reasons = other.reasons
        if (
            right
            and call.name not in NEWER
            and any(_is_error(a) and a != b for a, b in zip(ours, theirs, strict=True))
        ):
            reasons = [*reasons, ERROR]
        detail = f"{call.text} is {_brief(ours)}, but {other.texts[0]} is {_brief(theirs)}"
        yield Outcome("right" if right else "wrong", call, reasons, detail)


def _seen(view, values):
    return [VIEWS[view](value) for value in values + [None] * (200 - len(values))]


def _write(path, cells, formulas):
    with xlsxwriter.Workbook(path, {"use_future_functions": True}) as book:
        sheet = book.add_worksheet("S")
        for number, texts in enumerate(formulas):
            for top, text in enumerate(texts, HEIGHT * number):
                bottom = top + HEIGHT - 1 if len(texts) == 1 else top
                sheet.write_array_formula(top, 0, bottom, WIDTH - 1, f"{{={text}}}")
        for name in VIEWS:
            sheet = book.add_worksheet(name)
            for column, values in cells.items():
                sheet.write_column(f"{column}1", _seen(name, values))


def _iron(cells, formulas):
    model = ironcalc.create("book", "en", "UTC")
    for sheet, name in enumerate(("D", "Filled"), 1):
        model.add_sheet(name)
        for letter, values in cells.items():
            for row, value in enumerate(_seen(name, values), 1):
                if value is not None:
                    quote = "'" * (isinstance(value, str) and value[0] != "=")
                    model.set_user_input(sheet, row, ord(letter) - 64, f"{quote}{value}")
    texts = list({text: None for texts in formulas.values() for text in texts})
    tops = {text: 1 + HEIGHT * number for number, text in enumerate(texts)}
    for text, top in tops.items():
        model.set_user_array_formula(0, top, 1, WIDTH, HEIGHT, f"={text}")
        model.set_user_input(0, top, WIDTH + 1, f"=IFERROR(ROWS({text}),1)")
        model.set_user_input(0, top, WIDTH + 2, f"=IFERROR(COLUMNS({text}),1)")
    model.evaluate()

    def cell(text, row, column):
        """A single row or column repeats, as it does in Excel."""
        height, width = (model.get_cell_value(0, tops[text], WIDTH + n) for n in (1, 2))
        return model.get_cell_value(0, tops[text] + row * (height > 1), 1 + column * (width > 1))

    places = list(product(range(HEIGHT), range(WIDTH)))
    return {
        number: [cell(t[r], 0, 0) if len(t) > 1 else cell(t[0], r, c) for r, c in places]
        for number, t in formulas.items()
    }


def _flat(rows):
    return [cell for row in rows for cell in row]


def _brief(cells):
    texts = [repr(str(cell)) if isinstance(cell, str) else str(cell) for cell in cells]
    return texts[0] if len(set(texts)) == 1 else " ".join(texts)


def _is_error(cell):
    return isinstance(cell, str) and bool(re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", cell))


def _agree(ours, theirs):
    if _is_error(ours) or _is_error(theirs):
        return _is_error(ours) and _is_error(theirs)
    if type(ours) is bool and theirs == WORDS[ours]:
        return True
    if isinstance(ours, str) or isinstance(theirs, str):
        return ours == theirs or (ours, theirs) == (0, "")  # Calc shows a blank result as ""
    return isclose(ours, theirs or 0, rel_tol=1e-9, abs_tol=1e-12)


def main(count, first_seed=1):
    outcomes = []
    with tempfile.TemporaryDirectory() as folder, running_calc(folder) as calc:
        for seed, start in enumerate(range(0, count, BATCH), first_seed):
            outcomes += compare(calc, Path(folder), seed, min(BATCH, count - start))
    wrong = sorted(o.detail for o in outcomes if o.verdict == "wrong")
    print(*wrong, sep="\n")
    for reason, times in Counter(r for o in outcomes for r in o.reasons).most_common():
        print(f"{times:6,} {reason}")
    print(f"{sum(o.call.name in NEWER for o in outcomes):,} calls are of functions Calc lacks.")
    for verdict in ("right", "not computed", "wrong"):
        print(f"{sum(o.verdict == verdict for o in outcomes):6,} {verdict}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
