"""Excel for Windows, as nearly as it can be had without it.

The real xlwings is loaded with pywin32 mocked. pyOpenVBA stands in for Excel: it runs our VBA, and
its cells read typed text as Excel's do. ``Com`` joins the two as pywin32 would.
"""

import ctypes
import re
import sys
from contextlib import contextmanager
from decimal import Decimal
from importlib import import_module
from unittest.mock import MagicMock, patch

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject, method

from stockbound.spreadsheet.excel.vba import our_modules

COM_ERROR = -2146828288
OMITTED = -2147352572
_PYWIN32 = (
    *("pywintypes", "pythoncom", "win32api", "win32con", "win32event", "win32gui", "win32process"),
    *("win32timezone", "win32com", "win32com.client", "win32com.server", "win32com.server.util"),
    *("win32com.server.dispatcher", "win32com.server.policy", "xlwings._win32patch"),
)


@contextmanager
def windows_xlwings():
    """A private copy of xlwings that takes itself to be on Windows."""

    def take_out():
        prefixes = ("xlwings", "stockbound.spreadsheet.excel.udfs", *_PYWIN32)
        return {
            name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith(prefixes)
        }

    import_module("xlwings")  # so that whatever else it needs is loaded for the true platform
    import_module("asyncio")
    before = take_out()
    sys.modules.update({name: MagicMock() for name in _PYWIN32})
    sys.modules["pythoncom"].__file__ = "pythoncom.dll"
    sys.modules["pywintypes"].TimeType = type("TimeType", (), {})
    sys.modules["pywintypes"].com_error = type("com_error", (Exception,), {})
    sys.modules["win32com"].server.util.unwrap.side_effect = ValueError
    sys.modules["win32com.client"].Dispatch = lambda com: com
    try:
        with (
            patch.multiple(
                ctypes, create=True, **{n: MagicMock() for n in ("oledll", "windll", "PyDLL")}
            ),
            patch.object(sys, "platform", "win32"),
            patch("atexit.register"),
        ):
            xlwings = import_module("xlwings")
        yield xlwings
    finally:
        take_out()
        sys.modules.update(before)


def to_com(value):
    """A VBA value as pywin32 delivers it."""
    if isinstance(value, vba.VBAArray):
        axes = [range(low, high + 1) for low, high in value.bounds]
        if len(axes) == 1:
            return tuple(to_com(value.get([i])) for i in axes[0])
        return tuple(tuple(to_com(value.get([r, c])) for c in axes[1]) for r in axes[0])
    if isinstance(value, vba.VBAErrorValue):
        return COM_ERROR + value.number
    if isinstance(value, VBAObject):
        return Com(value)
    if isinstance(value, vba.VBAInt):
        return int(value)
    if isinstance(value, vba.VBACurrency):
        return Decimal(value)
    return {vba.EMPTY: None, vba.NOTHING: None, vba.MISSING: OMITTED}.get(value, value)


def to_vba(value):
    if isinstance(value, Com):
        return value.target
    if not isinstance(value, list | tuple):
        return vba.EMPTY if value is None else str(value) if isinstance(value, str) else value
    if not isinstance(value[0], list | tuple):
        return vba.VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
    items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
    return vba.VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)


class Com:
    """One of pyOpenVBA's Excel objects, with pywin32's manners."""

    def __init__(self, target):
        self.__dict__["target"] = target

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        if name == "Hwnd":
            return 1
        if (
            name in ("Formula", "Value", "Value2") and self.Count > 1
        ):  # pyOpenVBA cuts off unused rows
            across = range(1, self.Columns.Count + 1)
            down = range(1, self.Rows.Count + 1)
            return tuple(tuple(getattr(self.Cells(r, c), name) for c in across) for r in down)
        takes_arguments = name in ("Cells", "Resize", "Item", "ClearContents") or (
            name == "Range" and self.target.vba_type_name != "ListObject"
        )
        if takes_arguments:
            return lambda *given: to_com(self.target.vba_get(name, list(map(to_vba, given))))
        return to_com(self.target.vba_get(name))

    def __setattr__(self, name, value):
        self.target.vba_set(name, to_vba(value))

    def __call__(self, *index):
        return self.Item(*index)

    def __iter__(self):
        return map(to_com, self.target.vba_items())


