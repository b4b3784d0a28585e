"""The Make order list button beside ``stockbound replenish``, on 5,000 items x 104 weeks.

Each is timed from Python's start. In Excel the button gets and gives ranges, so it is timed on a
workbook that is already in memory, without Excel's own time. Without Excel, ``recalc`` must also
read, compute and save the whole template.
"""

import csv
import datetime as dt
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
from harness import check, seconds

from stockbound.spreadsheet.template.build import new_workbook

ITEMS, WEEKS = 5_000, 104
PRESS = """
import time
from stockbound.spreadsheet.headless.book import FileBook
from stockbound.calculator.file.package import Package
from stockbound.calculator.file.workbook import Workbook
start = time.perf_counter()
book = FileBook(Workbook(Package(open("desk.xlsx", "rb").read(), "desk")))
opening = time.perf_counter() - start
from stockbound.spreadsheet.buttons.actions import BUTTONS
assert BUTTONS["orders"].run(book).message.startswith("Listed 5,000")
print(opening, flush=True)
import os; os._exit(0)
"""
CORNERS = {"History": 14, "Stock": 6, "Open orders": 6}


def made_up() -> dict[str, list[list[object]]]:
    random, first = np.random.default_rng(1), dt.date(2024, 1, 1)
    weeks = [str(first + dt.timedelta(weeks=week)) for week in range(WEEKS + 1)]
    rate = random.lognormal(1.5, 1.2, ITEMS)
    sales = random.poisson(np.outer(rate, 1 + 0.3 * np.sin(np.arange(WEEKS) / 8.3))).tolist()
    skus = [f"SKU-{number:05}" for number in range(ITEMS)]
    stock = zip(skus, rate.tolist(), random.uniform(0, 6, ITEMS).tolist(), strict=True)
    return {
        "History": [["sku", *weeks[:-1]], *([s, *r] for s, r in zip(skus, sales, strict=True))],
        "Stock": [
            ["sku", "supplier", "on_hand", "unit_cost"],
            *([s, f"Supplier {s[-2:]}", round(r * w), round(40 / r, 2)] for s, r, w in stock),
        ],
        "Open orders": [["sku", "quantity", "due date"], *([s, 6, weeks[-1]] for s in skus[::4])],
    }


def save(folder: Path, only: str | None = None) -> None:
    new_workbook(folder / "desk.xlsx", overwrite=True, only=only)
    desk = openpyxl.load_workbook(folder / "desk.xlsx")
    for name, rows in made_up().items():
        desk[name].delete_rows(CORNERS[name], 10)
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row, cells in enumerate(rows, CORNERS[name]):
            sheet.append(cells)
            for column, cell in enumerate(cells, 2):
                desk[name].cell(row, column, cell)
        book.save(folder / f"{name}.xlsx")
        with (folder / f"{name}.csv").open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)
    desk.save(folder / "desk.xlsx")


def timed(folder: Path, *words: str, repeat: int = 3) -> float:
    def run() -> None:
        command = [sys.executable, "-m", "stockbound", *words]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode or not ("Listed 5,000" in done.stdout or words[-1] == "desk.xlsx"):
            sys.exit(f"It failed:\n{done.stdout}{done.stderr}")

    return seconds(run, repeat)


def pressed(folder: Path) -> float:
    """The seconds of a press, less those that opening the file takes."""
    done = []
    command = [sys.executable, "-c", PRESS]
    whole = seconds(lambda: done.append(subprocess.check_output(command, cwd=folder)), 1)
    return whole - float(done[0])


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        save(folder := Path(name))
        timed(folder, "recalc", "desk.xlsx", repeat=1)  # openpyxl stores no values, as Excel does
        button = min(pressed(folder) for _ in range(3))
        headless = timed(folder, "recalc", "desk.xlsx", "--button", "orders", "-o", "out.xlsx")
        save(folder, "desk")
        timed(folder, "recalc", "desk.xlsx", repeat=1)
        alone = timed(folder, "recalc", "desk.xlsx", "--button", "orders", "-o", "out.xlsx")
        sheets, text = (
            timed(
                folder,
                *("replenish", f"Stock.{kind}", "--history", f"History.{kind}"),
                *("--open-orders", f"Open orders.{kind}", "--lead-time", "2"),
                *("--fill-rate", "95%", "-o", "orders.xlsx"),
            )
            for kind in ("xlsx", "csv")
        )
    print(f"       command: {sheets:.1f} s from .xlsx, {text:.1f} s from CSV")
    results = [
        check("The button, in times the command", button / sheets, at_most=2),
        check("recalc --button orders, in times the command", headless / sheets, at_most=2),
        check("The same for the desk alone", alone / sheets, at_most=2),
    ]
    return not all(results)


if __name__ == "__main__":
    sys.exit(main())
