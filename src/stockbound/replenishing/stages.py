"""The stages in their order. Each takes the plain data of those before it."""

from typing import NamedTuple

from threadpoolctl import ThreadpoolController

from stockbound.replenishing.forecast.outlook import Outlook, make_forecast
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.targets import Levels, set_levels
from stockbound.replenishing.orders import Orders, make_orders
from stockbound.replenishing.rules import apply_rules
from stockbound.replenishing.rules.needs import Aim, Needs

_THREADS = ThreadpoolController()


class Stages(NamedTuple):
    forecast: Outlook
    levels: Levels
    needs: Needs
    orders: Orders


def run_stages(request: Request) -> Stages:
    # The matrices are small. More threads gain little, and on a busy machine lose manyfold.
    with _THREADS.limit(limits=1, user_api="blas"):
        forecast = make_forecast(request)
        levels = set_levels(request, forecast)
    needs = apply_rules(request, Aim(levels.values, levels.odds, forecast.demand, forecast.until))
    return Stages(forecast, levels, needs, make_orders(request, needs))
