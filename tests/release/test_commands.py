"""The commands of each release: their flags, and their results on its example files.

Flags are pinned as spelled in full. An abbreviation such as ``--hist`` is not, since any new flag
may make it ambiguous.

The first record holds corrected values in place of two wrong results: orders that lifted the
position only to the reorder point, which still calls for an order, and the costs of Q-304, which
counted backorders as negative stock.
"""

import argparse
import csv
from unittest import mock

import openpyxl
import pytest

from stockbound.cli.main import main
from tests.release.pins import (
    FIRST,
    RELEASES,
    assert_kept,
    assert_same,
    assert_table,
    cases,
    pinned,
    sheets,
)


def parsers():
    """The parser of each command, caught as ``main`` is about to use it."""
    with (
        mock.patch.object(
            argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
        ) as parse,
        pytest.raises(SystemExit),
    ):
        main([])
    top = parse.call_args.args[0]
    return next(action.choices for action in top._actions if action.nargs == argparse.PARSER)


def flags(parser):
    """Each flag by its spellings, and each positional argument by its place."""
    found, place = {}, 0
    for action in parser._actions:
        if isinstance(action, argparse._HelpAction):
            continue
        place += not action.option_strings
        traits = {
            "values": 1 if action.nargs is None else action.nargs,
            "default": action.default,
            "choices": action.choices and list(action.choices),
            "required": action.required or None,
            "repeats": isinstance(action, argparse._AppendAction) or None,
        }
        for name in action.option_strings or [f"argument {place}"]:
            found[name] = {trait: value for trait, value in traits.items() if value is not None}
    return found


@pytest.mark.parametrize(("release", "command", "pins"), cases("flags"))
def test_flags(release, command, pins):
    found = flags(parsers()[command])
    for earlier in RELEASES[: RELEASES.index(release)]:
        pins = pinned(earlier, "flags").get(command, {}) | pins
    for name, pin in pins.items():
        traits = found.pop(name)
        assert_kept(traits.pop("choices", []), pin.get("choices", []), name)
        assert traits == {trait: pin[trait] for trait in pin if trait != "choices"}, name
    assert [name for name, traits in found.items() if "required" in traits] == []


@pytest.mark.parametrize("flag", ["--version", "--help", "-h"])
def test_flags_without_a_command(flag, capsys):
    with pytest.raises(SystemExit) as stopped:
        main([flag])
    assert stopped.value.code == 0
    assert "stockbound" in capsys.readouterr().out


@pytest.mark.parametrize(("release", "command", "pin"), cases("outputs"))
def test_results(release, command, pin, tmp_path, monkeypatch):
    monkeypatch.chdir(release / "examples")
    assert main([*command.split(), "-o", str(tmp_path / "out.xlsx")]) == pin["status"]
    found = sheets(tmp_path / "out.xlsx")
    assert_kept(found, [*pin["sheets"], "About"])
    for name, table in pin["sheets"].items():
        assert_table(found[name], table, name)


def test_csv_output(tmp_path):
    assert main(["plan", str(FIRST / "examples/skus.csv"), "-o", str(tmp_path / "out.csv")]) == 0
    headers, *rows = pinned(FIRST, "outputs")["plan skus.csv"]["sheets"]["Plan"]
    found = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert_kept(found[0], headers)
    assert_same(
        [[row["sku"], float(row["reorder_point"])] for row in found],
        [[row[0], row[headers.index("reorder_point")]] for row in rows],
    )


def test_nothing_done_is_status_2(tmp_path):
    assert main(["plan", str(tmp_path / "missing.csv")]) == 2


def test_new_keeps_the_sheets_and_the_columns_of_the_tables(tmp_path):
    assert main(["new", str(tmp_path / "new.xlsx")]) == 0
    new = openpyxl.load_workbook(tmp_path / "new.xlsx")
    for release in RELEASES:
        for sheet in openpyxl.load_workbook(release / "Stockbound.xlsx"):
            now = new[sheet.title]
            for table in sheet.tables.values():
                assert_kept(now.tables[table.name].column_names, table.column_names, table.name)
