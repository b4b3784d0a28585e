"""Timing and reporting for the benchmarks. Each target is a ratio measured in one run."""

import time
from collections.abc import Callable


def seconds(job: Callable[[], object], repeat: int = 3) -> float:
    """The shortest of ``repeat`` runs, which is the one least disturbed by other work."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def check(
    what: str, figure: float, *, at_least: float | None = None, at_most: float | None = None
) -> bool:
    """Print a figure beside its target, and say whether it holds."""
    holds = (at_least is None or figure >= at_least) and (at_most is None or figure <= at_most)
    target = f"at least {at_least:,}" if at_most is None else f"at most {at_most:,}"
    shown = f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"
    print(f"{'ok    ' if holds else 'MISSED'} {what}: {shown} (target {target})")
    return holds
