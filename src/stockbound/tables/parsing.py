"""The parsers of a bare column, in one place."""

from stockbound.tables.dates import parse_dates
from stockbound.tables.numbers import Parsed, parse_numbers

__all__ = ["Parsed", "parse_dates", "parse_numbers"]
