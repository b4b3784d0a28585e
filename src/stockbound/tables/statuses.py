"""Columns of statuses, under any header, and the question about a status that we do not know."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.messages import advice
from stockbound.tables.column import trimmed, without_point
from stockbound.tables.judging import MOST_WORDS, SAMPLE, Sign, marked, sample, shapes, unread
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, is_word, meanings, phrase, senses, split_words

UNKNOWN, BLANK = "", "blank"
"""The states of a word that we do not know, and of one such as NULL."""


class Statuses(NamedTuple):
    """A column that says what state each row is in."""

    at: int
    header: str
    codes: NDArray[np.integer]
    """Each row's value, or -1 for a blank."""
    names: list[str]
    states: list[str]
    """What each value means."""
    headed: bool
    """Whether its header says that it is a status."""

    def rows(self, *states: str) -> NDArray[np.bool_]:
        return np.array([*(state in states for state in self.states), False])[self.codes]

    def named(self, rows: NDArray[np.bool_]) -> Iterator[tuple[str, NDArray[np.bool_]]]:
        """Each value that some of these rows have, with those rows."""
        for code in np.unique(self.codes[rows & (self.codes >= 0)]).tolist():
            yield self.names[code], rows & (self.codes == code)


def find_statuses(
    table: Table,
    field: str,
    state_of: Callable[[str, bool], str],
    telling: Collection[str],
    barred: Collection[str] = (),
) -> list[Statuses]:
    """The column that the user chose for ``field``, and each other that holds statuses.

    That is one whose header says so, or that has a value with one of the ``telling`` states.
    ``state_of(text, headed)`` gives a value's state; only under such a header is a word enough to
    tell that of a whole phrase. A header with one of the ``barred`` senses is about something else.
    """
    chosen = table.options.columns.get(field)
    columns = [at for at in table.free() if at == table.chosen(field)]
    found = []
    for at in columns + ([] if chosen == "" else unread(table)):
        column, said = table.columns[at], senses(header := table.headers[at])
        mine = at in columns
        headed = mine or "status" in said
        if not mine and (said.intersection(barred) or "word" not in shapes(column)):
            continue
        if not headed and "number" in shapes(column):
            continue
        # Most columns are dismissed by their few entries, without a pass over their rows.
        names = sample(column) if len(column.entries) <= SAMPLE else column.labels()[1]
        states = {name: state_of(name, headed) for name in names}
        tells = len(names) <= MOST_WORDS and not set(telling).isdisjoint(states.values())
        # "State" may also be the one that a store is in.
        unsure = "" in said or "state" in split_words(header)
        if mine or tells or (headed and (any(states.values()) or not unsure)):
            codes, names = column.labels()
            found.append(
                Statuses(at, header, codes, names, [states.get(n, BLANK) for n in names], headed)
            )
    return found


def state_in(
    text: str, known: Mapping[str, str], by_weight: Sequence[str], headed: bool
) -> tuple[str, bool]:
    """The weightiest state among a text's words, and whether a word such as "not" denies it."""
    runs = phrase(text, known)
    denials = [run for run, state in runs if not state and is_word("part not", run)]
    states = [state for run, state in runs if state or not (headed or run in denials)]
    found = (state for state in by_weight if state in states and all(states))
    return next(found, UNKNOWN), bool(denials)


def switched_off(table: Table, void_only: bool = False) -> dict[int, str]:
    """The rows of a plain list, such as of suppliers, that a status or a mark takes out, and why.

    With ``void_only``, those that are cancelled or drafts, and not those that may only have ended.
    """
    states = ("cancelled", "draft") if void_only else ("cancelled", "draft", "stopped", "blocked")
    known = meanings("item") | {k: s for k, s in meanings("kind").items() if s in states}

    def state_of(text: str, headed: bool) -> str:
        if (active := answered(table, text)) is not None:
            return UNKNOWN if active else "cancelled"
        state, denied = state_in(text, known, states, headed)
        return UNKNOWN if denied else state

    found = [
        (c.at, c.rows(*states)) for c in find_statuses(table, "status", state_of, ()) if c.headed
    ]
    for needs, answer in ((", ".join(states), "yes"), *[("active", "no")] * (not void_only)):
        for at in Sign("", "word", needs, "supplier purchase order").columns(table):
            payments = table.columns[at].map(lambda cell: "billed" in senses(str(cell)), bool)
            found.append((at, marked(table.columns[at], answer) & ~payments))
    return {
        row: f"'{table.headers[at]}' is '{trimmed(table.columns[at][row]) or 'blank':.40}'."
        for at, rows in found
        for row in np.flatnonzero(rows).tolist()
    }


def answered(table: Table, text: str) -> bool | None:
    """Whether the user has called a status active; None if neither that nor inactive."""
    key = header_key(without_point(text)) or text
    for words, answer in ((table.options.active, True), (table.options.inactive, False)):
        if key in (header_key(word) or word for word in words):
            return answer
    return None


def asking(table: Table, column: Statuses, rows: NDArray[np.bool_], means: str) -> Table:
    """With those of ``rows`` refused whose status is not known, and might mean either thing.

    A column of one value tells no rows apart. ``means`` is what an active status would say.
    """
    if not column.headed or len(column.names) + (column.codes < 0).any() < 2:
        return table
    for name, these in column.named(rows & column.rows(UNKNOWN)):
        word = name.replace(",", "")
        table = table.refusing(
            these,
            f"It cannot be told whether '{name:.40}' under '{column.header}' means that {means}."
            + advice("If it does, {}.", active=[word])
            + advice("If not, {}.", inactive=[word])
            + advice("If the column does not matter, {}.", ignore=[column.header]),
        )
    return table
