"""The workbook that ``stockbound new`` builds."""
