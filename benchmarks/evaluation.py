"""Makes the figures of docs/evidence.md from a folder of real data, as Markdown tables.

Every order and forecast is made from the past alone. benchmarks/README.md gives the folder's
layout. The exit status is 1 if a target is missed.
"""

import argparse
import sys
from pathlib import Path

from trials import (
    business,
    calm,
    demand,
    depot,
    forecast,
    made_up,
    reorder_points,
    sensitivity,
    shop,
)
from trials.data import load
from trials.running import Options

PARTS = {
    "business": business,
    "shop": shop,
    "demand": demand,
    "depot": depot,
    "forecast": forecast,
    "calm": calm,
    "made-up": made_up,
    "reorder-points": reorder_points,
    "constants": sensitivity,
}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default all but the last")
    add("--items", type=positive, metavar="N", help="use a seeded sample of N items of each set")
    add("--sets", type=lambda text: text.split(","), metavar="A,B", help="use only these sets")
    add("--jobs", type=positive, default=1, metavar="N", help="run N trials at a time")
    add("--held-out", action="store_true", help="include the sets that are held out from tuning")
    arguments = parser.parse_intermixed_args()
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder")
    if unknown := [name for name in arguments.parts if name not in PARTS]:
        parser.error(f"{unknown[0]} is not a part; the parts are {', '.join(PARTS)}")

    sets = load(arguments.folder, arguments.sets, arguments.held_out)
    options, held = Options(arguments.folder, sets, arguments.items, arguments.jobs), []
    for name in arguments.parts or [name for name in PARTS if name != "constants"]:
        print(f"\n## {name}\n\n{PARTS[name].__doc__.splitlines()[0]}\n", flush=True)
        held += PARTS[name].report(options)
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
