import pytest

from tests.spreadsheet.excel.windows import windows_xlwings


@pytest.fixture(scope="module")
def xlwings():
    with windows_xlwings() as module:
        yield module


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty home folder, which also holds the application data."""
    for variable in ("APPDATA", "LOCALAPPDATA"):
        monkeypatch.delenv(variable, raising=False)
    (tmp_path / "home").mkdir()
    return tmp_path / "home"
