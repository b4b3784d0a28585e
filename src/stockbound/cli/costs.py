"""What the commands that decide by cost share."""

import argparse
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from stockbound.cli.table_options import check_columns, check_output, number, read_options, share

if TYPE_CHECKING:
    from stockbound.tables.fields import Field
    from stockbound.tables.table import Table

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


def load_table(arguments: argparse.Namespace, fields: Sequence["Field"]) -> "Table":
    """The table of SKUs, once it is clear that the result can be saved."""
    from stockbound.tables.reading import read_table

    check_output(arguments, arguments.skus)
    table = read_table(arguments.skus, fields, read_options(arguments))
    check_columns(arguments, table)
    return table


def has_sheets(arguments: argparse.Namespace) -> bool:
    """Whether the output can hold further tables and charts."""
    return (arguments.output or "").lower().endswith(".xlsx")
