"""How far a quick score moves when each constant of the method is halved or doubled."""

from importlib import import_module
from unittest.mock import patch

import numpy as np

from . import business
from .policies import from_sales
from .rival import Frontier
from .running import Options, geometric_mean, print_table
from .simulator import Floats, StockRoom

MODULE, ITEMS = "stockbound.replenishing.constants", 40
CELLS = {
    "carparts": "shop",
    "hospital": "wholesaler",
    "vn2": "importer",
    "retail": "shop",
    "departments": "importer",
    "bakery": "shop",
}
Trials = list[tuple[StockRoom, Frontier]]


def changes(value: float) -> dict[str, float]:
    """A value below 1 may be a share, so it goes at most half of the way to 1."""
    return {
        "Halved": value / 2,
        "Doubled": min(2 * value, (1 + value) / 2) if value < 1 else 2 * value,
    }


def quick_score(trials: Trials) -> Floats:
    """A row of fill rates, and a row of stocks in times the textbook rule's."""
    scores = [r.compare(room.score(from_sales(room)), business.CREDIT_UP_TO) for room, r in trials]
    return np.transpose(scores)[:2]


def score_with(trials: Trials, name: str, value: float) -> Floats:
    with patch(f"{MODULE}.{name}", value):
        try:
            return quick_score(trials)
        except (ArithmeticError, ValueError):
            return np.full((2, len(trials)), np.nan)


def report(options: Options) -> list[bool]:
    sets = options.among(*CELLS)
    if not sets:
        print(f"Skipped: this part needs one of {', '.join(CELLS)}.\n")
        return []
    rooms = [business.stock_room(data, CELLS[data.name], options.items or ITEMS) for data in sets]
    trials = [(room, business.rival(room)) for room in rooms]
    cases = {
        (name, change): (trials, name, changed)
        for name, value in vars(import_module(MODULE)).items()
        if name.isupper() and type(value) is float
        for change, changed in changes(value).items()
    }
    fill, stock = quick_score(trials)
    cells, largest = {}, {}
    for (name, change), (new_fill, new_stock) in options.run(score_with, cases).items():
        points, ratios = 100 * (new_fill - fill), new_stock / stock
        moved = f"{points.mean():+.2f} ({np.abs(points).max():.2f})"
        cells[name, change] = f"{cases[name, change][2]:.3g}"
        cells[name, f"{change}: fill"] = moved
        moved = f"{geometric_mean(ratios) - 1:+.1%} ({np.abs(ratios - 1).max():.1%})"
        cells[name, f"{change}: stock"] = moved
        size = np.nan_to_num(np.abs(np.log(ratios)).mean(), nan=np.inf)
        largest[name] = max(largest.get(name, 0), size)
    print_table(
        f"As they stand, {len(trials)} trials deliver {fill.mean():.1%} on "
        f"{geometric_mean(stock):.2f} times the textbook rule's stock. A cell has the mean change, "
        "in points for the fill rate, and the largest in brackets; nan is a run that failed. "
        "The constants that move the stock most come first.",
        "Constant",
        dict(sorted(cells.items(), key=lambda cell: -largest[cell[0][0]])),
    )
    return []
