"""``stockbound qr``, ``newsvendor``, ``periodic-review`` and ``budget``: decisions by cost."""

import argparse
from collections.abc import Mapping
from functools import partial
from typing import Any

from stockbound.cli.table_options import (
    add_column_flags,
    add_table_options,
    defaults,
    deliver,
    load_table,
    number,
)

RATES = {
    "holding": "cost of holding one unit for a year",
    "ordering": "cost of placing one order",
    "shortage": "cost of each unit short",
}
_FACTS = "The columns are sku, those below, and low, high, mean, sd and mode of demand {}."
_MISSES = {"overage": "cost of each unit left over", "underage": "cost of each unit short"}


def register(commands: Any) -> None:
    qr = add_command(
        commands,
        "qr",
        "order quantities and reorder points of least worst-case cost",
        "Adds to each SKU the order quantity Q and reorder point r whose worst yearly cost is "
        f"least, beside the Normal answer. {_FACTS.format('during the lead time')}",
        "skus.csv --ordering 25 -o qr.xlsx",
        {
            "yearly_demand": "units needed in a year",
            **RATES,
            "fill_rate": "a fill rate to guarantee, such as 98%%; shortage may then be left out",
        },
    )
    newsvendor = add_command(
        commands,
        "newsvendor",
        "how much to buy for one season",
        "Adds to each SKU the purchase of least worst-case cost, the best case, and the purchase "
        "of least maximum regret, beside the Normal answer. A row gives overage and underage, or "
        f"else price, cost and salvage. {_FACTS.format('in the season')}",
        "season.csv --salvage 0 -o buy.xlsx",
        {
            **_MISSES,
            "price": "what a unit sells for",
            "cost": "what it costs to buy",
            "salvage": "what a unit left over brings in (default 0)",
        },
    )
    review = add_command(
        commands,
        "periodic-review",
        "order-up-to levels for stock that is ordered at fixed times",
        "Adds to each SKU the level S to order up to: that of least worst-case cost, the best "
        "case, and that of least maximum regret, beside the Normal answer. "
        f"{_FACTS.format('in one period')}",
        "weekly.csv --review 1 --lead-time 2 -o levels.xlsx",
        {
            **_MISSES,
            "review": "periods from one order to the next",
            "lead_time": "periods from an order to its delivery",
        },
    )
    budget = add_command(
        commands,
        "budget",
        "share a stock budget among SKUs",
        "Chooses the whole-unit reorder points of least total worst-case shortage that the budget "
        f"pays for. An .xlsx also shows budget against service. "
        f"{_FACTS.format('during the lead time')}",
        "skus.csv --budget 25000 -o budget.xlsx",
        {
            "unit_cost": "what one unit of stock costs",
            "weight": "what a unit short counts for (default 1)",
            "max_shortage": "a floor: most expected units short per cycle",
            "max_stockout": "a floor: largest chance of a stock-out per cycle, such as 20%%",
            "fill_rate": "a floor: least share of demand met from stock, such as 90%%",
            "order_qty": "units ordered at a time, which a fill rate needs",
        },
    )
    budget.usage = "%(prog)s SKUS --budget MONEY [-o OUT] [options]"
    budget.add_argument(
        "--budget",
        type=number,
        required=True,
        metavar="MONEY",
        help="the most that unit cost times reorder point may add up to",
    )
    for parser in (qr, newsvendor, review, budget):
        add_table_options(parser)
    budget.set_defaults(run=_budget)


def add_command(
    commands: Any, name: str, summary: str, description: str, example: str, flags: Mapping[str, str]
) -> argparse.ArgumentParser:
    """A command over one table, with a flag for each of the columns in ``flags``.

    It runs the decision of that name, unless it is given another ``run``.
    """
    parser = commands.add_parser(
        name,
        help=summary,
        usage="%(prog)s SKUS [-o OUT] [options]",
        description=description,
        epilog=f"Example: stockbound {name} {example}",
    )
    parser.add_argument(
        "skus", metavar="SKUS", help="one row a SKU, in .csv, .xlsx, .xlsm, .xls or .ods"
    )
    group = parser.add_argument_group("columns", "Each flag fills the blank cells of its column.")
    add_column_flags(group, flags, number)
    parser.set_defaults(run=partial(_decide, name))
    return parser


def has_sheets(arguments: argparse.Namespace) -> bool:
    """Whether the output can hold further tables and charts."""
    return (arguments.output or "").lower().endswith(".xlsx")


def _decide(command: str, arguments: argparse.Namespace) -> int:
    from stockbound.planning.costs import DECISIONS

    fields, decide = DECISIONS[command]
    return deliver(arguments, decide(load_table(arguments, fields), defaults(arguments, fields)))


def _budget(arguments: argparse.Namespace) -> int:
    from stockbound.planning.costs import BUDGET_FIELDS, budget_table, curve_table

    table, given = load_table(arguments, BUDGET_FIELDS), defaults(arguments, BUDGET_FIELDS)
    result, plan = budget_table(table, given, arguments.budget)
    return deliver(arguments, result, *([curve_table(plan)] if has_sheets(arguments) else []))
