"""The flags that ``plan --history`` and ``backtest`` share."""

import argparse
import datetime as dt
import os
import sys
from typing import TYPE_CHECKING, Any

from stockbound.cli.table_options import defaults, file_source, other_file

if TYPE_CHECKING:
    from stockbound.planning.joining import Inputs
    from stockbound.tables.history.options import HistoryOptions
    from stockbound.tables.reading import Source

_LARGE_FILE = 20e6
_TIMES = {
    "--lead-time": "in periods, or with a unit as in 10d, 2w or 1m",
    "--lead-time-sd": "with a history, its standard deviation, if it varies",
    "--review-period": "the time between looks at the stock; 0 is all the time",
}


def add_history_options(
    parser: argparse.ArgumentParser, planning: bool = True, times: bool = True
) -> Any:
    """Add the flags for a history, and give the group of those for ``times``.

    ``planning`` also adds --history and --recipe.
    """
    running = parser.add_argument_group("how the stock room is run")
    group = parser.add_argument_group("history")
    if planning:
        group.add_argument(
            "--history",
            metavar="FILE",
            help="sales by period: one row a SKU, one column a SKU, or dated lines",
        )
        group.add_argument(
            "--recipe",
            choices=("calibrated", "paper-mode", "paper-sd"),
            default="calibrated",
            help="the default widens the facts until they deliver; the papers' take the sample's "
            "range and mean, with its mode or its sd",
        )
    for flag, text in _TIMES.items() if times else ():
        running.add_argument(flag, metavar="N", help=text)
    group.add_argument(
        "--period", choices=("day", "week", "month"), help="what dated lines are added up by"
    )
    group.add_argument("--since", type=iso_date, metavar="DATE", help="the first day to use")
    group.add_argument(
        "--until",
        type=iso_date,
        metavar="DATE",
        help="the last day that the history covers in full",
    )
    group.add_argument(
        "--layout",
        choices=("rows", "columns", "lines"),
        help="one row a SKU, one column a SKU, or dated lines (default: found from the file)",
    )
    group.add_argument(
        "--demand-columns",
        type=_span,
        metavar="FIRST:LAST",
        help="the headers of the first and the last column of demand",
    )
    group.add_argument(
        "--blank-is-zero", action="store_true", help="a blank means no sales, as in a pivot table"
    )
    group.add_argument(
        "--by-location",
        action="store_true",
        help="plan each location apart (default: only if the table of SKUs has locations too)",
    )
    for flag, what in (("--sales", "are demand"), ("--returns", "take demand back")):
        group.add_argument(
            flag, metavar="WORDS", help=f"the kinds of line that {what}, with commas between them"
        )
    group.add_argument(
        "--in-stock",
        metavar="FILE",
        help="a table shaped like the history, true where the item could be sold",
    )
    return running


def history_options(arguments: argparse.Namespace) -> "HistoryOptions":
    from stockbound.tables.history.options import HistoryOptions

    return HistoryOptions.typed({n: getattr(arguments, n) for n in HistoryOptions.names()})


def history_sources(
    arguments: argparse.Namespace,
) -> tuple["Source", "Source | None", "Source | None"]:
    """The history, the table of items, and that of what was in stock."""
    path = arguments.history
    if os.path.isfile(path) and (size := os.path.getsize(path)) > _LARGE_FILE:
        print(f"Reading {path} ({size / 1e6:,.0f} MB)", file=sys.stderr, flush=True)
    items = None if arguments.skus is None else file_source(arguments, arguments.skus)
    return file_source(arguments, path), items, other_file(arguments, arguments.in_stock)


def load_history(arguments: argparse.Namespace) -> "Inputs":
    """Read the history and the items that the arguments name, for a plan or a backtest."""
    from stockbound.planning.joining import ITEM_FIELDS, load_inputs

    history, items, in_stock = history_sources(arguments)
    given = defaults(arguments, ITEM_FIELDS)
    return load_inputs(history, items, given, history_options(arguments), in_stock)


def iso_date(text: str) -> dt.date:
    """A flag's date."""
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write it as 2024-03-31, not {text}") from None


def _span(text: str) -> tuple[str, str]:
    first, _, last = text.partition(":")
    if not first.strip() or not last.strip():
        raise argparse.ArgumentTypeError(f"write it as FIRST:LAST, such as Jan:Dec; not {text}")
    return first.strip(), last.strip()
