"""``stockbound plan`` on large tables, timed as a user runs it: start-up, read, plan and save.

A third of the rows have all four facts, whose bounds need a search, and one in 200 is refused.
"""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import openpyxl
from harness import check, seconds

HEADERS = ["sku", "low", "high", "mean", "sd", "mode", "max_shortage"]
PLAN = """
import sys
from stockbound.cli.main import main
status = main(sys.argv[1:])
try:
    import resource
    print(resource.getrusage(0).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
except ImportError:  # Windows
    print("nan")
sys.exit(status)
"""


def skus(count: int) -> Iterator[list[object]]:
    """Made-up rows, with the facts of triangular distributions."""
    random = np.random.default_rng(1)
    for start in range(0, count, 10_000):
        high = random.lognormal(6, 1, 10_000).round(1) + 10
        mode = (high * random.uniform(0.1, 0.9, 10_000)).round(2)
        mean = ((high + mode) / 3).round(2)
        sd = np.sqrt((high**2 + mode**2 - high * mode) / 18).round(3)
        mean[::200] = 2 * high[::200]
        facts = np.column_stack([high, mean, sd, mode, (0.02 * mean).round(4)]).tolist()
        for number, row in enumerate(facts, start):
            if number % 3:
                row[1 + number % 3] = None
            yield [f"SKU-{number:07}", 0, *row]


def plan(source: Path, output: Path, count: int) -> tuple[float, float]:
    """The seconds and the peak bytes that the command takes."""
    runs = []
    command = [sys.executable, "-c", PLAN, "plan", str(source), "-o", str(output)]
    taken = seconds(lambda: runs.append(subprocess.run(command, capture_output=True, text=True)), 2)
    if f"Planned {count - count // 200:,} of {count:,} rows" not in runs[0].stdout:
        sys.exit(f"The plan failed:\n{runs[0].stdout}{runs[0].stderr}")
    peak = float(runs[0].stdout.split()[-1])
    print(f"       {count:,} rows of {source.suffix}: {taken:.1f} s, {peak / 1e6:,.0f} MB")
    return taken, peak


def csv_targets(folder: Path) -> list[bool]:
    figures = []
    for count in (100_000, 1_000_000):
        with (folder / "skus.csv").open("w", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow(HEADERS)
            writer.writerows(skus(count))
        figures.append(plan(folder / "skus.csv", folder / "plan.csv", count))
    (small, _), (large, peak) = figures
    results = [check("1,000,000 rows of CSV, in times 100,000", large / small, at_most=12)]
    if peak == peak:
        results.append(check("1,000,000 rows of CSV, peak GB", peak / 1e9, at_most=1.5))
    return results


def xlsx_target(folder: Path) -> bool:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (HEADERS, *skus(100_000)):
        sheet.append(row)
    book.save(folder / "skus.xlsx")
    ours, _ = plan(folder / "skus.xlsx", folder / "plan.xlsx", 100_000)
    bare = seconds(lambda: openpyxl.load_workbook(folder / "skus.xlsx").save(folder / "b.xlsx"), 1)
    print(f"       a bare openpyxl load and save: {bare:.1f} s")
    return check("100,000 rows of xlsx, in times openpyxl", ours / bare, at_most=0.5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        # CSV comes first: a child process starts with its parent's peak memory as its own.
        held = [*csv_targets(Path(scratch)), xlsx_target(Path(scratch))]
    sys.exit(0 if all(held) else 1)
