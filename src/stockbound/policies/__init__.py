"""Decisions by cost: newsvendor, (Q, r), (R, S) and a stock budget."""
