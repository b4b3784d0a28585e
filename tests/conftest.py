from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of real inputs beside the project. They are not ours to ship."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the real data sets in ../shared are not here")
    return folder
