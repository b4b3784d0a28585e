"""The columns that tell what a line is, and what each of their values says."""

import re
from collections.abc import Collection, Iterator
from enum import IntFlag, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.tables.column import Column, combined_codes, trimmed, without_point
from stockbound.tables.fields import Field
from stockbound.tables.history.fields import CANCELLED, FROM, ORDER, STATUS, TO
from stockbound.tables.history.model import Floats
from stockbound.tables.judging import MOST_WORDS, Sign, marked
from stockbound.tables.keys import site_labels
from stockbound.tables.numbers import parse_flags
from stockbound.tables.statuses import find_statuses
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, is_word, meanings, phrase, split_words


class Says(IntFlag):
    """What a word says about a line. Most are the section [kind NAME] of the list of words."""

    NOTHING = 0
    SALE = auto()
    DOCUMENT = auto()
    """An invoice or a delivery, which may be a supplier's too."""
    RETURN = auto()
    OUT = auto()
    IN = auto()
    SUPPLY = auto()
    PURCHASE = auto()
    """In a shop's file, the customer's."""
    TRANSFER = auto()
    """In a shop's file, a payment."""
    LOSS = auto()
    WORK = auto()
    """Production: demand if stock goes out."""
    OTHER = auto()
    """Not demand, unless another word says that it is a sale."""
    CANCELLED = auto()
    DRAFT = auto()
    OPEN = auto()
    """A sale if it is an order, but not yet a movement."""
    FINE = auto()
    UNKNOWN = auto()
    NAMED = auto()
    """The user has called it demand."""


SELLS = Says.SALE | Says.DOCUMENT | Says.OUT
_NO_SALE = Says.IN | Says.SUPPLY | Says.PURCHASE | Says.TRANSFER | Says.LOSS
_SAMPLED_LINES, _MOST_COLUMNS = 2_000, 100
_OPAQUE = re.compile(r"[A-Z]{0,3}\d{1,3}|[A-Z]{2,3}")
_ROLES = ("movement", "type", "status", "reason")
_NO_STATE = ("item", "name", "sold", "supplier", "returned", "quantity", "money")
_VOID = Sign("cancelled", "mark", "cancelled", "order line billed")
_CODE = re.compile(r"([1-7]\d\d)(?:\s.*)?")
_ROUTED = re.compile(r"\w+/([A-Za-z]+)/[\d/]+")
_ARRIVAL = {"customer": Says.SALE, "production": Says.SALE, "supplier": Says.SUPPLY}


class Clue(NamedTuple):
    """A column that tells lines apart."""

    header: str
    role: str
    codes: NDArray[np.integer]
    """Each line's value, or -1 for a blank."""
    names: list[str]
    says: list[Says]

    def holds(self, says: Says) -> bool:
        return any(each & says for each in self.says)


def word_columns(table: Table) -> dict[int, str]:
    """The role of each column of types, statuses or reasons: all, or the one that was chosen."""
    fields = [Field(role, "text") for role in _ROLES]
    chosen, roles = table.options.columns.get(STATUS.name), {}
    for at in table.free():
        header = table.headers[at]
        role = next((field.name for field in fields if field.rank(header) is not None), None)
        if role if chosen is None else header_key(header) == header_key(chosen):
            roles[at] = role or "type"
    if chosen is None:
        rest = table.naming(**{str(at): at for at in roles})
        for column in find_statuses(rest, STATUS.name, _state, ("cancelled", "draft"), _NO_STATE):
            ends = {"cancelled", "draft"}.intersection(column.states)
            if ends and (column.headed or 2 * sum(map(bool, column.states)) > len(column.names)):
                roles.setdefault(column.at, "state")
    return roles


def _state(text: str, headed: bool) -> str:
    """Under a header that we do not list, a sale may be in any state that an order can."""
    if headed and _phrase_says(text) & Says.CANCELLED:
        return "cancelled"
    key = header_key(text)
    return meanings("kind").get(key) or "fine" * (
        key in meanings("order") or key in meanings("sense")
    )


