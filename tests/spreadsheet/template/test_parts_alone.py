"""``stockbound new --only``."""

import re
import zipfile

import openpyxl
import pytest

from stockbound.cli.main import main
from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.template.discovery import all_sheets
from tests.test_openxml import findings


def test_the_two_parts_make_up_the_whole():
    whole, desk, rest = (
        {s.name for s in all_sheets(True, p)} for p in (None, "desk", "calculators")
    )
    assert (desk | rest, desk & rest) == (whole, {"Start", "History"})
    assert {"Orders", "Log"} <= desk and {"SKUs", "Three methods", "Self-test"} <= rest


@pytest.mark.parametrize(
    ("only", "buttons"),
    [
        ("desk", {"orders", "purchase-orders", "send"}),
        ("calculators", {"fill-facts", "check-inputs", "recompute-sheet", "recompute-all"}),
    ],
)
def test_a_part_stands_alone(only, buttons, tmp_path):
    path = tmp_path / "part.xlsm"
    assert main(["new", str(path), "--only", only]) == 0
    names, book = [sheet.name for sheet in all_sheets(True, only)], openpyxl.load_workbook(path)
    assert book.sheetnames[:-2] == names
    assert [cell.value for cell in book["Start"]["C"] if cell.hyperlink] == names[1:]
    with zipfile.ZipFile(path) as package:
        drawn = "".join(package.read(n).decode() for n in package.namelist() if n.endswith(".vml"))
    assert set(re.findall(r"\[0\]!(\w+)<", drawn)) == {BUTTONS[name].macro for name in buttons}
    assert findings(path) == []
    for name in sorted(buttons - {"recompute-sheet"}):
        result = recalc(path, button=name)
        assert not (result.problems or result.button.problems), name
