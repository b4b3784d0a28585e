import numpy as np
import pytest

from stockbound import InputError
from stockbound.demand.mode import dalenius_mode
from stockbound.demand.samples import summarise


def appendix_c(sample):
    x = sorted(sample)
    middles = []
    for k in range(1, min(5, len(x) - 1) + 1):
        j = min(range(len(x) - k), key=lambda j: x[j + k] - x[j])
        middles.append((x[j] + x[j + k]) / 2)
    return np.mean(middles or x)


def test_agrees_with_the_recipe_written_out_for_rows_of_any_length():
    rng = np.random.default_rng(1)
    rows = rng.gamma(3, 10, (60, 30))
    rows[np.arange(30) > np.arange(60)[:, None] // 2] = np.nan
    assert dalenius_mode(rows) == pytest.approx([appendix_c(row[row == row]) for row in rows])


@pytest.mark.parametrize(
    ("sample", "mode"),
    [
        ([1] * 6 + [5] * 9 + [9] * 7, 5),
        ([0] * 30 + [2] * 8 + [40], 0),
        ([1] * 6 + [4] * 6 + [9] * 6, 4),
        ([7, 7, 7], 7),
        ([0, 0], 0),
        ([150], 150),
        ([0.1 + 0.2] * 4 + [0.3] * 4 + [0.9] * 7, 0.3),
    ],
)
def test_ties(sample, mode):
    assert dalenius_mode(sample) == pytest.approx(mode)
    assert dalenius_mode(sample[::-1]) == pytest.approx(mode)


def test_nothing_observed_has_no_mode_and_nonsense_is_refused():
    assert np.isnan(dalenius_mode([np.nan, np.nan]))
    for sample in ([], 3, [1, np.inf], ["a"]):
        with pytest.raises(InputError):
            dalenius_mode(sample)


def share_with_one_peak(rows):
    return summarise(rows.astype(float), np.ones(len(rows))).single_peak.mean()


def test_a_single_peak_is_found_where_there_is_one():
    rng, size = np.random.default_rng(2), (300, 80)
    for rows in (rng.normal(100, 15, size), rng.gamma(2, 9, size), rng.poisson(2, size)):
        assert share_with_one_peak(rows) > 0.8  # in doubt, the safe answer is no


def test_two_peaks_and_short_samples_are_not_taken_for_one():
    rng, size = np.random.default_rng(3), (300, 80)
    either = rng.random(size) < 0.3
    assert share_with_one_peak(np.where(either, 200, 100) + rng.normal(0, 10, size)) < 0.02
    assert share_with_one_peak(either * rng.normal(500, 40, size)) < 0.02
    assert share_with_one_peak(rng.normal(100, 15, (300, 11))) == 0
