"""Desktop Excel through xlwings: the UDFs, the VBA project, the add-in and its diagnosis."""
