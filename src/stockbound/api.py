"""Planning tables from Python."""

import os
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import as_flag, as_numbers
from stockbound.errors import InputError
from stockbound.messages import advice, in_python
from stockbound.planning.from_history import with_facts
from stockbound.planning.joining import load_inputs
from stockbound.planning.plan import FIELDS, check_defaults, from_facts, plan_items
from stockbound.replenishing.columns import INPUTS, Input
from stockbound.tables.display import as_arrays
from stockbound.tables.history.options import HistoryOptions, typed_day
from stockbound.tables.options import ReadOptions
from stockbound.tables.reading import Source, read_table
from stockbound.tables.sheet import Calculated
from stockbound.tables.writing import check_destination, write_reports

if TYPE_CHECKING:
    from stockbound.replenishing.files.order_list import OrderList


@dataclass(frozen=True)
class Plan:
    """A plan. ``plan["reorder_point"]`` is a column; ``pandas.DataFrame(plan.columns)`` is all."""

    columns: dict[str, NDArray[Any]]
    """The input's columns and the results, by header. Numbers are floats, with NaN for a blank."""
    refused: dict[int, str]
    """Why each refused row was refused, by its position from 0."""
    notices: list[str]
    """What the command would print about the table as a whole."""

    def __getitem__(self, header: str) -> NDArray[Any]:
        return self.columns[header]


def plan(
    skus: Any = None,
    output: str | os.PathLike[str] | None = None,
    *,
    method: str = "exact",
    points: int = 80,
    options: ReadOptions | None = None,
    history: Any = None,
    in_stock: Any = None,
    recipe: str = "calibrated",
    **defaults: Any,
) -> Plan:
    """Plan a table of SKUs as ``stockbound plan`` does, and save it if ``output`` is given.

    ``skus``, ``history`` and ``in_stock`` are each a file, a dict of columns or a DataFrame.
    Any other keyword acts as the flag of that name: ``fill_rate=0.98`` fills the blank cells of
    that column, and ``period="month"`` says how to read the history.

    >>> skus = {"sku": ["A", "B"], "high": [50, 50], "mean": [25, 30], "mode": [32, 5]}
    >>> result = plan(skus, max_shortage=2.25)
    >>> result["reorder_point"]
    array([35., nan])
    >>> result.refused
    {1: 'With mode 5 and range 0 to 50, the mean must be between 2.5 and 27.5; it is 30.'}
    >>> sales = {"week": [1, 2, 3, 4, 5, 6], "A": [12, 7, 9, 14, 8, 10]}
    >>> plan(history=sales, lead_time=2, fill_rate=0.95)["reorder_units"]
    array([35.])
    """
    if skus is None and history is None:
        raise InputError("Give a table of SKUs, or a history, or both.")
    items, sales = source(skus, options, "The table"), source(history, options, "The history")
    flags = source(in_stock, replace(sales.options, sheet=None, header_row=None), "in_stock")
    if output is not None:
        check_destination(output, [each.path for each in (items, sales, flags) if each.path])
    reading = {name: defaults.pop(name) for name in HistoryOptions.names() if name in defaults}
    if history is not None:
        check_defaults(defaults, with_history=True)
        inputs = load_inputs(
            sales,
            None if skus is None else items,
            defaults,
            HistoryOptions.typed(reading),
            None if in_stock is None else flags,
        )
        planned = with_facts(inputs, recipe)
    elif reading or in_stock is not None:
        raise InputError(
            f"{next(iter(reading), 'in_stock')} is of use only with a history."
            + advice("{}.", history="FILE")
        )
    else:
        check_defaults(defaults, with_history=False)
        planned = from_facts(read_table(items, FIELDS), defaults)
    report = plan_items(planned, defaults, method=method, points=points).worded(in_python)
    if output is not None:
        write_reports(output, [report])
    return Plan(as_arrays(report), dict(report.refused), list(report.notices))


