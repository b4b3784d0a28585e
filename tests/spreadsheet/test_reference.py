"""The function reference."""

from dataclasses import replace
from pathlib import Path

from stockbound.cells import ERRORS
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.reference import example_arguments, reference

PAGE = Path(__file__).resolve().parents[2] / "docs" / "functions.md"


def test_the_page_is_current():
    current = PAGE.read_text(encoding="utf-8") == reference()
    assert current, "run: python -m stockbound.spreadsheet.reference docs/functions.md"


def test_no_example_gives_an_error():
    lines = PAGE.read_text(encoding="utf-8").splitlines()
    examples = [line for line in lines if line.startswith("`=")]
    assert len(examples) == len(CATALOGUE)
    assert not [line for line in examples if line.endswith(tuple(ERRORS))]


def test_an_example_is_read_as_excel_reads_it():
    function = replace(CATALOGUE["BOUND_TABLE"], example='1, , {1, 2; 3, 4}, "x", TRUE')
    assert example_arguments(function) == [1, None, [[1, 2], [3, 4]], "x", True]
