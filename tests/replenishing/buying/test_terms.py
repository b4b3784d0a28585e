"""A table of suppliers: times, order days, closures, currencies, minimums and the budget."""

import numpy as np
import pytest

import stockbound as sb
from stockbound.replenishing.files.buying.order_days import Calendar, OrderDays
from tests.replenishing.buying.shop import MONDAY, acme, day, listed, said, stock


def test_an_items_own_time_wins_then_its_suppliers_then_the_flag():
    items = stock(lead_time=[1, None, None], review_period=[None, 3, None])
    result = listed(items, suppliers=acme(lead_time="28d", review_period=2), review_period=1.5)
    assert list(result["cover"]) == [1 + 2, 4 + 3, 2 + 1.5]


@pytest.mark.parametrize(
    ("terms", "days"),
    [
        ({}, 21),
        ({"order_days": "Mon, Thu"}, 21),
        ({"order_days": "Mon", "review_period": "10d"}, 28),
        ({"order_days": "Mo-Do", "review_period": "4d"}, 21),
        ({"order_days": "Mon and Thu", "review_period": "1d"}, 17),
        ({"closed_from": day(7), "closed_to": day(11)}, 28),
        ({"closed_from": day(7), "closed_to": day(8), "order_days": "Mon, Thu"}, 24),
        ({"closed_from": day(20), "closed_to": day(29)}, 30),  # the next delivery falls in it
        ({"closed_from": day(-20), "closed_to": day(-1)}, 21),
        ({"closed_from": day(22), "closed_to": day(40)}, 21),
    ],
)
def test_cover_runs_until_the_next_order_that_can_be_placed_arrives(terms, days):
    result, plain = listed(suppliers=acme(**terms)), listed()
    assert list(result["cover"] * 7) == pytest.approx([days, days, 21])
    assert np.sign(result["order_now"][1] - plain["order_now"][1]) == np.sign(days - 21)


def test_further_rows_add_closures_and_a_delivery_waits_for_their_end():
    rows = {"supplier": ["Acme", "ACME"], "closed_from": [day(21), day(7)], "lead_time": [2, None]}
    result = listed(suppliers=rows | {"closed_to": [day(27), day(20)]})
    assert result["cover"][0] == 6
    assert [order.lines[0].due_date for order in result.purchase_orders] == [day(28), day(14)]


def test_a_monthly_order_day_is_not_missed_after_february():
    first = MONDAY.replace(month=2, day=1)
    assert Calendar(OrderDays.read("1st")).next_order(first, 30.4) == first.replace(month=3)


@pytest.mark.parametrize(
    ("terms", "status", "next_day"),
    [
        ({"order_days": "Thursday"}, "not an order day", day(3)),
        ({"order_days": "1st, 15th"}, "not an order day", day(1)),
        ({"closed_from": day(-2), "closed_to": day(9), "order_days": "Mon"}, "closed", day(14)),
    ],
)
def test_a_supplier_that_takes_no_order_today_says_when_it_does(terms, status, next_day):
    result = listed(suppliers=acme(**terms))
    assert list(result["order_now"] > 0) == [False, False, True] and not result.refused
    assert (result.standings[0].status, result.standings[0].next_order) == (status, next_day)
    assert str(next_day) in result["note"][0] and str(next_day) in said(result)


def test_a_replay_does_not_know_of_todays_closure():
    closed = listed(suppliers=acme(closed_from=day(0), closed_to=day(40)), replay=3)
    usual = listed(replay=3).replay.ours
    assert (closed.replay.ours.stock, closed.replay.ours.fill_rate) == (
        usual.stock,
        usual.fill_rate,
    )


def test_totals_are_in_one_currency_and_documents_in_the_suppliers():
    result = listed(suppliers=acme(currency="usd", rate=0.5, min_value=900))
    same = listed(stock(unit_cost=[1, 1.5, 4]), suppliers=acme(min_value=450))
    assert list(result["order_value"]) == list(same["order_value"])
    order = result.purchase_orders[0]
    assert order.supplier.currency == "USD"
    assert 900 <= order.total == 2 * result.suppliers[0].value < 910
    (totals,) = (report.table for report in result.reports() if report.name == "Suppliers")
    assert totals.column("value_in_currency")[0] == order.total


@pytest.mark.parametrize(
    ("columns", "ours", "theirs"),
    [
        ({"currency": ["USD", "USD", "EUR"]}, [1, 1.5, 4], [2, 3]),
        ({"currency": ["EUR", None, "EUR"]}, [2, 3, 4], [4, 6]),
        ({"currency": ["GBP", "$", "USD"]}, [np.nan, 1.5, np.nan], [np.nan, 3]),
        ({"Unit cost (LCY)": [2, 3, 4]}, [2, 3, 4], [4, 6]),
        ({"Unit cost (EUR)": [2, 3, 4]}, [2, 3, 4], [4, 6]),
    ],
)
def test_a_stock_list_may_say_which_currency_its_costs_are_in(columns, ours, theirs):
    items = stock(**columns)
    if "currency" not in columns:
        del items["unit_cost"]
    buyer = {"name": ["Shop"], "currency": ["€"]}
    result = listed(items, suppliers=acme(currency="USD", rate=0.5), buyer=buyer)
    np.testing.assert_allclose(result["order_value"] / result["order_now"], ours)
    np.testing.assert_allclose([n.unit_cost for n in result.purchase_orders[0].lines], theirs)


