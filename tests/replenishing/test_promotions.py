"""Promotions: learnt from the past, kept out of the base level, and ordered for."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest

import stockbound as sb

WEEKS = [dt.date(2024, 1, 1) + dt.timedelta(7 * week) for week in range(64)]
ASKED = {"lead_time": 1, "fill_rate": 0.95}
PAST = (8, 20, 33, 45, 58)
HEADERS = ["Item", "From", "To", "Name", "Discount", "Uplift"]
STOCK = {"sku": list("ABC"), "on_hand": [0] * 3, "price": [10] * 3}


def test_lifts_and_elasticities_are_recovered_and_leave_the_base_level():
    random = np.random.default_rng(0)
    advert, price = random.random((80, 106)) < 0.1, random.choice([10, 10, 10, 8, 7], (80, 106))
    rate = 20 * np.where(advert, 1.6, 1) * (price / 10) ** -2.5
    sales = random.poisson(rate[:, :104])
    given = {"advert": advert, "price": price}
    result = sb.replenish(sales, period="week", promotions=given, **ASKED)
    assert np.exp(result.lifts["advert"].size) == pytest.approx(1.6, rel=0.1)
    assert result.lifts["price"].size == pytest.approx(2.5, rel=0.1)
    assert abs(result.forecast_by_period[:, :2] / rate[:, 104:] - 1).mean() < 0.06
    assert result.forecast_by_period[:, 2:].mean() == pytest.approx(20, rel=0.04)


def test_promotions_that_sold_out_are_not_taken_at_their_sales():
    random = np.random.default_rng(1)
    advert = random.random((60, 80)) < 0.1
    demand, stock = random.poisson(np.where(advert, 60, 20)), random.integers(35, 80, (60, 80))
    given = {"promotions": {"advert": advert}, "sold_out": demand >= stock}
    result = sb.replenish(np.minimum(demand, stock), **given, **ASKED)
    assert np.exp(result.lifts["advert"].size).mean() == pytest.approx(3, rel=0.05)


def test_an_item_without_promotions_takes_its_products_lift_or_else_the_ranges():
    random, product = np.random.default_rng(2), np.append(np.repeat(np.arange(10), 5), 10)
    advert = (random.random((51, 81)) < 0.1) & (np.arange(51) % 5 > 0)[:, None]
    lift = np.where(product % 2, 4.0, 1.5)
    sales = random.poisson(30 * np.where(advert, lift[:, None], 1))[:, :80]
    result = sb.replenish(sales, promotions={"advert": advert}, product=product, **ASKED)
    found = np.exp(result.lifts["advert"].size[::5])
    assert found == pytest.approx([*lift[:50:5], 6**0.5], rel=0.15)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([1, 0], "a dict"),
        ({"advert": [0] * 3}, "a column for each"),
        ({"advert": [0, 0, 0, 2]}, "from 0 to 1"),
        ({"price": [1, 1, 0, 1]}, "above 0"),
        ({"price": ["a"] * 4}, "must be a number"),
    ],
)
def test_bad_arrays(given, words):
    with pytest.raises(sb.InputError, match=words):
        sb.replenish([1, 2, 3, 4], promotions=given, **ASKED)


def line(sku, week, name="Leaflet", discount=None, uplift=None, days=7):
    return sku, WEEKS[week], WEEKS[week] + dt.timedelta(days - 1), name, discount, uplift


def listed(*planned, past=None, output=None, headers=HEADERS):
    """A and B sell 20 a week, and A three times that in its past promotions."""
    past = [line("A", week) for week in PAST] if past is None else past
    sales = {"week": WEEKS[:60], "A": [60 if week in PAST else 20 for week in range(60)]}
    table = pd.DataFrame([*past, *planned], columns=headers)
    history = sales | {"B": [20] * 60, "C": [20] * 60}
    return sb.order_list(STOCK, output, history=history, promotions=table, **ASKED)


def test_a_planned_promotion_is_ordered_for_and_its_lift_is_shown(tmp_path):
    assert listed()["forecast"] == pytest.approx(40, rel=0.03)
    result = listed(line("A", 61, "leaflet"), line("B", 63), output=tmp_path / "o.xlsx")
    assert result["forecast"] == pytest.approx([80, 40, 40], rel=0.05)
    assert result["promotion_lift"] == pytest.approx([1, 0, 0], abs=0.06)
    assert result.promotions.lift == pytest.approx(2, abs=0.15)
    assert "Leaflet +" in " ".join(result.notices) and "Promotions" in result["note"][0]
    header, *rows = openpyxl.load_workbook(tmp_path / "o.xlsx")["Promotion lifts"].values
    assert [row[header.index("lift")] for row in rows] == pytest.approx(result.promotions.lift)


def test_a_blank_item_is_all_and_part_of_a_week_counts_in_part():
    assert (listed(line(None, 61))["forecast"] > 72).all()
    assert 45 < listed(line("A", 61, days=3))["forecast"][0] < 62


@pytest.mark.parametrize("header", ["Discount", "Promo price"])
def test_a_deeper_cut_sells_more(header):
    def cut(share):
        return share if header == "Discount" else 10 * (1 - share)

    past, headers = [line("A", week, None, cut(0.2)) for week in PAST], [*HEADERS]
    headers[4] = header
    usual, deeper = (
        listed(line("A", 61, None, cut(share)), past=past, headers=headers)["forecast"][0]
        for share in (0.2, 0.3)
    )
    assert usual == pytest.approx(80, rel=0.06) and deeper > usual + 10


def test_a_promotion_that_always_had_a_discount_keeps_it_where_none_is_given():
    past = [line("A", week, discount=0.2) for week in PAST]
    assert listed(line("A", 61), past=past)["forecast"][0] == pytest.approx(80, rel=0.06)


def test_a_new_promotion_takes_the_planners_uplift_or_is_flagged():
    result = listed(line("B", 61, "Fair"), line("C", 61, "Fair", uplift=0.5))
    assert result["forecast"][1:] == pytest.approx([40, 50], rel=0.02)
    assert ["new promotion" in words for words in result["attention"]] == [False, True, False]
    assert result.promotions.basis[-2:] == ["never seen before, so nothing is added", "your uplift"]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (("B", "soon", WEEKS[62], "Leaflet", None, None), "'soon'"),
        (("B", None, WEEKS[62], "Leaflet", None, None), "From is blank"),
        (("B", WEEKS[62], WEEKS[61], "Leaflet", None, None), "ends before it starts"),
        (line("B", 61, discount=1.5), "discount must be"),
        (line("b.", 61), "may be this item"),
    ],
)
def test_a_bad_line_refuses_its_item(bad, words):
    result = listed(bad)
    assert list(result.refused) == [1] and words in result.refused[1]
    assert result.promotions.basis[-1].startswith("Not used.")


def test_no_line_is_dropped_in_silence():
    assert "Z in row 7" in " ".join(listed(line("Z", 61)).notices)
    with pytest.raises(sb.InputError, match="Row 7 of promotions"):
        listed((None, "soon", None, "Leaflet", None, None))
    with pytest.raises(sb.InputError, match="the history does not"):
        sb.order_list(history={"A": [1, 2, 3]}, promotions={"from": [WEEKS[0]]}, **ASKED)
