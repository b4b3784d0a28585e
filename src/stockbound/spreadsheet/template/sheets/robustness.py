"""Robustness: the reorder point by target, by degree of optimism, and if several facts are off."""

from stockbound.cells import Cell
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.template.answers import (
    FIGURE,
    WORDS,
    Spilled,
    ask,
    bad_facts,
    call,
    status,
)
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import SHARE, Input, Series
from stockbound.spreadsheet.template.style import BLUE, GENERAL, LINE, NAVY, PERCENT, SHAPE_COLOURS

_COMBINATIONS, _TARGETS = 27, 25
_FIRST = 69  # the row of the first target behind the charts
_LAST = _FIRST + _TARGETS - 1
_LINES = ((BLUE, 2.0), (NAVY, 2.5), *((colour, 1.0) for colour in SHAPE_COLOURS.values()))
_QUESTION = {
    "z3": Input("most units short", 3, "Target: units short per order cycle, on average."),
    "p": Input("chance of a stock-out", None, "Target, per order cycle.", SHARE, PERCENT),
    "optimism": Input("optimism", 0.25, "0% is the worst case, and 100% the best.", SHARE, "0%"),
    "off_by": Input("facts may be off by", 0.1, "For the mean, the sd and high.", SHARE, "0%"),
}


def draw(page: Page) -> None:
    page.widths({"B": 21, "C": 12, "D": 3, "E": 15, "F:S": 14})
    cells = ask(page, 5, "Lead-time demand", "REORDER_ERRORS", a=0, b=50, mean=25, sd=10, mode=None)
    page.heading("B12:C12", "Targets and doubts")
    cells |= zip(_QUESTION, page.inputs("B13", list(_QUESTION.values())), strict=True)
    cells |= dict.fromkeys(("fill", "qty", "lost_sales"), '""')

    page.heading("E5:I5", "Between the worst and the best case")
    page.header("F6", ["optimism"])
    ends: list[list[Cell]] = [
        ["worst case", 0],
        ["your choice", f"=N({cells['optimism']})"],
        ["best case", 1],
    ]
    page.rows("E7", ends, number="0%")
    chosen = cells | {"optimism": "F7:F9"}
    levels = Spilled(page, "G6", "REORDER_OPTIMISM", chosen, 3, (FIGURE, FIGURE, PERCENT))
    page.worksheet.set_row(5, 15)
    errors = _errors(page, cells)
    status(
        page,
        "E11:I12",
        levels,
        bad_facts(cells),
        (levels.refused, '"Give a target: units short, a chance of a stock-out, or both."'),
        (errors.refused, '"The facts may be off by less than 100%."'),
    )
    page.note(
        "E14:I16",
        "Only the worst case guarantees the targets; the last two columns show what optimism "
        "risks. The example is from Ramaekers and Janssens (2012).",
    )

    page.heading(f"E{_FIRST - 2}:S{_FIRST - 2}", "The numbers behind the charts")
    most = call("WORSTCASE_SHORTAGE", cells | {"t": f"N({cells['a']})"})
    _by_target(page, cells | {"measure": '"shortage"'}, "EFGHIJK", most)
    _by_target(page, cells | {"measure": '"stockout"'}, "MNOPQRS", "1")
    page.worksheet.print_area(f"A1:N{_FIRST - 4}")
    page.worksheet.set_portrait()
    page.worksheet.fit_to_pages(1, 1)


def _errors(page: Page, cells: dict[str, str]) -> Spilled:
    page.heading("E36:N36", "If several facts are off at once")
    formats = (*['+0%;-0%;"as given"'] * 3, FIGURE, FIGURE, FIGURE, PERCENT, WORDS)
    errors = Spilled(page, "E37", "REORDER_ERRORS", cells, _COMBINATIONS, formats)
    page.note(
        "B37:C45",
        "Each row supposes that the true facts differ by these shares, and gives its reorder "
        "points. Units short and the chance of a stock-out are the worst that then happens if you "
        "keep the first row's worst case.",
    )
    page.heading("K5:N5", "Over all the errors below")
    summary = (
        ("lowest worst-case reorder point", "MIN", "worst case", FIGURE),
        ("highest worst-case reorder point", "MAX", "worst case", FIGURE),
        ("most units short, if you ignore them", "MAX", "units short", FIGURE),
        ("highest chance of a stock-out then", "MAX", "chance of a stock-out", PERCENT),
    )
    for row, (label, extreme, column, number) in enumerate(summary, 6):
        page.put(f"K{row}", label)
        formula = f'=IF({errors.refused},"",{extreme}({errors.range(column)}))'
        page.put(f"N{row}", formula, "result", number)
    return errors


def _by_target(page: Page, cells: dict[str, str], letters: str, most: str) -> None:
    """A chart over targets up to half of ``most``, with its numbers in these columns."""
    chance = "stockout" in cells["measure"]
    names = CATALOGUE["REORDER_TABLE"].columns
    targets, *columns = (f"{letter}{_FIRST}:{letter}{_LAST}" for letter in letters)
    steps = [[f"={most}*{step + 1}/{2 * _TARGETS}"] for step in range(_TARGETS)]
    page.header(f"{letters[0]}{_FIRST - 1}", ("target", *names))
    page.rows(f"{letters[0]}{_FIRST}", steps, number=PERCENT if chance else FIGURE)
    # #N/A keeps a line off a chart, where another error would be drawn as 0.
    table = call("REORDER_TABLE", cells | {"targets": targets})
    area = f"{letters[1]}{_FIRST}:{letters[-1]}{_LAST}"
    page.spill(area, f"=IFERROR({table},NA())", FIGURE)
    page.warn(area, f"=ISNA({letters[1]}{_FIRST})", LINE)
    series = [
        Series(name.capitalize(), targets, column, colour, width=width)
        for name, column, (colour, width) in zip(names, columns, _LINES, strict=True)
    ]
    target = "chance of a stock-out" if chance else "units short"
    page.chart(
        "I18" if chance else "B18",
        f"Reorder point by {target} allowed",
        (f"Target: {target}", "Reorder point"),
        series,
        size=(600 if chance else 660, 340),
        numbers=("0%" if chance else GENERAL, GENERAL),
    )


SHEETS = (
    SheetDesign(
        "Robustness",
        85,
        "How the reorder point moves with the target, with optimism, and if several facts are off.",
        draw,
    ),
)
