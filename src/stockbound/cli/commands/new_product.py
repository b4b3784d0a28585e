"""``stockbound new-product``: Q and r for products without a history of their own."""

import argparse
from typing import Any

from stockbound.cli.commands.costs import RATES, add_command, has_sheets
from stockbound.cli.table_options import (
    add_table_options,
    check_output,
    defaults,
    deliver,
    file_source,
)

_COLUMNS = {
    "d_min": "the least that demand in one period could be",
    "d_mode": "the most likely demand in one period",
    "d_max": "the most that it could be",
    "lt_min": "the shortest lead time, in periods",
    "lt_mode": "the most likely lead time",
    "lt_max": "the longest lead time",
    **RATES,
    "max_stockout": "chance of a stock-out per cycle, such as 5%%; shortage may then be left out",
    "periods_per_year": "periods with demand in a year, such as 52 for weeks",
}


def register(commands: Any) -> None:
    parser = add_command(
        commands,
        "new-product",
        "order quantities and reorder points for new products",
        "Adds to each product the order quantity Q and reorder point r of least yearly cost, from "
        "min, most likely and max of demand and lead time, and what is at risk if those triangles "
        "are wrong. The table's columns are sku and those below.",
        "launches.csv --periods-per-year 52 -o launches.xlsx",
        _COLUMNS,
    )
    similar = parser.add_argument_group(
        "from a similar product",
        "Where the column 'like' names a product of the history, demand is fitted to that.",
    )
    similar.add_argument(
        "--history", metavar="FILE", help="demand by period, laid out as for 'stockbound plan'"
    )
    similar.add_argument(
        "--period", choices=("day", "week", "month"), help="what dated lines are added up by"
    )
    similar.add_argument(
        "--distribution",
        metavar="NAME",
        help="the fit where the column 'distribution' is blank, such as gamma (default best)",
    )
    paper = parser.add_argument_group("the paper's route")
    paper.add_argument(
        "--method",
        choices=("convolution", "paper", "polynomial", "mte"),
        default="convolution",
        help="paper simulates, and uses the better of its polynomial and mte fits; an .xlsx then "
        "shows the densities (default convolution, which has no noise)",
    )
    paper.add_argument("--draws", type=int, default=10_000, metavar="N", help="default 10000")
    paper.add_argument("--seed", type=int, default=0, metavar="N", help="default 0")
    add_table_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments, arguments.skus, arguments.history)

    from stockbound.planning.new_products import FIELDS, NewProducts
    from stockbound.tables.reading import check_columns, read_table
    from stockbound.tables.terminal import render

    table = read_table(source := file_source(arguments, arguments.skus), FIELDS)
    history = _read_history(arguments, table) if arguments.history else None
    if history is None:
        check_columns(source.options, FIELDS, table)
    sampling = {name: getattr(arguments, name) for name in ("method", "draws", "seed")}
    products = NewProducts(table, defaults(arguments, FIELDS), history, **sampling)
    if arguments.output is None:
        for evidence in products.evidence():
            print(render(evidence), end="\n\n")
    extras = [*products.evidence(), *products.charts()] if has_sheets(arguments) else []
    return deliver(arguments, products.result, *extras)


def _read_history(arguments: argparse.Namespace, products: Any) -> Any:
    from stockbound.tables.history.options import HistoryOptions
    from stockbound.tables.history.reading import read_history

    # --sheet and --header-row describe the table of products.
    source = file_source(arguments, arguments.history, sheet=None, header_row=None)
    return read_history(source, (), HistoryOptions(period=arguments.period), products)
