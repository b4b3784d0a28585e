"""Installing and removing the add-in, under a made-up home folder."""

import zipfile

import pytest

from stockbound.errors import FileError, InputError
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.excel.addin import install, uninstall
from stockbound.spreadsheet.excel.inspection import inspect_book
from stockbound.spreadsheet.excel.machine import Machine


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_on_windows_it_goes_where_excel_loads_it(home):
    machine = Machine("win32", home=home)
    assert "Restart Excel" in install(machine)
    (path,) = files(home)
    assert path == home / "AppData/Roaming/Microsoft/Excel/XLSTART/Stockbound.xlam"
    with zipfile.ZipFile(path) as package:
        assert b"vnd.ms-excel.addin.macroEnabled.main+xml" in package.read("[Content_Types].xml")
    assert inspect_book(path).functions == CATALOGUE.keys()

    assert "already" in install(machine)
    assert "Removed" in uninstall(machine)
    assert files(home) == []
    assert "Nothing to undo" in uninstall(machine)


def test_on_a_mac_it_is_the_script_that_buttons_need(home):
    machine = Machine("darwin", home=home)
    assert "Recompute all" in install(machine)
    assert "VbaHandler" in machine.script.read_text("latin-1")
    uninstall(machine)
    assert files(home) == []


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_a_users_file_is_neither_replaced_nor_removed_unasked(home, platform):
    machine = Machine(platform, home=home)
    path = machine.script if platform == "darwin" else machine.startup_folder / "Stockbound.xlam"
    path.parent.mkdir(parents=True)
    path.write_text("mine")
    with pytest.raises(FileError, match="--force"):
        install(machine)
    with pytest.raises(FileError, match="left alone"):
        uninstall(machine)
    assert path.read_text() == "mine"
    install(machine, overwrite=True)
    assert path.read_bytes() != b"mine"


def test_without_excel_it_needs_a_folder(home):
    machine = Machine("linux", home=home)
    with pytest.raises(InputError, match="--libreoffice"):
        install(machine)
    install(machine, home / "for the office")
    assert files(home) == [home / "for the office" / "Stockbound.xlam"]
