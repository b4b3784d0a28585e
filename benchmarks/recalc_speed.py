"""``recalc`` of 10,000 formula rows against a bare openpyxl load and save of the same file."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
from harness import check, seconds

import stockbound as sb

ROWS = 10_000
CALL = "WORSTCASE_REORDER(D{r},F{r},C{r},G{r},E{r},B{r})"
LAYOUTS = {
    "one call a row": [f"={CALL}"],
    "a call inside IF and ROUNDUP": [f'=IF(C{{r}}="","",ROUNDUP({CALL},0))'],
    "three formulas a row": [f"={CALL}", "=H{r}-D{r}", f"={CALL.replace('WORST', 'BEST')}"],
}


def write_book(path: Path, formulas: list[str]) -> None:
    """Made-up SKUs, no two alike. A quarter each know the mean; its sd; its mode; all three."""
    chance = np.random.default_rng(1)
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["sku", "low", "high", "mean", "sd", "mode", "max_shortage"])
    for row in range(2, ROWS + 2):
        high = round(chance.uniform(20, 500))
        mode = round(high * chance.uniform(0.1, 0.9), 1)
        mean = round((high + mode) / 3, 1)  # as for a triangular distribution, so that they fit
        sd = round(((high**2 + mode**2 - high * mode) / 18) ** 0.5, 1)
        facts = [0, high, mean, sd if row % 2 else None, mode if row % 4 < 2 else None]
        target = round(high * chance.uniform(0.002, 0.05), 2)
        sheet.append([f"A-{row}", *facts, target, *(text.format(r=row) for text in formulas)])
    book.save(path)


def measure(folder: Path, layout: str) -> bool:
    source, target = folder / "in.xlsx", folder / "out.xlsx"
    write_book(source, LAYOUTS[layout])
    result = sb.recalc(source, target)
    if result.computed != ROWS * len(LAYOUTS[layout]) or result.refusals:
        raise SystemExit(f"Not every row was answered: {result}")
    ours = seconds(lambda: sb.recalc(source, target))
    theirs = seconds(lambda: openpyxl.load_workbook(source).save(target))
    print(f"       {layout}: recalc {ours:.2f} s, openpyxl {theirs:.2f} s")
    return check(f"recalc / openpyxl, {layout}", ours / theirs, at_most=2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        held = [measure(Path(scratch), layout) for layout in LAYOUTS]
    sys.exit(0 if all(held) else 1)
