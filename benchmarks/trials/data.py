"""Reads the real data sets. benchmarks/README.md gives the layout of their folder."""

import csv
import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from .simulator import Floats

HELD_OUT = ("groceries", "electronics")
"""No constant may be tuned on these sets."""


@dataclass(frozen=True)
class DataSet:
    """Every array has one row an item."""

    name: str
    demand: Floats  # NaN is before a launch, or a day on which the shop was shut.
    dates: list[dt.date]
    price: Floats | None = None
    product: np.ndarray | None = None
    in_stock: Floats | None = None
    promotions: dict[str, Floats] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return f"{self.name} (held out)" if self.name in HELD_OUT else self.name

    @property
    def period(self) -> str:
        return {1: "day", 7: "week"}.get((self.dates[1] - self.dates[0]).days, "month")

    def date(self, t: int) -> dt.date:
        """The first day of a period, which may lie beyond the data."""
        first, second = self.dates[:2]
        if self.period != "month":
            return first + int(t) * (second - first)
        year, month = divmod(12 * first.year + first.month - 1 + int(t), 12)
        return dt.date(year, month + 1, 1)

    def take(self, rows: np.ndarray) -> Self:
        arrays = {name: a[rows] for name, a in vars(self).items() if isinstance(a, np.ndarray)}
        return replace(self, **arrays, promotions={n: a[rows] for n, a in self.promotions.items()})

    def sample(self, count: int | None, sold_before: int) -> Self:
        """A seeded sample of the items that had sold before a period, or all of them."""
        rows = np.flatnonzero(np.nansum(self.demand[:, :sold_before], 1) > 0)
        return self.take(np.sort(np.random.default_rng(0).permutation(rows)[:count]))


def read_columns(path: Path) -> dict[str, tuple[str, ...]]:
    with path.open(encoding="utf-8", newline="") as file:
        return {header: tuple(cells) for header, *cells in zip(*csv.reader(file), strict=True)}


def numbers(cells: Collection[str]) -> Floats:
    return np.array([{"": "nan", "True": "1", "False": "0"}.get(c, c) for c in cells], float)


def read_wide(name: str, path: Path) -> DataSet:
    """A file with a few columns of labels, and then one for each date or month."""
    columns = read_columns(path)
    periods = [header for header in columns if header[:4].isdigit()]
    price = numbers(columns.get("price", ()))
    return DataSet(
        name,
        np.column_stack([numbers(columns[header]) for header in periods]),
        [dt.date.fromisoformat(f"{header}-01"[:10]) for header in periods],
        price=np.fmax(price, 0.01) if np.isfinite(price).any() else None,
        product=np.array(columns["Product"]) if "Product" in columns else None,
    )


def read_whole_units(name: str, path: Path) -> DataSet:
    data = read_wide(name, path)
    return replace(data, demand=data.demand.round())


def read_complete(name: str, path: Path) -> DataSet:
    """Series that end early are left out."""
    data = read_wide(name, path)
    return data.take(~np.isnan(data.demand).any(1))


def read_vn2(name: str, path: Path) -> DataSet:
    data, in_stock = read_wide(name, path), read_wide(name, path.with_name("in-stock.csv"))
    return replace(data, in_stock=in_stock.demand[:, : len(data.dates)])


def read_juice(name: str, path: Path) -> DataSet:
    """A week that was not reported repeats the one before, and a first week takes the median."""
    data = read_wide(name, path)
    previous = np.nanmedian(data.demand, 1).round()
    for week in data.demand.T:
        week[:] = previous = np.where(np.isnan(week), previous, week)
    return replace(
        data,
        price=numbers(read_columns(path.with_name("items.csv"))["Unit cost"]),
        promotions={n: read_wide(n, path.with_stem(n)).demand for n in ("price", "advert")},
    )


def read_retail(name: str, path: Path) -> DataSet:
    """Invoice lines become 52 whole weeks of sales net of returns, at median prices."""
    columns, monday = read_columns(path), np.datetime64("2010-12-06")
    days = np.array([stamp[:10] for stamp in columns["InvoiceDate"]], "datetime64[D]")
    week = (days - monday).astype(int) // 7
    kept = (week >= 0) & (week < 52)
    codes = np.array(columns["StockCode"])[kept]
    quantity, price = (numbers(columns[header])[kept] for header in ("Quantity", "UnitPrice"))
    items = [codes == code for code in dict.fromkeys(codes)]
    return DataSet(
        name,
        np.array([np.bincount(week[kept][lines], quantity[lines], 52) for lines in items]).clip(0),
        (monday + 7 * np.arange(52)).tolist(),
        price=np.array([np.median(price[lines]) for lines in items]).clip(0.01),
    )


FILES = {
    "carparts": ("carparts.csv", read_complete),
    "hospital": ("hospital.csv", read_wide),
    "vn2": ("vn2/sales.csv", read_vn2),
    "retail": ("online-retail.csv", read_retail),
    "juice": ("juice/sales.csv", read_juice),
}
FURTHER_SETS = ("bakery", "departments", *HELD_OUT)


def load(folder: Path, names: Collection[str] | None, held_out: bool) -> dict[str, DataSet]:
    """The sets with these names, or all. A line is printed for each one that is skipped."""
    further = sorted({*FURTHER_SETS, *(path.stem for path in folder.glob("sets/*.csv"))})
    files = FILES | {name: (f"sets/{name}.csv", read_whole_units) for name in further}
    found = {}
    for name in names or files:
        file, read = files.get(name, (f"sets/{name}.csv", read_whole_units))
        if name in HELD_OUT and not held_out:
            print(f"Skipped {name}: it is held out from tuning. To include it, give --held-out.")
            continue
        try:
            found[name] = read(name, folder / file)
        except FileNotFoundError as error:
            print(f"Skipped {name}: {error.filename} is missing.")
    return found
