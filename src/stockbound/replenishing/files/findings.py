"""The items that need a look."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import show
from stockbound.replenishing.files.reading import Items
from stockbound.replenishing.files.rows import Rows
from stockbound.replenishing.signs import SILENCE
from stockbound.tables.history.model import Floats
from stockbound.words import counted, first_few

_SLOWER = 1.25


class Finding(NamedTuple):
    """One kind of exception."""

    name: str
    rows: NDArray[np.intp]
    units: Floats
    """The units at stake in each of those rows, or NaN."""
    money: Floats
    """The same, at their cost."""
    detail: list[str]


def read_findings(items: Items, results: Rows, unknown: Mapping[int, str]) -> list[Finding]:
    """The most urgent first. ``unknown`` names, by row, a promotion that was never seen before."""
    draft, periods = items.inputs.draft, items.inputs.history.periods
    nothing, unit = np.full(len(draft), np.nan), periods.unit
    held, dead = items.stock.on_hand if items.stock else nothing, results["dead"] > 0
    runs_out, jump, lead = results["runs_out"], results["jump"], items.terms["lead_time"]
    late = real = nothing
    if items.orders is not None:
        late, real = items.orders.late, items.orders.deliveries.lead_times()[0]
    most, own = results["most_sold"], (items.terms["forecast"] >= 0) | (items.terms["uplift"] > 0)
    unsold = items.unbought.unsold
    silence = counted(SILENCE.get(unit, SILENCE[None]), unit)
    kinds: list[tuple[str, Any, Floats, Callable[[int], str]]] = [
        (
            "unusual order",
            results["unusual"] > 0,
            results["order_now"],
            lambda row: (
                f"The most that it ever sold in so long a time is {show(most[row], 3)}. Check "
                "the order before you send it."
            ),
        ),
        (
            "outlier",
            results.by_row(results.result.outliers.any(1)) > 0,
            nothing,
            partial(_outliers, items, results),
        ),
        (
            "runs out",
            runs_out > 0,
            nothing,
            lambda row: (
                f"It is expected to run out within {counted(int(runs_out[row]), unit)}, before "
                "an order placed now can arrive."
            ),
        ),
        (
            "new promotion",
            np.isin(np.arange(len(draft)), list(unknown)) & ~own,
            nothing,
            lambda row: (
                f"Nothing is known of '{unknown[row]}', so the order does not allow for it. Give "
                "its line an uplift."
            ),
        ),
        (
            "late order",
            late > 0,
            late,
            lambda row: "An order is past its date, and still counted on.",
        ),
        (
            "slow supplier",
            (real > _SLOWER * lead) & (real > lead + 0.5),
            nothing,
            lambda row: (
                f"Deliveries took {show(real[row], 2)} {unit}s, but its lead time is "
                f"{show(lead[row], 2)}. Correct that, or leave it blank."
            ),
        ),
        (
            "jump in demand",
            jump != 0,
            nothing,
            lambda row: (
                f"The last {unit}s were far {'above' if jump[row] > 0 else 'below'} those "
                "before. If you know why, give a forecast or an uplift."
            ),
        ),
        (
            "will expire",
            results.waste.ever > 0,
            results.waste.ever,
            lambda row: "This much is not expected to sell before its date.",
        ),
        (
            "dead stock",
            (dead | unsold) & (held > 0),
            held,
            lambda row: "It has never sold." if unsold[row] else f"Nothing has sold for {silence}.",
        ),
        (
            "excess stock",
            ~dead & (results["excess"] > 0),
            results["excess"],
            lambda row: "This much is beyond its level and another order.",
        ),
        ("little history", results["thin"] > 0, nothing, lambda row: "Its forecast is a guess."),
    ]
    findings = []
    for name, found, units, detail in kinds:
        rows = np.flatnonzero(found & ~draft.refused & ~items.inputs.lots.follows)
        money = units[rows] * items.terms["unit_cost"][rows]
        findings.append(Finding(name, rows, units[rows], money, list(map(detail, rows.tolist()))))
    return [finding for finding in findings if len(finding.rows)]


def _outliers(items: Items, results: Rows, row: int) -> str:
    place, periods = results.place[row], items.inputs.history.periods
    found = np.flatnonzero(results.result.outliers[place])[::-1]
    sales = [f"{show(results.request.history[place, at])} in {periods.labels[at]}" for at in found]
    return (
        f"The forecast leaves out {first_few(sales, 3)}, as far beyond all its other sales. "
        "Correct the figure or, if such demand will come again, give a forecast."
    )


def attention(findings: list[Finding], refused: NDArray[np.bool_]) -> NDArray[Any]:
    """The names of each row's exceptions."""
    words = np.where(refused, np.array(None), "")
    for finding in findings:
        words[finding.rows] += np.where(words[finding.rows] == "", "", "; ").astype(object)
        words[finding.rows] += finding.name
    return words
