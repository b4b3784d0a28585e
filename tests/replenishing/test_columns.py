"""What follows from the declarations of the order list's columns."""

import inspect
from pathlib import Path

import numpy as np
import pytest

import stockbound as sb
from stockbound.replenishing.columns import OUTPUTS, STOCK, TERMS, TIMES
from stockbound.replenishing.reference import reference

SALES = {"week": list(range(1, 13)), "A": [10, 9, 11] * 4, "B": [10, 9, 11] * 4}
LIMITED = [term for term in TERMS if term.kind != "flag" and term.in_items]


def test_the_page_of_columns_is_current():
    page = Path(__file__).resolve().parents[2] / "docs" / "columns.md"
    current = page.read_text(encoding="utf-8") == reference()
    assert current, "run: python -m stockbound.replenishing.reference docs/columns.md"


def test_every_input_is_a_keyword_and_every_output_an_attribute():
    keywords = inspect.signature(sb.replenish).parameters
    assert {column.name for column in (*TIMES, *TERMS, *STOCK)} <= keywords.keys()
    result = sb.replenish([3, 4, 5], 1, fill_rate=0.9)
    missing = [column.name for column in OUTPUTS if not hasattr(result, column.name)]
    assert missing == ["real_lead_time", "attention"], "which only the files can give"


@pytest.mark.parametrize("term", LIMITED, ids=lambda term: term.name)
def test_limits_hold_alike_for_a_keyword_a_column_and_a_flag(term, command, capsys):
    words, asked = f"must be {term.limits.words}", {"lead_time": 1, "fill_rate": 0.9}
    with pytest.raises(sb.InputError) as raised:
        sb.replenish([3, 4, 5], **asked | {term.name: -2})
    assert words in str(raised.value)
    with pytest.raises(sb.InputError) as raised:
        sb.order_list(history=SALES, **asked | {term.name: -2})
    assert words in str(raised.value)
    items = {"sku": ["A", "B"], "holding_cost": [1, 1], "shortage_cost": [9, 9]}
    listed = sb.order_list(items | {term.name: [-2, 0.5]}, history=SALES, **asked)
    assert list(listed.refused) == [0] and words in listed.refused[0]
    if term.flag:
        with pytest.raises(SystemExit):
            command("replenish", "--history", "x", f"--{term.name.replace('_', '-')}=-2")
        assert words in capsys.readouterr().err


def test_a_cost_of_0_is_blank_everywhere():
    asked = {"history": SALES, "lead_time": 1, "fill_rate": 0.9, "on_hand": 0}
    items = {"sku": ["A", "B"], "unit_cost": [0, 3]}
    assert np.isnan(sb.order_list(items, **asked)["order_value"][0])
    filled = sb.order_list(items, unit_cost=2, **asked)
    assert list(filled["order_value"] / filled["order_now"]) == [2, 3]
    free = sb.replenish([SALES["A"]] * 2, 2, fill_rate=0.9, unit_cost=[0, 10])
    assert free.order_up_to[0] == free.order_up_to[1]
