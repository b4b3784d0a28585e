"""What the History and Estimates sheets and their button agree on."""

from collections.abc import Collection
from typing import Any

from stockbound.messages import Settings

SHEET = "History"
SETTINGS = {
    "Lead time": "lead_time",
    "Lead time sd": "lead_time_sd",
    "Review period": "review_period",
    "Fill rate": "fill_rate",
    "Max stock-out": "max_stockout",
    "Add up lines by": "period",
    "Each location": "by_location",
    "Sales are": "sales",
    "Returns are": "returns",
    "First day": "since",
    "Last day": "until",
    "Blanks are zero": "blank_is_zero",
}
"""The labels above the history, and what the cells to their right set."""
DATA_HEADING = "Demand per period"
"""In column B. The history is everything below it."""

RECORD_SHEET = "Estimates"
FACTS = ("low", "high", "mean", "sd", "mode")
TARGETS = ("max_shortage", "max_stockout", "fill_rate")
WRITTEN = (*FACTS, *TARGETS, "order_qty")
"""The columns of the SKUs table that the button may fill."""
RECORD = ("sku", *WRITTEN, "note")
"""The headers of the record. A workbook with locations has the header "location" after them."""

_TYPED = {"N": "a number", "DATE": "a date", "WORDS": "their names", "True": "yes"}


def on_the_sheet(settings: Settings, present: Collection[str]) -> str | None:
    """The voice of the button, on a sheet with a label for each setting that is ``present``."""
    labels = {name: label for label, name in SETTINGS.items()}
    if not settings.keys() <= labels.keys():
        return None
    orders = []
    for name, value in settings.items():
        if value is None:
            orders.append(f"clear the cell beside '{labels[name]}'")
        elif name in present:
            orders.append(f"type {typed(value)} beside '{labels[name]}' on the sheet {SHEET}")
        else:
            orders.append(
                f"type '{labels[name]}' in an empty cell above the history, and {typed(value)} to "
                "its right"
            )
    return ", and ".join(orders)


def typed(value: Any) -> str:
    """A setting as a user types it."""
    text = ", ".join(value) if isinstance(value, list) else str(value)
    return f"{value:.0%}" if isinstance(value, float) else _TYPED.get(text, text)
