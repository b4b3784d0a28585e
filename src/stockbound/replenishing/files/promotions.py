"""A table of promotions, past and planned, as the cells that each one covers."""

from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.joining import Inputs
from stockbound.replenishing.files.fields import PRICE as PRICE_FIELD
from stockbound.replenishing.files.open_orders import read_days, refuse_near_misses
from stockbound.replenishing.inputs import PRICE, UPLIFT, Promotion
from stockbound.tables.column import trimmed
from stockbound.tables.fields import LOCATION, SKU, Field
from stockbound.tables.history.listed import Listed, predecessors, with_listed_names
from stockbound.tables.history.model import Floats
from stockbound.tables.judging import Sign, shapes, unread, with_signs
from stockbound.tables.keys import Key, site_of
from stockbound.tables.linking import with_listed_skus
from stockbound.tables.reading import Source, read_table
from stockbound.tables.remarks import Remarks
from stockbound.tables.statuses import switched_off
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key
from stockbound.words import counted, first_few

_FROM, _TO, _NAME = (
    Field(n, "text", words=f"header promotion_{n}") for n in ("from", "to", "name")
)
_PRICE = replace(PRICE_FIELD, words="header promotion_price")
FIELDS = (
    SKU,
    LOCATION,
    _FROM,
    _TO,
    _NAME,
    _PRICE,
    Field("discount", "share"),
    Field(UPLIFT, "share"),
)
_UNNAMED = "promotion"
_FURTHEST = 1_100  # periods ahead
_MOST_CELLS = 30_000_000
_MOST_UPLIFT = 10


