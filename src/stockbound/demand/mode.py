"""The most likely value of a sample, and whether the sample has a single peak at all."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stockbound.bounds.facts import mode_limits
from stockbound.bounds.rows import Floats, Numbers, as_numbers, plain
from stockbound.errors import InputError

_SPANS = 5  # JVR20 averages the estimates for k = 1 to 5
_TIE = 1e-10  # values closer than this share of the largest differ only by rounding
FEWEST_FOR_PEAK = 12
_BINS = 8
# The root of a count has a standard error of 1/2, so this is two of a difference between roots.
_VALLEY = 2**0.5


def dalenius_mode(sample: ArrayLike) -> Numbers:
    """The mode of a sample, or of each row of samples, by JVR20 Appendix C. NaN is skipped.

    It is the middle of the shortest interval that holds k + 1 values, averaged over k = 1 to 5.
    Among equally short intervals, the one that holds most values wins, then the one nearest to the
    median. Where a value occurs more than 5 times, the mode is thus the most frequent value.

    >>> dalenius_mode([0, 0, 3, 0, 0, 12, 0, 3, 0])
    0.0
    """
    values = as_numbers("sample", sample)
    if values.ndim == 0 or values.shape[-1] == 0 or np.isinf(values).any():
        raise InputError("sample must be a list of finite numbers, or rows of them.")
    ordered = np.sort(values.reshape(-1, values.shape[-1]), axis=1)
    return plain(mode_of_sorted(ordered).reshape(values.shape[:-1]))


def mode_of_sorted(ordered: Floats) -> Floats:
    """:func:`dalenius_mode` of rows that are sorted, with any NaN at the end."""
    rows, width = np.arange(len(ordered)), ordered.shape[1]
    count = np.count_nonzero(ordered == ordered, axis=1)
    median = (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2])[:, None] / 2
    size = np.fmax(abs(ordered[:, 0]), abs(ordered[rows, count - 1]))[:, None]
    tolerance = _TIE * size
    first, last = _runs(ordered, tolerance)
    # Below 1, so that nearness to the median only decides between intervals that are equally full.
    remoteness = (ordered - median) / (8 * size + np.finfo(float).tiny)

    total = np.zeros(len(ordered))
    for k in range(1, min(_SPANS, width - 1) + 1):
        length = ordered[:, k:] - ordered[:, :-k]
        shortest = length <= np.fmin.reduce(length, axis=1)[:, None] + tolerance
        merit = last[:, k:] - first[:, :-k] - abs(remoteness[:, k:] + remoteness[:, :-k])
        start = np.where(shortest, merit, -1.0).argmax(axis=1)
        total += np.where(k < count, ordered[rows, start] + ordered[rows, start + k], 0.0)
    spans = np.clip(count - 1, 1, _SPANS)
    return np.where(count > 1, total / (2 * spans), ordered[:, 0])


def _runs(ordered: Floats, tolerance: Floats) -> tuple[Numbers, Numbers]:
    """For each value, the first and the last position at which it occurs."""
    width = ordered.shape[1]
    position = np.arange(width, dtype=np.int32)
    breaks = np.ones((len(ordered), width + 1), dtype=bool)
    breaks[:, 1:-1] = ~(ordered[:, 1:] - ordered[:, :-1] <= tolerance)
    first = np.maximum.accumulate(breaks[:, :-1] * position, axis=1)
    from_end = np.maximum.accumulate(breaks[:, :0:-1] * position, axis=1)
    return first, width - 1 - from_end[:, ::-1]


def has_single_peak(ordered: Floats, mean: Floats, variance: Floats) -> NDArray[np.bool_]:
    """Whether sorted rows, with any NaN at the end, support a single peak.

    They do if there are enough values, some single-peaked distribution has their range, mean and
    variance, and their histogram has no valley deeper than chance would dig.
    """
    present = ordered == ordered
    count = np.count_nonzero(present, axis=1)
    least, most = ordered[:, 0], ordered[np.arange(len(ordered)), count - 1]
    lowest, highest = mode_limits(least, most, mean, np.sqrt(variance))

    above = np.where(present, ordered - least[:, None], 0.0)
    step = np.nan_to_num(most - least) / (_BINS - 1e-6)
    # Bins of whole numbers must be equally wide in whole numbers, or some would be empty.
    whole = (above == np.rint(above)).all(axis=1)
    step = np.where(whole | (step == 0), np.maximum(np.ceil(step), 1.0), step)
    bins = (above / step[:, None]).astype(np.intp) + _BINS * np.arange(len(ordered))[:, None]
    heights = np.bincount(bins[present], minlength=_BINS * len(ordered)).reshape(-1, _BINS) ** 0.5
    left = np.maximum.accumulate(heights, axis=1)
    right = np.maximum.accumulate(heights[:, ::-1], axis=1)[:, ::-1]
    valley = (np.minimum(left, right) - heights).max(axis=1)
    return (count >= FEWEST_FOR_PEAK) & (lowest <= highest) & (valley < _VALLEY)
