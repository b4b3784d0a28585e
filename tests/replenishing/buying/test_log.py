"""The log: what sold out, what was sent, and that no line is lost."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import stockbound as sb
from stockbound.replenishing.files import order_list
from tests.replenishing.buying.shop import day, listed, said, sales, stock

PINNED = Path(__file__).with_name("log-format-1.csv")
"""As format 1 was first written. It must be read alike for ever, so never change it."""


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.csv"


def lines(log):
    return log.read_text("utf-8-sig").splitlines()


def later(log, weeks=1, **keywords):
    usual = {"history": sales(weeks), "today": day(7 * weeks), "log": log, "lost_sales": True}
    return listed(**usual | keywords)


def sold_out(result):
    """Each mark as its item and the weeks before the history's end."""
    marks = result.items.inputs.history.sold_out
    found = [] if marks is None else np.argwhere(marks)
    return [("ABC"[item], marks.shape[1] - week) for item, week in found]


def test_the_first_format_is_read_and_added_to(log):
    shutil.copy(PINNED, log)
    result = listed(log=log, send=True, lost_sales=True)
    assert list(result["position"]) == [5, 65, 5] and sold_out(result) == [("A", 3)]
    units = result["order_now"][0]
    assert lines(log)[: len(lines(PINNED)) + 2] == [
        *lines(PINNED),
        "2025-03-31,run,,,,,,,,,,1",
        f"2025-03-31,sent,A,,Acme,PO-250331-1,{units:.0f},2025-04-14,5,0,,1",
    ]


def test_sell_outs_count_as_a_table_of_them_would(log):
    listed(stock(on_hand=[0, 5, 5]), log=log)
    result = later(log, items=stock(on_hand=[5, 0, 5]))
    assert sold_out(result) == [("A", 2), ("B", 1)]
    marks = {"sku": ["A", "B"], "week": [day(-7), day(0)], "in stock": ["no", "no"]}
    told = later(None, items=stock(on_hand=[5, 0, 5]), in_stock=marks)
    assert list(result["order_up_to"]) == list(told["order_up_to"])


def test_a_shelf_was_empty_since_its_last_sale_but_not_before_the_last_run(log):
    listed(log=log)
    history = sales(3, A=[4, 0], B=[0] * 6)
    result = later(log, 3, items=stock(on_hand=[0, 0, 5]), history=history)
    assert sold_out(result) == [("A", 2), ("A", 1), ("B", 3), ("B", 2), ("B", 1)]


def test_an_empty_shelf_is_no_lost_sale_where_customers_wait(log):
    listed(stock(on_hand=[0, 0, 5]), log=log)
    result = later(log, items=stock(on_hand=[0, 0, 5], lost_sales=["no", "yes", "no"]))
    assert sold_out(result) == [("B", 2), ("B", 1)] and "taken to wait" in said(result)
    waiting, unlogged = (later(each, lost_sales=False) for each in (log, None))
    assert list(waiting["order_up_to"]) == list(unlogged["order_up_to"])


def test_a_period_counts_only_if_half_of_its_runs_found_the_shelf_empty(log):
    for days, held in ((1, [0, 0, 5]), (2, [5, 0, 5]), (3, [5, 5, 5])):
        listed(stock(on_hand=held), log=log, today=day(days))
    assert sold_out(later(log)) == [("B", 1)]


@pytest.mark.parametrize(("counted", "marks"), [(0, [("A", 4), ("A", 3)]), (3, [])])
def test_a_sell_out_between_two_runs_counts_if_the_books_balance(log, counted, marks):
    ordered = listed(log=log, send=True, lost_sales=True, review_period=4)["order_now"][0]
    held = stock(on_hand=[ordered - 21 - counted, 5, 5])
    assert sold_out(later(log, 4, items=held, history=sales(4, A=[5, 0, 10, 11]))) == marks


def test_a_second_run_on_a_day_replaces_the_sell_outs_and_sends_nothing(log):
    first = listed(stock(on_hand=[0, 5, 0]), log=log, send=True)
    before = lines(log)
    assert not listed(stock(on_hand=[0, 5, 0]), log=log, send=True)["order_now"].any()
    assert lines(log) == before
    second = listed(
        {n: cells[:2] for n, cells in stock(on_hand=[9, -50, 0]).items()}, log=log, send=True
    )
    assert not second["order_now"].any() and first["order_now"].all()
    changed = [line.replace("sold out,A", "cancelled,A") for line in before]
    assert lines(log) == [*changed, "2025-03-31,sold out,B,,,,,,,,,1"]
    assert sold_out(later(log)) == [("B", 2), ("C", 2)]


def test_a_supplier_that_got_nothing_yet_can_still_be_sent_to_within_the_budget(log):
    first = listed(stock(on_hand=[5, 5, 500]), log=log, send=True, budget=400)
    second = listed(log=log, send=True, budget=400)
    assert [order.number for order in second.purchase_orders] == ["PO-250331-2"]
    assert 390 < first["order_value"].sum() + second["order_value"].sum() <= 400


def test_without_send_nothing_counts_as_on_order(log):
    assert list(listed(log=log)["order_now"]) == list(listed(log=log)["order_now"])
    assert list(later(log)["position"]) == [5, 5, 5]


