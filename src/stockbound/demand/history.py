"""From a history of demand to the facts, and the reorder point that they give."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.demand import Demand
from stockbound.bounds.rows import Floats, Numbers, Refusals, as_numbers, plain, refuse, show
from stockbound.bounds.targets import Targets, read_targets
from stockbound.demand import calibration
from stockbound.demand.recipes import Facts, plain_facts, reconcile, widened_facts
from stockbound.demand.samples import Progress, Summary, summarise
from stockbound.errors import InputError

RECIPES = ("calibrated", "paper-mode", "paper-sd")
_LARGEST = 1e100  # beyond this, squares overflow
_LONGEST = 100_000


class Times(NamedTuple):
    """Each SKU's lead time, its sd and the review period, in periods."""

    lead: Floats
    sd: Floats
    review: Floats

    @property
    def cover(self) -> Floats:
        """The periods whose demand a reorder point must cover."""
        return self.lead + self.review


@dataclass(frozen=True)
class Estimate:
    """What :func:`estimate_demand` found: one value a SKU, or plain numbers for a single SKU."""

    demand: Demand
    """The facts about demand during the lead time and the review period."""
    order_qty: Numbers
    """As given or, for a fill rate without one, as assumed."""
    periods: Numbers
    """How many periods were observed."""
    period_mean: Numbers
    widening: Numbers
    """The factor on the spread; NaN in the papers' recipes."""
    basis: str
    """In words, what the facts rest on."""
    _targets: Targets

    @cached_property
    def reorder_point(self) -> Numbers:
        """The worst-case reorder point for these facts and the targets given."""
        z, p = self._targets
        return self.demand.reorder_point(max_shortage=z, max_stockout=p).worst


