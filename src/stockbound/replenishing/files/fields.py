"""The declared inputs, as the fields by which a table's columns are found and read."""

from dataclasses import replace
from typing import Any

from stockbound.planning.joining import KEY_FIELDS
from stockbound.planning.stock import STOCK
from stockbound.replenishing import columns
from stockbound.tables.fields import PACK_UNIT, REPLACES, TARGETS, Field
from stockbound.tables.history.fields import DESCRIPTION

_SHARED_WITH_PLAN = {field.name: field for field in (*TARGETS, *STOCK)}


def field_of(column: columns.Input) -> Field:
    kind: Any = "number" if column.kind == "count" else column.kind
    own = Field(column.name, kind, words=column.headers, zero_is_blank=column.zero_is_blank)
    return _SHARED_WITH_PLAN.get(column.name, own)


def _in_history(column: columns.Input) -> Field:
    field, words = field_of(column), column.in_history
    return replace(field, words=words) if isinstance(words, str) else field


SUPPLIER, CATEGORY = field_of(columns.SUPPLIER), field_of(columns.CATEGORY)
# As text, so that a second column of prices does not stop a list that never needs the first.
PRICE = replace(field_of(columns.PRICE), kind="text")
NUMBERS = tuple(dict.fromkeys((*(field_of(t) for t in columns.TERMS if t.in_items), *STOCK)))
SUPPLIER_SKU = field_of(columns.SUPPLIER_SKU)
SUPPLIED_BY, SHELF_LIFE = field_of(columns.SUPPLIED_BY), Field("shelf_life", "text", timed=True)
OF_ITEMS = (*KEY_FIELDS, *NUMBERS, SUPPLIER, SUPPLIER_SKU, PRICE, DESCRIPTION)
OF_ITEMS += (SUPPLIED_BY, SHELF_LIFE, CATEGORY)
OF_HISTORY = (
    *(_in_history(term) for term in columns.TERMS if term.in_history),
    *(*STOCK, PACK_UNIT, REPLACES, SUPPLIER, CATEGORY),
)
"""What a history may give for each item."""
