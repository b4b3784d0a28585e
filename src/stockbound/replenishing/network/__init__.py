"""Depots and kits: one row's need is another row's demand."""
