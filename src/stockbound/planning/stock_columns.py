"""Which column of a stock list is which, where only its cells, words or neighbours show that."""

import re
from dataclasses import replace

import numpy as np

from stockbound.messages import advice
from stockbound.planning.stock import BLOCKED, EXPIRY, LOT
from stockbound.planning.stock_states import OWNER, with_states
from stockbound.planning.stock_units import in_units, with_named_packs
from stockbound.tables.fields import DUE, LOCATION, SKU, VAGUE_RANK, Field
from stockbound.tables.history.fields import QUANTITY
from stockbound.tables.history.units import with_unit
from stockbound.tables.judging import Sign, numbers, shapes, unread, with_own_figures, with_signs
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, is_word, meanings, senses, split_words
from stockbound.words import first_few

_SAMPLE = 200
_FURTHEST_DUE = 400
_NO_COUNT = {"money", "number", "date", "minimum", "opening"}
_DATE = re.compile(r"\d+([-/.])\d+\1\d+")

_COUNTED = "quantity item total unit base pack "
_HELD = _COUNTED + "stock place channel "
_ON_HAND = Sign(
    "on_hand",
    "number",
    "stock, balance, quantity place, quantity lot",
    _COUNTED + "place lot stock",
)
_AVAILABLE = Sign("available", "number", "available, channel stock", _HELD + "sold")
_FLOWS = (
    Sign(
        "on_order",
        "number",
        "ordered, inbound, transit, open purchase, owed purchase, purchase order quantity, "
        "owed quantity",
        _HELD + "ordered inbound transit open order purchase supplier step received receipt",
    ),
    Sign(
        "reserved", "number", "reserved, outgoing, sold order, sold open", _HELD + "sold order open"
    ),
)
_PARTS = (
    Sign("backorders", "number", "backorder", _COUNTED + "sold order"),
    Sign(BLOCKED, "number", "blocked, unusable, owner sold", _HELD + "blocked unusable"),
)
_TERMS = (
    Sign(EXPIRY.name, "date", "expiry date, expiry lot", "date lot item"),
    Sign(
        "min_order",
        "number",
        "moq, minimum order, minimum purchase, minimum ordered",
        _COUNTED + "order purchase supplier size",
    ),
    Sign(
        "pack_size", "number", "multiple, pack size, pack per quantity", "order purchase quantity"
    ),
    Sign("supplier", "word", "supplier name, supplier", "preferred number"),
    Sign("supplier", "text", "supplier name, supplier", "preferred"),
)
_LOT = Sign(LOT.name, "text", "lot", "number name place stock")
_ANY = Sign("", "number", "quantity, open order", _COUNTED + "open order due", True)
_CUSTOMER = Sign("", "text", "sold", "name number")
_BY_VALUE = Sign(
    "", "number", "minimum money, minimum coin, moq money, moq coin", "order money coin", True
)


def with_stock_columns(table: Table, bare: bool = False) -> Table:
    """With the stock's columns named, and in units. If ``bare``, a mere "Quantity" is stock."""
    for name in ("reserved", "backorders", "available", EXPIRY.name):
        if table.has(name) and name not in table.options.columns and _means_otherwise(table, name):
            table = table.naming(**{name: None})
    table = table.matching([Field(name) for name in table.options.columns if DUE.fullmatch(name)])
    if table.options.columns.get(BLOCKED):
        table = table.matching([Field(BLOCKED)])
    table = _with_listed_parts(_with_terms(table))
    table = _with_amounts(_with_on_hand(table, bare))
    if not (bare or table.has("on_hand") or table.has("available")):
        return with_unit(table)
    table = in_units(with_unit(with_states(_with_own_rows(table))))
    return with_named_packs(table) if bare else table


def with_doubts(table: Table) -> Table:
    """With the rows refused that have a figure in a column which may be part of their position."""
    for at in _BY_VALUE.columns(table):
        if senses(table.headers[at]) & {"order", "moq"}:
            table = table.noticing(
                f"'{table.headers[at]}' is a sum of money, so it is no item's min_order."
            )
    if not table.has("on_hand") and not table.has("available"):
        return table
    settled = {name.split()[0] for name in (*table.found, *table.options.columns)}
    settled |= {"reserved", BLOCKED} if table.has("available") else set()
    signs = [sign for sign in (*_FLOWS, *_PARTS) if sign.name not in settled]
    if table.has(LOT.name) and OWNER not in settled:
        for at in _CUSTOMER.columns(table):
            header, blank = table.headers[at], table.columns[at].blank
            table = table.refusing(
                ~blank & blank.any(),
                f"This lot has a customer under '{header}', and may not be yours to sell."
                + advice("To leave such lots out, {}.", columns={OWNER: header})
                + advice("To count them, {}.", ignore=[header]),
            )
    for at in unread(table):
        header, said = table.headers[at], senses(table.headers[at])
        names = [sign.name for sign in signs if "" in said and sign.names(header, loose=True)]
        if not names and _ANY.names(header) and "pack" not in said:
            # What is on its way or promised is none for some items, unlike the size of a pack.
            flows = "open" in said or (said & {"", "due"} and not (numbers(table, at) > 0).all())
            names = [sign.name for sign in signs if sign in _FLOWS and flows]
        if not names and "on_order" not in settled and _adds_to_stock(table, at):
            names = ["on_order"]
        holds = shapes(table.columns[at]) if names else ()
        if (
            "number" in holds
            and not _is_past(table, at)
            and ("mark" not in holds or "quantity" in said)
        ):
            reason = f"The column '{header}' was not read, but may change the order."
            for name in names:
                reason += advice(f"To count it as {name}, {{}}.", columns={name: header})
            reason += advice("If it does not matter, {}.", ignore=[header])
            table = table.refusing(np.nan_to_num(numbers(table, at)) != 0, reason)
    return table


