"""Where facts come from: history, estimates, named distributions and new products."""
