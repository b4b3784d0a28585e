"""Mending what XlsxWriter has no option for."""

import zipfile
from collections.abc import Callable
from io import BytesIO


def edited(package: bytes, prefix: str, edit: Callable[[bytes], bytes]) -> bytes:
    """A workbook file in which each part whose name starts with ``prefix`` has been edited."""
    stream = BytesIO()
    with zipfile.ZipFile(BytesIO(package)) as source, zipfile.ZipFile(stream, "w") as target:
        for part in source.infolist():
            content = source.read(part)
            target.writestr(part, edit(content) if part.filename.startswith(prefix) else content)
    return stream.getvalue()