def _adds_to_stock(table: Table, at: int) -> bool:
    """Whether a column under unknown words, added to the stock, gives another: a projected stock.

    What is promised to customers may have come off that.
    """
    said = senses(table.headers[at])
    if "" not in said or not said <= {"", "quantity", "total"} or not table.has("on_hand"):
        return False
    some = table.take(slice(_SAMPLE))
    counts = [
        i for i in range(min(len(some.columns), 40)) if not senses(some.headers[i]) & _NO_COUNT
    ]
    values = {
        i: np.nan_to_num(numbers(some, i)) for i in counts if "number" in shapes(some.columns[i])
    }
    own, held = values.pop(at, None), values.pop(table.found["on_hand"], None)
    if own is None or held is None or not (own > 1).any() or not held.any():
        return False
    return any(
        np.allclose(held + own - promised, total)
        for i, total in values.items()
        for promised in (0 * own, *(each for j, each in values.items() if j != i))
        if senses(some.headers[i]) & {"stock", "available", "balance"} and (total != own).any()
    )


def stock_candidates(table: Table) -> str:
    """For a table without stock, the sentences that say which of its columns may be that."""
    headers = [
        table.headers[at]
        for at in unread(table)
        if "number" in shapes(table.columns[at])
        and senses(table.headers[at])
        <= {"", "available", "balance", "preferred", "name", *_HELD.split()}
    ]
    headers.sort(key=lambda header: not senses(header) & {"stock", "quantity", "available"})
    if not headers:
        return ""
    return f" It could be {first_few([repr(header) for header in headers])}." + advice(
        f"To read {'the first' if headers[1:] else 'that'}, {{}}.",
        "Head it 'on hand'.",
        columns={"on_hand": headers[0]},
    )


def _with_terms(table: Table) -> Table:
    wanted = [sign for sign in _TERMS if sign.name in table.fields]
    repeated = table.has(SKU.name) and (table.keys().repeats > 1).any()
    named = with_signs(table, [*wanted, *[_LOT] * bool(repeated)])
    for at in unread(named) if "pack_size" in table.fields else ():
        if is_word("stock pack", table.headers[at]) and "number" in shapes(table.columns[at]):
            return named if named.has("pack_size") else named.naming(pack_size=at)
    if named.has("pack_size") and not table.has("pack_size"):
        packs = [meanings("unit").get(word) for word in split_words(named.header("pack_size"))]
        if "pallet" in packs:  # few buy by the pallet
            return named.naming(pack_size=None)
    return named


def _with_on_hand(table: Table, bare: bool) -> Table:
    if table.settles("on_hand"):
        return table
    free = {at: table.headers[at] for at in table.free()}
    counted = any(map(table.has, (LOT.name, EXPIRY.name, LOCATION.name, "reserved", "available")))
    vague = [at for at in table.candidates(table.fields["on_hand"]) if table.is_numeric(at)]
    plain = [at for at in vague if QUANTITY.rank(free[at]) is not None]
    columns = [at for at in vague if counted or at not in plain]
    signed = _ON_HAND.columns(table)
    if (whole := _sum_among(table, signed)) is not None:
        columns.append(whole)
    elif len({senses(free[at]) for at in signed}) == len(signed):  # and not one for each place
        columns += sorted(signed, key=lambda at: [s in senses(free[at]) for s in ("pack", "total")])
    if bare and not _AVAILABLE.columns(table):
        columns += plain + Sign("", "number", "quantity", _COUNTED).columns(table) * (not plain)
    return table.naming(on_hand=columns[0]) if columns else table


