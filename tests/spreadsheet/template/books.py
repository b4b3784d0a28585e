"""The template, built once for all the tests that only read it."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from stockbound.spreadsheet.template.build import build
from stockbound.spreadsheet.template.discovery import all_sheets

_FOLDER = TemporaryDirectory(ignore_cleanup_errors=True)


@cache
def template(suffix, *only):
    """The whole template or, which is much quicker, only the sheets named."""
    path = Path(mkdtemp(dir=_FOLDER.name), "plan" + suffix)
    macros = suffix == ".xlsm"
    path.write_bytes(build([s for s in all_sheets(macros) if s.name in only or not only], macros))
    return path
