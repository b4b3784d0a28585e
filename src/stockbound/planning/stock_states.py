"""What the statuses, marks, owners and places of a stock list say of its rows."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.messages import advice
from stockbound.planning.stock import ARE_BLOCKED, ENDS, EXPIRY, LOT, LOT_STATUS, STOPPED, UNUSABLE
from stockbound.tables.column import Column, combined_codes, trimmed
from stockbound.tables.fields import LOCATION, SKU
from stockbound.tables.history.fields import STATUS
from stockbound.tables.history.lines.clues import party_of
from stockbound.tables.judging import Sign, marked, numbers, shapes, unread, with_signs
from stockbound.tables.statuses import UNKNOWN, Statuses, answered, asking, find_statuses, state_in
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import is_word, meanings, phrase, senses, split_words

OWNER = "owner"
_BY_WEIGHT = ("stopped", "unusable", "blocked", "theirs", "service", "fine", "stocked", "ours")
_NO_STATE = (
    "name",
    "supplier",
    "quantity",
    "money",
    "unit",
    "owner",
    "billed",
    "approval",
    "place",
)
_MARKS = (
    (
        Sign("", "mark", "service, cancelled, blocked purchase, blocked order", "item purchase"),
        "yes",
        "stopped",
    ),
    (Sign("", "mark", "stopped", "item purchase supplier", loose=True), "yes", "stopped"),
    (Sign("", "mark", "active, purchase", "item active"), "no", "stopped"),
    (Sign("", "mark", "blocked", "item lot"), "yes", "blocked"),
    (Sign("", "mark", "unusable", "item lot"), "yes", "unusable"),
    (Sign("", "mark", "owner sold", "item stock"), "yes", "theirs"),
)
_SIGNS = (
    Sign(ENDS, "date", "stopped", "item date"),
    Sign(OWNER, "text", "owner", "stock name number"),
)
_MOST_PLACES = 2_000
_THEIRS = "are not yours"


def with_states(table: Table) -> Table:
    """With why each row's stock cannot be used, and why its item is not to be bought."""
    if not table.has(SKU.name):
        return table
    item, by_lot = table.keys().codes + 1, table.has(LOT.name) or table.has(EXPIRY.name)
    unusable, stopped = np.full((2, len(table)), "", dtype=object)
    columns = [*_statuses(table), *_marks(table)]
    for column in columns:
        blocked = column.rows("blocked")
        whole = blocked & (np.bincount(item, ~blocked)[item] == 0) & (not by_lot)
        unusable[column.rows("unusable") | (blocked & ~whole)] = ARE_BLOCKED
        unusable[column.rows("theirs")] = _THEIRS
        ended = column.rows("stopped") | whole | _services(table, column)
        for name, rows in column.named(ended):
            if column.headed and by_lot:  # it may stand on the first lot only
                rows = rows | ((column.codes < 0) & np.isin(item, item[rows]))
            stopped[rows] = f"'{column.header}' is '{name:.40}'"
    table = with_signs(table.naming(**{f"status part {c.at + 1}": c.at for c in columns}), _SIGNS)
    if table.has(OWNER):
        table, theirs = _owned_by_others(table, item, by_lot)
        unusable[theirs] = _THEIRS
    table, aside = _set_aside(table)
    unusable[aside] = ARE_BLOCKED
    found = {
        name: Column.of(why) for name, why in ((UNUSABLE, unusable), (STOPPED, stopped)) if any(why)
    }
    return replace(table, converted={**table.converted, **found})


def with_unknown_states(table: Table) -> Table:
    """With the rows refused whose status we do not know, unless it is the usual one."""
    read = {name: None for name in table.found if name.startswith("status part")}
    for column in _statuses(table.naming(**read)):
        counts = np.bincount(column.codes + 1)
        usual = (counts == counts.max()) & ((counts == counts.max()).sum() == 1)
        rare = ~usual[column.codes + 1] | ("fine" in column.states)
        table = asking(table, column, rare, "the item is bought and its stock can be used")
    return table


def _statuses(table: Table) -> list[Statuses]:
    field = LOT_STATUS.name if LOT_STATUS.name in table.options.columns else STATUS.name
    if table.has(field):
        table = table.naming(**{field: None})
    kept = []
    for column in find_statuses(table, field, partial(_state, table), _BY_WEIGHT[:5], _NO_STATE):
        # Among categories, Clearance or Inspection is one more category.
        sure = column.headed or 2 * sum(map(bool, column.states)) > len(column.names)
        typed = "type" in senses(column.header)
        states = [
            state
            if sure or (typed and state == "service") or senses(name) == {"stopped"}
            else UNKNOWN
            for name, state in zip(column.names, column.states, strict=True)
        ]
        if column.headed or any(states):
            kept.append(column._replace(states=states))
    return kept


