"""The set-up commands: new, install and doctor."""

import openpyxl
import pytest

from stockbound.cli.main import main
from stockbound.spreadsheet import libreoffice
from stockbound.spreadsheet.excel import doctor
from tests.spreadsheet.template.books import template


def test_new_replaces_a_file_only_when_asked(tmp_path, capsys):
    path = tmp_path / "Plan é.XLSM"
    path.write_text("mine")
    assert main(["new", str(path)]) == 2
    assert "--force" in capsys.readouterr().err
    assert path.read_text() == "mine"
    assert main(["new", str(path), "--force"]) == 0
    assert path.read_bytes() == template(".xlsm").read_bytes()
    assert openpyxl.load_workbook(path, data_only=True)["SKUs"]["M8"].value == 35


@pytest.mark.parametrize(
    ("name", "words"), [("plan.csv", ".xlsm"), ("plan", ".xlsx"), ("gone/plan.xlsx", "folder")]
)
def test_new_refuses_a_name_that_cannot_work(tmp_path, capsys, name, words):
    assert main(["new", str(tmp_path / name)]) == 2
    assert words in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_install_and_undo(tmp_path):
    assert main(["install", "--folder", str(tmp_path)]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["Stockbound.xlam"]
    assert main(["install", "--folder", str(tmp_path), "--undo"]) == 0
    assert list(tmp_path.iterdir()) == []


def test_install_for_libreoffice(monkeypatch, capsys):
    monkeypatch.setattr(libreoffice, "install", lambda: "in")
    monkeypatch.setattr(libreoffice, "uninstall", lambda: "out")
    assert main(["install", "--libreoffice"]) == main(["install", "--libreoffice", "--undo"]) == 0
    assert capsys.readouterr().out == "in\nout\n"


@pytest.mark.parametrize(("ok", "status"), [(True, 0), (None, 0), (False, 1)])
def test_doctor_fails_only_for_a_fault(monkeypatch, capsys, ok, status):
    monkeypatch.setattr(doctor, "diagnose", lambda machine: [])
    monkeypatch.setattr(libreoffice, "diagnose", lambda: [(ok, "Calc is so.", "Do this.")])
    assert main(["doctor", str(template(".xlsm"))]) == status
    printed = capsys.readouterr().out
    assert "plan.xlsm starts this Python" in printed
    assert ("Do this." in printed) == (ok is not True)
