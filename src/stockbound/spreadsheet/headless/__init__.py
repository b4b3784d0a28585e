"""Recalculating a workbook without Excel.

``file`` reads and patches the workbook, ``formulas`` computes one formula, and the modules here
decide which formulas to compute, and in what order.
"""

from stockbound.spreadsheet.headless.report import Recalculation
from stockbound.spreadsheet.headless.run import recalc

__all__ = ["Recalculation", "recalc"]
