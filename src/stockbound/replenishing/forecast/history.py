"""What the history says of demand: its season, its promotions, and what sell-outs hid."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.features import Past
from stockbound.replenishing.forecast.lifts import Lifts, find_lifts
from stockbound.replenishing.forecast.sampling import checksum, permanent_numbers
from stockbound.replenishing.forecast.season import Season, find_season
from stockbound.replenishing.forecast.sell_outs import hidden_demand
from stockbound.replenishing.inputs import CYCLES, Request

LONGEST = 800  # periods of history that are read


class History(NamedTuple):
    """The periods that are read."""

    past: Past
    """With each sold-out period at its expected demand, which is what a forecast starts from."""
    demand: Numbers
    """With each at a draw instead, which is what a forecast is scored on. NaN is not observed."""
    lost: Numbers | None
    """The units expected to have been lost in the periods marked as sold out."""
    season: Season
    """With the promotions in it."""
    lifts: Lifts | None
    numbers: Numbers
    """Each item's permanent random number."""
    waited: Numbers
    """The periods before the first sale in which the item was probably on offer."""
    untried: Numbers
    """Whether the item has not sold, but has mostly been out of stock, and still is."""


def likely_demand(request: Request) -> Numbers:
    """The history, with each sold-out period raised by a draw of the demand that it hid."""
    return np.hstack([request.history[:, :-LONGEST], read_demand(request).demand])


def read_demand(request: Request, keys: tuple[Numbers, ...] = ()) -> History:
    """``keys`` are whatever else sets apart the forecasts of items with the same history."""
    history, cycle = request.history[:, -LONGEST:], CYCLES[request.period]
    count, periods = history.shape
    sales = np.fmax(history, 0.0)
    seen = np.logical_or.accumulate(sales > 0, 1) & (history == history)
    sold_out, offered, untried = None, history == history, np.zeros(count, dtype=bool)
    if request.sold_out is not None:
        marks = request.sold_out[:, -LONGEST:]
        sold_out, offered = marks & seen, offered & ~marks
        untried = marks[:, -1] & (marks.sum(1) > offered.sum(1)) & ~seen.any(1)
        seen &= ~sold_out | (sales > 0)
        keys += (checksum(sold_out),)
    seen, unit = seen * 1.0, _whole(sales)[:, None] * 1.0
    unread = request.history.shape[1] - periods
    promotions = [
        p._replace(period=p.period - unread).cells(p.period >= unread) for p in request.promotions
    ]
    keys += tuple(np.bincount(p.item, np.sqrt(p.period + 2), count) for p in promotions)
    # The terms decide which of two items with the same history is in a sampled hindcast.
    ties = request.times.cover, *request.times, *vars(request.terms).values()
    numbers = permanent_numbers(history, keys, ties)

    # The lifts, the season and the hidden demand are each found with the others taken out.
    lifts, lifted, planned = None, np.ones((1, 1)), np.ones((count, 0))
    if promotions:
        lifts = find_lifts(sales, seen, sold_out, np.ones_like(sales), promotions, request.product)
        lifted = lifts.factors[:, :periods]
    season = find_season(sales / lifted, seen, cycle)
    if promotions:
        lifts = find_lifts(sales, seen, sold_out, season.past, promotions, request.product)
        lifted, planned = np.split(lifts.factors, [periods], axis=1)
    lost = None if sold_out is None else np.zeros(sales.shape)
    if sold_out is not None and sold_out.any():
        lost, drawn = hidden_demand(
            Past(sales, seen, season.past * lifted, unit), sold_out, numbers
        )
        history = np.add(history, drawn, out=drawn)
        sales += lost * seen
        lost *= sold_out
        season = find_season(sales / lifted, seen, cycle)
    season = Season(season.past * lifted, season.ahead, planned)
    past = Past(sales, seen, season.past, unit)
    return History(past, history, lost, season, lifts, numbers, _waited(past, offered), untried)


def _whole(sales: Numbers) -> Numbers:
    """By row, whether all are whole numbers, but for rounding error."""
    whole = (sales == np.rint(sales)).all(1)
    rest = sales[~whole]
    whole[~whole] = (abs(rest - np.rint(rest)) <= 1e-9 * rest).all(1)
    return whole


def _waited(past: Past, offered: Numbers) -> Numbers:
    """The wait for a first sale is as long as those between sales, or any length if it is alone.

    Counting from the sale itself would take one sale, made lately, for a daily event.
    """
    sold = past.sales > 0
    sales, before = sold.sum(1), offered & ~np.logical_or.accumulate(sold, 1)
    usual = np.where(sales > 1, (past.seen.sum(1) - sales) // np.maximum(sales - 1, 1), np.inf)
    ago = before[:, ::-1].cumsum(1, dtype=np.int16)[:, ::-1]
    return before & (ago <= (np.where(sales > 0, usual, 0))[:, None])
