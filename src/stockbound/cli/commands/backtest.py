"""``stockbound backtest``: what each rule would have delivered on the user's own history."""

import argparse
from typing import Any

from stockbound.cli.history import add_history_options, load_history
from stockbound.cli.progress import ProgressLine
from stockbound.cli.table_options import (
    add_table_options,
    check_output,
    deliver,
    number,
    share,
)
from stockbound.cli.wording import for_terminal


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "backtest",
        help="the service that each rule would have delivered on your sales history",
        usage="%(prog)s HISTORY --lead-time N --fill-rate P [-o OUT] [options]",
        description="Fits Stockbound, the papers' recipes and the Normal, Gamma and empirical "
        "rules on the first part of a history, and scores them on the rest. An .xlsx gets the "
        "totals with charts, and a sheet by SKU.",
        epilog="Example: stockbound backtest sales.csv --lead-time 2 --fill-rate 95% -o test.xlsx",
    )
    parser.add_argument(
        "history", metavar="HISTORY", help="one row a SKU, one column a SKU, or dated lines"
    )
    target = parser.add_mutually_exclusive_group()
    target.add_argument("--fill-rate", type=share, metavar="P", help="the target, such as 95%%")
    target.add_argument(
        "--max-stockout", type=share, metavar="P", help="or the chance of a stock-out, such as 5%%"
    )
    parser.add_argument(
        "--order-qty", type=number, metavar="N", help="(default: the mean lead-time demand)"
    )
    parser.add_argument(
        "--lost-sales", action="store_true", default=None, help="unmet demand is not backordered"
    )
    parser.add_argument("--skus", metavar="FILE", help="a table of lead times and targets by SKU")
    parser.add_argument(
        "--holdout", type=int, metavar="N", help="the last periods, to score on (default: a third)"
    )
    parser.add_argument(
        "--by-sku", action="store_true", help="print, or save first, the table by SKU"
    )
    add_history_options(parser, planning=False)
    add_table_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments, arguments.history, arguments.skus, arguments.in_stock)

    from stockbound.planning.backtest_tables import backtest_tables
    from stockbound.tables.terminal import render

    totals, by_sku = backtest_tables(load_history(arguments), arguments.holdout, ProgressLine())
    if arguments.by_sku or arguments.output:
        print(render(totals), end="\n\n")
    if arguments.by_sku:
        return deliver(arguments, by_sku, totals, verb="Compared")
    deliver(arguments, totals, by_sku, verb="Compared", noun="rule")
    refused = by_sku.refused
    for row in list(refused)[:1]:
        first = f"{len(refused):,} refused, first {by_sku.table.where(row)}: "
        print(for_terminal(first + refused[row]))
    return 1 if refused else 0
