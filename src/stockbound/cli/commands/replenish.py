"""``stockbound replenish``: this period's order list."""

import argparse
from functools import partial
from typing import Any

from stockbound.cli.history import add_history_options, history_options, history_sources, iso_date
from stockbound.cli.progress import ProgressLine
from stockbound.cli.table_options import (
    add_table_options,
    check_output,
    deliver,
    number,
    other_file,
    percentage,
)
from stockbound.cli.wording import for_terminal
from stockbound.replenishing.columns import INPUTS, Input

_FLAGS = [column for column in INPUTS if column.flag]
_PRINTED = ("Suppliers", "Transfers", "Replay")
_SENDING = {
    "purchase-orders": "save an .xlsx with a sheet to print for each supplier and location",
    "buyer": "your name and addresses, for those sheets",
    "import-file": "save the order lines for your ERP, as .csv or .xlsx",
    "import-like": "the ERP's template, whose headers that file gets",
    "log": "a CSV file that keeps what sold out at each run, and the orders that were sent",
}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "replenish",
        help="what to order in this period, from sales history and stock",
        usage="%(prog)s [ITEMS] --history FILE --lead-time N --fill-rate P [-o OUT] [options]",
        description="Forecasts each item, and lists the orders that meet the target over the whole "
        "range on the least stock. Run it every period. Each flag of a target or an item fills the "
        "blank cells of its column.",
        epilog="Example: stockbound replenish stock.csv --history sales.csv --lead-time 2 "
        "--fill-rate 95% -o orders.xlsx",
    )
    parser.add_argument("skus", nargs="?", metavar="ITEMS", help="one row an item, with its stock")
    parser.add_argument("--history", metavar="FILE", required=True, help="sales or stock movements")
    parser.add_argument("--open-orders", metavar="FILE", help="purchase orders, as dated lines")
    parser.add_argument("--promotions", metavar="FILE", help="past and planned, as dated lines")
    parser.add_argument("--suppliers", metavar="FILE", help="their times, minimums and currencies")
    parser.add_argument("--kits", metavar="FILE", help="lines of kit, component and quantity")
    sending = parser.add_argument_group("purchase orders")
    for name, text in _SENDING.items():
        sending.add_argument(f"--{name}", metavar="FILE", help=text)
    sending.add_argument("--send", action="store_true", help="keep these orders in the log as sent")
    groups = {name: parser.add_argument_group(name) for name in {c.flag: 0 for c in _FLAGS}}
    for column in _FLAGS:
        groups[column.flag].add_argument(
            f"--{column.name.replace('_', '-')}", help=_help(column), **_takes(column)
        )
    add_history_options(parser, planning=False, times=False)
    add_table_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    lines = arguments.open_orders, arguments.promotions
    check_output(arguments, arguments.skus, arguments.history, arguments.in_stock, *lines)

    from stockbound.replenishing.files.buying.papers import Papers
    from stockbound.replenishing.files.order_list import make_order_list
    from stockbound.replenishing.files.reading import Job
    from stockbound.tables.terminal import render

    given = {c.name: v for c in _FLAGS if (v := getattr(arguments, c.name)) is not None}
    orders, promotions = (other_file(arguments, path) for path in lines)
    job = Job(*history_sources(arguments), orders, promotions, given, history_options(arguments))
    names = "suppliers", "buyer", "log", "import_like"
    suppliers, buyer, log, template = (other_file(arguments, getattr(arguments, n)) for n in names)
    job = job._replace(suppliers=suppliers, buyer=buyer, log=log)
    job = job._replace(kits=other_file(arguments, arguments.kits))
    saved = arguments.output, arguments.purchase_orders, arguments.import_file
    papers = Papers.checked(job, *saved, template, arguments.send)
    reports = (listed := make_order_list(job, ProgressLine())).reports()
    totals = [render(report) for report in reports if report.name in _PRINTED and len(report)]
    status = deliver(arguments, *reports, verb="Listed", after=totals)
    for text in papers.save(listed):
        print(for_terminal(text))
    return status


def _help(column: Input) -> str:
    text = column.help[0].lower() + column.help[1:].removesuffix(".")
    if column.kind == "time":
        text += ", in periods or with a unit as in 10d, 2w or 1m"
    if column.kind in ("time", "date", "choice"):
        text += f" (default: {column.blank.lower()})"
    return text.replace("%", "%%")


def _takes(column: Input) -> dict[str, Any]:
    kinds: dict[str, dict[str, Any]] = {
        "flag": {"action": "store_true", "default": None},
        "share": {"type": partial(_within_limits, column), "metavar": "P"},
        "number": {"type": partial(_within_limits, column), "metavar": "N"},
        "time": {"metavar": "N"},  # only the history can turn a unit into periods
        "count": {"type": int, "metavar": "N"},
        "date": {"type": iso_date, "metavar": "DATE"},
        "choice": {"choices": column.choices},
    }
    return kinds[column.kind]


def _within_limits(column: Input, text: str) -> float | None:
    value = percentage(text) if column.kind == "share" else number(text)
    if column.zero_is_blank and value == 0:
        return None
    if column.limits.exclude(value):
        raise argparse.ArgumentTypeError(f"must be {column.limits.words}; it is {text}")
    return value