def read_clues(
    table: Table, item: NDArray[np.integer], quantity: Floats, directed: bool
) -> tuple[list[Clue], bool]:
    """The clues, and whether they show a list of stock movements, as ``directed`` lines are."""
    if (chosen := table.options.columns.get(STATUS.name)) == "":
        return [], directed
    others = [*route_clues(table)] or [*_reference_clue(table)]
    headed = word_columns(table)
    words = [word_clue(table, at, role) for at, role in headed.items()]
    words = [clue for clue in words if clue.names and not _describes_products(clue, item)]
    words = [clue._replace(role="status") if clue.role == "state" else clue for clue in words]
    unheaded = [] if chosen else _few_words(table, headed)
    words += [clue._replace(role=role) for clue in unheaded if (role := _role_by_words(clue))]
    if not words and not others and _lists_purchases(table):
        everything = np.zeros(len(table), dtype=np.int8)
        others = [Clue("", "type", everything, ["from a supplier"], [Says.SUPPLY])]
    moves = (
        directed or bool(others) or any(_shows_movements(table, clue, quantity) for clue in words)
    )
    if moves:  # then a note that says Transfer or Expired means it
        told = [clue.header for clue in words]
        notes = (clue for clue in unheaded if clue.header not in told and clue.holds(_NO_SALE))
        words += [clue._replace(role="note") for clue in notes]
    return [*others, *(_settled(clue, moves) for clue in words), *_cancelled_clue(table)], moves


def _describes_products(clue: Clue, item: NDArray[np.integer]) -> bool:
    """Whether a Type is the product's, as Draft is a beer's: each item has only one."""
    if clue.role not in ("type", "movement", "state") or len(clue.names) < 2:
        return False
    if any(meanings("kind").get(header_key(name)) in ("sale", "out") for name in clue.names):
        return False
    pairs = len(combined_codes([item, clue.codes])[1])
    return pairs == item.max() + 1 and len(item) >= 3 * pairs


def _few_words(table: Table, known: Collection[int]) -> list[Clue]:
    """The other columns that hold a few words, which their headers do not explain."""
    step = 1 + len(table) // _SAMPLED_LINES
    columns = (at for at in table.free()[:_MOST_COLUMNS] if at not in known)
    few = [at for at in columns if len(table.columns[at][::step].labels()[1]) <= MOST_WORDS]
    return [
        word_clue(table, at, "type")
        for at in few
        if not table.is_numeric(at) or table.columns[at].blank.any()
    ]


def _role_by_words(clue: Clue) -> str | None:
    """A column's values can show what it is, whatever its header."""
    phrases = _phrases(clue)
    both = any(says & SELLS for says in phrases) and any(says & _NO_SALE for says in phrases)
    if both and 2 * sum(map(bool, phrases)) >= len(phrases):
        return "type"
    cancels = any(is_word("header line_cancelled", name) for name in clue.names)
    return "status" if cancels and len(clue.names) > 1 else None


def word_clue(table: Table, at: int, role: str) -> Clue:
    """A column's values, with what the list of words says of each as a whole."""
    codes, names = table.columns[at].labels()
    kinds = meanings("kind")
    says = [Says[kinds.get(header_key(name), "nothing").upper()] for name in names]
    coded = [_code_says(name) for name in names]
    is_sap = Says.SUPPLY in coded and Says.SALE in coded and "101" in map(movement_code, names)
    if role == "movement" or (role == "type" and is_sap):
        says = [word or code for word, code in zip(says, coded, strict=True)]
    return Clue(table.headers[at], role, codes, names, says)


def movement_code(name: str) -> str | None:
    """The number of an SAP movement type such as "601 Goods issue"."""
    return found[1] if (found := _CODE.fullmatch(without_point(name))) else None


def reversed_code(name: str) -> str | None:
    """The standard movement type that this one reverses: SAP numbers it one lower."""
    code = movement_code(name)
    earlier = str(int(code) - 1) if code and code not in meanings("code") else None
    return earlier if earlier in meanings("code") else None


