"""What every part needs: the options, a pool of processes, and Markdown tables."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from .data import DataSet
from .simulator import Score

Key = TypeVar("Key")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Options:
    folder: Path
    sets: dict[str, DataSet]
    items: int | None = None
    jobs: int = 1

    def among(self, *names: str) -> list[DataSet]:
        return [self.sets[name] for name in names if name in self.sets]

    def run(self, trial: Callable[..., Result], cases: Mapping[Key, tuple]) -> dict[Key, Result]:
        """The result of a trial for each case's arguments."""
        if self.jobs == 1:
            return {key: trial(*arguments) for key, arguments in cases.items()}
        with ProcessPoolExecutor(self.jobs) as pool:
            futures = {key: pool.submit(trial, *arguments) for key, arguments in cases.items()}
            return {key: future.result() for key, future in futures.items()}


def print_table(caption: str, corner: str, cells: Mapping[tuple[str, str], str]) -> None:
    """Print cells, keyed by row and column, as a Markdown table."""
    if not cells:
        print(f"Skipped, as none of its data sets is here: {caption}\n")
        return
    rows, columns = (list(dict.fromkeys(labels)) for labels in zip(*cells, strict=True))
    print(f"{caption}\n\n| {' | '.join([corner, *columns])} |\n|{'---|' * (len(columns) + 1)}")
    for row in rows:
        print(f"| {' | '.join([row, *(cells.get((row, column), '') for column in columns)])} |")
    print()


def fill_and_stock(score: Score) -> str:
    return f"{100 * score.fill_rate:.1f} ({score.stock:.2f})"


def geometric_mean(ratios: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(ratios)))))
