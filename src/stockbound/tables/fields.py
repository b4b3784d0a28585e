"""The columns that a command reads, and how headers are matched to them."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.options import ReadOptions
from stockbound.tables.vocabulary import header_key, keys_of, listed, meanings, senses

VAGUE_RANK = 1_000_000
"""From here on, a rank is that of a header which often means something else."""
COUNTS = frozenset(
    {"on_hand", "on_order", "reserved", "backorders", "available", "min_order", "max_stock"}
    | {"pack_size", "quantity", "open_qty", "ordered_qty", "received_qty"}
)
"""The fields that count units, and so are never a sum of money."""

# Units in brackets, and the path in Order Lines/Product. "On hand (new)" is a column to fill in.
_BRACKETS = re.compile(r"^(?i:[^/]*\blines)/|\((?!new\)).*?\)|\[.*?\]|\{.*?\}")
_UNITS = re.compile(r"[\s_,/-]+(?:in[\s_]+)?(?:units?|pcs|pieces|each|ea|kg|pct|percent)\W*$", re.I)


def _keys(header: str, timed: bool = False) -> tuple[str, ...]:
    """The header's key as written, and without its units."""
    keys = header_key(header), header_key(_UNITS.sub("", _BRACKETS.sub("", header).strip()))
    return (*keys, _time_unit().sub("", keys[1])) if timed else keys


@cache
def _time_unit() -> re.Pattern[str]:
    units = (key for key in meanings("time") if len(key) > 2)
    return re.compile(f"(?:in|en|em)?(?:periods|{'|'.join(units)})$")


@dataclass(frozen=True)
class Field:
    """A column that a command reads. Its other headers are in the section [header NAME]."""

    name: str
    kind: Literal["number", "share", "flag", "text", "date"] = "number"
    forms: str = ""
    """The section with the phrases in which its words may stand, such as "{} demand"."""
    timed: bool = False
    """Whether its header may end in a unit of time."""
    words: str = ""
    """The section with its headers, if it is another."""
    complement: str = ""
    """The section with the headers of a share that is one less this one."""
    zero_is_blank: bool = False
    """Stock systems write 0 for a figure that nobody has set."""

    @cached_property
    def ranks(self) -> dict[str, int]:
        """By the key of each header, 0 for the field's own name and more for a worse one."""
        section = self.words or f"header {self.name}"
        vague, words = listed(section, vague=True), listed(section)
        words = [self.name] * (self.name not in (*vague, *words)) + words
        forms = listed(self.forms) if self.forms else []
        words += [form.replace("{}", w) for w in words if len(w) > 1 for form in forms]
        words += listed(self.complement) if self.complement else []
        ranked = [*enumerate(words), *enumerate(vague, VAGUE_RANK)]
        return {key: rank for rank, word in reversed(ranked) for key in keys_of(word)}

    def rank(self, header: str) -> int | None:
        """How well ``header`` names this field, or None if it does not."""
        if self.kind == "number" and header.endswith("?"):  # "In stock?" is yes or no
            return None
        rank = next((self.ranks[k] for k in _keys(header, self.timed) if k in self.ranks), None)
        if rank is None or self.name not in COUNTS:
            return rank
        money = "money" in senses(header) and header_key(header) not in self.ranks
        its_unit = header.lower().endswith(" unit") and header_key(header) not in self.ranks
        return None if money or its_unit or "coin" in senses(header) else rank

    def candidates(self, headers: Mapping[int, str]) -> list[tuple[int, int]]:
        """The rank and the place of each header that names this field, the best first."""
        ranks = ((self.rank(header), at) for at, header in headers.items())
        return sorted((rank, at) for rank, at in ranks if rank is not None)

    def is_complement(self, header: str) -> bool:
        """Whether the column under ``header`` holds one less this field."""
        others = listed(self.complement) if self.complement else []
        return any(key in keys_of(word) for word in others for key in _keys(header))


SKU = Field("sku", "text")
LOCATION = Field("location", "text")
FACTS = tuple(Field(name, forms="form demand") for name in ("low", "high", "mean", "sd", "mode"))
TARGETS = (
    Field("max_shortage"),
    Field("max_stockout", "share", complement="header cycle_service"),
    Field("fill_rate", "share"),
    Field("order_qty"),
    Field("lost_sales", "flag"),
)
HELD = (
    Field("on_hand"),
    Field("on_order"),
    *(Field(name, forms="form amount") for name in ("reserved", "backorders", "available")),
)
"""The amounts that make up an item's position."""
UNIT, PACK_UNIT = Field("unit", "text"), Field("pack_unit", "text")
REPLACES, REPLACED_BY = Field("replaces", "text"), Field("replaced_by", "text")
SERVICE_LEVEL = Field("service_level", "share")
DUE = re.compile(r"due_[1-9]\d{0,2}")
"""The fields due_1, due_2 and so on, which any table that may have on_order may have too."""


