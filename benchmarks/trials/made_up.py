"""The package's own replay on made-up ranges, and how often its stated range of service holds."""

import numpy as np
from harness import check
from ranges import made_up, swinging

import stockbound as sb

from .policies import FILL_RATE
from .running import Options, print_table
from .simulator import Floats

RANGES = {
    "steady weeks with promotions": ("week", made_up(150, 130, size=4, promotions=0.1, seed=21)),
    "launches and deaths": ("week", made_up(500, 60, lives=0.5, sells=0.7, seed=22)),
    "seasonal months": ("month", made_up(300, 72, 12, size=4, promotions=0, seed=23)),
    "two years of months": ("month", made_up(500, 24, 12, seed=24)),
    "very sparse months": ("month", made_up(2000, 48, 12, size=1, sells=0.1, seed=25)),
    "days": ("day", made_up(100, 120, 7, size=1, seed=26)),
}
TIMES = (0.5, 1), (2, 1), (4, 2)
"""The lead time and the review period."""
SWINGS = (30, 0.4, 0), (52, 0.4, 0), (104, 0.4, 0), (78, 0.4, 0.6), (52, 0.15, 0)
"""The weeks of history, the sd of the swing that all items share, and its autocorrelation."""
SEEDS, WEEKS_AHEAD = range(100, 106), 12


def range_trial(period: str, history: Floats, items: int | None) -> tuple[float, float, float]:
    """The least and the most delivered in the last quarter, and the stock against the textbook."""
    periods = history.shape[1] // 4
    history = history[history[:, : -periods - 4].any(1)][:items]
    replays = [
        sb.replay_replenish(history, *times, periods=periods, period=period, fill_rate=FILL_RATE)
        for times in TIMES
    ]
    fills = [100 * replay.ours.fill_rate for replay in replays]
    return min(fills), max(fills), np.mean([r.ours.stock / r.matched.stock for r in replays])


def swing_trial(items: int, weeks: int, sd: float, memory: float, seed: int) -> tuple[float, bool]:
    """The fill rate delivered, and whether it lies in the range that was stated beforehand."""
    demand = swinging(items, weeks + 2 + WEEKS_AHEAD, sd, memory, seed)
    terms = {"lead_time": 2, "period": "week", "fill_rate": FILL_RATE}
    low, high = sb.replenish(demand[:, :weeks], **terms).service_range
    delivered = sb.replay_replenish(demand, periods=WEEKS_AHEAD, **terms).ours.fill_rate
    return delivered, low <= delivered <= high


def report(options: Options) -> list[bool]:
    ranges = options.run(range_trial, {name: (*r, options.items) for name, r in RANGES.items()})
    cells = {}
    for name, (least, most, stock) in ranges.items():
        cells[name, "Delivered"], cells[name, "Stock"] = (
            f"{least:.1f} to {most:.1f}",
            f"{stock:.2f}",
        )
    caption = "The fill rate for 95% asked, and the stock in times the textbook rule's."
    print_table(caption, "Range", cells)
    cases = {
        (kind, seed): (options.items or 200, *swing, 10 * seed + kind)
        for kind, swing in enumerate(SWINGS)
        for seed in SEEDS
    }
    delivered, within = 100 * np.mean(list(options.run(swing_trial, cases).values()), 0)
    print(
        f"On {len(cases)} ranges whose items swing together, it delivered {delivered:.1f}% on "
        f"average, and the stated range held in {within * len(cases) / 100:.0f}.\n"
    )
    least, most, stock = np.transpose(list(ranges.values()))
    return [
        check("ranges, least delivered for 95", least.min(), at_least=94),
        check("ranges, most delivered for 95", most.max(), at_most=97),
        check("ranges, highest stock", stock.max(), at_most=1),
        check("swings, delivered for 95", delivered, at_least=93),
        check("swings, delivered for 95", delivered, at_most=97.5),
        check("swings, trials within the stated range, in 100", within, at_least=70),
        check("swings, trials within the stated range, in 100", within, at_most=90),
    ]
