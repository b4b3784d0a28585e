"""Advice as the command words it: by its flags."""

import re
from typing import Any

from stockbound.messages import Settings, worded

_SPELLED = {"decimal": {".": "point", ",": "comma"}}


def as_flags(settings: Settings) -> str:
    """The voice of the command."""
    verb = "leave out" if None in settings.values() else "add"
    return " ".join([verb, *(_flag(name, value) for name, value in settings.items())])


def for_terminal(message: str) -> str:
    """A message on one line, with flags for its advice."""
    from stockbound.tables.terminal import one_line

    return one_line(worded(message, as_flags))


def _flag(name: str, value: Any) -> str:
    if name == "columns":
        return " ".join(f"--column {_quoted(f'{n}={header}')}" for n, header in value.items())
    if name == "ignore":
        return " ".join(f"--ignore {_quoted(header)}" for header in value)
    flag = f"--{name.replace('_', '-')}"
    if value is None or value is True:
        return flag
    if name in ("fill_rate", "min_fill_rate", "max_stockout"):
        return f"{flag} {value:.0%}"
    if isinstance(value, list | tuple):
        value = (":" if name == "demand_columns" else ",").join(value)
    return f"{flag} {_quoted(str(_SPELLED.get(name, {}).get(value, value)))}"


def _quoted(text: str) -> str:
    """In the quotes that every shell takes."""
    return text if re.fullmatch(r"[-\w=:,./]*", text) else f'"{text}"'
