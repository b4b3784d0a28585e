"""``stockbound doctor``: why the spreadsheet cannot reach Python."""

import argparse
from pathlib import Path
from typing import Any

_MARKS = {True: "ok", False: "FAULT", None: "note"}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "doctor",
        help="find why Excel or LibreOffice cannot reach Python",
        description="Check this Python, Excel and LibreOffice, and say how to mend each fault. "
        "It changes nothing. The exit status is 1 if there is a fault.",
    )
    parser.add_argument("book", metavar="BOOK", nargs="?", type=Path, help="also check this file")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from stockbound.spreadsheet import libreoffice
    from stockbound.spreadsheet.excel.doctor import diagnose, diagnose_book
    from stockbound.spreadsheet.excel.machine import Machine

    machine = Machine()
    in_book = list(diagnose_book(machine, arguments.book)) if arguments.book else []
    faults = 0
    for ok, found, cure in (*diagnose(machine), *libreoffice.diagnose(), *in_book):
        print(f"{_MARKS[ok]:6}{found}")
        if cure and not ok:
            print(f"{'':6}-> {cure}")
        faults += ok is False
    print(f"\n{faults} to mend." if faults else "\nNo fault found.")
    return 1 if faults else 0
