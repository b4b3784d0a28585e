"""Small exports that are easy to order wrongly from. Each stands for a whole kind."""

import shlex
import tomllib
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "orders"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text("utf-8"))
USUAL = ("--lead-time", "2w", "--fill-rate", "95%", "--today", "2026-12-21")
ASKED = {"sales-without-sku": '--column "sku=Item Name"'}
"""The cases that take their leave to ask, with what they must advise."""


@pytest.mark.parametrize("name", CASES)
def test_case(name, command, monkeypatch):
    monkeypatch.chdir(FOLDER)
    case = dict(CASES[name])
    what, run = case.pop("what"), command("replenish", *USUAL, *shlex.split(case.pop("args")))
    if case.pop("must_ask", False):
        assert run.status and not any(row["order_now"] for row in run.rows), what
        return
    if case.pop("may_ask", False) and name in ASKED:
        assert run.status and ASKED[name] in run.said, what
        return
    assert run.status == case.pop("status", 0), run.said

    def total(column, item):
        return sum(float(row[column] or 0) for row in run.rows if item == next(iter(row.values())))

    if same := case.pop("same", None):
        assert total("order_now", same[0]) == pytest.approx(total("order_now", same[1]), abs=2)
    for column, items in case.items():
        for item, right in items.items():
            least, most = right if isinstance(right, list) else (right, right)
            assert least <= total(column, item) <= most, what
