"""The VBA project: our text, wrappers made from the catalogue, and the installed xlwings' own."""

import re
import zipfile
from collections.abc import Iterable
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from pyopenvba import ExcelFile, VBAModuleKind
from xlsxwriter import Workbook

from stockbound.errors import StockboundError
from stockbound.spreadsheet.assets import asset_folder
from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.buttons.registry import Button
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.declaration import Function
from stockbound.spreadsheet.excel.values import shortened

_GENERATED = "' Made from Stockbound's declarations when this file was built.\nOption Explicit\n"
# Words that VBA keeps for itself, and that might pass for the name of an argument.
_RESERVED = re.compile(
    "abs|and|any|array|as|call|case|circle|close|const|currency|date|debug|decimal|do|double|each|"
    "else|empty|end|erase|event|exit|false|fix|for|function|get|global|if|in|input|int|integer|is|"
    "len|let|like|lock|long|loop|me|mod|new|next|not|nothing|null|on|open|option|optional|or|print|"
    "put|resume|return|scale|seek|select|set|shared|single|static|step|stop|string|sub|tab|then|to|"
    "true|type|until|variant|while|with|write"
)


def xlwings_folder() -> Path:
    spec = find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise StockboundError("xlwings is not installed. Run: python -m pip install xlwings")
    return Path(spec.origin).parent


def our_modules(buttons: bool = True) -> dict[str, str]:
    """The source of each of our modules, by name."""
    modules = {path.stem: path.read_text("ascii") for path in sorted(asset_folder("vba").iterdir())}
    functions = CATALOGUE.values()
    modules["StockboundFunctions"] = _module(map(_wrapper, functions))
    modules["StockboundHelp"] = _module(["Option Private Module\n", _help(functions)])
    if buttons:
        modules["StockboundButtons"] = _module(map(_macro, BUTTONS.values()))
    return modules


def add_project(workbook: Workbook, buttons: bool = True) -> None:
    """Give a workbook, which has all its sheets, the whole project."""
    # Every sheet needs a module of its code name, so the project is first made for a look-alike.
    with TemporaryDirectory() as folder:
        path = Path(folder, "project.xlsm")
        with Workbook(path) as skeleton:
            for number, sheet in enumerate(workbook.worksheets(), 1):
                sheet.set_vba_name(f"Sheet{number}")
                skeleton.add_worksheet(f"Sheet{number}")
        with ExcelFile(path) as book:
            project = book.add_vba_project()
            for name, source in our_modules(buttons).items():
                if name == "ThisWorkbook":
                    book.set_module(name, _crlf(source))
                else:
                    project.add_module(name, _crlf(source))
            theirs = xlwings_folder()
            project.add_module("xlwings", _crlf((theirs / "xlwings.bas").read_text("cp1252")))
            dictionary = (theirs / "addin" / "Dictionary.cls").read_text("cp1252")  # for a Mac
            project.add_module("Dictionary", _crlf(dictionary), kind=VBAModuleKind.other)
            book.save()
        with zipfile.ZipFile(path) as package:
            binary = package.read("xl/vbaProject.bin")
    workbook.set_vba_name("ThisWorkbook")
    workbook.add_vba_project(BytesIO(binary), is_stream=True)


def _module(parts: Iterable[str]) -> str:
    return "\n".join([_GENERATED, *parts])


def _wrapper(function: Function) -> str:
    """Every argument is Optional, so that any can be skipped, as in ``F(25, , 50, 2)``."""
    names = [a.name + "_" * bool(_RESERVED.fullmatch(a.name)) for a in function.arguments]
    declared = ", ".join(f"Optional {name} As Variant" for name in names)
    passed = ", ".join(f"CellValues({name})" for name in names)
    return (
        f"Public Function {function.name}({declared}) As Variant\n"
        f'    {function.name} = StockboundResult("{function.name}", Array({passed}))\n'
        "End Function\n"
    )


def _help(functions: Iterable[Function]) -> str:
    """A procedure for each function, as VBA compiles none of more than 64 KB."""
    calls, lines = ["Public Sub DescribeFunctions()"], []
    for function in functions:
        calls.append(f"    Describe_{function.name}")
        lines.append(f"\nPrivate Sub Describe_{function.name}()")
        arguments = ", _\n        ".join(_literal(a.help) for a in function.arguments)
        lines.append(f'    DescribeFunction "{function.name}", {_literal(function.help)}, Array( _')
        lines.append(f"        {arguments})\nEnd Sub")
    return "\n".join([*calls, "End Sub", *lines, ""])


def _macro(button: Button) -> str:
    command = f"import xlwings_udfs.buttons; xlwings_udfs.buttons.press('{button.name}')"
    return f'Public Sub {button.macro}()\n    RunPython "{command}"\nEnd Sub\n'


def _literal(text: str) -> str:
    """A VBA string in plain ASCII, since Windows and Mac read other bytes differently."""
    quoted = shortened(" ".join(text.split())).replace('"', '""')
    return '"' + re.sub(r"[^ -~]", lambda c: f'" & ChrW({ord(c[0])}) & "', quoted) + '"'


def _crlf(source: str) -> str:
    return "\r\n".join(source.splitlines()) + "\r\n"