def _state(table: Table, text: str, headed: bool) -> str:
    if (active := answered(table, text)) is not None:
        return "fine" if active else "blocked"
    state, denied = state_in(text, meanings("item"), _BY_WEIGHT, headed)
    if denied:
        return "fine" if state in _BY_WEIGHT[:3] else UNKNOWN
    return state


def _marks(table: Table) -> list[Statuses]:
    marks = []
    for sign, answer, state in _MARKS:
        for at in sign.columns(table):
            header, rows = table.headers[at], marked(table.columns[at], answer)
            amount = "number" in shapes(table.columns[at]) and senses(header) == {"purchase"}
            if not (amount and len(split_words(header)) == 1) and not (
                answer == "no" and rows.all()
            ):
                name = trimmed(table.columns[at][int(rows.argmax())]) or "blank"
                marks.append(Statuses(at, header, rows - 1, [name], [state], False))
    # Beside a reorder point, "Reorder?" is worked out from the stock, and is no decision.
    levels = any(
        is_word("stock level", word) for h in table.headers[:300] for word in split_words(h)
    )
    for at in unread(table):
        header, column = table.headers[at], table.columns[at]
        if is_word("stock rebuy", header) and "mark" in shapes(column) and not levels:
            no = marked(column, "no")
            rows = no & (not no.all())
            marks.append(Statuses(at, header, rows - 1, ["no"], ["stopped"], False))
        elif is_word("stock special", header):  # SAP's stock of a customer's order or a project
            rows = column.map(lambda cell: trimmed(cell) in ("E", "Q", "B"), bool)
            marks.append(Statuses(at, header, rows - 1, ["E"], ["theirs"], False))
    for at in Sign("", "word", "supplier status").columns(table):
        codes, names = table.columns[at].labels()
        states = ["stopped" * (_state(table, n, True) in ("stopped", "blocked")) for n in names]
        marks += [Statuses(at, table.headers[at], codes, names, states, False)] * any(states)
    return marks


def _services(table: Table, column: Statuses) -> NDArray[np.bool_]:
    """Unless other rows are called goods, a "Service" item that has stock is a spare part."""
    rows = column.rows("service")
    if not rows.any() or "stocked" in column.states or not table.has("on_hand"):
        return rows
    return rows & ~(numbers(table, table.found["on_hand"]) > 0)


def _owned_by_others(table: Table, item: Any, by_lot: bool) -> tuple[Table, NDArray[np.bool_]]:
    """Stock systems leave the owner blank for the firm's own. In a plain list it may be a buyer."""
    codes, names = table.column(OWNER).labels()
    answers = {True: "ours", False: "theirs", None: ""}
    states = [
        answers[answered(table, name)]
        or next((s for _, s in phrase(name, meanings("item")) if s in ("ours", "theirs")), UNKNOWN)
        for name in names
    ]
    column = Statuses(table.found[OWNER], table.header(OWNER), codes, names, states, True)
    shared = np.bincount(item[combined_codes([item, codes])[1]])[item] > 1
    theirs, unknown = column.rows("theirs"), column.rows(UNKNOWN)
    if ((codes < 0).any() or "ours" in states) and (by_lot or shared.any() or "ours" in states):
        return table, theirs | unknown
    if theirs.any() and states.count(UNKNOWN) == 1:
        return table, theirs
    for name, rows in column.named(unknown & shared):
        word = name.replace(",", "")
        table = table.refusing(
            rows,
            f"Its stock has several owners, and it cannot be told whether '{name:.40}' is you."
            + advice("If it is, {}.", active=[word])
            + advice("If not, {}.", inactive=[word]),
        )
    return table, theirs


def _set_aside(table: Table) -> tuple[Table, NDArray[np.bool_]]:
    """The rows in a place such as Quarantine. They join their SKU's other rows, as a lot would."""
    aside = np.zeros(len(table), dtype=bool)
    bins = [at for at in table.free()[:300] if LOCATION.rank(table.headers[at]) is not None]
    for at in (*(table.found[f.name] for f in (LOCATION, LOT) if table.has(f.name)), *bins):
        if (
            "word" not in shapes(table.columns[at])
            and at == table.found.get(LOT.name)
            and len(table) > _MOST_PLACES
        ):
            continue
        codes, names = table.columns[at].labels()
        if len(names) > _MOST_PLACES:
            continue
        rows = np.array([*map(_is_aside, names), False])[codes]
        aside |= rows
        if rows.any() and at == table.found.get(LOCATION.name):
            pairs = list(zip(table.texts(SKU.name), table.texts(LOCATION.name), rows, strict=True))
            home = {sku: site for sku, site, out in sorted(pairs, reverse=True) if not out}
            sites = Column.of([home.get(sku, site) if out else site for sku, site, out in pairs])
            table = replace(table, converted={**table.converted, LOCATION.name: sites})
    return table, aside


def _is_aside(place: str) -> bool:
    runs = phrase(place, meanings("item"))
    unusable = any(state in ("unusable", "blocked") and len(run) > 4 for run, state in runs)
    return unusable or ("/" in place and party_of(place) is not None)
