"""The template's sheets. Each module is discovered, and lists its own in ``SHEETS``."""
