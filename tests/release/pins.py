"""What each release promised, and what it means to keep that promise.

A release's folder holds its example files, its workbook, and a record of what it did. The second
release also calls itself 1.0.0, so it goes by its commit. A record leaves out what an earlier one
pins already. Never write a record again to make a test pass. A later release may add names,
optional arguments, flags, columns, sheets, settings, notices and kinds of exception, and reword
messages. It may not remove, reorder or change what is there. Tuples and spills keep their size,
since callers unpack them and cells stand beside them.

A better forecast is no break. So a number that follows from the forecast is pinned as the released
value and a band, such as ``<156 +- 41>``, and ``test_order_list`` holds such numbers to each other.

    forecast, level          a quarter of itself, and 2 units
    spread                   half of itself, and 1 unit
    order, excess            the level's band, and a pack; the same in packs and in money
    an item's fill rates     0.25; 0.5 under 20 units forecast, or for a list's guarantee under 70%
    the range's service      0.03; 0.15 in a replay or under max_stock, and 0.25 for stock-outs
    stock, money, cost       half of itself, and 2; three quarters in a replay
    period of running out    1

These tests use only ``stockbound.NAME``, ``xlwings_udfs.NAME`` and ``stockbound.cli.main.main``.
"""

import inspect
import json
import re
from pathlib import Path

import openpyxl
import pytest

RELEASES = FIRST, SECOND = [Path(__file__).parent / name for name in ("1.0.0", "dbf5c61")]
ANY = "<any>"
"""In the record: a value that is not pinned."""
MESSAGE = "<message>"
"""In the record: text that may be reworded."""
NOTE = "<note>"
"""In the record: a message, or a blank."""
BAND = re.compile(r"<([\d.]+) \+- ([\d.]+)>")
"""In the record: a number that follows from the forecast. None of them may be negative."""


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def cases(name):
    """The release, key and pin of each entry in every record of this name."""
    return [
        pytest.param(release, key, pin, id=f"{release.name}-{key.partition('(')[0]}")
        for release in RELEASES
        if (release / f"{name}.json").exists()
        for key, pin in pinned(release, name).items()
    ]


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def assert_same(found, pin, where=""):
    """Compare a value, or nested lists of them. The record has seven significant digits."""
    found = found.tolist() if hasattr(found, "tolist") else found
    if pin == ANY or (type(found) is type(pin) is not list and found == pin):
        return
    if pin == NOTE and found in (None, ""):
        return
    if pin in (MESSAGE, NOTE):
        assert isinstance(found, str) and " " in found, where
    elif isinstance(pin, str) and (band := BAND.fullmatch(pin)):
        released, width = map(float, band.groups())
        assert type(found) in (int, float), where
        assert max(released - width, 0) <= found <= released + width, f"{where}: {found}, {pin}"
    elif isinstance(pin, list):
        assert isinstance(found, list | tuple) and len(found) == len(pin), where
        for place, (one, other) in enumerate(zip(found, pin, strict=True)):
            assert_same(one, other, f"{where}[{place}]")
    elif type(pin) in (int, float):
        assert not isinstance(found, bool), where
        assert found == pytest.approx(pin, rel=1e-6, abs=1e-9, nan_ok=True), where
    else:
        assert found == pin, where


def assert_kept(found, pin, where=""):
    """All that was there still is, in the same order."""
    assert [item for item in found if item in pin] == list(pin), where


def assert_table(found, pin, where=""):
    """A sheet's rows, under the pinned headers. Both start with their headers."""
    (top, *below), (headers, *rows) = found, pin
    assert_kept(top, headers, where)
    assert_same([[row[top.index(header)] for header in headers] for row in below], rows, where)


def parameters(function):
    """Those that can be given by position, and the others, each as in ``points=80``."""
    by_position, others = [], []
    for parameter in inspect.signature(function).parameters.values():
        text = str(parameter.replace(annotation=parameter.empty))
        if parameter.kind is parameter.POSITIONAL_ONLY:
            text = f"/{text}"
        (by_position if parameter.kind < parameter.KEYWORD_ONLY else others).append(text)
    return by_position, others


def assert_takes(function, signature, where=""):
    """Every call that fitted ``signature``, such as "(a, b=1, *, c)", still means the same."""
    before, _, after = signature[1:-1].partition("*, ")
    old, old_others = ([p for p in re.split(r", (?!\d)", text) if p] for text in (before, after))
    if old and old[-1].startswith("**"):
        old_others.append(old.pop())
    by_position, others = parameters(function)
    # An argument that had to be given may have become optional.
    for now, then in zip(by_position[: len(old)], old, strict=True):
        assert then in (now, now.partition("=")[0]), where
    assert_kept(others, old_others, where)
    added = {*by_position, *others} - {*old, *old_others}
    assert all("=" in text or text.startswith("*") for text in added), where
