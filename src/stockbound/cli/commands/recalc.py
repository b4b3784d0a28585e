"""``stockbound recalc``: compute a workbook's formulas without Excel."""

import argparse
import sys
from collections.abc import Iterable
from itertools import islice
from typing import Any

from stockbound.words import counted

_LISTED = 50


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "recalc",
        help="compute a workbook's formulas without Excel",
        description="Compute the formulas of an .xlsx or .xlsm workbook that uses Stockbound's "
        "functions, and store the values beside them. Nothing else in the file changes. A cell "
        "that cannot be computed keeps its old value and is listed.",
    )
    parser.add_argument("book", metavar="BOOK", help="the workbook")
    parser.add_argument("-o", "--output", metavar="OUT", help="save here, and leave BOOK as it is")
    parser.add_argument(
        "--button",
        metavar="NAME",
        help="first do what a button of the template does, such as check-inputs or fill-facts",
    )
    parser.add_argument(
        "--all",
        action="store_true",
        help="also compute formulas that have a stored value and nothing to do with Stockbound",
    )
    parser.add_argument(
        "--list-all", action="store_true", help=f"list every cell, not just {_LISTED} of each kind"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from stockbound.spreadsheet.headless import recalc

    result = recalc(
        arguments.book, arguments.output, button=arguments.button, everything=arguments.all
    )
    if result.added:
        print(f"Gave {counted(result.added, 'new row')} of the SKUs table the table's formulas.")
    if result.button:
        print(result.button.message)
    print(
        f"Computed {counted(result.computed, 'formula')} in {arguments.output or arguments.book}."
    )
    sys.stdout.flush()

    # Causes come before the cells that only depend on them, so that they are always listed.
    problems = sorted(result.problems.items(), key=lambda item: item[1].startswith("depends on"))
    from_button = result.button.problems if result.button else ()
    for heading, lines in {
        "Found by the button": from_button,
        "Stored values that were out of date": result.revised,
        "Refused": [f"{cell}: {why}" for cell, why in result.refusals.items()],
        "Not computed, and left as they were": [f"{cell} {why}." for cell, why in problems],
    }.items():
        if lines:
            print(f"{heading} ({len(lines):,}):", file=sys.stderr)
            _list(lines if arguments.list_all else islice(lines, _LISTED))
            if len(lines) > _LISTED and not arguments.list_all:
                _list([f"and {len(lines) - _LISTED:,} more, which --list-all shows"])
    return 1 if problems or result.refusals or from_button else 0


def _list(lines: Iterable[str]) -> None:
    print(*(f"  {line}" for line in lines), sep="\n", file=sys.stderr)
