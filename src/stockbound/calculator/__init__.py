"""Excel's formulas, computed without Excel. The caller supplies any further functions.

``file`` reads and patches the workbook, ``formulas`` computes one formula, and the modules here
decide which formulas to compute, and in what order.
"""