def _with_listed_parts(table: Table) -> Table:
    named: dict[str, int] = {}
    keys = {header_key(table.headers[at]): at for at in table.free()}
    if "orderedintotal" in keys and table.has("on_order") and not table.options.columns:
        named = {"on_order": keys["orderedintotal"], "reserved part 0": table.found["on_order"]}
        table = table.naming(**named)  # in Dynamics 365, "On order" is what customers have ordered
    for at in table.free():
        header = table.headers[at]
        word, digits = re.sub(r"\d", "", header), re.findall(r"\d+", header)
        # A numbered column such as due_2 holds units, so text in it is a fault of its row.
        coming = is_word("more on_order", word) and (
            table.is_numeric(at) or bool(re.fullmatch(r"due[_ ]?\d+", header.strip().lower()))
        )
        coming &= "counted" not in keys  # on a count sheet, "Expected" is the book stock
        if coming and len(digits) == 1 and 0 < int(digits[0]) <= _FURTHEST_DUE:
            named.setdefault(f"due_{int(digits[0])}", at)
        elif coming and not table.has("on_order") and not digits:
            named[f"on_order part {at + 1}"] = at
        elif is_word("more reserved", re.sub("(?i)qty|quantity", "", word)):
            named[f"reserved part {at + 1}"] = at
    named = {name: at for name, at in named.items() if name.split()[0] not in table.options.columns}
    return table.matching(list(map(Field, named))).naming(**named)


def _with_amounts(table: Table) -> Table:
    """Several columns of one kind add up, unless one of them is the sum of the others."""
    for sign in (_AVAILABLE, *_FLOWS, *_PARTS):
        if table.settles(sign.name):
            continue
        columns = [
            at
            for at in sign.columns(table)
            if _is_amount(table, at, sign) and not _is_past(table, at)
        ]
        if (whole := _sum_among(table, columns)) is not None:
            columns = [whole]
        if sign is _AVAILABLE and not all("channel" in senses(table.headers[at]) for at in columns):
            columns = columns * (len(columns) == 1)
        names = [sign.name, *(f"{sign.name} part {at + 1}" for at in columns[1:])]
        named = dict(zip(names, columns, strict=False))
        table = replace(
            table.naming(**named), fields={n: Field(n) for n in named} | {**table.fields}
        )
    return table


def _is_amount(table: Table, at: int, sign: Sign) -> bool:
    """Under "Blocked" or "Available", 0 and 1 alone are no and yes."""
    said = senses(table.headers[at])
    if (
        sign.name == BLOCKED
        and table.has("on_hand")
        and "available" in senses(table.header("on_hand"))
    ):
        return True
    return (
        sign in _FLOWS
        or "mark" not in shapes(table.columns[at])
        or bool(said & {"quantity", "stock"})
    )


def _sum_among(table: Table, columns: list[int]) -> int | None:
    """Of several columns, one that is the sum of the others, and not just by chance."""
    if len(columns) < 2:
        return None
    values = np.nan_to_num([numbers(table, at) for at in columns])
    words = {
        at: {w for w in split_words(table.headers[at]) if senses(w) != {"quantity"}}
        for at in columns
    }
    for at, own in zip(columns, values, strict=True):
        general = all(words[at] < words[other] for other in columns if other != at)
        likely = general or "total" in senses(table.headers[at]) or np.count_nonzero(own) > 3
        if likely and np.allclose(2 * own, values.sum(axis=0)):
            return at
    return None


def _is_past(table: Table, at: int) -> bool:
    """Beside an opening balance, what is inbound or outgoing came and went in the past."""
    flows = senses(table.headers[at]) <= {"", "inbound", "outgoing", "quantity", "stock", "total"}
    return flows and any("opening" in senses(header) for header in table.headers[:_SAMPLE])


def _with_own_rows(table: Table) -> Table:
    """An export by bin or by site may give each row the total of its item, or of its SKU."""
    if table.has("on_hand") and table.has(SKU.name):
        for by_location in (True, False):
            if ((keys := table.keys(by_location)).repeats > 1).any():
                table = with_own_figures(table, "on_hand", keys.codes + 1)
    return table


def _means_otherwise(table: Table, name: str) -> bool:
    """Such as "Backorders: allowed", "Available: 2025-03-01" or "Expiry: 24 months"."""
    texts = table.column(name)[:_SAMPLE].labels()[1]
    if name == EXPIRY.name:
        vague = (EXPIRY.rank(table.header(name)) or 0) >= VAGUE_RANK and not table.has(LOT.name)
        return vague or all(re.fullmatch(r"\d{1,3}(?: ?[^\W\d]+)?", text) for text in texts)
    if name == "available" and table.has("on_hand") and not table.has("reserved"):
        held = table.parse("on_hand").values[:_SAMPLE]
        if {"1"} <= set(texts) <= {"0", "1"} and (held > 2).any():
            return True
    worded = [text for text in texts if not text.isdecimal()]
    return len(worded) == len(texts) > 0 and all(
        header_key(text) in meanings("answer") or is_word("stock policy", text) or _DATE.match(text)
        for text in worded
    )
