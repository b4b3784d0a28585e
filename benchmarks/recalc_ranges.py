"""Formulas over long ranges: how their cost grows with the rows, and against LibreOffice.

Both sides are timed on a workbook that is already open, and their values must agree.
"""

import random
import sys
import tempfile
import time
from math import isclose
from pathlib import Path
from statistics import median

import xlsxwriter
from harness import check, seconds

from stockbound.calculator.calculation import calculate
from stockbound.calculator.file.package import Package
from stockbound.calculator.file.workbook import Workbook
from stockbound.spreadsheet.headless.batches import Batches

sys.path.append(str(Path(__file__).resolve().parents[1]))
from tests.spreadsheet.libreoffice.calc import Calc, running_calc

# Each has a formula, how many rows of data, whether every row has it, and Calc's form if other.
CASES = {
    "whole-column SUMPRODUCT": ("SUMPRODUCT((A:A=A1)*(B:B>2)*C:C)", 240, False, None),
    "whole-column FILTER": (
        "SUM(_xlfn._xlws.FILTER(C:C,A:A=A1))",
        240,
        False,
        "SUM(IF(A:A=A1,C:C))",
    ),
    "SUMIFS on every row": ('SUMIFS(C:C,A:A,A{r},B:B,">2")', 20_000, True, None),
    "exact VLOOKUP on every row": ("VLOOKUP(A{r},A:C,3,FALSE)", 20_000, True, None),
}


def write_book(path: Path, formula: str, rows: int, every_row: bool) -> Path:
    """Made-up order lines, four to a SKU."""
    chance = random.Random(1)
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("S")
        for row in range(rows):
            sku = f"A-{chance.randrange(rows // 4)}"
            sheet.write_row(row, 0, [sku, chance.randint(1, 52), chance.randint(1, 99)])
            if every_row:
                sheet.write_formula(row, 4, formula.format(r=row + 1))
        if not every_row:
            sheet.write_array_formula("E1", f"{{={formula}}}")
    return path


def ours(path: Path) -> tuple[float, float]:
    """The seconds that it takes, and the sum of the results."""
    times: list[float] = []
    while len(times) < 5 or sum(times) < 1:
        workbook = Workbook(Package(path.read_bytes(), path.name))
        start = time.perf_counter()
        findings = calculate(workbook, Batches())
        times.append(time.perf_counter() - start)
    if findings.problems:
        raise SystemExit(f"Not computed: {set(findings.problems.values())}")
    sheet = workbook.sheets["S"]
    return median(times), sum(sheet.values[at] for at in sheet.formulas)


def measure(folder: Path, calc: Calc, case: str) -> bool:
    formula, rows, every_row, other = CASES[case]
    counts = (rows // 10, rows) if every_row else (rows, rows * 10)
    timed = {n: ours(write_book(folder / f"{n}.xlsx", formula, n, every_row)) for n in counts}
    calc.open(write_book(folder / "calc.xlsx", other or formula, rows, every_row))
    theirs = seconds(calc.recalculate, repeat=1 if every_row else 3)
    calc.set("G1", "=SUM(E:E)")
    if not isclose(calc.get("G1"), timed[rows][1]):
        raise SystemExit(f"{case}: LibreOffice has {calc.get('G1')}, and recalc {timed[rows][1]}")
    print(
        f"       {case}, {rows:,} rows: recalc {timed[rows][0]:.3g} s, LibreOffice {theirs:.3g} s"
    )
    growth = timed[counts[1]][0] / timed[counts[0]][0]
    grows_well = check(f"{counts[1]:,} rows / {counts[0]:,} rows, {case}", growth, at_most=15)
    return check(f"recalc / LibreOffice, {case}", timed[rows][0] / theirs, at_most=1) and grows_well


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, running_calc(scratch) as office:
        held = [measure(Path(scratch), office, case) for case in CASES]
    sys.exit(0 if all(held) else 1)
