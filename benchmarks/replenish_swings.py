"""What replenish delivers where 200 items swing together, and how often its stated range holds."""

import sys

import numpy as np
from harness import check
from ranges import swinging

from stockbound import replay_replenish, replenish

ASKED = {"lead_time": 2, "period": "week", "fill_rate": 0.95}
KINDS = (30, 0.4, 0), (52, 0.4, 0), (104, 0.4, 0), (78, 0.4, 0.6), (52, 0.15, 0)
"""The weeks of history, the swing and its memory."""
SEEDS, WEEKS_AHEAD = range(100, 106), 12

if __name__ == "__main__":
    delivered, within = [], []
    for kind, (weeks, swing, memory) in enumerate(KINDS):
        for seed in SEEDS:
            demand = swinging(200, weeks + 2 + WEEKS_AHEAD, swing, memory, 10 * seed + kind)
            low, high = replenish(demand[:, :weeks], **ASKED).service_range
            delivered.append(replay_replenish(demand, periods=WEEKS_AHEAD, **ASKED).ours.fill_rate)
            within.append(low <= delivered[-1] <= high)
    mean, share = 100 * np.mean(delivered), 100 * np.mean(within)
    held = [
        check("delivered for 95, on average", mean, at_least=93),
        check("delivered for 95, on average", mean, at_most=97.5),
        check("trials within the stated range, in 100", share, at_least=70),
        check("trials within the stated range, in 100", share, at_most=90),
    ]
    sys.exit(0 if all(held) else 1)
