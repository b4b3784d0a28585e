"""Estimating, calibrating and planning 100,000 SKUs of 104 periods, from arrays."""

import sys

import numpy as np
from harness import check, seconds

from stockbound.demand.history import estimate_demand


def history(skus: int) -> np.ndarray:
    """Made-up demand with wandering levels. Most SKUs have one peak, which is the costly case."""
    random = np.random.default_rng(1)
    level = np.exp(random.normal(3, 1, (skus, 1)) + random.normal(0, 0.04, (skus, 104)).cumsum(1))
    sells = random.random((skus, 104)) < random.choice([0.2, 1, 1, 1], (skus, 1))
    return (random.poisson(level * random.gamma(8, 1 / 8, (skus, 104))) * sells).astype(float)


def plan(demand: np.ndarray) -> None:
    estimate = estimate_demand(demand, lead_time=2, fill_rate=0.98)
    if "Calibrated" not in estimate.basis or not np.isfinite(estimate.reorder_point).all():
        sys.exit(f"The plan failed: {estimate.basis}")


if __name__ == "__main__":
    large = history(100_000)
    ours, tenth = seconds(lambda: plan(large)), seconds(lambda: plan(large[:10_000]))
    bare = seconds(lambda: np.std(large), 7)
    print(f"       100,000 SKUs: {ours:.2f} s; 10,000: {tenth:.2f} s; numpy.std: {bare:.3f} s")
    held = [
        check("100,000 SKUs, in times numpy.std", ours / bare, at_most=300),
        check("100,000 SKUs, in times 10,000", ours / tenth, at_most=12),
    ]
    sys.exit(0 if all(held) else 1)
