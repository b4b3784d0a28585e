"""How a file shows that Stockbound made it, and in which format."""

import re
from datetime import datetime
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xlsxwriter import Workbook

# Raise it when a button or `doctor` would have to treat older workbooks differently.
FORMAT_VERSION = 3
FORMAT_PROPERTY = "Stockbound format"
_ONLY_PROPERTY = "Stockbound only"
PROPERTIES_PART = "docProps/custom.xml"
_CREATED = datetime(2026, 1, 1)  # fixed, so that two builds are the same file


def stamp(workbook: "Workbook", title: str, only: str | None = None) -> None:
    workbook.set_properties({"title": title, "author": "Stockbound", "created": _CREATED})
    workbook.set_custom_property(FORMAT_PROPERTY, FORMAT_VERSION)
    if only:
        workbook.set_custom_property(_ONLY_PROPERTY, only)


def stamped_format(properties: bytes) -> int | None:
    """The format that a file's ``PROPERTIES_PART`` names, or None if Stockbound did not make it."""
    found = _stamped(properties, FORMAT_PROPERTY, r"\d+")
    return int(found) if found else None


def stamped_part(properties: bytes) -> str | None:
    """Which part of the template the file is, or None for the whole."""
    return _stamped(properties, _ONLY_PROPERTY, "desk|calculators")


def _stamped(properties: bytes, name: str, value: str) -> str | None:
    text = properties.decode(errors="replace")
    found = re.search(rf'name="{name}"[^>]*>\s*<[^>]*>({value})', text)
    return found[1] if found else None
