"""The quick way of cutting a CSV file gives what the csv module gives, or leaves the file to it."""

import csv
import io
import random

import pytest

from stockbound.tables.formats import splitting

CELLS = ["", "a", " a", "a ", "17", "Größe", "x" * 8, "x" * 9, "x" * 16 + "y", "x" * 16 + "z"]
CELLS += ['"a,b"', '""', ' "a""b"', '"two\nlines"', '"two\r\nlines"', '" a"', "  "]
UNTIDY = ['12" pipe', '"a"b', '"a" ', '"open', "a\rb", "a\0"]


def split(text):
    stream = io.BytesIO(text.encode())
    columns, lengths = splitting.split_file(stream, ",", bytes.decode, lambda *size: None)
    rows = zip(*(column.entries[column.codes].tolist() for column in columns), strict=True)
    assert all(len(set(column.codes)) == len(column.entries) for column in columns)
    return [list(row[:length]) for row, length in zip(rows, lengths, strict=True)]


def made_up(dice, cells):
    lines = [",".join(dice.choices(cells, k=dice.choice([0, 1, 3, 3, 3, 5]))) for _ in range(12)]
    return dice.choice(["\n", "\r\n"]).join([*lines, dice.choice(["", "end", "a,"])])


def by_csv(text):
    return list(csv.reader(io.StringIO(text, newline=""), strict=True, skipinitialspace=True))


@pytest.mark.parametrize("block", [7, 100, 10_000])
def test_tidy_files_are_cut_as_by_the_csv_module(block, monkeypatch):
    monkeypatch.setattr(splitting, "_BLOCK", block)
    dice = random.Random(block)
    for text in (made_up(dice, CELLS) for _ in range(40)):
        assert split(text) == by_csv(text), text


def test_untidy_files_are_never_misread():
    dice, left = random.Random(1), 0
    for text in (made_up(dice, CELLS * 3 + [dice.choice(UNTIDY)]) for _ in range(300)):
        try:
            assert split(text) == by_csv(text), text
        except splitting.Untidy:
            left += 1
    assert 50 < left < 250


def test_cells_whose_hashes_collide_are_not_taken_for_one(monkeypatch):
    monkeypatch.setattr(splitting, "_first_equal", lambda hashes: (0 * hashes).astype(int))
    with pytest.raises(splitting.Untidy):
        split("a\nb\n")
