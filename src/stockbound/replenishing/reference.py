"""The page that lists the order list's columns, from their declarations.

``python -m stockbound.replenishing.reference docs/columns.md`` writes it.
"""

import sys
from pathlib import Path

from stockbound.replenishing.columns import INPUTS, NOTE, OPTIONS, OUTPUTS, Input

_PAGE = """\
# The columns of the order list

<!-- Made by: python -m stockbound.replenishing.reference docs/columns.md -->

## What you give

Each of these is a column of the stock list. Most are also flags, as in `--fill-rate 95%`, and some
are settings on the workbook's Orders sheet. A flag or setting fills the blank cells of its column.
A time counts the history's periods, unless it has a unit, as in `10d` or `2w`.

{items}

The stock list may also have [reservations, lots and expiry dates](plan.md#what-to-order-now), and
the columns `due_1`, `due_2` and so on for the units that arrive at the start of each coming period.

These hold for the whole list:

{options}

## What you get

| Column | Meaning | In the workbook |
|---|---|---|
{outputs}
"""


def reference() -> str:
    outputs = (f"| `{c.name}` | {c.help} | {c.label} |" for c in (*OUTPUTS, NOTE))
    return _PAGE.format(
        items=_table([column for column in INPUTS if column not in OPTIONS]),
        options=_table(list(OPTIONS)),
        outputs="\n".join(outputs),
    )


def _table(columns: list[Input]) -> str:
    lines = ["| Name | Meaning | If blank | Flag | In the workbook |", "|---|---|---|---|---|"]
    for each in columns:
        blank = each.blank + ". A 0 counts as blank" * each.zero_is_blank
        flag = "yes" if each.flag else ""
        lines.append(f"| `{each.name}` | {each.help} | {blank} | {flag} | {each.label} |")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8", newline="\n")
