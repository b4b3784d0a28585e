"""A real, headless LibreOffice Calc with a throw-away profile, for any test that needs one."""

import json
import os
import secrets
import signal
import subprocess
import threading
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import pytest

from stockbound.spreadsheet import libreoffice
from stockbound.spreadsheet.libreoffice.office import find_office

PATIENCE = 90  # seconds for one step, after which Calc is killed and the test fails


class Calc:
    """Cells are named as in ``"SKUs!C5"`` or ``"C5:D9"``, the latter on the first sheet."""

    def __init__(self, office, driver):
        self.office, self._driver = office, driver

    def open(self, path=None):
        """Open a file, or a new spreadsheet, in place of the one that is open."""
        self._ask("open", Path(path).resolve().as_uri() if path else "private:factory/scalc")

    def save(self, path):
        self._ask("save", Path(path).resolve().as_uri())

    def set(self, cells, value):
        """Type a number, text, "=formula" or "{=array formula}". None clears the cells."""
        self._ask("set", cells, value)

    def get(self, cells):
        """A value or rows of them: None for a blank, and an error as its text."""
        return self._ask("get", cells)

    def recalculate(self):
        self._ask("recalculate")

    def kill(self):
        with suppress(ProcessLookupError):
            if os.name == "posix":
                os.killpg(self.office.pid, signal.SIGKILL)
            else:
                self.office.kill()
        self.office.wait()

    def _ask(self, *request):
        watchdog = threading.Timer(PATIENCE, self.kill)
        watchdog.start()
        try:
            print(json.dumps(request), file=self._driver.stdin, flush=True)
            reply = json.loads(self._driver.stdout.readline() or '{"error": "no answer"}')
        finally:
            watchdog.cancel()
        if "error" in reply:
            raise RuntimeError(f"Calc failed at {request}: {reply['error']}")
        return reply["value"]


@contextmanager
def throw_away_profile(folder):
    """Point LibreOffice at ``folder``, also for the extensions that root installs for everyone."""
    if find_office() is None:
        pytest.skip("LibreOffice is not installed")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("UserInstallation", Path(folder, "profile").resolve().as_uri())
        patch.setenv("UNO_SHARED_PACKAGES_CACHE", Path(folder, "shared").resolve().as_uri())
        yield


@contextmanager
def running_calc(folder, extension=False):
    """Calc with its profile in ``folder``, and with our extension if asked. Skips without it."""
    with throw_away_profile(folder):
        python, pipe = _python_with_uno(), f"stockbound{secrets.token_hex(8)}"
        if extension:
            libreoffice.install()
        profile = f"-env:UserInstallation={os.environ['UserInstallation']}"  # noqa: SIM112
        options = ["--headless", "--norestore", "--nologo", f"--accept=pipe,name={pipe};urp;"]
        office = subprocess.Popen(
            [find_office().soffice, profile, *options], start_new_session=True
        )
    command = [python, Path(__file__).with_name("driver.py"), pipe]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as driver:
        calc = Calc(office, driver)
        try:
            yield calc
        finally:
            with suppress(RuntimeError, OSError, subprocess.TimeoutExpired):
                calc._ask("quit")
                office.wait(20)
            calc.kill()
            driver.kill()


@cache
def _python_with_uno():
    program = find_office().soffice.parent
    own = [program / "python.exe", program / "python", program.parent / "Resources" / "python"]
    for python in [*own, Path("/usr/bin/python3")]:
        if python.is_file() and not subprocess.run([python, "-c", "import uno"]).returncode:
            return python
    pytest.skip("LibreOffice's Python bridge (python3-uno) is not installed")
