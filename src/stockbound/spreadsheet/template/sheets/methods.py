"""Three methods: one question by formula, by bisection, and by the papers' LP and MILP."""

from stockbound.bounds.demand import MEASURES
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.functions.programs import MOST_MILP_POINTS
from stockbound.spreadsheet.template.answers import Spilled, ask, call, compare, status
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import POSITIVE, SHARE, Input, one_of
from stockbound.spreadsheet.template.style import GENERAL, PERCENT, PRECISE

_STEPS = 14
_TAILS = ((40, 0.02), (None, None), (None, None), (None, None))
_QUESTION = (
    Input("target is for", "shortage", "Units short, or a chance of stock-out.", one_of(*MEASURES)),
    Input("target", 2, "The most units short a cycle, or the largest chance, such as 0.05."),
    Input("reorder point to examine", 30, "The level at which bounds and dual values are shown."),
    Input("steps in the grid", 10, "More steps are more exact, and slower.", POSITIVE),
)


def draw(page: Page) -> None:
    page.widths({"B": 24, "C": 12, "D": 3, "E": 27, "F:H": 16, "I": 3, "J:O": 13})
    cells = _inputs(page)
    page.heading("J5:O5", "Bisection, step by step")
    formats = (GENERAL, PRECISE, PRECISE, '"      "@', PRECISE, PRECISE)
    steps = Spilled(page, "J6", "BISECTION_STEPS", cells, _STEPS, formats)
    _reorder_points(page, cells, steps)
    _at_one_level(page, cells)

    page.heading("J22:O22", "One season by the MILP: a best case")
    Spilled(page, "J23", "MILP_NEWSVENDOR", cells)
    page.note(
        "J26:O34",
        "The formula and bisection are exact, but cannot use the known chances of high demand. The "
        "linear program can. It allows demand only on its grid, so its worst case is too low "
        "until the grid is fine.\n\nThe MILP picks the level and the demand together. It is a "
        "best case, so do not plan on it.\n\nThe facts are those of Janssens, Verdonck and "
        "Ramaekers (2020), with a made-up chance of high demand.",
    )
    page.worksheet.print_area("A1:O35")
    page.worksheet.fit_to_pages(1, 1)


def _inputs(page: Page) -> dict[str, str]:
    cells = ask(page, 5, "Lead-time demand", "LP_REORDER", a=0, b=50, mean=25, sd=10, mode=None)
    page.heading("B12:C12", "The question")
    measure, target, level, points = page.inputs("B13", _QUESTION)
    page.heading("B18:C18", "Known chances of high demand")
    page.header("B19", ("demand above", "chance"))
    page.rows("B20", _TAILS, "input", (GENERAL, PERCENT))
    last = 19 + len(_TAILS)
    page.validate(f"B20:B{last}", "demand above", "A level of demand. The row may stay empty.")
    page.validate(f"C20:C{last}", "chance", "The chance that demand exceeds that level.", SHARE)
    cells |= ask(page, 25, "Costs for one season", "MILP_NEWSVENDOR", overage=0.35, underage=0.55)
    z, p = (f'IF(AND({measure}="{name}",ISNUMBER({target})),{target},"")' for name in MEASURES)
    cells |= dict.fromkeys(("fill", "qty", "lost_sales"), '""') | {"z3": z, "p": p}
    cells |= {"measure": measure, "target": target, "t": level, "points": points}
    return cells | {"tails": f"$B$20:$C${last}", "steps": str(_STEPS)}


def _reorder_points(page: Page, cells: dict[str, str], steps: Spilled) -> None:
    page.heading("E37:O37", "The functions behind the answers")
    program = Spilled(page, "F38", "LP_REORDER", cells)
    milp = Spilled(page, "F41", "MILP_REORDER", cells)
    page.put("E39", "LP_REORDER", "note")
    page.put("E42", "MILP_REORDER", "note")

    page.heading("E5:H5", "The reorder point, by each method")
    exact = (call(f"{side}CASE_REORDER_TARGETS", cells) for side in ("WORST", "BEST"))
    rows: dict[str, list[str | None]] = {
        "formula": [f'=IFERROR({formula},"")' for formula in exact],
        "bisection": [f'=IF({steps.refused},"",{steps.cell("answer to", _STEPS)})', None],
        "linear program": [program.figure("worst case"), program.figure("best case")],
        "MILP": [None, milp.figure("best case")],
    }
    compare(page, "E6", ("Worst case", "Best case"), rows)
    page.put("E45", "EXPLAIN_LP", "note")
    page.put("F45", f"={call('EXPLAIN_LP', cells)}", "note")
    status(
        page,
        "E12:H14",
        program,
        ('F45<>"OK"', "F45"),
        (program.refused, '"Give a target. A chance of a stock-out is between 0 and 1."'),
        (milp.refused, f'"The MILP takes {MOST_MILP_POINTS} steps in the grid at most."'),
        ("ISERROR(E18)", '"Give a reorder point to examine."'),
        ("ISERROR(J24)", '"For one season, give a mean and both costs."'),
    )


def _at_one_level(page: Page, cells: dict[str, str]) -> None:
    page.heading("E16:H16", "The linear program at the reorder point examined")
    Spilled(page, "E17", "LP_BOUNDS", cells, 1, (PRECISE, PRECISE, PERCENT, PERCENT))
    page.worksheet.set_row(16, 15)
    page.heading("E22:H22", "Its dual values, for the kind of target chosen")
    count = 3 + len(_TAILS)
    page.header("E23", CATALOGUE["LP_DUALS"].columns)
    duals, last = call("LP_DUALS", cells), 23 + count
    cell = f'=IF({{0}}>3+COUNT({cells["tails"]})/2,"",IFERROR(INDEX({duals},{{0}},{{1}}),""))'
    rows = [[cell.format(row + 1, column + 1) for column in range(4)] for row in range(count)]
    page.rows("E24", rows, number=(GENERAL, PRECISE, PRECISE, PRECISE))
    totals = [f'=IF(E24="","",SUMPRODUCT(F24:F{last},{c}24:{c}{last}))' for c in "GH"]
    page.rows(f"E{24 + count}", [["value times dual, added up", None, *totals]], "key", PRECISE)
    page.note(
        f"E{26 + count}:H{27 + count}",
        "A dual value is how much the bound rises when its fact rises by one, for small changes. "
        "The second moment is the mean squared plus the sd squared.",
    )


SHEETS = (
    SheetDesign(
        "Three methods",
        84,
        "One reorder point by formula, by bisection and by a linear program that takes more facts.",
        draw,
    ),
)
