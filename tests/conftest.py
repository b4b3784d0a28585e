import csv
from pathlib import Path
from typing import NamedTuple

import pytest

from stockbound.cli.main import main


@pytest.fixture(scope="session")
def shared():
    """The folder of real inputs beside the project. They are not ours to ship."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the real data sets in ../shared are not here")
    return folder


class Run(NamedTuple):
    """What a command did."""

    status: int
    rows: list[dict[str, str]]
    said: str

    def __call__(self, column):
        """A column of the output: numbers where they are numbers, and None for a blank."""
        return [number_or_text(row[column]) for row in self.rows]


def number_or_text(cell):
    try:
        return round(float(cell.replace(",", ".")), 6)
    except ValueError:
        return cell or None


@pytest.fixture
def command(tmp_path, capsys):
    """Runs a command with a CSV output. An argument with a | is a file's lines."""

    def command(*arguments):
        words = []
        for at, argument in enumerate(map(str, arguments)):
            if "|" in argument:
                (tmp_path / f"in{at}.csv").write_text(argument.replace("|", "\n"), "utf-8")
            words.append(str(tmp_path / f"in{at}.csv") if "|" in argument else argument)
        status = main([*words, "-o", str(tmp_path / "out.csv")])
        lines = (tmp_path / "out.csv").read_text("utf-8-sig").splitlines() if status < 2 else [""]
        rows = csv.DictReader(lines, delimiter=max(",;\t", key=lines[0].count))
        return Run(status, list(rows), "".join(capsys.readouterr()))

    return command


@pytest.fixture
def planned(command):
    """Plans from a history, and perhaps a table of items, for a lead time of one period."""

    def planned(history, *flags, items=None):
        first = [] if items is None else [items]
        target = ("--lead-time", "1", "--fill-rate", "95%")
        return command("plan", *first, "--history", history, *target, *flags)

    return planned


@pytest.fixture
def stages_run(monkeypatch):
    """Each request that a replay puts through the stages, with what they gave."""
    from stockbound.replenishing import replay

    seen, real = [], replay.run_stages

    def watched(request):
        seen.append((request, real(request)))
        return seen[-1][1]

    monkeypatch.setattr(replay, "run_stages", watched)
    return seen
