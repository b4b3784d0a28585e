"""Whatever stops a save, the old file stays whole."""

import os
import subprocess
import sys

import pytest

from stockbound import FileError
from stockbound.files import replacing


@pytest.fixture
def old(tmp_path):
    (tmp_path / "plan.csv").write_text("old")
    return tmp_path / "plan.csv"


def test_a_finished_save_replaces_the_file_and_keeps_its_permissions(old):
    old.chmod(0o640)
    mode = old.stat().st_mode
    with replacing(old) as draft:
        draft.write_text("new")
    assert (old.read_text(), old.stat().st_mode, os.listdir(old.parent)) == (
        "new",
        mode,
        [old.name],
    )


def test_a_kill(old):
    script = (
        "import os, sys; from stockbound.files import replacing\n"
        "with replacing(sys.argv[1]) as draft: draft.write_text('half'); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script, old]).returncode == 9
    assert old.read_text() == "old"


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_full_disk(tmp_path, name):
    pytest.importorskip("resource")
    (tmp_path / "in.csv").write_text("sku,high\n" + "".join(f"S{i},{i}\n" for i in range(3000)))
    (tmp_path / name).write_text("old")
    script = (
        "import resource, sys; from stockbound.cli.main import main\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)); sys.exit(main(sys.argv[1:]))"
    )
    command = [sys.executable, "-B", "-c", script, "plan", "in.csv", "--max-shortage=1", "-o", name]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "the disk is full" in run.stderr
    assert (tmp_path / name).read_text() == "old"
    assert sorted(os.listdir(tmp_path)) == ["in.csv", name]


@pytest.mark.parametrize("marker", ["~$plan.csv", ".~lock.plan.csv#"])
def test_a_file_that_is_open(old, marker):
    old.with_name(marker).touch()
    with pytest.raises(FileError, match="open in Excel"), replacing(old):
        pytest.fail("no work should start")


def test_a_file_that_windows_has_locked(old, monkeypatch):
    def locked(*_):
        raise PermissionError

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(FileError, match="open in Excel"), replacing(old) as draft:
        draft.write_text("new")
    assert (old.read_text(), os.listdir(old.parent)) == ("old", [old.name])


@pytest.mark.parametrize(("name", "message"), [("no/plan.csv", "not exist"), (".", "a folder")])
def test_a_destination_that_cannot_work(tmp_path, name, message):
    with pytest.raises(FileError, match=message), replacing(tmp_path / name):
        pytest.fail("no work should start")