def is_among(name: str, names: Collection[str]) -> bool:
    """Whether a field that the user names is one of these."""
    return name in names or ("on_order" in names and bool(DUE.fullmatch(name)))


def count_matches(cells: Sequence[str], fields: Sequence[Field], options: ReadOptions) -> int:
    """How many of the fields a row of cells would name, were it the header."""
    timed = any(field.timed for field in fields)
    keys = {key for cell in cells if cell and len(cell) < 100 for key in _keys(cell, timed)}
    if any(cell[:1].isdigit() for cell in cells):  # then A or B is a SKU, not the papers' a or b
        keys = {key for key in keys if len(key) > 1}
    named = {header_key(header) for header in options.columns.values() if header}
    return len(named & keys) + sum(not keys.isdisjoint(field.ranks) for field in fields)


def ignored(headers: Sequence[str], options: ReadOptions) -> set[int]:
    """The columns that the user has said not to read."""
    keys = set(map(header_key, options.ignore))
    return (
        {at for at, header in enumerate(headers) if header_key(header) in keys} if keys else set()
    )


def match_headers(
    headers: Sequence[str],
    fields: Sequence[Field],
    options: ReadOptions,
    source: str,
    earlier: Mapping[str, int],
) -> tuple[dict[str, int], set[str]]:
    """The column of each field, ``earlier`` ones included, and which hold a complement.

    A vague header is enough for text. For numbers, the caller must look at what else is there.
    """
    if not fields:
        return dict(earlier), set()
    by_name = {field.name: field for field in fields}
    found, chosen = dict(earlier), ignored(headers, options)
    for name, header in options.columns.items():
        at = [i for i, h in enumerate(headers) if header and header_key(h) == header_key(header)]
        if at and name in by_name:
            found = {n: i for n, i in found.items() if i != at[0] or n in options.columns}
            found[name] = at[0]
        chosen.update(at[:1])
    everything = {key for field in (*fields, SERVICE_LEVEL) for key in field.ranks}
    timed = any(field.timed for field in fields)
    known = {i: h for i, h in enumerate(headers) if not everything.isdisjoint(_keys(h, timed))}
    # A field's own name wins over another's synonym, and that over a vague one.
    for worst in (0, VAGUE_RANK - 1, 2 * VAGUE_RANK):
        for field in fields:
            barred = worst > VAGUE_RANK and field.kind not in ("text", "date")
            if field.name in found or options.columns.get(field.name) == "" or barred:
                continue
            free = {i: h for i, h in known.items() if i not in found.values() and i not in chosen}
            if columns := [i for rank, i in field.candidates(free) if rank <= worst]:
                found[field.name] = _choose(field, columns, headers, source)
    complements = {
        n for n, f in by_name.items() if n in found and f.is_complement(headers[found[n]])
    }
    taken = {*found.values(), *ignored(headers, options)}
    unclear = [i for _, i in SERVICE_LEVEL.candidates(known) if i not in taken]
    if unclear and {"fill_rate", "max_stockout"} & set(by_name):
        name = _service_level(headers[unclear[0]], options, source)
        if name in found:
            raise InputError(
                f"{source} has both '{headers[found[name]]}' and '{headers[unclear[0]]}' for "
                f"{name}." + advice("Remove one, or {}.", "Remove one.", service_level="ignore")
            )
        if name in by_name:
            found[name] = unclear[0]
            complements |= {name} & {"max_stockout"}
    return found, complements


def _choose(field: Field, columns: list[int], headers: Sequence[str], source: str) -> int:
    literal = [i for i in columns if header_key(headers[i]) == header_key(field.name)]
    if len(literal) == 1:
        return literal[0]
    if len(columns) == 1 or field.kind in ("text", "date"):
        return columns[0]
    first, second = (headers[i] for i in sorted(columns)[:2])
    if header_key(first) == header_key(second):
        raise InputError(f"{source} has two columns called '{first}'. Rename or remove one.")
    raise InputError(
        f"{source} has both '{first}' and '{second}', and either could be {field.name}."
        + advice("To choose, {}, or rename the other.", "Rename one.", columns={field.name: first})
    )


def _service_level(header: str, options: ReadOptions, source: str) -> str:
    if options.service_level is None:
        raise InputError(
            f"{source} has a column '{header}', which can mean two things."
            + advice(
                "If it is the share of demand met from stock, {} (or rename it fill_rate).",
                "Rename it 'fill rate' or 'cycle service level'.",
                service_level="fill-rate",
            )
            + advice(
                "If it is the chance of no stock-out in a cycle (1 less max_stockout), {}.",
                service_level="cycle",
            )
            + advice("If it is not a target, {}.", service_level="ignore")
        )
    return {"fill-rate": "fill_rate", "cycle": "max_stockout"}.get(options.service_level, "")
