"""A workbook in memory, for testing what a button reads and writes."""

from stockbound.cells import Area


class Formula:
    """A cell's formula, with the value that it shows."""

    def __init__(self, text, value=None):
        self.text, self.value = text, value


class MemoryBook:
    """``sheets`` gives each sheet's rows from A1; ``tables`` gives each table's ``Area``."""

    def __init__(self, sheets, tables=None):
        self.cells = {
            name: {(r, c): v for r, row in enumerate(rows, 1) for c, v in enumerate(row, 1)}
            for name, rows in sheets.items()
        }
        self.tables = dict(tables or {})
        self.active_sheet = next(iter(sheets))
        self.writes = 0
        self.recalculated = []

    def sheet_names(self):
        return list(self.cells)

    def used_area(self, sheet):
        rows, columns = zip((1, 1), *self.cells[sheet], strict=True)
        return Area(sheet, 1, 1, max(rows), max(columns))

    def table(self, name):
        return self.tables.get(name)

    def values(self, area):
        return [[c.value if isinstance(c, Formula) else c for c in r] for r in self._read(area)]

    def formulas(self, area):
        return [[c.text if isinstance(c, Formula) else None for c in r] for r in self._read(area)]

    def write(self, sheet, top, left, rows):
        self.writes += 1
        for r, row in enumerate(rows, top):
            self.cells[sheet].update(((r, c), value) for c, value in enumerate(row, left))

    def grow_table(self, name, bottom):
        self.tables[name] = self.tables[name]._replace(bottom=bottom)

    def recalculate(self, sheet=None):
        self.recalculated.append(sheet)

    def _read(self, area):
        cells, columns = self.cells[area.sheet], range(area.left, area.right + 1)
        return [[cells.get((r, c)) for c in columns] for r in range(area.top, area.bottom + 1)]
