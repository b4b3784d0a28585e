"""Recalculating a workbook without Excel.

``stockbound.calculator`` computes the formulas. The modules here lend it our functions, let the
buttons work on the file, and report what was found.
"""

from stockbound.spreadsheet.headless.report import Recalculation
from stockbound.spreadsheet.headless.run import recalc

__all__ = ["Recalculation", "recalc"]
