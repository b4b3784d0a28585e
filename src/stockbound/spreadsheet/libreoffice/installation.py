"""Installing, removing and checking the extension."""

import re
import socket
import sys
import tempfile
from pathlib import Path

from stockbound.errors import StockboundError
from stockbound.spreadsheet.libreoffice import extension, launch
from stockbound.spreadsheet.libreoffice.extension import IDENTIFIER
from stockbound.spreadsheet.libreoffice.office import Office, find_office, is_root

# All is well (True), a fault (False) or just news (None); what was found; how to mend it.
Finding = tuple[bool | None, str, str]

_INSTALL = "Close LibreOffice, and run: stockbound install --libreoffice"


def install() -> str:
    """Install the extension, in place of any earlier one, and say what was done."""
    office = _office()
    if fault := _worker_fault():
        raise StockboundError(" ".join(fault))
    with tempfile.TemporaryDirectory() as folder:
        extension.build(path := Path(folder, "stockbound.oxt"))
        _manage(office, "install", "add", "--force", str(path))
    who = "all users of this computer" if is_root() else "you"
    return f"Installed the LibreOffice extension for {who}. Restart LibreOffice if it is open."


def uninstall() -> str:
    """Remove the extension, and say what was done."""
    office = _office()
    if _installed_entry(office) is None:
        return "The LibreOffice extension is not installed, so there is nothing to remove."
    _manage(office, "remove", "remove", IDENTIFIER)
    return "Removed the LibreOffice extension. Restart LibreOffice if it is open."


def diagnose() -> list[Finding]:
    """What ``stockbound doctor`` says about LibreOffice."""
    office = find_office()
    if office is None:
        return [(None, "LibreOffice is not installed; only Calc's live formulas need it.", "")]
    try:
        entry = _installed_entry(office)
    except StockboundError as error:
        return [(None, f"The LibreOffice extension could not be checked. {error}", "")]
    if entry is None:
        return [(None, "LibreOffice is here, without the Stockbound extension.", _INSTALL)]
    if extension.contents()[0] not in entry.split():
        return [(False, "The LibreOffice extension is for another Python or version.", _INSTALL)]
    if re.search(r"is registered: (?!yes)", entry):
        cure = "Enable it in LibreOffice, under Tools > Extensions."
        return [(False, "The LibreOffice extension is installed, but switched off.", cure)]
    if fault := _worker_fault():
        return [(False, *fault)]
    return [(True, "The LibreOffice extension is installed, and its worker starts.", "")]


def _office() -> Office:
    if office := find_office():
        return office
    raise StockboundError(
        "LibreOffice was not found. Install it from libreoffice.org, or put the folder that holds "
        "soffice and unopkg on the PATH. A Snap or Flatpak LibreOffice cannot reach this Python."
    )


def _manage(office: Office, purpose: str, *arguments: str) -> str:
    done = office.manage(*arguments)
    if done.returncode:
        said = " ".join((done.stderr or done.stdout).split())[:400]
        raise StockboundError(
            f"LibreOffice could not {purpose} the extension: {said} Close it, and try again."
        )
    return done.stdout


def _installed_entry(office: Office) -> str | None:
    """What LibreOffice says about our extension, or None if it is not installed."""
    entries = re.split(r"(?m)^(?=Identifier: )", _manage(office, "look for", "list"))
    return next((entry for entry in entries if entry.split()[1:2] == [IDENTIFIER]), None)


def _worker_fault() -> tuple[str, str] | None:
    """Start the worker as Calc would, and connect to it."""
    with launch.start() as worker:
        try:
            port, _ = (worker.stdout.readline() if worker.stdout else b"").split()
            socket.create_connection(("127.0.0.1", int(port)), timeout=10).close()
        except (ValueError, OSError):
            return (
                f"Calc could not reach Stockbound in {sys.executable}.",
                "Install Stockbound into that Python with pip, since Calc ignores PYTHONPATH, "
                "and let the firewall allow connections within this computer.",
            )
        finally:
            worker.kill()
    return None
