"""The simulation study of Janssens, Verdonck and Ramaekers (2020), section 7."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rows import Floats, as_numbers, refuse, whole_number
from stockbound.demand.history import estimate_demand
from stockbound.demand.named import Normal
from stockbound.demand.triangle import one_triangle
from stockbound.errors import InputError

SEEDS = (6_953_867, 9_576_389, 48_475_613, 3_169_483, 71_777_548)
MOST_RUNS = MOST_PERIODS = 1_000
_MULTIPLIER, _MODULUS = 22_695_477, 2**32


class Study(NamedTuple):
    """One value a run: the sample's facts, three reorder points, and what each really delivers.

    The shortages are expected units short per cycle under the triangle that the sample came from.
    """

    high: Floats
    mean: Floats
    second_moment: Floats
    mode: Floats
    normal: Floats
    with_sd: Floats
    with_mode: Floats
    normal_shortage: Floats
    with_sd_shortage: Floats
    with_mode_shortage: Floats


def simulation_study(
    demand: Any, max_shortage: float, *, seeds: ArrayLike = SEEDS, periods: float = 20
) -> Study:
    """Draw a short history for each seed, and plan from it in the paper's three ways.

    ``demand`` during the lead time is triangular: (min, most likely, max).

    >>> study = simulation_study((0, 25, 50), 2.25)
    >>> study.with_mode[:3].round(1)
    array([32.1, 29.3, 31.3])
    """
    triangle = one_triangle("demand", demand)
    starts = np.ravel(as_numbers("seeds", seeds))
    if not 1 <= len(starts) <= MOST_RUNS:
        raise InputError(f"Give from 1 to {MOST_RUNS:,} seeds; there are {len(starts):,}.")
    for seed in starts.tolist():
        whole_number("A seed", seed, 0, _MODULUS - 1)
    target = as_numbers("max_shortage", max_shortage)
    refuse(None, target.ndim or not target > 0, "max_shortage must be one number above 0.")
    samples = triangle.quantile(
        _uniforms(starts, whole_number("periods", periods, 2, MOST_PERIODS))
    )
    by_sd, by_mode = (
        estimate_demand(samples, 1, max_shortage=target, recipe=recipe)
        for recipe in ("paper-sd", "paper-mode")
    )
    high, mean, sd = by_sd.demand.high, by_sd.demand.mean, samples.std(axis=1, ddof=1)
    normal = Normal(mean, sd).reorder_point(max_shortage=target)
    levels = np.array([normal, by_sd.reorder_point, by_mode.reorder_point])
    facts = high, mean, mean**2 + sd**2, by_mode.demand.mode
    return Study._make([*facts, *levels, *triangle.shortage(levels)])


def _uniforms(seeds: Floats, count: int) -> Floats:
    """The paper's generator. Its tables need the product rounded to a double before the modulus."""
    states = [seeds]
    for _ in range(count):
        states.append(np.fmod(_MULTIPLIER * states[-1] + 1, _MODULUS))
    return np.transpose(states[1:]) / (_MODULUS - 1)
