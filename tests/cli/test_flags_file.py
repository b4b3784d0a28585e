"""``--flags``: the answers of one week serve the next."""

import pytest

WEEKLY = """\
format 1
# The shop's week
stock.csv --history "my sales.csv"
--lead-time 2 --fill-rate 95%
--column "on_hand=Here #1"
--ignore "Open orders" --lost-sales
"""


@pytest.fixture
def weekly(tmp_path, command):
    folder = tmp_path / "shop"
    folder.mkdir()
    (folder / "stock.csv").write_text("Item,Here #1,Open orders,Soon\nA,5,70,4")
    (folder / "my sales.csv").write_text("Item,W1,W2,W3,W4\nA,10,9,11,10")

    def weekly(*flags, text=WEEKLY, encoding="utf-8"):
        (folder / "weekly.txt").write_text(text, encoding)
        return command("replenish", "--flags", folder / "weekly.txt", *flags)

    return weekly


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_file_gives_what_the_flags_give(weekly, command, tmp_path, encoding):
    typed = command(
        *("replenish", tmp_path / "shop/stock.csv", "--history", tmp_path / "shop/my sales.csv"),
        *("--lead-time", "2", "--fill-rate", "95%", "--column", "on_hand=Here #1"),
        *("--ignore", "Open orders", "--lost-sales"),
    )
    run = weekly(text=WEEKLY + "# für Montag", encoding=encoding)
    assert (run.status, run.rows) == (0, typed.rows)


def test_what_is_typed_wins_or_is_added(weekly):
    run = weekly("--lead-time", "3", "--column", "on_order=Soon")
    assert (run("cover"), run("position")) == ([4], [9])
    assert weekly("Item,On hand,Here #1,Open orders|A,0,8,0")("position") == [8]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("format 2", "reads format 1, not 2"),
        ("--fill-rat3 9", "unrecognized arguments"),
        ("--fill-rate high", "'high' is not a number"),
        ('--column "a=b', "not closed"),
        ("other.csv", "second table"),
        ("--flags weekly.txt", "cannot name another"),
    ],
)
def test_a_bad_line_is_named(weekly, line, words):
    run = weekly(text=WEEKLY + line)
    assert run.status == 2 and "weekly.txt, line 7" in run.said and words in run.said


def test_a_file_that_is_not_there(command):
    run = command("replenish", "--flags", "nowhere.txt")
    assert run.status == 2 and "Cannot read the flags in nowhere.txt" in run.said
