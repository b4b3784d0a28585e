"""``stockbound plan``: reorder points for a table of SKUs, from facts or from history."""

import argparse
import sys
from typing import Any

from stockbound.cli.history import add_history_options, load_history
from stockbound.cli.progress import ProgressLine
from stockbound.cli.table_options import (
    MANY_ROWS,
    add_column_flags,
    add_table_options,
    amount,
    check_output,
    defaults,
    deliver,
    load_table,
)
from stockbound.errors import InputError

_FACTS = {
    "low": "the least that demand can be during the lead time (default 0)",
    "high": "the most that it can be",
    "mean": "its mean",
    "sd": "its standard deviation",
    "mode": "its most likely value, which also says that it has one peak",
}
_TARGETS = {
    "max_shortage": "expected units short per replenishment cycle",
    "max_stockout": "chance of a stock-out per cycle, such as 5%%",
    "fill_rate": "share of demand met from stock, such as 98%%",
    "order_qty": "units ordered at a time, which a fill rate needs",
}
_STOCK = {
    "on_hand": "units in stock; with it the plan says what to order now",
    "on_order": "units ordered and not yet received",
    "pack_size": "orders are whole packs of this size",
    "min_order": "the smallest order that the supplier takes",
}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "plan",
        help="reorder points for a table of SKUs, from facts or from sales history",
        usage="%(prog)s [SKUS] [--history FILE] [-o OUT] [options]",
        description="Adds to each SKU the lowest reorder point that meets its target under every "
        "demand distribution that fits its facts. The table's columns are sku and the facts, "
        "targets and stock below. Each of those flags fills the blank cells of its column.",
        epilog="Example: stockbound plan skus.csv --max-stockout 5% -o plan.xlsx",
    )
    parser.add_argument(
        "skus", nargs="?", metavar="SKUS", help="one row a SKU, in .csv, .xlsx, .xlsm, .xls or .ods"
    )
    for title, flags in (("facts", _FACTS), ("targets", _TARGETS), ("stock", _STOCK)):
        group = parser.add_argument_group(title)
        add_column_flags(group, flags, amount)
        if flags is _TARGETS:
            group.add_argument(
                "--lost-sales",
                action="store_true",
                default=None,
                help="for a fill rate, unmet demand is lost instead of backordered",
            )
    running = add_history_options(parser)
    running.add_argument(
        "--max-order",
        type=amount,
        metavar="N",
        help="with --review-period 0, the most that one customer takes at once (default 1)",
    )
    running.add_argument(
        "--whole-units", action="store_true", default=None, help="demand comes in whole units"
    )
    papers = parser.add_argument_group("the papers' methods")
    papers.add_argument(
        "--method",
        choices=("exact", "bisection", "lp", "dual_lp", "milp"),
        default="exact",
        help="slower routes to compare with the default, exact; milp finds only the best case",
    )
    papers.add_argument(
        "--points", type=int, default=80, metavar="K", help="steps of the lp and milp grid (80)"
    )
    add_table_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.skus is None and arguments.history is None:
        raise InputError(
            "Give a table of SKUs, as in 'stockbound plan skus.csv', or sales history, as in "
            "'stockbound plan --history sales.csv --lead-time 2 --fill-rate 95%'."
        )
    if arguments.history is None:
        _refuse_history_flags(arguments)

    from stockbound.planning.from_history import with_facts
    from stockbound.planning.plan import FIELDS, from_facts, plan_items

    if arguments.history is None:
        items = from_facts(load_table(arguments, FIELDS), defaults(arguments, FIELDS))
    else:
        check_output(arguments, arguments.skus, arguments.history, arguments.in_stock)
        items = with_facts(load_history(arguments), arguments.recipe, ProgressLine())
    if arguments.method in ("lp", "dual_lp", "milp") and len(items.draft) > 50:
        print(f"Solving {len(items.draft):,} rows one by one, which is slow...", file=sys.stderr)
    elif len(items.draft) > MANY_ROWS:
        print(f"Planning {len(items.draft):,} rows...", file=sys.stderr)
    planned = plan_items(
        items, defaults(arguments, FIELDS), method=arguments.method, points=arguments.points
    )
    return deliver(arguments, planned, verb="Planned")


def _refuse_history_flags(arguments: argparse.Namespace) -> None:
    """Without history these flags would do nothing, and the user would believe that they had."""
    parser = argparse.ArgumentParser()
    add_history_options(parser)
    for name, default in vars(parser.parse_args([])).items():
        if name not in ("lead_time", "review_period") and getattr(arguments, name) != default:
            raise InputError(
                f"--{name.replace('_', '-')} is of use only with --history. Without it, the "
                "table's facts are already about demand during the whole lead time."
            )