def route_clues(table: Table) -> Iterator[Clue]:
    """From and To, where they are the ends of stock movements."""
    if not table.has(FROM.name) or not table.has(TO.name):
        return
    (starts, origins), (ends, goals) = (site_labels(table.column(f.name)) for f in (FROM, TO))
    left, reached = ([party_of(name) for name in names] for names in (origins, goals))
    dates = all(re.fullmatch(r"[\d\W]{6,}", name) for name in origins)
    if dates or not (any(left) or any(reached) or set(origins) & set(goals)):
        return
    # Where no goal is known to be a customer, any of them could be one.
    own = Says.OTHER if {"customer", "production"} & set(reached) else Says.UNKNOWN
    came = {None: Says.NOTHING, "customer": Says.RETURN}
    yield Clue(
        table.header(FROM.name), "from", starts, origins, [came.get(p, Says.SUPPLY) for p in left]
    )
    went = [_ARRIVAL.get(party, Says.LOSS) if party else own for party in reached]
    yield Clue(table.header(TO.name), "to", ends, goals, went)


def party_of(location: str) -> str | None:
    """Such as "customer" for Partners/Customers, and None for a place of the firm's own."""
    places = meanings("place")
    for part in reversed(re.split("[/:]", location)):
        party = places.get(header_key(part))
        if party is None and (words := split_words(part)):
            party = {"customer": "customer", "supplier": "supplier"}.get(places.get(words[0], ""))
        if party not in (None, "room"):
            return party
    return None


def _code_says(name: str) -> Says:
    if earlier := reversed_code(name):
        undone = _code_says(earlier)
        return {Says.SALE: Says.RETURN, Says.RETURN: Says.SALE}.get(undone, undone)
    return Says[meanings("code").get(movement_code(name) or "", "nothing").upper()]


def _reference_clue(table: Table) -> Iterator[Clue]:
    """References such as WH/OUT/00012, whose middle is the kind of movement."""
    if not table.has(ORDER.name):
        return
    column, kinds = table.column(ORDER.name), meanings("route")

    def middle(cell: object) -> str:
        return found[1] if (found := _ROUTED.fullmatch(trimmed(cell))) else ""

    if np.mean([middle(cell).lower() in kinds for cell in column.cells(slice(200))]) > 0.5:
        middles = [middle(cell) for batch in column.batches() for cell in batch]
        codes, names = Column.of(middles)[column.codes].labels()
        says = [Says[kinds.get(name.lower(), "unknown").upper()] for name in names]
        yield Clue(table.header(ORDER.name), "movement", codes, names, says)


def _cancelled_clue(table: Table) -> Iterator[Clue]:
    """A column that holds yes, or the moment, where an order was cancelled."""
    for at in _VOID.columns(table) if CANCELLED.name not in table.options.columns else ():
        codes = np.where(marked(table.columns[at]), 0, -1).astype(np.int8)
        yield Clue(table.headers[at], "status", codes, ["cancelled"], [Says.CANCELLED])
    if not table.has(CANCELLED.name) or table.column(CANCELLED.name).blank.all():
        return
    column, header = table.column(CANCELLED.name), table.header(CANCELLED.name)
    flags = parse_flags(column)
    dated = column.map(lambda cell: bool(re.search(r"[1-9].*\d[-/.]\d", trimmed(cell))), bool)
    if (dated | ~flags.faulty).all():  # otherwise it is something else, such as a quantity
        codes = np.where(dated | (flags.values == 1), 0, -1).astype(np.int8)
        yield Clue(header, "status", codes, ["cancelled"], [Says.CANCELLED])


def _has_header(table: Table, name: str) -> bool:
    field = Field(name, "text")
    return any(field.rank(header) is not None for header in table.headers)


def _from_suppliers(table: Table) -> bool:
    return _has_header(table, "supplier") and not _has_header(table, "customer")


