"""``stockbound install``: the functions in every workbook."""

import argparse
from pathlib import Path
from typing import Any


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "install",
        help="give every workbook the functions, in Excel or LibreOffice",
        description="On Windows, build the Excel add-in and put it where Excel loads it. On a Mac, "
        "install the script that the workbook's buttons need.",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--libreoffice", action="store_true", help="install the extension for Calc instead"
    )
    where.add_argument("--folder", type=Path, help="save the Excel add-in in this folder instead")
    parser.add_argument("--undo", action="store_true", help="remove what was installed")
    parser.add_argument("--force", action="store_true", help="replace an add-in that is there")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.libreoffice:
        from stockbound.spreadsheet import libreoffice

        print(libreoffice.uninstall() if arguments.undo else libreoffice.install())
        return 0
    from stockbound.spreadsheet.excel.addin import install, uninstall
    from stockbound.spreadsheet.excel.machine import Machine

    if arguments.undo:
        print(uninstall(Machine(), arguments.folder))
    else:
        print(install(Machine(), arguments.folder, arguments.force))
    return 0
