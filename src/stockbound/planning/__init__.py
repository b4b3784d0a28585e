"""A table of SKUs in, a plan or a backtest out."""