def open_lines(*rows):
    return {
        "sku": ["A"] * len(rows),
        "quantity": [r[0] for r in rows],
        "due": [day(r[1]) for r in rows],
    }


@pytest.mark.parametrize(
    ("then", "now", "on_order"),
    [
        ([], [], 48),
        ([], [(48, 14)], 48),
        ([], [(40, 16)], 40),  # the ERP has the last word on the quantity
        ([(7, 10)], [(7, 10)], 55),
        ([(7, 10)], [(7, 10), (48, 14)], 55),
        ([(7, 3)], [], 48),
        ([(50, 3)], [(48, 14)], 48),
        ([(48, 3)], [(48, 14)], 48),
        ([(48, 10)], [(48, 10)], 96),
        ([(48, 20)], [(48, 20)], 96),
        ([(3, 3), (48, 10)], [(48, 10)], 96),
        ([(3, 3), (50, 10)], [(50, 10)], 98),
    ],
)
def test_a_sent_order_counts_once(log, then, now, on_order):
    def exports(rows, held):
        items = stock(on_hand=[held, 5, 5], pack_size=[48, 1, 1])
        return {"items": items, "open_orders": open_lines(*rows) if rows else None}

    held = 5 - sum(units for units, _ in then)
    assert listed(**exports(then, held), log=log, send=True)["order_now"][0] == 48
    for _ in range(2):
        assert later(log, **exports(now, held))["position"][0] == held + on_order


@pytest.mark.parametrize("entered", [False, True])
def test_weekly_orders_of_one_size_count_once_with_only_a_total_on_order(log, entered):
    sent, held = [], 0
    for week in range(7):
        held += sent[week - 3] if week >= 3 else 0
        coming = sum(sent[-2:])
        items = stock(on_hand=[held, 5, 5], on_order=[coming * entered, 0, 0], pack_size=[10, 1, 1])
        result = later(log, week, items=items, lead_time=3, send=True)
        assert result["position"][0] == held + coming
        sent.append(result["order_now"][0])
        held -= 10
    assert sent[-3:] == [10, 10, 10]


def test_an_order_stops_counting_when_due_shown_or_come(log):
    units = listed(log=log, send=True, lead_time=3)["order_now"]
    assert list(later(log, 3)["position"]) == [5, 5, 5]
    later(log, items=stock(on_order=[units[0], 0, 0]))
    result = later(log, 2, items=stock(on_hand=[5, units[1], 5]))
    assert list(result["position"]) == [5, units[1], 5 + units[2]]


def test_a_received_line_shows_the_order(log):
    listed(log=log, send=True)
    come = {"sku": ["A"], "quantity": [9], "order date": [day(1)], "receipt date": [day(4)]}
    assert later(log, open_orders=come)["position"][0] == 5


def test_a_log_that_a_spreadsheet_saved_keeps_its_cells(log):
    rows = [line.replace(",", ";") + ";" for line in lines(PINNED)]
    rows[0] += "Mine"
    rows[8] = rows[8].replace("2025-03-24", "24.03.2025").replace(";60;", ";60,5;") + "café"
    rows += [";" * 12, ";" * 12 + "Total"]
    log.write_bytes("\r\n".join([*rows, ""]).encode("cp1252"))
    before = log.read_bytes()
    assert listed(log=log, send=True)["position"][1] == 65.5
    assert log.read_bytes().startswith(before) and log.read_bytes() != before
    assert not listed(log=log, send=True)["order_now"].any()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (",18,0,,1", ",18,0,,2", "a later Stockbound"),
        (",60,", ",,", "Row 9 of log.csv: An order that was sent needs a quantity"),
        ("2025-03-24,sent", "soon,sent", "Row 9 of log.csv"),
        ("shown", "seen", "Row 8 of log.csv: event must be one of"),
        ("event", "kind", "is not a log"),
    ],
)
def test_a_log_that_cannot_be_read_stops_the_run_and_stays(log, old, new, words):
    log.write_text(text := PINNED.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(sb.StockboundError, match=words):
        listed(log=log, send=True)
    assert log.read_text("utf-8") == text


def test_an_order_that_may_be_an_items_refuses_it(log):
    for spelled in (",b,,", ",B,North,"):
        log.write_text(PINNED.read_text("utf-8").replace(",B,,", spelled), "utf-8")
        result = listed(log=log)
        assert list(result.refused) == [1] and "not in the list" in said(result)


def test_lines_that_came_during_the_run_are_not_lost(log, monkeypatch):
    real = order_list.read_findings
    monkeypatch.setattr(
        order_list, "read_findings", lambda *a: shutil.copy(PINNED, log) and real(*a)
    )
    with pytest.raises(sb.StockboundError, match="something else changed it"):
        listed(log=log, send=True)
    assert lines(log) == lines(PINNED) and list(log.parent.iterdir()) == [log]


def test_a_list_for_a_day_before_orders_were_sent_is_refused(tmp_path):
    listed(log=tmp_path / "log.csv", send=True, today=day(2))
    before = (tmp_path / "log.csv").read_bytes()
    with pytest.raises(sb.InputError, match="sent on 2025-04-02"):
        listed(log=tmp_path / "log.csv", send=True)
    assert (tmp_path / "log.csv").read_bytes() == before
