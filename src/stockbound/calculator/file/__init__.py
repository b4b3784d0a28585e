"""The workbook file: reading its cells, and changing only what must change."""