@pytest.mark.parametrize(
    ("currencies", "rates", "own", "refused"),
    [
        (["EUR", "EUR"], [None, None], None, []),
        (["USD", "USD"], [0.9, None], None, []),
        (["USD", "EUR"], [0.9, None], "EUR", []),
        (["USD", "USD"], [None, None], "EUR", [0, 1, 2]),
        (["USD", "EUR"], [0.9, None], None, [2]),
        (["USD", "EUR"], [None, 1], None, [0, 1]),
        (["USD", None], [None, None], None, [0, 1]),
        ([None, None], [0.9, None], None, [0, 1]),
    ],
)
def test_a_rate_is_never_guessed(currencies, rates, own, refused):
    suppliers = {"supplier": ["Acme", "Bolt"], "currency": currencies, "rate": rates}
    result = listed(suppliers=suppliers, buyer={"name": ["Shop"], "currency": [own]})
    assert list(result.refused) == refused
    assert all("rate" in reason for reason in result.refused.values())


@pytest.mark.parametrize(
    ("terms", "items", "cause"),
    [
        ({"min_value": 100}, {"unit_cost": [None, None, 4]}, "no unit_cost"),
        ({"min_units": 500}, {"max_stock": [100, 100, None]}, "500 units cannot be reached"),
        ({"min_units": "lots"}, {}, "Row 2 of suppliers: min_units"),
        ({"min_value": -1}, {}, "min_value must be 0 or more"),
        ({"currency": "USD", "rate": 0}, {}, "rate must be above 0"),
        ({"lead_time": "soon"}, {}, "lead_time"),
        ({"order_days": "3"}, {}, "as in 'Mon, Thu'"),
        ({"order_days": "1st Monday"}, {}, "as in 'Mon, Thu'"),
        ({"closed_from": day(3)}, {}, "needs closed_from and closed_to"),
        ({"closed_from": day(3), "closed_to": day(2)}, {}, "ends before it begins"),
        ({"closed_from": day(3), "closed_to": "9999-12-31"}, {}, "Row 2 of suppliers"),
    ],
)
def test_a_refused_supplier_has_its_cause_and_the_others_go_on(terms, items, cause):
    result = listed(stock(**items), suppliers=acme(**terms))
    assert list(result.refused) == [0, 1]
    assert cause in result.refused[0] and "Acme" in result.refused[0] and cause in said(result)
    assert np.isnan(result["order_now"][:2]).all() and result["order_now"][2] > 0
    assert [order.supplier.name for order in result.purchase_orders] == ["Bolt"]


def test_tables_that_cannot_be_understood():
    twice = {"supplier": ["Acme", "Acme"], "min_units": [5, 6]}
    assert "Rows 2, 3 of suppliers differ in min_units" in listed(suppliers=twice).refused[0]
    with pytest.raises(sb.InputError, match="money or units"):
        listed(suppliers=acme(MOQ=5))
    with pytest.raises(sb.InputError, match="Row 3 of suppliers names no supplier"):
        listed(suppliers=twice | {"supplier": ["Acme", None]})


def test_names_that_do_not_meet_are_reported_and_codes_do_meet():
    suppliers = {"Vendor": ["Acme Ltd", "Crate", "Bolt BV"], "Vendor no": [None, None, "bolt"]}
    result = listed(suppliers=suppliers | {"lead time": [5, 5, 5]})
    assert list(result["cover"]) == [3, 3, 6]
    assert "Items name the supplier 'Acme', and suppliers has 'Acme Ltd'" in said(result)
    assert "No item names 2 suppliers of suppliers: Acme Ltd, Crate." in said(result)


def test_an_order_is_topped_up_or_waits():
    terms = acme(min_units=300)
    topped = listed(suppliers=terms)
    assert topped["order_now"][:2].sum() == 300 and topped["top_up"][2] == 0
    assert topped["top_up"].sum() == topped.standings[0].top_up > 150
    waits = listed(stock(on_hand=[25, 400, 5]), suppliers=terms)
    assert not waits["order_now"][:2].any() and waits.standings[0].status == "wait"
    due = waits.standings[0].next_order
    assert due > MONDAY and f"300 units. Its order is probably due about {due}" in said(waits)


def test_each_location_must_reach_the_minimum_in_any_order_of_rows():
    weeks = {str(day(7 * week)): [10, 11, 20, 21] for week in range(-20, 0)}
    keys = {"sku": list("ABAB"), "store": list("NNSS")}
    items = keys | {"supplier": ["Acme", "acme"] * 2, "on_hand": [0] * 4}
    asked = {"history": keys | weeks, "suppliers": acme(min_units=400)}
    result = listed(items, **asked)
    assert [sum(n.quantity for n in order.lines) for order in result.purchase_orders] == [400, 400]
    backwards = listed({name: cells[::-1] for name, cells in items.items()}, **asked)
    assert list(backwards["order_now"]) == list(result["order_now"][::-1])


def test_the_budget_says_what_it_cuts_and_costs():
    free, cut = listed(), listed(budget=300)
    assert 290 < cut["order_value"].sum() <= 300
    assert list(cut["order_now"] + cut["held_back"]) == list(free["order_now"])
    assert f"holds back {cut['held_back'].sum():.0f} units" in said(cut)
    assert f"{100 * cut.rows.result.budget_shortfall:.1f} points of fill rate" in said(cut)
    assert "The budget of 9,000.00 is enough." in said(listed(budget=9000))
