"""How long ``stockbound --help`` takes, against importing numpy."""

import subprocess
import sys

from harness import check, seconds


def python(*arguments: str) -> float:
    command = [sys.executable, *arguments]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True), repeat=15)


if __name__ == "__main__":
    ratio = python("-m", "stockbound", "--help") / python("-c", "import numpy")
    raise SystemExit(not check("--help, in imports of numpy", ratio, at_most=1))
