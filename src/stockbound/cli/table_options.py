"""What every command over a table shares: the reading flags, ``-o``, and the summary."""

import argparse
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from stockbound.cli.flags_file import add_flags_option
from stockbound.cli.wording import as_flags, for_terminal
from stockbound.errors import InputError
from stockbound.words import counted

if TYPE_CHECKING:
    from stockbound.tables.fields import Field
    from stockbound.tables.reading import Source
    from stockbound.tables.report import Report
    from stockbound.tables.table import Table

# From here on a run takes long enough to say what it is doing.
MANY_ROWS = 200_000

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|"}
_DECIMALS = {"point": ".", "dot": ".", "comma": ","}
_LISTED_REFUSALS = 5
_PRINTED_ROWS = 10_000


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """Add ``-o`` and the flags that settle how a file is read."""
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="save as .xlsx or .csv instead of printing"
    )
    add_flags_option(parser)
    group = parser.add_argument_group(
        "reading files", "All this is found from the file. A message says when a flag is needed."
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet, by name or number")
    group.add_argument("--header-row", type=int, metavar="N", help="the row of the headers")
    group.add_argument(
        "--column",
        action="append",
        type=_assignment,
        default=[],
        metavar="NAME=HEADER",
        help="read the column HEADER as NAME; 'NAME=' reads none as NAME; may be repeated",
    )
    group.add_argument(
        "--ignore",
        action="append",
        default=[],
        metavar="HEADER",
        help="do not read the column HEADER; may be repeated",
    )
    for flag, what in (("--active", "is still"), ("--inactive", "is no longer")):
        group.add_argument(
            flag,
            action="append",
            default=[],
            metavar="WORDS",
            help=f"statuses that mean an item {what} bought, or a purchase order {what} coming",
        )
    group.add_argument(
        "--service-level",
        choices=("fill-rate", "cycle", "ignore"),
        help="what a column called 'service level' is: the share of demand met from stock, the "
        "chance of no stock-out in a cycle, or not a target",
    )
    group.add_argument("--encoding", metavar="NAME", help="a CSV file's code page, such as cp1250")
    group.add_argument(
        "--separator",
        type=lambda text: _SEPARATORS.get(text, text),
        metavar="{comma,semicolon,tab}",
        help="what stands between a CSV file's cells",
    )
    group.add_argument(
        "--decimal",
        type=lambda text: _DECIMALS.get(text, text),
        metavar="{point,comma}",
        help="the decimal mark of numbers written as text",
    )
    group.add_argument(
        "--date-order", choices=("dmy", "mdy", "ymd"), help="how to read a date such as 01/02/03"
    )


def add_column_flags(group: Any, flags: Mapping[str, str], usual: Callable[[str], float]) -> None:
    """A flag, with its help, for each of these columns. ``usual`` reads most of them."""
    for name, text in flags.items():
        kind = {"max_stockout": share, "fill_rate": share, "on_hand": number}.get(name, usual)
        metavar = "P" if kind is share else "N"
        group.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar=metavar, help=text)


def number(text: str, percent: bool = False) -> float:
    """A flag's number, with a decimal point or comma."""
    from stockbound.tables.numbers import parse_number

    try:
        return parse_number(text, percent)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def amount(text: str) -> float:
    """A flag's number that is 0 or more."""
    if (value := number(text)) < 0:
        raise argparse.ArgumentTypeError(f"must be 0 or more; it is {text}")
    return value


def percentage(text: str) -> float:
    """A flag's number, as 0.2 or 20%."""
    return number(text, percent=True)


def share(text: str) -> float:
    """A flag's share, as 0.95 or 95%."""
    value = percentage(text)
    if not 0 <= value <= 1:
        raise argparse.ArgumentTypeError(
            f"must be between 0 and 1, or a percentage, such as 0.95 or 95%; it is {text}"
        )
    return value


def defaults(arguments: argparse.Namespace, fields: Sequence["Field"]) -> dict[str, Any]:
    """What the flags give for the blank cells of these columns."""
    given = {field.name: getattr(arguments, field.name, None) for field in fields}
    return {name: value for name, value in given.items() if value is not None}


def file_source(arguments: argparse.Namespace, path: str, **other: Any) -> "Source":
    """A file with the reading flags, but for any ``other`` options."""
    from stockbound.api import source
    from stockbound.tables.options import ReadOptions

    options = ReadOptions(
        sheet=arguments.sheet,
        encoding=arguments.encoding,
        separator=arguments.separator,
        decimal=arguments.decimal,
        date_order=arguments.date_order,
        header_row=arguments.header_row,
        service_level=arguments.service_level,
        columns=dict(arguments.column),
        ignore=arguments.ignore,
        active=arguments.active,
        inactive=arguments.inactive,
    )
    return source(path, replace(options, **other))


def other_file(arguments: argparse.Namespace, path: str | None) -> "Source | None":
    """A further file, which --sheet and --header-row do not describe."""
    return None if path is None else file_source(arguments, path, sheet=None, header_row=None)


def check_output(arguments: argparse.Namespace, *inputs: str | None) -> None:
    """Refuse an ``-o`` that cannot work or names an input, before any work is done."""
    from stockbound.tables.writing import check_destination

    if arguments.output is not None:
        check_destination(arguments.output, filter(None, (*inputs, arguments.flags)))


def load_table(arguments: argparse.Namespace, fields: Sequence["Field"]) -> "Table":
    """The table of SKUs, once it is clear that the result can be saved."""
    from stockbound.tables.reading import check_columns, read_table

    check_output(arguments, arguments.skus)
    table = read_table(source := file_source(arguments, arguments.skus), fields)
    check_columns(source.options, fields, table)
    return table


def deliver(
    arguments: argparse.Namespace,
    report: "Report",
    *extras: "Report",
    verb: str = "Answered",
    noun: str = "row",
    after: Sequence[str] = (),
) -> int:
    """Save or print ``report``, sum it up, and return the exit status.

    ``extras`` are further sheets of an .xlsx, and ``after`` is printed before the notices.
    """
    from stockbound.tables.terminal import render
    from stockbound.tables.writing import write_reports

    report = report.worded(as_flags)
    if arguments.output is None:
        print(render(report, _PRINTED_ROWS), end="\n\n")
    else:
        if len(report) > MANY_ROWS:
            print(f"Saving {arguments.output}...", file=sys.stderr)
        write_reports(arguments.output, [report, *(extra.worded(as_flags) for extra in extras)])
    for text in after:
        print(text, end="\n\n")
    for notice in report.notices:
        print(for_terminal(notice))
    reasons = report.refused
    rows = counted(len(report), noun)
    done = (
        f"{len(report) - len(reasons):,} of {rows}; {len(reasons):,} refused" if reasons else rows
    )
    print(f"{verb} {done}." + (f" Saved {arguments.output}." if arguments.output else ""))
    for row in list(reasons)[:_LISTED_REFUSALS]:
        print(for_terminal(f"{report.table.where(row)}: {reasons[row]}"))
    if len(reasons) > _LISTED_REFUSALS:
        print(f"The note column has the reasons for {len(reasons) - _LISTED_REFUSALS:,} more.")
    return 1 if reasons else 0


def _assignment(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"write it as NAME=HEADER, such as mean=Avg; not {text}")
    return name.strip().lower().replace("-", "_"), header.strip()
