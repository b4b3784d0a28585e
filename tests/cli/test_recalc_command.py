import pytest

from stockbound.cli.main import main
from tests.calculator.books import FACTS, REORDER, scripted, stored


def saved(tmp_path, cells):
    scripted(FACTS | {"E1": f"={REORDER}"} | cells).save(path := tmp_path / "book.xlsx")
    return path


def test_in_place_and_to_another_file(tmp_path, capsys):
    book, out = (
        saved(tmp_path, {"F1": "=IFERROR(WORSTCASE_REORDER(60,,50,1),NA())"}),
        tmp_path / "out.xlsx",
    )
    assert main(["recalc", str(book), "-o", str(out)]) == 0
    assert (stored(book, "E1"), stored(out, "E1")) == (None, pytest.approx(35))
    assert main(["recalc", str(book)]) == 0
    assert stored(book, "E1") == pytest.approx(35)
    assert "Computed 2 formulas" in capsys.readouterr().out


def test_refusals_and_causes_are_listed_by_address(tmp_path, capsys):
    readers = {f"A{row}": "=Z99" for row in range(3, 70)}
    book = saved(tmp_path, {"F1": "=WORSTCASE_REORDER(30,5,50,1)", "Z99": "=FEED()", **readers})
    assert main(["recalc", str(book)]) == 1
    said = capsys.readouterr().err
    assert "S!F1: With mode 5 and range 0 to 50, the mean must be between 2.5 and 27.5" in said
    assert "S!Z99 uses FEED" in said and "S!A3 depends on S!Z99" in said and "18 more" in said
    assert stored(book, "E1:F1") == [pytest.approx([35, "#NUM!"])]
    main(["recalc", str(book), "--list-all"])
    assert "S!A69 depends" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "words"),
    [([], "open in Excel"), (["--button", "launch"], "Choose from"), (["-o", "x.csv"], ".xlsx")],
)
def test_nothing_done(tmp_path, capsys, options, words):
    before = (book := saved(tmp_path, {})).read_bytes()
    (tmp_path / "~$book.xlsx").touch()
    assert main(["recalc", str(book), *options]) == 2
    assert words in capsys.readouterr().err
    assert book.read_bytes() == before
