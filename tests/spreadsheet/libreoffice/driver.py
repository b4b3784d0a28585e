"""Runs in the Python that has LibreOffice's ``uno``, and does what each line of JSON asks."""

import json
import sys
import time

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

ERRORS = {503: "#NUM!", 519: "#VALUE!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}
ALL_CONTENTS = 1 | 2 | 4 | 16


class Driver:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
        deadline = time.monotonic() + 120
        while True:
            try:
                context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except NoConnectException:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.1)
        self.desktop = context.ServiceManager.createInstance("com.sun.star.frame.Desktop")
        self.book = None

    def open(self, url):
        if self.book is not None:
            self.book.close(True)
        hidden = PropertyValue(Name="Hidden", Value=True)
        self.book = self.desktop.loadComponentFromURL(url, "_blank", 0, (hidden,))

    def save(self, url):
        kind = "calc8" if url.endswith(".ods") else "Calc MS Excel 2007 XML"
        self.book.storeToURL(url, (PropertyValue(Name="FilterName", Value=kind),))

    def cells(self, place):
        sheet, _, cells = place.rpartition("!")
        sheets = self.book.Sheets
        return (sheets.getByName(sheet.strip("'")) if sheet else sheets[0])[cells]

    def set(self, place, value):
        cells = self.cells(place)
        if value is None:
            cells.clearContents(ALL_CONTENTS)
        elif not isinstance(value, str):
            cells.setValue(value)
        elif value.startswith("{="):
            cells.setArrayFormula(value[1:-1])
        elif value.startswith("="):
            cells.FormulaLocal = value
        else:
            cells.setString(value)

    def get(self, place):
        cells = self.cells(place)
        rows = [list(row) for row in cells.getDataArray()]
        for r, contents in enumerate(cells.getFormulaArray()):
            for c, content in enumerate(contents):
                if not content:
                    rows[r][c] = None
                elif rows[r][c] is None:
                    code = cells.getCellByPosition(c, r).getError()
                    rows[r][c] = ERRORS.get(code, f"Err:{code}")
        return rows if ":" in place else rows[0][0]

    def recalculate(self):
        self.book.calculateAll()

    def quit(self):
        if self.book is not None:
            self.book.close(True)
        self.desktop.terminate()


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        action, *arguments = json.loads(line)
        try:
            print(json.dumps({"value": getattr(driver, action)(*arguments)}), flush=True)
        except Exception as error:
            print(json.dumps({"error": repr(error)}), flush=True)
