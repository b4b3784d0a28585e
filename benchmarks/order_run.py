"""The whole order run for 100,000 items, from 3.2 million lines to the .xlsx, beside pandas.

pandas only reads the lines and pivots them by week. Each is timed from Python's start.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import check, seconds
from plan_scale import PLAN

ITEMS, WEEKS, LINES = 100_000, 104, 3_200_000
PIVOT = """
import pandas as pd
lines = pd.read_csv("sales.csv", parse_dates=["Date"])
week = (lines["Date"] - lines["Date"].min()).dt.days // 7
print(lines.groupby(["Item", week])["Quantity"].sum().unstack(fill_value=0).shape)
"""
ORDER = "replenish stock.csv --history sales.csv --lead-time 2w --fill-rate 95% -o orders.xlsx"


def write(folder: Path) -> None:
    random = np.random.default_rng(1)
    share = random.lognormal(0, 1, ITEMS)
    items = np.append(np.arange(ITEMS), random.choice(ITEMS, LINES - ITEMS, p=share / share.sum()))
    days = np.datetime64("2023-01-02") + np.sort(random.integers(7 * WEEKS, size=LINES))
    units = random.geometric(0.3, LINES).tolist()
    lines = zip(days.astype(str).tolist(), random.permutation(items).tolist(), units, strict=True)
    with (folder / "sales.csv").open("w") as stream:
        stream.write("Date,Item,Quantity\n")
        stream.writelines(f"{day},SKU-{item:06},{sold}\n" for day, item, sold in lines)
    held = random.poisson(4 * share).tolist()
    with (folder / "stock.csv").open("w") as stream:
        stream.write("Item,Supplier,On hand,Unit cost\n")
        stream.writelines(
            f"SKU-{item:06},Supplier {item % 500},{held[item]},{1 + item % 900 / 10}\n"
            for item in range(ITEMS)
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write(Path(scratch))
        said = []

        def run(*words: str) -> None:
            command = [sys.executable, "-c", *words]
            said.append(subprocess.check_output(command, cwd=scratch, text=True))

        theirs, ours = seconds(lambda: run(PIVOT)), seconds(lambda: run(PLAN, *ORDER.split()))
    if f"Listed {ITEMS:,} rows" not in said[-1]:
        sys.exit(f"The orders failed:\n{said[-1]}")
    print(f"       pandas: {theirs:.1f} s; the order list: {ours:.1f} s")
    held = [check("the whole run, in times pandas", ours / theirs, at_most=5)]
    if (peak := float(said[-1].split()[-1])) == peak:
        held.append(check("peak GB", peak / 1e9, at_most=1.5))
    sys.exit(0 if all(held) else 1)
