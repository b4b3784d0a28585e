"""The files that ``replenish`` writes, and what holds between their numbers under any forecast."""

import math
from collections import Counter

import pytest

import stockbound as sb
import xlwings_udfs
from stockbound.cli.main import main
from tests.release.pins import assert_kept, assert_same, assert_table, cases, sheets

FROM_FACTS = ("late order", "slow supplier", "dead stock", "little history")
"""The kinds of exception that do not follow from the forecast."""
KINDS = (
    "runs out",
    *FROM_FACTS[:2],
    "jump in demand",
    "dead stock",
    "excess stock",
    "little history",
)
"""All released kinds, the most urgent first."""


def records(table):
    return [dict(zip(table[0], row, strict=True)) for row in table[1:]]


def key(line):
    """A line's item and location, which are its first two cells."""
    return tuple(line.values())[:2]


def assert_orders_follow(lines):
    """An order is the whole packs that reach the level and the minimum, within the maximum."""
    for line in lines:
        if line["order_up_to"] is None:
            continue
        assert line["order_up_to"] % 1 == 0, line
        assert line["worst_fill_rate"] <= 1 and line["expected_fill_rate"] <= 1, line
        if line.get("position") is None:
            continue
        pack, needed = line.get("Pack size") or 1, line["order_up_to"] - line["position"]
        packs = (needed > 0) * math.ceil(max(needed, line.get("Min order") or 0) / pack)
        if line.get("Max stock"):
            packs = min(packs, (line["Max stock"] - line["position"]) // pack)
        assert line["order_now"] == packs * pack, line
        assert line.get("order_packs") == (packs if line.get("Pack size") else None), line
        if "Unit cost" in line:
            assert line["order_value"] == pytest.approx(packs * pack * line["Unit cost"]), line


def assert_exceptions(found, pin, lines):
    """Those from the facts are as released. Of each other kind, half the items at least remain."""
    now, then = records(found), records(pin)
    kinds = [row["exception"] for row in now if row["exception"] in KINDS]
    assert kinds == sorted(kinds, key=KINDS.index)
    assert_table(
        *(
            [rows[0], *(row for row in rows if row[rows[0].index("exception")] in FROM_FACTS)]
            for rows in (found, pin)
        ),
        "Exceptions",
    )

    def flagged(rows, kinds):
        return {(r["exception"], r["sku"], r["location"]) for r in rows if r["exception"] in kinds}

    for kind in KINDS:
        released = flagged(then, [kind])
        assert len(flagged(now, [kind]) & released) >= len(released) / 2, kind
    assert flagged(now, KINDS) == {
        (kind, *key(line))
        for line in lines
        for kind in (line["attention"] or "").split("; ")
        if kind in KINDS
    }


def assert_suppliers(found, lines):
    """The totals of the lines that order something, in the order of the alphabet."""
    totals = {}
    for line in filter(lambda line: line["order_now"], lines):
        totals.setdefault(line["Supplier"], Counter()).update(
            items=1, units=line["order_now"], value=line["order_value"]
        )
    rows = [[name, *totals[name].values()] for name in sorted(totals, key=str.casefold)]
    assert_table(found, [["supplier", "items", "units", "value"], *rows], "Suppliers")


def assert_curve(found, pin):
    """More service takes more stock. The record has a few of the rows, and then today's."""
    rows = records(found)
    for name in {"service", "stock", "money"} & set(pin[0]):
        assert [row[name] for row in rows] == sorted(row[name] for row in rows), name
    by_service = {row["service"]: row for row in rows}
    (today,) = [row for row in rows if row["today"] is not None]
    chosen = [*(by_service[row[0]] for row in pin[1:-1]), today]
    assert_table([found[0], *(list(row.values()) for row in chosen)], pin, "Stock and service")


@pytest.mark.parametrize(("release", "command", "pin"), cases("order_lists"))
def test_the_command(release, command, pin, tmp_path, monkeypatch):
    monkeypatch.chdir(release / "examples")
    assert main([*command.split(), "-o", str(tmp_path / "out.xlsx")]) == pin["status"]
    found, tables = sheets(tmp_path / "out.xlsx"), pin["sheets"]
    assert next(iter(found)) == "Orders"
    assert_kept(found, [*tables, "About"])
    for name, table in tables.items():
        assert_kept(found[name][0], table[0], name)

    lines = records(found["Orders"])
    attention = tables["Orders"][0].index("attention")  # which is held to the sheet Exceptions
    rest = [row[:attention] + row[attention + 1 :] for row in tables["Orders"]]
    assert_table(found["Orders"], rest, "Orders")
    assert [at for at, line in enumerate(lines) if "Refused" in (line["note"] or "")] == pin[
        "refused"
    ]
    assert_orders_follow(lines)
    assert_exceptions(found["Exceptions"], tables["Exceptions"], lines)
    if "Suppliers" in tables:
        assert_suppliers(found["Suppliers"], lines)
    if "Stock and service" in tables:
        assert_curve(found["Stock and service"], tables["Stock and service"])
    if "Replay" in tables:
        assert_table(found["Replay"], tables["Replay"], "Replay")
        ours, _, matched = records(found["Replay"])
        assert matched["fill_rate"] >= ours["fill_rate"] - 1e-9


@pytest.mark.parametrize(("release", "command", "pin"), cases("order_lists")[1:2])
def test_a_csv_holds_the_orders_and_no_target_is_refused(
    release, command, pin, tmp_path, monkeypatch
):
    monkeypatch.chdir(release / "examples")
    assert main([*command.split(), "-o", str(tmp_path / "out.csv")]) == 0
    top, *rows = (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()
    assert_kept(top.split(","), pin["sheets"]["Orders"][0])
    assert len(rows) == len(pin["sheets"]["Orders"]) - 1
    assert main(command.replace("--fill-rate 95%", "").split()) == 2


def test_python_and_the_formulas_agree():
    sales = [12, 7, 9, 14, 8, 10, 11, 6, 13, 9, 10, 12]
    result = sb.replenish(sales, 2, fill_rate=0.95, on_hand=5, on_order=4, pack_size=6)
    assert result.order_packs == math.ceil((result.order_up_to - 9) / 6)
    assert result.order_now == 6 * result.order_packs
    assert result.order_up_to % 1 == 0 and result.order_up_to > result.forecast
    assert result.worst_fill_rate <= result.expected_fill_rate <= 1
    result = sb.replenish(sales, 2, fill_rate=0.95)  # the formula knows of no packs
    figures = [result.order_up_to, result.forecast, result.spread, result.worst_fill_rate]
    assert_same(xlwings_udfs.ORDER_UP_TO(sales, 2, 0.95), [figures])
    assert sum(result.forecast_by_period[:3]) == pytest.approx(result.forecast, rel=0.25)