def estimate_demand(
    history: ArrayLike,
    lead_time: ArrayLike,
    *,
    lead_time_sd: ArrayLike | None = None,
    review_period: ArrayLike | None = None,
    max_shortage: ArrayLike | None = None,
    max_stockout: ArrayLike | None = None,
    fill_rate: ArrayLike | None = None,
    order_qty: ArrayLike | None = None,
    lost_sales: ArrayLike = False,
    low: ArrayLike | None = None,
    high: ArrayLike | None = None,
    mean: ArrayLike | None = None,
    sd: ArrayLike | None = None,
    mode: ArrayLike | None = None,
    recipe: str = "calibrated",
    refusals: Refusals | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Estimate the facts about demand during the lead time from demand per period.

    ``history`` is one SKU's periods, oldest first, or one such row a SKU; NaN is not observed.
    Times count periods. Every other argument is one number, or one a SKU, with NaN for not given.
    ``low`` to ``mode`` overrule their estimates. A ``fill_rate`` without ``order_qty`` takes the
    mean demand during the lead time or, if there is one, the review period.

    The "calibrated" recipe widens the facts as far as the targets need, judging by the history of
    all the SKUs together. "paper-mode" and "paper-sd" take the sample as it is (JVR20 section 7).

    >>> estimate = estimate_demand([12, 7, 9, 14, 8, 10], lead_time=2, fill_rate=0.95)
    >>> estimate.demand.mean, estimate.order_qty, round(estimate.reorder_point, 1)
    (20.0, 20.0, 34.2)
    """
    if recipe not in RECIPES:
        raise InputError(f"recipe must be one of {', '.join(RECIPES)}; it is {recipe!r}.")
    values, single = read_history(history)
    if single and refusals is not None:
        raise InputError("refusals needs a history with one row a SKU.")
    count = len(values)
    values = usable_history(values, refusals)
    times = read_times(count, lead_time, lead_time_sd, review_period, refusals)
    length = times.cover
    named = {"low": low, "high": high, "mean": mean, "sd": sd, "mode": mode}
    given = Facts(*(per_sku(name, value, count) for name, value in named.items()))

    seen = summarise(values, length, progress)
    unknown = (seen.periods == 0) & (given.high != given.high) & (given.sd != given.sd)
    refuse(refusals, unknown, "The history has no observed period for this SKU.")
    expected = np.where(given.mean == given.mean, given.mean, length * seen.period_mean)
    fill, quantity = per_sku("fill_rate", fill_rate, count), per_sku("order_qty", order_qty, count)
    usual = np.where(times.review > 0, times.review * seen.period_mean, expected)
    usual = np.where(usual == 0, 1.0, usual)  # with no demand expected, any quantity will do
    quantity = np.where((fill == fill) & (quantity != quantity), usual, quantity)
    z = per_sku("max_shortage", max_shortage, count)
    p = per_sku("max_stockout", max_stockout, count)
    targets = Targets(z, p)
    if any(target is not None for target in (max_shortage, max_stockout, fill_rate)):
        per_sku("lost_sales", np.zeros(np.shape(lost_sales)), count)
        targets = read_targets(z, p, fill, quantity, lost_sales, refusals)

    if recipe == "calibrated":
        with np.errstate(all="ignore"):
            share = np.where(expected > 0, targets.shortage / expected, np.nan)
        found = calibration.calibrate(values, seen, length, share, targets.stockout, progress)
        widening = np.where(seen.selling > 0, found.widening, np.nan)
        basis = _basis(found, (share == share) | (targets.stockout == targets.stockout))
        only_stockout = np.where(targets.shortage == targets.shortage, np.nan, targets.stockout)
        estimated = widened_facts(seen, length, times.sd, found.widening, only_stockout)
    else:
        widening, basis = np.full(count, np.nan), _PAPERS
        estimated = paper_facts(seen, times, recipe)
    facts = reconcile(estimated, given)

    def shaped(numbers: Floats) -> Numbers:
        return plain(numbers[0]) if single else numbers

    return Estimate(
        Demand(**Facts(*map(shaped, facts))._asdict(), refusals=refusals),
        order_qty=shaped(quantity),
        periods=shaped(seen.periods),
        period_mean=shaped(seen.period_mean),
        widening=shaped(widening),
        basis=basis,
        _targets=Targets(*map(shaped, targets)),
    )


def paper_facts(seen: Summary, times: Times, recipe: str) -> Facts:
    """The plain facts that one of the papers' two recipes uses."""
    unused = "sd" if recipe == "paper-mode" else "mode"
    return plain_facts(seen, times.cover, times.sd)._replace(**{unused: np.nan * times.sd})


def read_history(history: ArrayLike) -> tuple[Floats, bool]:
    """The history as rows, and whether it was a single SKU's list."""
    if type(history) is np.ndarray and history.dtype == float:
        values = history  # it may be large, and is never written to
    else:
        values = as_numbers("history", history)
    if values.ndim not in (1, 2) or not values.size:
        raise InputError(
            "history must be one SKU's demand per period, or rows of the same length, one a SKU."
        )
    return np.atleast_2d(values), values.ndim == 1


def per_sku(name: str, value: ArrayLike | None, count: int) -> Floats:
    """One number for each of ``count`` SKUs."""
    numbers = as_numbers(name, value)
    if numbers.shape not in ((), (1,), (count,)):
        raise InputError(
            f"{name} must be one number, or one for each of the {count} SKUs; its shape is "
            f"{numbers.shape}."
        )
    return np.broadcast_to(numbers, count)


def read_times(
    count: int,
    lead_time: ArrayLike,
    lead_time_sd: ArrayLike | None,
    review_period: ArrayLike | None,
    refusals: Refusals | None,
) -> Times:
    """The times, checked. They are 0 in a refused row."""
    lead = per_sku("lead_time", lead_time, count)
    refuse(refusals, lead != lead, "There is no lead_time. Give one, in periods of the history.")
    times = []
    named = {"lead_time": lead, "lead_time_sd": lead_time_sd, "review_period": review_period}
    for name, value in named.items():
        time = per_sku(name, value, count)
        bad = (time < 0) | (time > _LONGEST)
        refuse(
            refusals, bad, f"{name} must be between 0 and {_LONGEST:,} periods; it is {{}}.", time
        )
        times.append(np.where(bad | (time != time), 0.0, time))
    lead, lead_sd, review = times
    reason = "A lead_time of 0 cannot vary, so lead_time_sd must be 0; it is {}."
    refuse(refusals, (lead == 0) & (lead_sd > 0), reason, lead_sd)
    return Times(lead, lead_sd, review)


def usable_history(values: Floats, refusals: Refusals | None) -> Floats:
    """The history without impossible rows, and without the empty periods at either end."""
    least, most = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    reason = "Demand is never negative, but the history holds {}. Net returns against sales first."
    refuse(refusals, least < 0, reason, least)
    refuse(refusals, most > _LARGEST, "The history holds {}, which cannot be demand.", most)
    if (bad := (least < 0) | (most > _LARGEST)).any():
        values = np.where(bad[:, None], np.nan, values)
    observed = np.flatnonzero(~np.isnan(np.fmax.reduce(values, axis=0)))
    return values[:, observed[0] : observed[-1] + 1] if len(observed) else values


_PAPERS = (
    "The facts are the history's own, as in the papers. That allows nothing for estimation error "
    "or drift, so expect less service than you asked for."
)


def _basis(found: calibration.Calibration, targeted: Numbers) -> str:
    if not found.skus:
        return (
            f"Too little history to calibrate on (that takes {calibration.FEWEST_SKUS} SKUs with "
            f"demand, {calibration.FEWEST_PERIODS} periods and a few lead times), so the spread is "
            f"widened by the cautious default of {calibration.CAUTIOUS}."
        )
    if not targeted.any():
        return f"With no target to calibrate for, the widening is {calibration.CAUTIOUS}."
    least, most = show(found.widening[targeted].min()), show(found.widening[targeted].max())
    factor = least if least == most else f"{least} to {most}, according to the target"
    words = (
        f"Calibrated by replaying the history of {found.skus:,} SKUs: after allowing for "
        f"estimation error and drift, the spread is multiplied by {factor}."
    )
    if found.unreachable >= 0.005:
        words += (
            f" In the replay, {found.unreachable:.1%} of demand came in bursts that no SKU's past "
            "foretold; such bursts are not covered."
        )
    return words
