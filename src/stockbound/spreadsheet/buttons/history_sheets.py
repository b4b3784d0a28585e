"""What the History and Estimates sheets and their button agree on."""

SHEET = "History"
SETTINGS = {
    "Lead time": "lead_time",
    "Lead time sd": "lead_time_sd",
    "Review period": "review_period",
    "Fill rate": "fill_rate",
    "Max stock-out": "max_stockout",
    "Add up lines by": "period",
}
"""The labels in column B, and what the cells beside them set."""
DATA_HEADING = "Demand per period"
"""In column B. The history is everything below it."""

RECORD_SHEET = "Estimates"
FACTS = ("low", "high", "mean", "sd", "mode")
WRITTEN = (*FACTS, "max_shortage", "max_stockout", "fill_rate", "order_qty")
"""The columns of the SKUs table that the button may fill."""
RECORD = ("sku", *WRITTEN, "note")
