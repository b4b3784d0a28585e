"""The kinds of line that the user names as sales or as returns."""

from collections.abc import Sequence

from stockbound.errors import InputError
from stockbound.tables.history.lines.clues import (
    Clue,
    Says,
    movement_code,
    reversed_code,
    word_clue,
)
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key
from stockbound.words import first_few

BLANK = "blank"
"""The name of the lines that leave a column of kinds empty."""
_MOST_ENTRIES = 20_000


def with_named(
    table: Table, clues: list[Clue], options: HistoryOptions, said: Remarks
) -> list[Clue]:
    """The clues with the user's meanings. A word that none holds is looked for in other columns."""
    words = (*options.sales, *options.returns)
    if not words:
        return clues
    clues = [_with_blank(clue) if BLANK in map(_key, words) else clue for clue in clues]
    for at in table.free():
        missing = _missing(words, clues)
        fresh = table.headers[at] not in (clue.header for clue in clues)
        if missing and fresh and len(table.columns[at].entries) <= _MOST_ENTRIES:
            clue = word_clue(table, at, "type")
            if _missing(missing, [clue]) != missing:
                clues = [*clues, clue._replace(says=[Says.NOTHING] * len(clue.names))]
    if missing := _missing(words, clues):
        told = f"No line of {table.source} is called {first_few(missing)}."
        if options.sales and set(options.sales) <= set(missing):
            kinds = [name for clue in clues if clue.role != "sign" for name in clue.names]
            raise InputError(f"{told} Its kinds of line are: {first_few(kinds, 20) or 'none'}.")
        said.notice(told)
    sales, returns = ({*map(_key, named)} for named in (options.sales, options.returns))
    return [_renamed(clue, sales, returns) for clue in clues]


def _key(name: str) -> str:
    return movement_code(name) or header_key(name) or name


def _missing(words: Sequence[str], clues: list[Clue]) -> list[str]:
    held = {_key(name) for clue in clues for name in clue.names}
    return [word for word in words if _key(word) not in held]


def _with_blank(clue: Clue) -> Clue:
    if clue.role == "status":
        return clue
    codes = clue.codes % (len(clue.names) + 1)
    return clue._replace(codes=codes, names=[*clue.names, BLANK], says=[*clue.says, Says.NOTHING])


def _renamed(clue: Clue, sales: set[str], returns: set[str]) -> Clue:
    """A route to a named customer is a sale, and one from there a return.

    A reversal follows its code.
    """
    sale = Says.NAMED if clue.role in ("status", "sign") else Says.NAMED | Says.SALE

    def meaning(name: str, says: Says) -> Says:
        if _key(name) in sales and clue.role != "from":
            return sale | (says & Says.OUT) | (Says.OTHER if says & Says.TRANSFER else 0)
        if (_key(name) in returns and clue.role != "to") or _key(name) in sales:
            return Says.RETURN | Says.NAMED
        earlier = reversed_code(name) if says & ~Says.UNKNOWN else None
        if earlier in sales:
            return Says.RETURN
        if earlier in returns or (earlier and says == Says.SALE):
            return sale
        return Says.LOSS if earlier and sales else says

    return clue._replace(says=list(map(meaning, clue.names, clue.says)))
