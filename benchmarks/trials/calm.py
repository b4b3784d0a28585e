"""How far the order-up-to level moves from one review to the next, beside the forecast."""

import numpy as np

import stockbound as sb

from .data import DataSet
from .policies import FILL_RATE
from .running import Options, print_table
from .simulator import Floats

REVIEWS, SMALLEST_LEVEL, STEADY, JUMP = 26, 10, 0.05, 0.2


def moves(values: Floats) -> Floats:
    """The change from each review to the next, as a share of the earlier value."""
    return np.abs(np.diff(values, axis=0)) / np.maximum(values[:-1], 1e-9)


def trial(data: DataSet, items: int | None) -> dict[str, str]:
    """Reviews are a week apart, or a month on monthly data, and the lead time is two of them."""
    review, end = 7 if data.period == "day" else 1, len(data.dates)
    origins = range(end * 2 // 3, end + 1, review)[-REVIEWS:]
    demand, levels, forecasts = data.sample(items, origins[0]).demand, [], []
    for origin in origins:
        result = sb.replenish(
            demand[:, :origin], 2 * review, review, period=data.period, fill_rate=FILL_RATE
        )
        levels.append(result.order_up_to)
        forecasts.append(result.forecast)
    counted = np.array(levels[:-1]) >= SMALLEST_LEVEL
    if not counted.any():
        return {"Moves": "0"}
    level, forecast = (moves(np.array(values))[counted] for values in (levels, forecasts))
    return {
        "Moves": f"{len(level):,}",
        "Level, median": f"{np.median(level):.1%}",
        "Forecast, median": f"{np.median(forecast):.1%}",
        "Jumps": f"{np.mean((level > JUMP) & (forecast < STEADY)):.2%}",
        "Largest on a steady forecast": f"{level[forecast < STEADY].max(initial=0):.0%}",
    }


def report(options: Options) -> list[bool]:
    rows = options.run(trial, {d.label: (d, options.items) for d in options.sets.values()})
    print_table(
        f"Moves of levels of {SMALLEST_LEVEL} or more between reviews. A forecast is steady if it "
        f"moves under {STEADY:.0%}, and a level jumps if it then moves over {JUMP:.0%}.",
        "Data",
        {(label, column): cell for label, row in rows.items() for column, cell in row.items()},
    )
    return []
