"""Building the add-in that gives every workbook the functions, and putting it in place."""

from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from stockbound.errors import FileError, InputError
from stockbound.files import replacing
from stockbound.spreadsheet.excel.inspection import inspect_book
from stockbound.spreadsheet.excel.machine import Machine
from stockbound.spreadsheet.excel.settings import add_settings
from stockbound.spreadsheet.excel.vba import add_project, xlwings_folder
from stockbound.spreadsheet.template.identity import stamp
from stockbound.spreadsheet.template.packages import edited

FILE_NAME = "Stockbound.xlam"


def build_addin() -> bytes:
    """A macro workbook without buttons. Only its content type makes it an add-in."""
    stream = BytesIO()
    with Workbook(stream, {"in_memory": True}) as workbook:
        stamp(workbook, "Stockbound")
        add_settings(workbook)
        add_project(workbook, buttons=False)
    return edited(
        stream.getvalue(),
        "[Content_Types].xml",
        lambda types: types.replace(b"ms-excel.sheet.macro", b"ms-excel.addin.macro"),
    )


def install(machine: Machine, folder: Path | None = None, overwrite: bool = False) -> str:
    """Set Excel up, and say what was done."""
    if folder is None and machine.platform == "darwin":
        _put(machine.script, (xlwings_folder() / machine.script.name).read_bytes(), overwrite)
        return (
            f"Installed {machine.script}, which lets the buttons start Python.\n"
            "Excel for Mac cannot call Python from a cell, so it gets no add-in. Make a workbook "
            "with 'stockbound new plan.xlsm', and press Recompute all after each change."
        )
    path = _addin_path(machine, folder)
    if not _put(path, build_addin(), overwrite):
        return f"{path} is installed already, and up to date."
    if folder is None:
        return f"Installed {path}.\nRestart Excel: every workbook then has the functions."
    return f"Saved {path}.\nLoad it in Excel for Windows with File > Options > Add-ins > Go."


def uninstall(machine: Machine, folder: Path | None = None) -> str:
    """Undo :func:`install`. A file that Stockbound did not make is left alone."""
    if folder is None and machine.platform == "darwin":
        path = machine.script
        ours = path.is_file() and path.read_bytes() == (xlwings_folder() / path.name).read_bytes()
        after = " If other xlwings workbooks need it, run 'xlwings runpython install'."
    else:
        path = _addin_path(machine, folder)
        ours, after = path.is_file() and _is_ours(path), ""
    if not path.exists():
        return f"Nothing to undo: there is no {path}."
    if not ours:
        raise FileError(f"{path} is not the file that Stockbound installs, so it was left alone.")
    try:
        path.unlink()
    except PermissionError as error:
        raise FileError(f"Cannot remove {path}: close Excel, and try again.") from error
    return f"Removed {path}.{after}"


def _addin_path(machine: Machine, folder: Path | None) -> Path:
    if folder is None and machine.platform != "win32":
        raise InputError(
            "There is no Excel for this system. Use 'stockbound install --libreoffice' for Calc, "
            "or add --folder FOLDER to save the Excel add-in there."
        )
    return (folder or machine.startup_folder) / FILE_NAME


def _is_ours(path: Path) -> bool:
    try:
        return inspect_book(path).format is not None
    except FileError:
        return False


def _put(path: Path, content: bytes, overwrite: bool) -> bool:
    """Save the file, unless it is there already."""
    if path.is_file():
        if path.read_bytes() == content:
            return False
        if not overwrite:
            raise FileError(f"A different {path} is there already. Add --force to replace it.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"Cannot make the folder {path.parent}: {error.strerror}.") from error
    with replacing(path) as draft:
        draft.write_bytes(content)
    return True
