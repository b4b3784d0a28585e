"""Counts and lists as messages spell them."""

from collections.abc import Sequence
from typing import SupportsInt


def counted(count: SupportsInt, noun: str) -> str:
    """Such as "1 week" or "1,200 lines"."""
    return f"{int(count):,} {noun}" + ("" if count == 1 else "s")


def first_few(names: Sequence[object], most: int = 5) -> str:
    """The first few names, for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"{name!s:.40}" for name in names[:most]) + more