def order_list(
    items: Any = None,
    output: str | os.PathLike[str] | None = None,
    *,
    history: Any,
    in_stock: Any = None,
    open_orders: Any = None,
    promotions: Any = None,
    kits: Any = None,
    suppliers: Any = None,
    buyer: Any = None,
    purchase_orders: str | os.PathLike[str] | None = None,
    import_file: str | os.PathLike[str] | None = None,
    import_like: Any = None,
    log: str | os.PathLike[str] | None = None,
    send: bool = False,
    options: ReadOptions | None = None,
    **flags: Any,
) -> "OrderList":
    """Make the order list as ``stockbound replenish`` does, and save it if ``output`` is given.

    Each table is a file, a dict of columns or a DataFrame. Any other keyword acts as the flag of
    that name, such as ``fill_rate=0.95``, ``lead_time="10d"`` or ``today="2025-03-31"``.

    >>> sales = {"week": [1, 2, 3, 4, 5, 6], "A": [12, 7, 9, 14, 8, 10]}
    >>> stock = {"sku": ["A"], "on_hand": [25], "pack_size": [24]}
    >>> order_list(stock, history=sales, lead_time=2, fill_rate=0.95)["order_now"]
    array([24.])
    """
    from stockbound.replenishing.files.buying.papers import Papers
    from stockbound.replenishing.files.order_list import make_order_list  # it loads scipy
    from stockbound.replenishing.files.reading import Job

    flags = {name: value for name, value in flags.items() if value is not None}
    reading = {f.name: flags.pop(f.name) for f in fields(ReadOptions) if f.name in flags}
    options = replace(options or ReadOptions(), **reading)
    columns = {column.name: column for column in INPUTS if column.flag or column.name == "forecast"}
    if unknown := sorted(flags.keys() - {*columns, *HistoryOptions.names()}):
        known = ", ".join([*columns, *HistoryOptions.names()])
        raise InputError(f"order_list has no keyword {unknown[0]}. It takes {known}.")
    given = {name: _keyword(columns[name], flags[name]) for name in columns if name in flags}
    further = replace(options, sheet=None, header_row=None)
    sales = source(history, options, "The history")
    table = None if items is None else source(items, options, "The table")
    named = {"in_stock": in_stock, "open_orders": open_orders, "promotions": promotions}
    marks, orders, offers = (None if t is None else source(t, further, n) for n, t in named.items())
    job = Job(sales, table, marks, orders, offers, given, HistoryOptions.typed(flags))
    named = {"suppliers": suppliers, "buyer": buyer, "log": log, "import_like": import_like}
    terms, own, kept, like = (
        None if t is None else source(t, further, n) for n, t in named.items()
    )
    job = job._replace(suppliers=terms, buyer=own, log=kept)
    job = job._replace(kits=None if kits is None else source(kits, further, "kits"))
    papers = Papers.checked(
        job, output, purchase_orders, import_file, like, as_flag("send", send) == 1
    )
    result = make_order_list(job)
    if output is not None:
        write_reports(output, [report.worded(in_python) for report in result.reports()])
    result.summary.extend(papers.save(result))
    return result


def _keyword(column: Input, value: Any) -> Any:
    """A keyword's one value for all rows, checked as its flag is."""
    name = column.name
    if np.ndim(value):
        raise InputError(f"{name} must be one value. For one an item, give the table that column.")
    if column.choices and value not in column.choices:
        raise InputError(f"{name} must be one of {', '.join(column.choices)}; it is {value!r:.60}.")
    if column.kind == "date":
        return typed_day(name, value)
    if column.kind == "flag":
        return as_flag(name, value)
    if column.kind in ("number", "share"):
        value = as_numbers(name, value)
        if column.zero_is_blank and value == 0:
            return np.nan
        if column.limits.exclude(value):
            raise InputError(f"{name} must be {column.limits.words}; it is {value:g}.")
    return value


def source(data: Any, options: ReadOptions | None = None, label: str = "The table") -> Source:
    """A user's table. The formulas that a workbook stores without values are computed."""
    return Source(data, options or ReadOptions(), label, _calculate)


def _calculate(path: Path) -> Calculated:
    from stockbound.spreadsheet.headless import recalc  # few files need the formula engine

    return recalc(path, save=False)
