"""What the commands that decide by cost share."""

import argparse
from collections.abc import Mapping
from typing import Any

from stockbound.cli.table_options import number, share

RATES = {
    "holding": "cost of holding one unit for a year",
    "ordering": "cost of placing one order",
    "shortage": "cost of each unit short",
}


def add_command(
    commands: Any, name: str, summary: str, description: str, example: str, flags: Mapping[str, str]
) -> argparse.ArgumentParser:
    """A command over one table, with a flag for each of the columns in ``flags``."""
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
    for column, text in flags.items():
        kind, metavar = (share, "P") if column in ("fill_rate", "max_stockout") else (number, "N")
        group.add_argument(f"--{column.replace('_', '-')}", type=kind, metavar=metavar, help=text)
    return parser


def has_sheets(arguments: argparse.Namespace) -> bool:
    """Whether the output can hold further tables and charts."""
    return (arguments.output or "").lower().endswith(".xlsx")
