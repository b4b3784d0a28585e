"""Stage 3: the level that each item orders up to."""