class Server(VBAObject):
    """xlwings' own COM server, for VBA to call."""

    def __init__(self, xlwings):
        self.real, self.calls, self.alive = xlwings.com_server.XLPython(), 0, True

    @method
    def CallUDF(self, Module, Name, Arguments, Book, Caller):
        if not self.alive:
            raise vba.error(462, "The remote server machine does not exist or is unavailable")
        self.calls += 1
        return to_vba(self.real.CallUDF(Module, Name, to_com(Arguments)))


_XLWINGS_STAND_IN = """
Private mNext As Object
Public Starts As Long
Public LastCommand As String
Public Const XLWINGS_VERSION As String = "0.37.8"
Public Clock As Double
Private mWait As Double
Private mCommand As String
Public Sub Configure(command, wait)
    mCommand = command
    mWait = wait
End Sub
Public Function XLPyCommand()
    XLPyCommand = "cmd.exe /K " & mCommand
End Function
Public Sub UseServer(server)
    Set mNext = server
End Sub
Public Function XLPy()
    Starts = Starts + 1
    Clock = Clock + mWait
    If mNext Is Nothing Then Err.Raise 1000, , "Could not activate Python COM server"
    Set XLPy = mNext
End Function
Public Function RunPython(text As String)
    LastCommand = text
End Function
"""


def excel_with_our_vba(formulas="", path=None, mac=False):
    """pyOpenVBA calls no VBA from a cell, so ``formulas``, in VBA, stands for a calculation."""
    excel = ExcelApplication.open(path, with_vba=False) if path else ExcelApplication()
    if not path:
        excel.add_workbook()
        excel.add_module(
            'Sub AddMailbox()\nWorksheets.Add(, Worksheets(1)).Name = "stockbound.calls"\nEnd Sub',
            name="SetUp",
        )
    excel.add_module(_XLWINGS_STAND_IN, name="xlwings")
    excel.add_module(f"Public Sub CalculateFormulas()\n{formulas}\nEnd Sub", name="Formulas")
    unsupported = {
        "#If Mac": f"#If {mac}",
        "Timer": "Clock",
        "Application.Caller": "Empty",
        "Application.Calculate": "CalculateFormulas",
        "ThisWorkbook.Worksheets(sheetName).Calculate": "CalculateFormulas",
        "page.EnableCalculation": "'",
    }
    for name, source in our_modules().items():
        for old, new in unsupported.items():
            source = source.replace(old, new)
        if name != "ThisWorkbook":
            excel.add_module(source, name=name)
    if not path:
        excel.run("AddMailbox")
    return excel


def xlwings_book(xlwings, excel, name="plan.xlsm"):
    """The real ``xlwings.Book`` over pyOpenVBA's workbook."""

    def run(macro, *given):
        file, procedure = re.fullmatch(r"'((?:[^']|'')+)'!(\w+)", macro).groups()
        assert file.replace("''", "'") == name
        return excel.run(procedure, *given)

    workbook, application = Com(excel.workbook), Com(excel.workbook).Application
    vars(application).update(Run=run)
    vars(workbook).update(Name=name, Application=application)
    return xlwings.Book(impl=xlwings._xlwindows.Book(workbook))


@contextmanager
def as_on_a_mac(xlwings):
    """AppleScript gives one row flat and currency as a float, and leaves out error cells."""
    real = xlwings._xlwindows.Range.raw_value

    def read(cells):
        rows = real.fget(cells)
        rows = rows if isinstance(rows, tuple) else [[rows]]
        rows = [[v for v in row if not (isinstance(v, int) and v < -2e9)] for row in rows]
        rows = [[float(v) if isinstance(v, Decimal) else v for v in row] for row in rows]
        return rows if len(rows) > 1 else rows[0]

    with (
        patch.object(xlwings._xlwindows.Range, "raw_value", property(read, real.fset)),
        patch("stockbound.spreadsheet.excel.live.sys", platform="darwin"),
    ):
        yield
