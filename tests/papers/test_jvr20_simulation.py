"""JVR20 section 7, from its random number generator to Tables 14 to 16."""

import math

import numpy as np
import pytest

from stockbound import Demand, Normal
from stockbound.demand.history import estimate_demand

SEEDS = (6_953_867, 9_576_389, 48_475_613, 3_169_483, 71_777_548)
# By the triangle's mode: the largest value, the first and second moments, and the mode.
TABLES_11_TO_13 = {
    25: [
        (44.74, 38.97, 42.61, 41.82, 42.63),
        (24.71, 26.87, 25.96, 26.08, 26.67),
        (698.73, 783.62, 768.65, 753.37, 785.77),
        (26.92, 22.43, 23.75, 22.28, 27.08),
    ],
    15: [
        (43.77, 36.95, 41.25, 42.71, 41.28),
        (21.17, 23.22, 22.53, 21.49, 23.09),
        (544.08, 610.37, 612.61, 602.80, 617.67),
        (20.59, 16.33, 19.27, 19.03, 22.88),
    ],
    35: [
        (45.92, 41.46, 44.27, 45.23, 44.29),
        (28.23, 30.58, 29.40, 27.72, 30.32),
        (888.35, 997.46, 960.61, 903.33, 993.76),
        (31.62, 32.51, 31.94, 25.06, 31.80),
    ],
}
# Normal, two moments, and mean with mode. The paper prints 11 of the two-moment values too high,
# and 29.35 for 29.28; these are the values that a dense linear program gives.
TABLES_14_TO_16 = {
    25: [
        (28.22, 28.83, 29.83, 28.73, 29.40),
        (32.25, 31.37, 33.78, 31.96, 32.69),
        (32.11, 29.34, 31.28, 30.72, 31.97),
    ],
    15: [
        (25.11, 25.75, 26.96, 27.75, 26.39),
        (29.58, 28.74, 31.49, 33.27, 30.22),
        (29.28, 26.30, 28.67, 28.92, 29.16),
    ],
    35: [
        (31.92, 32.58, 33.36, 33.68, 33.05),
        (35.97, 34.94, 36.85, 37.87, 36.14),
        (35.01, 33.83, 34.71, 33.61, 35.00),
    ],
}
NOT_FROM_ITS_SEED = (25, 3)
CASES = [(peak, run) for peak in (25, 15, 35) for run in range(5)]


def demands(seed, peak):
    """The authors' product was rounded to a double before the modulus was taken."""
    z = float(seed)
    for _ in range(20):
        z = math.fmod(22_695_477 * z + 1, 2**32)
        u = z / (2**32 - 1)
        yield (
            math.sqrt(u * 50 * peak)
            if u < peak / 50
            else 50 - math.sqrt((1 - u) * 50 * (50 - peak))
        )


def printed(tables, peak, run):
    return [row[run] for row in tables[peak]]


@pytest.mark.parametrize(("peak", "run"), [case for case in CASES if case != NOT_FROM_ITS_SEED])
def test_from_the_generator_to_the_reorder_points(peak, run):
    sample = list(demands(SEEDS[run], peak))
    by_sd, by_mode = (
        estimate_demand(sample, 1, max_shortage=2.25, recipe=recipe)
        for recipe in ("paper-sd", "paper-mode")
    )
    mean, sd = by_sd.demand.mean, by_sd.demand.sd
    facts = [by_sd.demand.high, mean, mean**2 + sd**2, by_mode.demand.mode]
    assert facts == pytest.approx(printed(TABLES_11_TO_13, peak, run), abs=0.011)
    normal = Normal(mean, sd).reorder_point(max_shortage=2.25)
    assert [normal, by_sd.reorder_point, by_mode.reorder_point] == pytest.approx(
        printed(TABLES_14_TO_16, peak, run), abs=0.025
    )


def test_the_run_that_its_seed_does_not_give_follows_from_its_printed_facts():
    high, mean, second, mode = printed(TABLES_11_TO_13, *NOT_FROM_ITS_SEED)
    assert abs(np.mean(list(demands(SEEDS[3], 25))) - mean) > 1
    sd = math.sqrt(second - mean**2)
    levels = [
        Normal(mean, sd).reorder_point(max_shortage=2.25),
        Demand(high=high, mean=mean, sd=sd).reorder_point(max_shortage=2.25).worst,
        Demand(high=high, mean=mean, mode=mode).reorder_point(max_shortage=2.25).worst,
    ]
    assert levels == pytest.approx(printed(TABLES_14_TO_16, *NOT_FROM_ITS_SEED), abs=0.025)
