"""Sums of money are compared only within one currency."""

import re
from collections import Counter

import numpy as np

from stockbound.tables.history.model import Floats
from stockbound.tables.judging import Sign, sample, with_signs
from stockbound.tables.numbers import CURRENCY
from stockbound.tables.report import Draft
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import senses, split_words
from stockbound.words import counted, first_few

_COLUMN = Sign("currency", "word", "currency", "number name money supplier purchase item")
_SYMBOLS = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "¥": "JPY", "EURO": "EUR"}


def with_currency(table: Table) -> Table:
    """With the column named that says which currency each row's costs are in."""
    return with_signs(table, [_COLUMN]) if table.has("unit_cost") or table.has("price") else table


def in_one_currency(draft: Draft, name: str, values: Floats) -> Floats:
    """With those left blank that are not in the currency which most rows have."""
    table = draft.table
    if not table.has(name):
        return values
    header, coins = table.header(name), _coins(table, name)
    counts = Counter(coin for coin, value in zip(coins, values.tolist(), strict=True) if value > 0)
    # Stock systems leave the firm's own currency blank.
    usual = (
        ""
        if counts[""] and table.has(_COLUMN.name)
        else min(filter(None, counts), key=lambda coin: (-counts[coin], coin), default="")
    )
    other = np.array([coin not in ("", usual) for coin in coins]) & (values > 0)
    if not other.any():
        return values
    draft.note(other, lambda coin: f"Its {name} is in {coin}, and was not used.", np.array(coins))
    draft.notice(
        f"'{header}' is in several currencies, and was not used for the "
        f"{counted(other.sum(), 'row')} in {first_few(sorted(set(counts) - {'', usual}))}. To "
        f"compare them, give all in {usual or 'your own currency'}."
    )
    return np.where(other, np.nan, values)


def stated_currencies(table: Table, name: str, own: str) -> list[str]:
    """Each row's, by its header too. It is ``own`` for the firm's, and empty if nothing says."""
    if not table.has(name):
        return [""] * len(table)
    header = table.header(name)
    named = re.search(rf"(?<![^\W\d_]){CURRENCY}(?![^\W\d_])", header)
    usual = own if "lcy" in split_words(header) or table.has(_COLUMN.name) else ""
    return [coin or (iso_code(named[0]) if named else usual) for coin in _coins(table, name)]


def iso_code(currency: str) -> str:
    return _SYMBOLS.get(currency.upper(), currency.upper())


def _coins(table: Table, name: str) -> list[str]:
    header, column = table.header(name), table.column(name)
    coins = [""] * len(table)
    if "coin" not in senses(header) and "lcy" not in split_words(header):
        coins = table.texts(_COLUMN.name)
    if not column.is_numbers and any(re.search(CURRENCY, text) for text in sample(column)):
        marks = (re.search(CURRENCY, text) for text in table.texts(name))
        coins = [coin or (mark[0] if mark else "") for coin, mark in zip(coins, marks, strict=True)]
    return list(map(iso_code, coins))
