"""The order list of the example that a new workbook holds."""

from functools import cache

from stockbound.replenishing.files.order_list import make_order_list
from stockbound.replenishing.files.reading import Job
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.desk.results import Results, for_sheets
from stockbound.spreadsheet.buttons.made_up import PASTED, SETTINGS, TODAY
from stockbound.spreadsheet.buttons.pasted_history import source_below
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.reading import Source


def example_sources() -> list[Source]:
    """The sheets whose columns can be overruled, once they have been read."""
    example_list()
    return _sources()[:-1]


@cache
def _sources() -> list[Source]:
    return [source for name, grid in PASTED.items() if (source := source_below(name, grid, 0))]


@cache
def example_list() -> Results:
    """What the button gives for them on the day after the history."""
    history, stock, orders, in_stock, promotions, suppliers = _sources()
    given = SETTINGS | {"today": TODAY}
    job = Job(history, stock, in_stock, orders, promotions, given, HistoryOptions())
    results = for_sheets(make_order_list(job._replace(suppliers=suppliers)))
    results.record["figure"][layout.FIGURES.index("about")] = (
        "These figures are from a made-up garden centre. The steps below give you your own."
    )
    return results
