"""The template, built once for all the tests that only read it."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from stockbound.spreadsheet.template.build import new_workbook

_FOLDER = TemporaryDirectory(ignore_cleanup_errors=True)


@cache
def template(suffix):
    path = Path(_FOLDER.name, "plan" + suffix)
    new_workbook(path)
    return path
