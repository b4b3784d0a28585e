"""What a history, one row a SKU and one column a period, shows of demand during the lead time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import Floats
from stockbound.demand.mode import has_single_peak, mode_of_sorted

Progress = Callable[[str, int, int], None]
"""Told what is being done, and how many of how many steps are finished."""

_BLOCK = 60_000  # cells handled at a time, so that the intermediate arrays stay in the cache
_HALF_LIVES = 4  # in the whole history


class Summary(NamedTuple):
    """One value a SKU. A window is a run of consecutive periods as long as the lead time."""

    periods: Floats
    """How many periods were observed."""
    selling: Floats
    """How many of them had demand."""
    period_mean: Floats
    period_sd: Floats
    period_high: Floats
    recent_mean: Floats
    """Demand per period, with the most weight on the latest."""
    windows: Floats
    """How many windows were observed. Without any, the fields below are NaN."""
    mean: Floats
    sd: Floats
    recent_sd: Floats
    """The windows' distance from the overall mean, with half the weight moved to recent ones."""
    high: Floats
    mode: Floats
    single_peak: NDArray[Any]


def window_totals(history: Floats, length: Floats) -> Floats:
    """The demand in the ``length`` periods from each period on; NaN unless all were observed.

    ``length`` is one number a row or one a cell. A fraction f of a period adds f times its demand.
    """
    count, width = history.shape
    length = length[:, None] if length.ndim == 1 else length
    whole = np.minimum(length + 1e-9, width + 1).astype(np.intp)
    fraction = np.where(length - whole > 1e-9, length - whole, 0.0)
    missing = history != history
    alike = whole.size > 0 and whole.min() == whole.max()

    def ahead(values: Floats) -> Floats:
        """Each cell's value ``whole`` columns further on, NaN past the end."""
        padded = np.full((count, width + int(whole.max(initial=0)) + 1), np.nan)
        padded[:, : values.shape[1]] = values
        if alike:
            return padded[:, whole.flat[0] :][:, :width]
        return np.take_along_axis(padded, np.arange(width) + whole, axis=1)

    def sums(values: NDArray[Any]) -> Floats:
        running = np.zeros((count, width + 1))
        np.cumsum(values, axis=1, out=running[:, 1:])
        return ahead(running) - running[:, :-1]

    if missing.any():
        totals = sums(np.where(missing, 0.0, history))
        totals[missing | (sums(missing) > 0)] = np.nan
    else:
        totals = sums(history)
    if fraction.any():
        totals += np.where(fraction > 0, fraction * ahead(history), 0.0)
    return totals


def summarise(history: Floats, length: Floats, progress: Progress | None = None) -> Summary:
    """Summarise each row's periods, and its windows of ``length`` periods."""
    rows = max(1, _BLOCK // history.shape[1])
    parts = []
    with np.errstate(all="ignore"):
        for start in range(0, len(history), rows):
            block = slice(start, start + rows)
            parts.append(_summarise(history[block], length[block]))
            if progress:
                progress("Estimating", min(block.stop, len(history)), len(history))
    return Summary(*map(np.concatenate, zip(*parts, strict=True)))


def _summarise(history: Floats, length: Floats) -> Summary:
    periods, period_mean, period_sd = _moments(history)
    totals = window_totals(history, length)
    windows, mean, sd = _moments(totals)

    present = totals == totals
    squares = np.where(present, totals - (length * period_mean)[:, None], 0.0) ** 2
    recent = _lately(squares, present)

    totals.sort(axis=1)
    return Summary(
        periods=periods,
        selling=np.count_nonzero(history > 0, axis=1).astype(float),
        period_mean=period_mean,
        period_sd=period_sd,
        period_high=np.fmax.reduce(history, axis=1),
        recent_mean=_lately(np.fmax(history, 0.0), history == history),
        windows=windows,
        mean=mean,
        sd=sd,
        recent_sd=np.sqrt((squares.sum(axis=1) / windows + recent) / 2),
        high=np.fmax.reduce(totals, axis=1),
        mode=mode_of_sorted(totals),
        single_peak=has_single_peak(totals, mean, sd * sd * (windows - 1) / windows),
    )


def _lately(values: Floats, present: NDArray[Any]) -> Floats:
    """Each row's mean, with weights that halve into the past. An absent value must be 0."""
    weights = 2.0 ** np.linspace(-_HALF_LIVES, 0, values.shape[1])
    return np.einsum("ij,j", values, weights) / np.einsum("ij,j", present, weights)


def _moments(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Each row's count, mean and sd (with n - 1, and 0 for a single value), skipping NaN."""
    present = values == values
    count = np.count_nonzero(present, axis=1).astype(float)
    mean = np.where(present, values, 0.0).sum(axis=1) / count
    gaps = np.where(present, values - mean[:, None], 0.0)
    variance = np.einsum("ij,ij->i", gaps, gaps) / np.maximum(count - 1, 1)
    return count, mean, np.where(count > 0, np.sqrt(variance), np.nan)
