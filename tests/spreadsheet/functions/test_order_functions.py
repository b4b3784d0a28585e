"""DEMAND_FORECAST and ORDER_UP_TO."""

import numpy as np
import pytest

import stockbound as sb
from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE

FORECAST, LEVELS = CATALOGUE["DEMAND_FORECAST"], CATALOGUE["ORDER_UP_TO"]
SEASON = 1 + 0.6 * np.sin(np.arange(60) * np.pi / 6)
HISTORY = np.random.default_rng(3).poisson(np.outer(np.arange(60, 460, 20), SEASON[:36])) * 1.0


def test_the_forecast_spills_a_season_by_item_and_period():
    ahead = np.array(call(FORECAST, HISTORY, 18, "month"))
    assert ahead == pytest.approx(np.outer(np.arange(60, 460, 20), SEASON[36:54]), rel=0.25)
    assert call(FORECAST, HISTORY[:1].T, 3) == call(FORECAST, HISTORY[:1], 3)


@pytest.mark.parametrize("period", ["month", None])
def test_a_periods_forecast_does_not_depend_on_how_many_are_asked_for(period):
    rising = HISTORY * np.linspace(1, 2, 36)
    longest = np.array(call(FORECAST, rising, 26, period))
    for periods in (1, 2, 13):
        assert (np.array(call(FORECAST, rising, periods, period)) == longest[:, :periods]).all()


def test_the_levels_are_those_of_replenish():
    lead, cost = np.arange(20) % 3 + 1.0, np.arange(20) + 1.0
    wanted = sb.replenish(HISTORY, lead, 2, period="month", fill_rate=0.9, unit_cost=cost)
    got = np.array(call(LEVELS, HISTORY, lead, 0.9, 2, "month", cost))
    assert pytest.approx(np.array([getattr(wanted, name) for name in LEVELS.columns])) == got.T


def test_an_empty_row_is_blank_and_a_bad_one_spoils_only_itself():
    rows = [[5.0] * 12, [None] * 12, [7.0] * 12]
    got = call(LEVELS, rows, [1.0, 1.0, -1.0], 0.95)
    assert (got[0][1], got[1], got[2]) == (pytest.approx(10, rel=0.05), [""] * 4, ["#NUM!"] * 4)


@pytest.mark.parametrize(
    ("function", "arguments", "error"),
    [
        (FORECAST, (0,), "#NUM!"),
        (FORECAST, (1.5,), "#NUM!"),
        (FORECAST, (1e9,), "#NUM!"),
        (FORECAST, (1, "year"), "#VALUE!"),
        (LEVELS, (2,), "#NUM!"),
        (LEVELS, (None, 0.95), "#NUM!"),
        (LEVELS, (2, 95), "#NUM!"),
    ],
)
def test_bad_arguments_give_an_error(function, arguments, error):
    assert set(np.ravel([call(function, HISTORY[:2], *arguments)])) == {error}
