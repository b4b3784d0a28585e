"""Finding the VBA and LAMBDA texts, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def asset_folder(name: str) -> Path:
    """The folder ``workbook/<name>``. A checkout's own copy wins, since it is the one edited."""
    checkout = _PACKAGE.parents[1] / "workbook" / name
    return checkout if _PACKAGE.parent.name == "src" else _PACKAGE / "workbook" / name
