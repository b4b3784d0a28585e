"""Finding LibreOffice, and running its extension manager."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from stockbound.errors import StockboundError

_PATIENCE = 180  # seconds


@dataclass(frozen=True)
class Office:
    soffice: Path
    unopkg: Path

    def manage(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        """Run ``unopkg``. Root may only install for all users, so that is what root does."""
        command, *rest = arguments
        scope = ["--shared"] if is_root() else []
        try:
            return subprocess.run(
                [str(self.unopkg), command, *scope, *rest],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=_PATIENCE,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise StockboundError(
                f"LibreOffice's extension manager did not finish ({error}). "
                "Close LibreOffice, and try again."
            ) from error


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def find_office() -> Office | None:
    """The LibreOffice on the PATH, or else the one in this system's usual place."""
    # On Windows the .com files are the ones that write to a console.
    ending = ".com" if sys.platform == "win32" else ""
    on_path = filter(None, map(shutil.which, ("soffice", "libreoffice")))
    for folder in [*(Path(found).resolve().parent for found in on_path), *_usual_folders()]:
        soffice, unopkg = folder / f"soffice{ending}", folder / f"unopkg{ending}"
        if soffice.is_file() and unopkg.is_file():
            return Office(soffice, unopkg)
    return None


def _usual_folders() -> list[Path]:
    if sys.platform == "win32":
        roots = map(os.environ.get, ("PROGRAMW6432", "PROGRAMFILES", "PROGRAMFILES(X86)"))
        return [Path(root, "LibreOffice", "program") for root in roots if root]
    if sys.platform == "darwin":
        roots = (Path("/"), Path.home())
        return [root / "Applications/LibreOffice.app/Contents/MacOS" for root in roots]
    downloaded = sorted(Path("/opt").glob("libreoffice*/program"), reverse=True)
    return [Path(f"/usr/{lib}/libreoffice/program") for lib in ("lib", "lib64")] + downloaded
