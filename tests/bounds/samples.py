"""Seeded random facts, and an LP written apart from the product to check them against."""

import numpy as np
from scipy.optimize import linprog

FACT_SETS = [(), ("mean",), ("mean", "sd"), ("mode",), ("mean", "mode"), ("mean", "sd", "mode")]
MEASURES = {"shortage": "max_shortage", "stockout_probability": "max_stockout"}


def shares(rng, count, edges):
    """Numbers in [0, 1]; with ``edges``, a third of them are exactly 0 or 1."""
    x = rng.uniform(0.03, 0.97, count)
    return np.where(rng.random(count) < 1 / 3, x.round(), x) if edges else x


def random_facts(known, count, seed=0, edges=False):
    """Consistent facts, built from a free variable with a mean and variance that can exist."""
    rng = np.random.default_rng(seed)
    low = rng.choice([0.0, 0.0, 7.3, 120.0], count)
    span = rng.uniform(1, 200, count)
    mode, centre, spread = (shares(rng, count, edges) for _ in range(3))
    variance = spread**2 * centre * (1 - centre)
    if "mode" in known:
        centre, variance = (centre + mode) / 2, (variance + (centre - mode) ** 2 / 4) / 3
    facts = {"mean": low + span * centre, "sd": span * variance**0.5, "mode": low + span * mode}
    return {"low": low, "high": low + span} | {name: facts[name] for name in known}


def row(facts, i):
    return {name: float(values[i]) for name, values in facts.items()}


def dense_lp(facts, t, measure, points=1500):
    """(best, worst) over mixtures of uniform pieces, with the moments of demand itself."""
    low, span = facts["low"], facts["high"] - facts["low"]
    t = (t - low) / span
    mode = (facts.get("mode", np.nan) - low) / span
    near = np.geomspace(1e-9, 0.02, 120)
    y = np.concatenate([np.linspace(0, 1, points), [t], t + near, t - near]).clip(0, 1)
    a, b = (y, y) if np.isnan(mode) else (np.minimum(y, mode), np.maximum(y, mode))
    width = np.where(b > a, b - a, 1.0)
    if measure == "shortage":
        spread = (np.maximum(b - t, 0) ** 2 - np.maximum(a - t, 0) ** 2) / (2 * width)
        kernel = np.where(b > a, spread, np.maximum(a - t, 0)) * span
    else:
        kernel = np.where(b > a, ((b - t) / width).clip(0, 1), a > t)
    rows, values = [np.ones_like(y)], [1.0]
    if "mean" in facts:
        rows.append((a + b) / 2)
        values.append((facts["mean"] - low) / span)
    if "sd" in facts:
        rows.append((a * a + a * b + b * b) / 3)
        values.append(values[1] ** 2 + (facts["sd"] / span) ** 2)
    options = {"presolve": False}
    return tuple(
        sign * linprog(sign * kernel, A_eq=rows, b_eq=values, options=options).fun
        for sign in (1, -1)
    )
