"""A real shop's tables: what sold out, and what a unit is worth."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import stockbound as sb

WEEKS = [dt.date(2024, 1, 1) + dt.timedelta(7 * week) for week in range(40)]
ASKED = {"lead_time": 2, "fill_rate": 0.95, "lost_sales": True}
SKUS = [f"S{at}" for at in range(12)]


@pytest.fixture(scope="module")
def shop():
    """Days of a shop that tops its shelves up every Monday, and not by enough."""
    random, lines = np.random.default_rng(0), []
    sales, empty = np.zeros((2, len(SKUS), len(WEEKS)))
    stock = np.zeros(len(SKUS), dtype=int)
    for day in range(7 * len(WEEKS)):
        date, week = WEEKS[0] + dt.timedelta(day), day // 7
        came = (random.integers(20, 45, len(SKUS)) - stock).clip(0) * (day % 7 == 0)
        sold = np.minimum(stock + came, random.poisson(4, len(SKUS)))
        stock += came - sold
        sales[:, week] += sold
        empty[:, week] += stock == 0
        for kind, units in (("Receipt", came), ("Sale", -sold)):
            lines += [(date, SKUS[at], kind, units[at]) for at in np.flatnonzero(units)]
    moves = pd.DataFrame(lines, columns=["Date", "Item", "Type", "Qty"])
    return {
        "sales": sales,
        "empty": empty,
        "moves": moves,
        "stock": {"sku": SKUS, "on_hand": stock},
    }


def grid(cells):
    return {"week": WEEKS, **dict(zip(SKUS, cells, strict=True))}


def as_known(shop):
    stock, marks = shop["stock"]["on_hand"], shop["empty"] > 0
    return sb.replenish(shop["sales"], period="week", sold_out=marks, on_hand=stock, **ASKED)


def in_and_out(moves):
    return moves.assign(In=moves.Qty.clip(0), Out=(-moves.Qty).clip(0)).drop(
        columns=["Type", "Qty"]
    )


@pytest.mark.parametrize("told", ["table", "days", "signed", "unsigned", "in and out", "shuffled"])
def test_every_way_of_telling_gives_the_list_for_the_true_sell_outs(shop, told):
    moves = shop["moves"]
    days = {"date": np.tile(WEEKS, 12), "sku": np.repeat(SKUS, 40), "qty": shop["sales"].ravel()}
    tables = {
        "table": {"history": grid(shop["sales"]), "in_stock": grid(shop["empty"] == 0)},
        "days": {"history": days | {"stockout_days": shop["empty"].ravel()}},
        "signed": {"history": moves},
        "unsigned": {"history": moves.assign(Qty=moves.Qty.abs())},
        "in and out": {"history": in_and_out(moves)},
        "shuffled": {"history": moves.sample(frac=1, random_state=1)},
    }[told]
    result, right = sb.order_list(shop["stock"], **tables, **ASKED), as_known(shop)
    assert list(result["order_now"]) == list(right.order_now)
    assert result["probably_lost"] == pytest.approx(right.probably_lost)
    assert "probably lost" in " ".join(result.notices)
    assert "may be lower" not in " ".join(result.notices)


@pytest.fixture(scope="module")
def hidden():
    """Poisson demand with a mean of 28, and its sales from shelves of 20 to 44."""
    random = np.random.default_rng(0)
    demand, shelf = random.poisson(28, (100, 60)), random.integers(20, 45, (100, 60))
    return demand, np.minimum(demand, shelf), demand >= shelf


def test_the_lost_sales_are_about_those_that_were_lost(hidden):
    demand, sales, marks = hidden
    lost = sb.replenish(sales, sold_out=marks, **ASKED).probably_lost
    assert lost.sum() == pytest.approx((demand - sales).sum(), rel=0.2)


@pytest.mark.parametrize("history", ["sales", "issues"])
def test_without_a_record_the_summary_says_what_to_give(shop, history):
    moves = shop["moves"]
    table = grid(shop["sales"]) if history == "sales" else moves[moves.Type == "Sale"]
    result = sb.order_list(shop["stock"], history=table, **ASKED)
    said = " ".join(result.notices)
    assert said.count("may be lower") == 1 and "pass in_stock='FILE'" in said
    assert "probably_lost" not in result.columns


def test_movements_that_do_not_add_up_show_no_sell_outs(shop):
    moves = shop["moves"]
    twice = moves[(moves.Item == "S0") & (moves.Type == "Receipt")].tail(3)
    result = sb.order_list(shop["stock"], history=pd.concat([moves, twice]), **ASKED)
    assert "do not add up" in result["note"][0] and result["probably_lost"][0] == 0
    assert (result["probably_lost"][1:] > 0).all()
    assert "1 item could not be worked back" in " ".join(result.notices)


def test_an_item_long_without_stock_is_not_ordered_again(shop):
    moves = shop["moves"]
    old = pd.DataFrame(
        [(WEEKS[0], "Old", "Receipt", 50), *((week, "Old", "Sale", -10) for week in WEEKS[:5])],
        columns=moves.columns,
    )
    stock = {"sku": [*SKUS, "Old"], "on_hand": [*shop["stock"]["on_hand"], 0]}
    result = sb.order_list(stock, history=pd.concat([moves, old]), **ASKED)
    assert result["forecast"][-1] < 5 and "given up" in result["note"][-1]


def test_an_item_that_is_short_in_every_period_is_scaled_to_its_days_in_stock():
    lines = {"date": WEEKS, "sku": ["A"] * 40, "qty": [30] * 40, "stockout_days": [4] * 40}
    assert sb.order_list(history=lines, **ASKED)["forecast"][0] == pytest.approx(210, rel=0.02)


def test_one_small_store_that_sells_out_does_not_make_the_total_a_lower_bound():
    small = np.where(np.arange(40) % 4 == 0, 0, 10)
    lines = {"date": WEEKS * 2, "sku": ["A"] * 80, "store": ["Big"] * 40 + ["Small"] * 40}
    lines |= {"qty": [90] * 40 + [*small], "stockout_days": [0] * 40 + [*(7 * (small == 0))]}
    assert sb.order_list(history=lines, **ASKED)["forecast"][0] == pytest.approx(300, rel=0.01)


def test_a_replay_meets_the_demand_that_was_hidden(hidden):
    _, sales, marks = hidden
    capped = ASKED | {"lead_time": 0, "max_stock": 28, "periods": 5}
    blind, told = (sb.replay_replenish(sales, sold_out=m, **capped) for m in (None, marks))
    # A shelf of 28 meets 92.5% of Poisson demand with that mean.
    assert told.ours.fill_rate == pytest.approx(0.925, abs=0.02)
    assert blind.ours.fill_rate > told.ours.fill_rate + 0.015


@pytest.fixture(scope="module")
def mixed():
    """Cheap items that sell much, and dear ones that sell little."""
    rate = np.resize([60, 3], 12)[:, None]
    items = {"sku": SKUS, "on_hand": [0] * 12, "cost": [1, 200] * 6, "price": [3, 220] * 6}
    return items, grid(np.random.default_rng(1).poisson(rate, (12, 40)))


@pytest.mark.parametrize(
    ("count_in", "values"), [("cost", [1, 200]), ("price", [3, 220]), ("margin", [2, 20])]
)
def test_service_is_counted_in_what_is_asked(mixed, count_in, values):
    items, history = mixed
    result = sb.order_list(items, history=history, count_in=count_in, **ASKED)
    terms = {"unit_cost": items["cost"], "unit_value": values * 6, "period": "week"}
    right = sb.replenish([history[sku] for sku in SKUS], on_hand=0, **terms, **ASKED)
    assert list(result["order_now"]) == list(right.order_now)
    assert result.service.by_value == pytest.approx(result.service.expected, abs=1e-6)
    assert result.service.measure == f"fill rate by {count_in}"


def test_counted_in_units_the_gap_to_value_is_flagged(mixed):
    result = sb.order_list(mixed[0], history=mixed[1], **ASKED)
    assert result.service.in_units > 0.94 and result.service.by_value < 0.85
    assert "a wide gap: dear items" in " ".join(result.notices)
    assert "pass count_in='price'" in " ".join(result.notices)


def test_prices_matter_only_where_they_count(mixed):
    items, history = mixed
    odd = items | {"price": ["on request", *items["price"][1:]], "List price": [1] * 12}
    assert not sb.order_list(odd, history=history, **ASKED).refused
    assert list(sb.order_list(odd, history=history, count_in="price", **ASKED).refused) == [0]
    blank = sb.order_list(
        items | {"price": [None, *items["price"][1:]]}, history=history, count_in="price", **ASKED
    )
    assert "middling value" in blank["note"][0]
    with pytest.raises(sb.InputError, match="takes each item's price"):
        sb.order_list({"sku": SKUS}, history=history, count_in="price", **ASKED)


def test_an_order_far_beyond_all_sales_comes_first_among_the_exceptions():
    history = grid(np.full((12, 40), 10))
    items = {"sku": SKUS[:4], "on_hand": [0, 0, -200, 0], "min_order": [0, 500, 0, 60]}
    result = sb.order_list(items, history=history, **ASKED)
    first = result.exceptions[0]
    assert (first.name, list(first.rows), list(first.units)) == ("unusual order", [1], [500])
    assert "30" in first.detail[0] and result["attention"][1].startswith("unusual order")
