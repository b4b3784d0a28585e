"""The forecast's error from rolling origins, against the mean of three standard methods."""

from importlib.util import find_spec

import numpy as np
from harness import check

import stockbound as sb

from .data import DataSet
from .running import Options, print_table
from .simulator import Floats

HORIZONS = {"day": (7, 56), "week": (3, 16), "month": (2, 6)}
SEASON_LENGTH = {"day": 7, "week": 52, "month": 12}
ORIGINS, SCORED_ITEMS, SHORTEST_HISTORY = 4, 60, 12


def combination(series: Floats, horizon: int, season_length: int) -> Floats:
    """The mean of statsforecast's AutoETS, AutoTheta and IMAPA, which need gaps filled in."""
    from statsforecast.models import IMAPA, AutoETS, AutoTheta

    observed = np.flatnonzero(~np.isnan(series))
    filled = np.interp(np.arange(observed[0], len(series)), observed, series[observed])
    models = AutoETS(season_length=season_length), AutoTheta(season_length=season_length), IMAPA()
    return np.mean([model.forecast(y=filled, h=horizon)["mean"] for model in models], 0).clip(0)


def trial(data: DataSet, items: int | None) -> Floats:
    """For each horizon, our absolute error of total demand in times the combination's."""
    horizons, end = np.array(HORIZONS[data.period]), len(data.dates)
    longest = int(horizons[-1])
    origins = np.linspace(end * 3 // 5, end - longest, ORIGINS).round().astype(int)
    demand = data.sample(items, origins[0]).demand
    long_enough = np.flatnonzero((~np.isnan(demand[:, : origins[0]])).sum(1) >= SHORTEST_HISTORY)
    scored = np.random.default_rng(0).permutation(long_enough)[:SCORED_ITEMS]
    errors = np.zeros((2, len(horizons)))
    for origin in origins:
        history, actual = demand[:, :origin], demand[scored, origin : origin + longest]
        ours = sb.forecast(history, horizon=longest, period=data.period).mean[scored]
        theirs = [combination(row, longest, SEASON_LENGTH[data.period]) for row in history[scored]]
        # A period that was not observed counts for neither forecast.
        cumulative = np.where(np.isnan(actual), 0, np.array([ours, theirs]) - actual).cumsum(2)
        errors += np.abs(cumulative[:, :, horizons - 1]).sum(1)
    return errors[0] / errors[1]


def report(options: Options) -> list[bool]:
    if find_spec("statsforecast") is None:
        print("Skipped: statsforecast is not installed. For it, run: pip install statsforecast\n")
        return []
    results = options.run(trial, {d.label: (d, options.items) for d in options.sets.values()})
    print_table(
        "The absolute error of total demand, in times that of the mean of AutoETS, AutoTheta and "
        "IMAPA. The horizons are 7 and 56 days, 3 and 16 weeks, or 2 and 6 months.",
        "Data",
        {
            (label, horizon): f"{ratio:.2f}"
            for label, ratios in results.items()
            for horizon, ratio in zip(("Short horizon", "Long horizon"), ratios, strict=True)
        },
    )
    if not results:
        return []
    ratios = list(results.values())
    return [
        check("forecast error, median", np.median(ratios), at_most=0.95),
        check("forecast error, worst", np.max(ratios), at_most=1.1),
    ]
