"""Reading a sales history as it is exported: periods across, periods down, or dated lines."""
