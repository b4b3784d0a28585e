"""The columns that a command reads, and how headers are matched to them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from stockbound.errors import InputError
from stockbound.tables.options import ReadOptions

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]|\{.*?\}")
_UNITS = re.compile(r"[\s_,/-]+(?:in[\s_]+)?(?:units?|pcs|pieces|each|ea|kg|pct|percent)\W*$", re.I)


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """A header without its case, accents, spaces and punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", header.casefold()) if c.isalnum())


def _keys(header: str) -> tuple[str, str]:
    """The header's key as written, and without its units."""
    return header_key(header), header_key(_UNITS.sub("", _BRACKETS.sub("", header).strip()))


@dataclass(frozen=True)
class Field:
    """A column that a command reads."""

    name: str
    synonyms: tuple[str, ...] = ()
    """Other headers that mean the same. For a text field, the better ones come first."""
    kind: Literal["number", "share", "flag", "text", "date"] = "number"
    complements: tuple[str, ...] = ()
    """Headers of a share that is one less this one."""

    @cached_property
    def _ranks(self) -> dict[str, int]:
        names = list(enumerate((self.name, *self.synonyms, *self.complements)))
        return {header_key(name): rank for rank, name in reversed(names)}

    def rank(self, header: str) -> int | None:
        """0 if ``header`` is this field's name, more for a synonym, and None otherwise."""
        whole, bare = _keys(header)
        return self._ranks.get(whole, self._ranks.get(bare))

    def is_complement(self, header: str) -> bool:
        """Whether the column under ``header`` holds one less this field."""
        return (self.rank(header) or 0) > len(self.synonyms)


def _listed(names: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in names.split(","))


def _of_demand(words: str, others: str = "") -> tuple[str, ...]:
    forms: tuple[str, ...] = (
        "{}",
        "{} demand",
        "demand {}",
        "{} of demand",
        "{} value",
        "{} ltd",
        "ltd {}",
    )
    forms += ("{} lead time demand", "lead time demand {}", "{} demand during lead time")
    forms += ("{} of lead time demand", "{} of demand during lead time")
    names = tuple(form.format(word) for word in _listed(words) for form in forms)
    return names + (_listed(others) if others else ())


SKU = Field(
    "sku",
    _listed(
        "sku id, sku code, sku no, sku number, stock code, item code, item id, item no, item nr,"
        "item number, part no, part nr, part number, part id, part code, product code, product id,"
        "product no, product number, article no, article number, material number, material no,"
        "artikelnummer, artikelnr, product sku, variant sku, item sku, product key, item key, item,"
        "part, product, product/service, article, material, artikel, articulo, code, id,"
        "sku name, item name, product name, part name, name"
    ),
    "text",
)
FACTS = (
    Field("low", _of_demand("low, min, minimum, lowest", "a, lower bound, lower limit")),
    Field("high", _of_demand("high, max, maximum, highest", "b, upper bound, upper limit")),
    Field("mean", _of_demand("mean, average, avg", "expected demand, m1, mu, μ, mittelwert")),
    Field(
        "sd",
        _of_demand(
            "sd, std, stdev, std dev, std deviation, standard deviation, standard dev",
            "sigma, \u03c3, standardabweichung",
        ),
    ),
    Field("mode", _of_demand("mode, most likely, likeliest, modal", "m, modus")),
)
TARGETS = (
    Field(
        "max_shortage",
        _listed(
            "z3, maximum shortage, shortage target, target shortage, allowed shortage,"
            "max expected shortage, max units short"
        ),
    ),
    Field(
        "max_stockout",
        _listed(
            "maximum stockout, stockout, stockout probability, stockout prob, stockout risk,"
            "max stockout probability, max stockout risk, stockout target, target stockout"
        ),
        "share",
        complements=_listed("cycle service, cycle service level, csl, p1, service level cycle"),
    ),
    Field(
        "fill_rate",
        _listed("fill, p2, target fill rate, fill rate target, service level fill rate"),
        "share",
    ),
    Field("order_qty", _listed("order quantity, q, reorder qty, reorder quantity, lot size, eoq")),
    Field("lost_sales", (), "flag"),
)
SERVICE_LEVEL = Field(
    "service_level",
    _listed("service, sl, service target, target service, target service level, service lvl")
    + _listed("service level target, servicegrad"),
    "share",
)


def count_matches(cells: Sequence[str], fields: Sequence[Field], options: ReadOptions) -> int:
    """How many of the fields a row of cells would name, were it the header."""
    keys = {key for cell in cells if cell and len(cell) < 100 for key in _keys(cell)}
    if any(cell[:1].isdigit() for cell in cells):  # then A or B is a SKU, not the papers' a or b
        keys = {key for key in keys if len(key) > 1}
    named = {header_key(header) for header in options.columns.values() if header}
    return len(named & keys) + sum(not keys.isdisjoint(field._ranks) for field in fields)


def match_headers(
    headers: Sequence[str], fields: Sequence[Field], options: ReadOptions, source: str
) -> tuple[dict[str, int], set[str]]:
    """The column of each field that the table has, and which of those hold a complement."""
    by_name = {field.name: field for field in fields}
    found: dict[str, int] = {}
    for name, header in options.columns.items():
        at = [i for i, h in enumerate(headers) if header_key(h) == header_key(header)]
        if name in by_name and header and at:
            found[name] = at[0]
    everything = {key for field in (*fields, SERVICE_LEVEL) for key in field._ranks}
    known = {i: h for i, h in enumerate(headers) if not everything.isdisjoint(_keys(h))}
    # A field's own name wins over another field's synonym.
    for exact in (True, False):
        for field in fields:
            if field.name in found or options.columns.get(field.name) == "":
                continue
            ranked = sorted(
                (rank, i)
                for i, header in known.items()
                if (rank := field.rank(header)) is not None
                and (rank == 0) == exact
                and i not in found.values()
            )
            if ranked:
                found[field.name] = _choose(field, [i for _, i in ranked], headers, source)
    complements = {name for name, i in found.items() if by_name[name].is_complement(headers[i])}
    unclear = [
        i for i, h in known.items() if SERVICE_LEVEL.rank(h) is not None and i not in found.values()
    ]
    if unclear and {"fill_rate", "max_stockout"} & set(by_name):
        name = _service_level(headers[unclear[0]], options, source)
        if name in found:
            raise InputError(
                f"{source} has both '{headers[found[name]]}' and '{headers[unclear[0]]}' for "
                f"{name}. Remove one, or add --service-level ignore."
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
        f"{source} has both '{first}' and '{second}', and either could be {field.name}. "
        f'Choose with --column "{field.name}={first}", or rename the other.'
    )


def _service_level(header: str, options: ReadOptions, source: str) -> str:
    if options.service_level is None:
        raise InputError(
            f"{source} has a column '{header}', which can mean two things. Add --service-level "
            "fill-rate if it is the share of demand met from stock (or rename it fill_rate). Add "
            "--service-level cycle if it is the chance of no stock-out in a cycle (1 less "
            "max_stockout). Add --service-level ignore if it is not a target."
        )
    return {"fill-rate": "fill_rate", "cycle": "max_stockout"}.get(options.service_level, "")