class Promotions(NamedTuple):
    """The lines, and one entry for each item and period that a line covers."""

    table: Table
    names: list[str]
    """Each line's, as first spelled; "" for one that only gives a price."""
    left_out: dict[int, str]
    """Why a line covers nothing."""
    line: Any
    item: Any
    """The row in the stages."""
    period: Any
    share: Floats
    """Of the period's days."""
    cut: Floats
    """-log(price / usual price), or NaN."""
    uplift: Floats
    """The planner's own lift, or NaN. It overrules what is learnt, in the periods ahead."""

    def for_stages(self) -> tuple[Promotion, ...]:
        learnt = np.isnan(self.uplift)
        found = [self._added(PRICE, learnt & (self.cut == self.cut), self.cut)]
        found.append(self._added(UPLIFT, ~learnt, self.uplift))
        names, code = np.unique(self.names, return_inverse=True)
        order = np.argsort(code[self.line], kind="stable")
        groups = np.split(order, np.searchsorted(code[self.line][order], range(1, len(names))))
        for name, cells in zip(names.tolist(), groups, strict=False):
            if name:
                found.append(self._added(flag_name(name), cells[learnt[cells]], 0 * self.share + 1))
        return tuple(each for each in found if len(each.item))

    def _added(self, name: str, which: Any, amount: Floats) -> Promotion:
        """Lines for parts of a period add up, and lines that overlap are averaged."""
        width = self.period.max(initial=0) + 1
        cells, at = np.unique(self.item[which] * width + self.period[which], return_inverse=True)
        share, total = (np.bincount(at, self.share[which] * x) for x in (1, amount[which]))
        return Promotion(name, cells // width, cells % width, total / np.maximum(share, 1))


def flag_name(name: str) -> str:
    """What the stages call a planner's promotion, which may itself be called "price"."""
    return f"promotion {name}"


def promotion_lines(source: Source) -> Table:
    source = replace(source, home="Promotions").choosing(field.name for field in FIELDS)
    return read_table(source, FIELDS, empty=True)


def read_promotions(table: Table, inputs: Inputs, keys: list[Key], prices: Floats) -> Promotions:
    """``keys`` and usual ``prices`` are by row of the stages. A bad line refuses its items."""
    draft, periods = inputs.draft, inputs.history.periods
    table = with_listed_names(table, Listed.of(draft.table).skus)
    table.require(_FROM.name)
    table = _with_items(table, draft.table)
    edges = periods.edges(_FURTHEST)
    if edges is None:
        raise InputError(
            f"{table.source} has dates, but the history does not. Head its periods with dates, "
            "such as 2024-03-31."
        )
    lines = Remarks(len(table)).start_from(table)
    first, last, price, discount, uplift = _figures(table, lines)
    targets = _targets(table, inputs, keys)
    ended = {at: why for at, why in switched_off(table).items() if first[at] >= edges[len(periods)]}
    off = ended | switched_off(table, void_only=True)
    left_out = _refuse(table, inputs, keys, targets, lines) | off
    if off:
        lines.refuse_each(off)
        rows = first_few(table.row_numbers[sorted(off)].tolist())
        lines.notice(f"Not used, as cancelled or not active: row {rows} of {table.source}.")

    start = np.searchsorted(edges, np.nan_to_num(first), side="right") - 1
    if (open_ended := np.isnan(last) & ~lines.refused).any():
        lines.notice(f"A promotion with no last day lasts one {periods.unit}.")
        last = np.where(open_ended, first - 1 + np.diff(edges).take(start, mode="clip"), last)
    start, stop = start.clip(0), np.searchsorted(edges[:-1], np.nan_to_num(last), side="right")
    length = np.where(lines.refused, 0, np.maximum(stop - start, 0))
    for at in np.flatnonzero((length == 0) & ~lines.refused).tolist():
        left_out.setdefault(at, "It is before the history, or years ahead.")
    sizes = length * np.array(list(map(len, targets)), dtype=int)
    if sizes.sum() > _MOST_CELLS:
        raise InputError(
            f"{table.source} covers {sizes.sum():,} periods of items, and the limit is "
            f"{_MOST_CELLS:,}." + advice("For a shorter history, {}.", since="DATE")
        )
    line = np.repeat(np.arange(len(table)), sizes)
    item = np.concatenate([np.empty(0, int), *map(np.repeat, targets, length)])
    period = start[line] + (np.arange(len(line)) - (sizes.cumsum() - sizes)[line]) % length[line]
    days = np.minimum(last[line] + 1, edges[period + 1]) - np.maximum(first[line], edges[period])
    share = days / np.diff(edges)[period]

    past = period < len(periods)
    usual, known = _usual_prices(
        prices, item, np.where(past, price[line], np.nan), share, len(periods)
    )
    cut = np.where(price[line] > 0, np.log(usual[item] / price[line]), -np.log1p(-discount[line]))
    plain = (
        np.bincount(line, np.where(price[line] > 0, known[item], cut == cut), len(table)) == sizes
    )
    spelled: dict[str, str] = {}
    names = [
        spelled.setdefault(name.casefold(), name) if name else "" if only_price else _UNNAMED
        for name, only_price in zip(table.texts(_NAME.name), plain, strict=True)
    ]
    # A promotion that always came with a cut has its usual one, where a line gives none.
    name = np.unique(names, return_inverse=True)[1][line]
    with np.errstate(invalid="ignore"):
        usual = np.bincount(name[past], cut[past], len(table)) / np.bincount(
            name[past], None, len(table)
        )
    cut = np.where(cut == cut, cut, usual[name])
    draft.notice(
        *lines.notices,
        f"Read {table.source}: {counted(len(table), 'line')} of promotions." + table.not_read(),
    )
    own = np.where(past, np.nan, uplift[line])
    return Promotions(table, names, left_out, line, item, period, share, cut, own)


def _with_items(table: Table, items: Table) -> Table:
    """With the SKUs under any header, and the column named that has a group of the stock list's."""
    theirs = {header_key(header): at for at, header in enumerate(items.headers)}
    table = with_signs(
        with_listed_skus(table, items), [Sign(SKU.name, "text", "item", "number", True)]
    )
    for at in unread(table):
        if (own := theirs.get(header_key(table.headers[at]))) is not None:
            names, listed = (
                set(map(str.casefold, c.labels()[1]))
                for c in (table.columns[at], items.columns[own])
            )
            if names & listed and "number" not in shapes(table.columns[at]):
                return table.naming(group=at)
    return table


def _usual_prices(
    given: Floats, item: Any, price: Floats, share: Floats, periods: int
) -> tuple[Floats, Any]:
    """Each row's usual price, and whether that is known or only the mean of its promotions.

    Lines that give most of an item's past prices are a price list, which shows the usual one.
    """
    covered = np.bincount(item, share * (price > 0), len(given))
    total = np.bincount(item, share * np.nan_to_num(np.log(price)), len(given))
    mean, listed = np.exp(total / np.where(covered > 0, covered, np.nan)), 2 * covered > periods
    return np.where(listed | np.isnan(given), mean, given), listed | (given > 0)


def _figures(table: Table, lines: Remarks) -> list[Floats]:
    """Each line's first and last day, price, discount and uplift."""
    first, last = (read_days(table, field, lines) for field in (_FROM, _TO))
    lines.refuse(np.isnan(first), f"{table.header(_FROM.name)} is blank; it must be a date.")
    lines.refuse(last < first, "It ends before it starts.")
    figures = [first, last]
    for name, least, most, words in (
        (_PRICE.name, 1e-9, np.inf, "above 0"),
        ("discount", 0, 1, "0 or more and below 1, such as 0.2 or 20%"),
        (
            UPLIFT,
            -1,
            _MOST_UPLIFT,
            "from -1 to below 10, such as 0.5 or 50% for half as much again",
        ),
    ):
        values = lines.accept(table.parse(name)) if table.has(name) else first * np.nan
        bad = (values < least) | (values >= most)
        lines.refuse(bad, f"{name} must be {words}; it is {{}}.", values)
        figures.append(np.where(bad, np.nan, values))
    return figures


def _targets(table: Table, inputs: Inputs, keys: list[Key]) -> list[Any]:
    """The rows that each line is for. A blank SKU or location is all of them."""
    listed, located = inputs.draft.table, inputs.history.table.has(LOCATION.name)
    own = listed.keys().by_row()
    olds = {own[row].sku: skus for row, skus in predecessors(listed).items()}
    rows: dict[Key, list[int]] = defaultdict(list)
    for row, (sku, site) in enumerate(map(Key.folded, keys)):
        for name in {"", sku, *olds.get(sku, ())}:
            for place in {"", site * located}:
                rows[Key(name, place)].append(row)
    sites = table.texts(LOCATION.name)
    if any(sites) and not located:
        inputs.draft.notice("The history is not by location, so each promotion counts for all.")
    wanted = (
        Key(sku, site_of(site) * located)
        for sku, site in zip(table.texts(SKU.name), sites, strict=True)
    )
    found = {key: np.array(some) for key, some in rows.items()}
    none, members = np.empty(0, int), defaultdict(set)
    if table.has("group"):
        at = list(map(header_key, listed.headers)).index(header_key(table.header("group")))
        for key, cell in zip(own, listed.columns[at].cells(), strict=True):
            members[trimmed(cell).casefold()].add(key.sku)

    def of(key: Key, group: str) -> Any:
        skus = sorted(members[group.casefold()] - {""}) if group and not key.sku else [key.sku]
        return np.concatenate(
            [none, *(found.get(key._replace(sku=s).folded(), none) for s in skus)]
        )

    return list(map(of, wanted, table.texts("group")))


def _refuse(
    table: Table, inputs: Inputs, keys: list[Key], targets: list[Any], lines: Remarks
) -> dict[int, str]:
    """Name the lines that cannot be used, and refuse the items whose orders they might change."""
    draft, left_out = inputs.draft, lines.refusals.reasons()
    reasons: dict[Key, str] = {}
    for at, reason in left_out.items():
        reason = f"Row {table.row_numbers[at]} of {table.source}: " + reason
        if len(targets[at]) == len(keys) > 1:
            raise InputError(reason)
        reasons = {keys[row]: reason for row in targets[at].tolist()} | reasons
    own = draft.table.keys().by_row()
    draft.refuse_each({row: reasons[key] for row, key in enumerate(own) if key in reasons})
    if unknown := [at for at, rows in enumerate(targets) if not len(rows)]:
        texts = zip(*map(table.texts, (SKU.name, "group", LOCATION.name)), strict=True)
        names = [str(Key(sku or group or "all items", site)) for sku, group, site in texts]
        named = [f"{names[at]} in row {table.row_numbers[at]}" for at in unknown]
        draft.notice(
            f"Not used, as the stock list and the history have no such item: "
            f"{counted(len(unknown), 'line')} of {table.source} ({first_few(named, 10)})."
        )
        if table.has(SKU.name):
            refuse_near_misses(table.take(np.array(unknown)), draft, "a promotion")
    return dict.fromkeys(unknown, "There is no such item.") | left_out
