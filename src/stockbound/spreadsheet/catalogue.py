"""Every spreadsheet function, by name."""

import pkgutil
from importlib import import_module

from stockbound.spreadsheet import functions
from stockbound.spreadsheet.declaration import Function

CATALOGUE: dict[str, Function] = {
    function.name: function
    for module in pkgutil.iter_modules(functions.__path__)
    for function in import_module(f"{functions.__name__}.{module.name}").FUNCTIONS
}
