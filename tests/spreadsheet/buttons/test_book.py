"""Writing around the user's cells."""

import random

from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.buttons.book import fill
from tests.spreadsheet.buttons.memory import Formula, MemoryBook


def test_an_empty_block_is_one_write():
    book = MemoryBook({"S": []})
    assert fill(book, "S", 2, 3, [[1.0, 2.0]] * 500) == 0
    assert (book.writes, book.cells["S"][501, 4]) == (1, 2.0)


def test_no_formula_or_input_is_ever_replaced():
    draw = random.Random(3)
    for _ in range(200):
        kinds = [None, None, "ours", "typed", 0.0, False, Formula("=1", "ours"), Formula('=""')]
        before = [[draw.choice(kinds) for _ in range(4)] for _ in range(5)]
        book = MemoryBook({"S": before})
        new = [[f"{r}{c}" for c in range(4)] for r in range(5)]
        kept = fill(book, "S", 1, 1, new, ours=lambda row, column, value: value == "ours")
        expected = {
            (r + 1, c + 1): new[r][c] if old in (None, "ours") else old
            for r, row in enumerate(before)
            for c, old in enumerate(row)
        }
        assert book.cells["S"] == expected
        assert kept == sum(old not in (None, "ours") for row in before for old in row)


def test_the_recompute_buttons_write_nothing():
    book = MemoryBook({"First": [[1.0]], "Second": []})
    for name in ("recompute-sheet", "recompute-all"):
        BUTTONS[name].run(book)
    assert (book.recalculated, book.writes) == (["First", None], 0)
