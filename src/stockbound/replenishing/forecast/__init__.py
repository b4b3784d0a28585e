"""Stage 2: from the history of a range to the distribution of each item's coming demand."""
