"""``stockbound new``: a workbook to start from."""

import argparse
from typing import Any


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "new",
        help="make a ready workbook",
        description="Make the template workbook, with examples filled in. BOOK.xlsm has buttons "
        "and calls this Python. BOOK.xlsx has no macros and needs no Python for most facts.",
    )
    parser.add_argument("book", metavar="BOOK", help="the file to make: NAME.xlsm or NAME.xlsx")
    parser.add_argument(
        "--from",
        dest="old",
        metavar="OLD",
        help="an earlier workbook, whose inputs take the place of the examples; it is not changed",
    )
    parser.add_argument(
        "--only",
        choices=("desk", "calculators"),
        help="only the sheets for the order list, or only those for reorder points, costs and the "
        "papers; by default it has both",
    )
    parser.add_argument("--force", action="store_true", help="replace BOOK if it exists")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from stockbound.spreadsheet.excel.machine import Machine
    from stockbound.spreadsheet.template.build import new_workbook

    notes = new_workbook(
        arguments.book, overwrite=arguments.force, inputs_from=arguments.old, only=arguments.only
    )
    if arguments.old:
        print(f"Carried over the inputs of {arguments.old}, which is unchanged.", *notes, sep="\n")
    if arguments.book.lower().endswith(".xlsx"):
        print(f"Made {arguments.book}. Open it in Excel 365 or 2024, and read the Start sheet.")
        return 0
    print(f"Made {arguments.book}. Open it in Excel, enable macros, and read the Start sheet.")
    machine = Machine()
    if machine.platform == "darwin" and not machine.script.exists():
        print(
            "On a Mac, first run 'stockbound install' once, so that the buttons can start Python."
        )
    return 0