def _lists_purchases(table: Table) -> bool:
    bought = _has_header(table, "purchase") and _from_suppliers(table)
    return bought and "quantity" not in table.options.columns


def _phrases(clue: Clue) -> list[Says]:
    """What the words within each value say. A column of product types says nothing."""
    found = [says or _phrase_says(name) for name, says in zip(clue.names, clue.says, strict=True)]
    if clue.role == "status":
        return [says & Says.CANCELLED for says in found]
    telling = clue.role != "type" or any(clue.says) or 3 * sum(map(bool, found)) > 2 * len(found)
    return found if telling else clue.says


def _phrase_says(text: str) -> Says:
    says = Says.NOTHING
    if any(is_word("part not", word) for word in split_words(text)):
        return says
    for run, kind in phrase(text, meanings("kind")):
        if kind and len(run) > 3:  # "in" and "out" are parts of too many other phrases
            says |= Says[kind.upper()]
    return says & ~(Says.FINE | Says.OPEN)


def _shows_movements(table: Table, clue: Clue, quantity: Floats) -> bool:
    if clue.role == "movement":
        return True
    phrases = _phrases(clue)
    sells = any(says & SELLS for says in phrases)
    if clue.role != "type" and not sells:
        return False
    to_customers = _has_header(table, "customer")
    if not any(phrases):
        coded = all(map(_OPAQUE.fullmatch, clue.names)) and not _has_header(table, "sales_value")
        booked = any(is_word("part transaction", word) for word in split_words(clue.header))
        return len(clue.names) > 1 and (
            (coded and not to_customers and (booked or _one_refills(clue, quantity)))
            or (len(clue.names) == 2 and is_word("part directions", "".join(sorted(clue.names))))
            or _has_header(table, "balance")
        )
    return (
        any(says & Says.SUPPLY or (sells and says & Says.IN) for says in phrases)
        or (clue.holds(Says.IN) and not to_customers)
        or (clue.holds(Says.PURCHASE) and (sells or _from_suppliers(table)))
        or (clue.holds(Says.WORK) and sells and not to_customers)
    )


def _one_refills(clue: Clue, quantity: Floats) -> bool:
    """Whether one kind, in fewer lines, has about as many units as the rest, as receipts do."""
    lines = np.bincount(clue.codes + 1)
    units = np.bincount(clue.codes + 1, np.abs(np.nan_to_num(quantity)))
    rest = units.sum() - units
    return bool(((2 * lines < lines.sum()) & (units >= 0.8 * rest) & (units <= 4 * rest)).any())


def _settled(clue: Clue, moves: bool) -> Clue:
    """The clue with its words as they are meant in this file, and free text as one value."""
    if clue.role == "note":
        return clue._replace(says=[says & _NO_SALE & ~Says.IN for says in clue.says])
    doubtful = (_NO_SALE & ~Says.LOSS) | Says.OUT | Says.OTHER | Says.WORK
    partly = ~Says.NOTHING if moves else Says.SALE | Says.RETURN | Says.LOSS | Says.CANCELLED
    says = [whole or part & partly for whole, part in zip(clue.says, _phrases(clue), strict=True)]
    if not clue.holds(SELLS) and (clue.role == "status" or not moves):
        says = [each & ~doubtful for each in says]
    if Says.SALE in says and Says.PURCHASE in says:  # then a bare "out" is an adjustment
        says = [Says.OTHER if each == Says.OUT else each for each in says]
    if len(says) > MOST_WORDS and clue.role != "movement":
        kept = [at for at, each in enumerate(says) if each]
        place = np.full(len(says) + 1, len(kept), dtype=np.int32)
        place[[*kept, -1]] = [*range(len(kept)), -1]
        names = [*(clue.names[at] for at in kept), "other words"]
        says = [*(says[at] for at in kept), Says.NOTHING]
        return clue._replace(codes=place[clue.codes], names=names, says=says)
    if clue.role == "movement" or (clue.role != "status" and any(says)):
        says = [each or Says.UNKNOWN for each in says]
    return clue._replace(says=says)
