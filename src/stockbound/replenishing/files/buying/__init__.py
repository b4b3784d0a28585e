"""From an order list to suppliers: their terms, the documents that they get, and the log."""
