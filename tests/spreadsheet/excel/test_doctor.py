"""Each usual failure is set up, and must be found with its cure."""

import re
import shutil
import sys
import tomllib
import venv
from dataclasses import replace
from pathlib import Path

import pytest

from stockbound.errors import FileError
from stockbound.spreadsheet.excel import doctor
from stockbound.spreadsheet.excel.addin import install
from stockbound.spreadsheet.excel.inspection import inspect_book
from stockbound.spreadsheet.excel.machine import Machine, installed_version
from stockbound.spreadsheet.excel.vba import xlwings_folder
from stockbound.spreadsheet.template.packages import edited
from tests.spreadsheet.template.books import template

XLWINGS = installed_version("xlwings")


def faults(findings):
    return [f"{f.found} {f.cure}" for f in findings if f.ok is False]


@pytest.fixture
def windows(home, monkeypatch):
    """A sound set-up, in a virtual environment."""
    python = home / "env" / "Scripts" / "python.exe"
    python.parent.mkdir(parents=True)
    for path in (python, *(home / "env" / f"xlwings{bits}-{XLWINGS}.dll" for bits in (32, 64))):
        path.touch()
    monkeypatch.setattr(doctor, "_python", lambda machine: doctor.Finding(True, "stood in for"))
    monkeypatch.setattr(doctor, "installed_version", {"xlwings": XLWINGS, "pywin32": "311"}.get)
    monkeypatch.setattr(Machine, "macro_setting", lambda machine: 2)
    machine = Machine("win32", python, home)
    assert faults(doctor.diagnose(machine)) == []
    return machine


def test_this_python_answers(home):
    assert faults(doctor.diagnose(Machine("linux", home=home))) == []


def test_a_python_without_stockbound(home):
    venv.create(home / "bare")
    python = next(p for p in (home / "bare").glob("*/python*") if p.stem == "python")
    (fault,) = faults(doctor.diagnose(Machine("linux", python, home)))
    assert "No module named" in fault


def test_a_dll_of_another_version(windows):
    library = windows.home / "env" / f"xlwings64-{XLWINGS}.dll"
    library.rename(library.with_name("xlwings64-0.30.0.dll"))
    (fault,) = faults(doctor.diagnose(windows))
    assert f"--force-reinstall --no-deps xlwings=={XLWINGS}" in fault


def test_store_office_blocked_macros_and_no_pywin32(windows, monkeypatch):
    (windows.store_apps / "Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    monkeypatch.setattr(Machine, "macro_setting", lambda machine: 4)
    monkeypatch.setattr(doctor, "installed_version", {"xlwings": XLWINGS}.get)
    pywin32, store, macros = faults(doctor.diagnose(windows))
    assert "pip install pywin32" in pywin32
    assert "Microsoft Store" in store
    assert "Trust Center" in macros


def test_store_python(windows):
    moved = shutil.move(windows.home / "env", windows.home / "WindowsApps")
    machine = Machine("win32", Path(moved, "Scripts", "python.exe"), windows.home)
    (fault,) = faults(doctor.diagnose(machine))
    assert "python.org" in fault


def test_a_python_for_arm(windows):
    (fault,) = faults(doctor.diagnose(replace(windows, build="win-arm64")))
    assert "x64 Python" in fault


def test_an_add_in_from_another_python(windows):
    install(windows)
    (fault,) = faults(doctor.diagnose(windows))
    assert fault.startswith("The add-in starts another Python")
    assert fault.endswith("stockbound install --force")


def test_a_mac(home, monkeypatch):
    monkeypatch.setattr(doctor, "_python", lambda machine: doctor.Finding(True, "stood in for"))
    monkeypatch.setattr(doctor, "installed_version", lambda package: "1")
    machine = Machine("darwin", Path("/My Tools/python"), home)
    script, space = faults(doctor.diagnose(machine))
    assert ("stockbound install" in script, "a space" in space) == (True, True)
    install(machine)
    assert faults(doctor.diagnose(Machine("darwin", Path("/tools/python"), home))) == []


def test_a_new_workbook_is_sound():
    findings = list(doctor.diagnose_book(Machine(), template(".xlsm", "SKUs")))
    assert [finding.ok for finding in findings] == [True, True]


@pytest.mark.parametrize(
    ("part", "old", "new", "words"),
    [
        ("xl/sharedStrings", sys.executable, "C:\\gone\\python.exe", "not on this computer"),
        ("xl/workbook", "xlwings.conf", "Settings", "no sheet named xlwings.conf"),
        ("xl/sharedStrings", ">false<", ">true<", "OneDrive"),
        ("docProps/custom", ">3<", ">99<", "--upgrade stockbound"),
    ],
)
def test_a_workbook_that_was_changed(tmp_path, part, old, new, words):
    content = template(".xlsm", "SKUs").read_bytes()
    path = tmp_path / "plan.xlsm"
    path.write_bytes(edited(content, part, lambda xml: xml.replace(old.encode(), new.encode())))
    (finding,) = (f for f in doctor.diagnose_book(Machine(), path) if not f.ok)
    assert words in finding.found + finding.cure


def test_xlwings_was_upgraded(monkeypatch):
    monkeypatch.setattr(doctor, "installed_version", lambda package: "9.9")
    (fault,) = faults(doctor.diagnose_book(Machine(), template(".xlsm", "SKUs")))
    assert f"xlwings=={XLWINGS}" in fault


def test_pip_keeps_the_xlwings_that_workbooks_are_built_for():
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]
    assert f"xlwings=={XLWINGS}" in project["dependencies"]


def test_the_workbook_names_every_setting_that_could_change_its_python():
    source = (xlwings_folder() / "xlwings.bas").read_text("cp1252")
    read = set(re.findall(r'GetConfig\("([^"]+)"', source))
    unused = "ONEDRIVE.*|SHAREPOINT.*|INTERPRETER|LICENSE_KEY|TEMP DIR|UDF MODULES"
    left = read - inspect_book(template(".xlsm", "SKUs")).settings.keys()
    assert read and [key for key in left if not re.fullmatch(unused, key)] == []


def test_the_users_own_settings_reach_only_a_workbook_that_lacks_them(home):
    (home / ".xlwings").mkdir()
    (home / ".xlwings" / "xlwings.conf").write_text('"DEBUG UDFS","True"\n\n"CONDA ENV",""\n')
    new, old = template(".xlsm", "SKUs"), home / "old.xlsm"
    old.write_bytes(edited(new.read_bytes(), "xl/shared", lambda x: x.replace(b"DEBUG", b"OTHER")))
    assert faults(doctor.diagnose_book(Machine(home=home), new)) == []
    (fault,) = faults(doctor.diagnose_book(Machine(home=home), old))
    assert "takes DEBUG UDFS = True" in fault


def test_a_downloaded_workbook(tmp_path):
    path = Path(shutil.copy(template(".xlsm", "SKUs"), tmp_path))
    Path(f"{path}:Zone.Identifier").write_text("[ZoneTransfer]\nZoneId=3\n")
    (fault,) = faults(doctor.diagnose_book(Machine(), path))
    assert "Unblock" in fault


def test_a_file_that_is_no_workbook(tmp_path):
    (tmp_path / "plan.xlsm").write_text("sku,mean")
    with pytest.raises(FileError, match="damaged"):
        list(doctor.diagnose_book(Machine(), tmp_path / "plan.xlsm"))
