"""Made-up ranges of items, with seasons, trends, promotions, launches and deaths."""

import numpy as np


def made_up(items, periods, cycle=52, *, size=2.0, sells=1.0, promotions=0.03, lives=0.1, seed=1):
    """Demand by item and period. ``size`` is the log of a usual sale, and ``sells`` its chance."""
    random, time, shape = np.random.default_rng(seed), np.arange(periods), (items, periods)
    seasons = np.sin(2 * np.pi * (time / cycle + random.random((4, 1))))
    seasons += 0.5 * random.normal(size=(4, cycle))[:, time % cycle]
    level = random.normal(size, 1.2, (items, 1)) + random.normal(0, 0.03, shape).cumsum(1)
    level += random.normal(0, 0.1 / cycle, (items, 1)) * time
    level += random.gamma(2, 0.1, (items, 1)) * seasons[random.integers(0, 4, items)]
    lift = 1 + (random.random(shape) < promotions) * random.lognormal(0.3, 0.6, shape)
    launch, death = np.sort(random.integers(0, periods, (2, items, 1)), axis=0)
    alive = (time >= launch) | (random.random((items, 1)) > lives)
    alive &= (time < death) | (random.random((items, 1)) > lives)
    rate = np.exp(level) * lift * random.gamma(10, 0.1, shape)
    return random.poisson(rate * alive * (random.random(shape) < sells)).astype(float)


def swinging(count, periods, swing, memory=0.0, seed=0):
    """Items that share each period's swing. That has the sd ``swing``, and fades by ``memory``."""
    random = np.random.default_rng(seed)
    rate, shocks = random.lognormal(2.5, 1, (count, 1)), random.normal(size=periods)
    for now in range(1, periods):
        shocks[now] = memory * shocks[now - 1] + np.sqrt(1 - memory**2) * shocks[now]
    sd = np.sqrt(np.log1p(swing**2))
    own = random.gamma(25, 1 / 25, (count, periods))
    return random.poisson(rate * np.exp(sd * shocks - sd**2 / 2) * own).astype(float)
