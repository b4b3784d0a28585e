"""The declarations, by subject. Each module lists its own in ``FUNCTIONS``."""
