"""What Excel imports: the spreadsheet functions, which are plain callables on every platform.

>>> import xlwings_udfs
>>> xlwings_udfs.WORSTCASE_REORDER(25, 32, 50, 2.25)
35.0

None is a blank cell, a list is a range, and an error is returned as a value that equals its own
text, such as ``"#NUM!"``.
"""

import inspect as _inspect
import sys as _sys
from collections.abc import Callable as _Callable
from typing import Any as _Any

from stockbound.spreadsheet.calling import call as _call
from stockbound.spreadsheet.catalogue import CATALOGUE as _CATALOGUE
from stockbound.spreadsheet.declaration import Function as _Function

__all__ = sorted(_CATALOGUE)


def _plain(function: _Function) -> _Callable[..., _Any]:
    Parameter = _inspect.Parameter
    signature = _inspect.Signature(
        [
            Parameter(
                a.name,
                Parameter.POSITIONAL_OR_KEYWORD,
                default=None if a.optional else Parameter.empty,
            )
            for a in function.arguments
        ]
    )
    counts = range(sum(not a.optional for a in function.arguments), len(function.arguments) + 1)

    def udf(*cells: _Any, **named: _Any) -> _Any:
        if named or len(cells) not in counts:
            bound = signature.bind(*cells, **named)
            bound.apply_defaults()
            cells = bound.args
        return _call(function, *cells)

    udf.__name__ = udf.__qualname__ = function.name
    udf.__doc__ = function.help
    udf.__annotations__ = {}  # xlwings would take a hint for a converter
    udf.__signature__ = signature  # type: ignore[attr-defined]
    return udf


globals().update((name, _plain(function)) for name, function in _CATALOGUE.items())

# Excel's server has loaded xlwings by now. Nobody else needs it, or should wait for it.
if "xlwings" in _sys.modules:
    from stockbound.spreadsheet.excel.udfs import register as _register

    for _name, _function in _CATALOGUE.items():
        _register(globals()[_name], _function)
