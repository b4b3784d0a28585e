"""What the workbook's buttons do, in Excel and without it.

A button sees the workbook only as a :class:`~stockbound.spreadsheet.buttons.book.Book`, so the same
code runs through xlwings and in ``stockbound recalc``.
"""
