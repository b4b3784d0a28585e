"""How a file shows that Stockbound made it, and in which format."""

from datetime import datetime

from xlsxwriter import Workbook

# Raise it when a button or `doctor` would have to treat older workbooks differently.
FORMAT_VERSION = 1
FORMAT_PROPERTY = "Stockbound format"
_CREATED = datetime(2026, 1, 1)  # fixed, so that two builds are the same file


def stamp(workbook: Workbook, title: str) -> None:
    workbook.set_properties({"title": title, "author": "Stockbound", "created": _CREATED})
    workbook.set_custom_property(FORMAT_PROPERTY, FORMAT_VERSION)
