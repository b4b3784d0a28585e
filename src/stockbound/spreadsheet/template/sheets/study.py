"""Simulation study: plan from short made-up histories, and see what each rule really delivers."""

from stockbound.demand.study import SEEDS
from stockbound.spreadsheet.template.answers import Spilled, ask, status
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import POSITIVE, Input, Series
from stockbound.spreadsheet.template.style import GENERAL, NAVY, NUMBER, ORANGE, RED, TEAL

_FUNCTION = "SIMULATION_STUDY"
_SEEDS = (*SEEDS, *range(6_000_001, 21_000_000, 1_000_000))
_RUNS = len(_SEEDS)
_FIRST = 24
_LAST = _FIRST + _RUNS - 1
_RULES = {"Normal": ORANGE, "Mean and sd": NAVY, "Mean and mode": TEAL}
_QUESTION = (
    Input("most units short", 2.25, "Target: units short per order cycle, on average.", POSITIVE),
    Input("lead times seen", 20, "The length of each history: 2 to 1,000.", POSITIVE),
)


def draw(page: Page) -> None:
    page.widths({"B": 20, "C": 12, "D": 3, "E": 25, "F:O": 15})
    cells = ask(page, 5, "True lead-time demand", _FUNCTION, d_min=0, d_mode=25, d_max=50)
    page.heading("B10:C10", "The study")
    cells["z3"], cells["periods"] = page.inputs("B11", _QUESTION)

    page.heading(f"B{_FIRST - 2}:O{_FIRST - 2}", "The runs")
    page.header(f"B{_FIRST - 1}", ("run", "seed"))
    page.rows(f"B{_FIRST}", [[run + 1] for run in range(_RUNS)], "label", GENERAL)
    page.rows(f"C{_FIRST}", [[seed] for seed in _SEEDS], "input", "0")
    cells["seeds"] = f"C{_FIRST}:C{_LAST}"
    page.validate(
        cells["seeds"], "seed", "Any whole number below 4 billion starts a run. A blank skips it."
    )
    runs = Spilled(page, f"E{_FIRST - 1}", _FUNCTION, cells, _RUNS)
    ranges = list(map(runs.range, runs.columns))
    levels, shortages = ranges[4:7], ranges[7:]
    page.warn(f"L{_FIRST}:N{_LAST}", f"=N(L{_FIRST})>{cells['z3']}")

    page.heading("E5:H5", "What each rule delivers")
    page.header("F6", list(_RULES))
    summary = (
        ("average reorder point", "AVERAGE({})", levels, NUMBER),
        ("highest less lowest", "MAX({0})-MIN({0})", levels, NUMBER),
        ("average units short", "AVERAGE({})", shortages, NUMBER),
        ("most units short", "MAX({})", shortages, NUMBER),
        ("runs that miss the target", f'COUNTIF({{}},">"&{cells["z3"]})', shortages, GENERAL),
    )
    for row, (label, formula, by_rule, number) in enumerate(summary, 7):
        page.put(f"E{row}", label)
        figures = [f'=IF({runs.refused},"",{formula.format(one)})' for one in by_rule]
        page.rows(f"F{row}", [figures], number=number)
    advice = (
        '"Give min, most likely and max in rising order, a target above 0, 2 to 1,000 lead times, '
        'and at least one whole seed."'
    )
    status(page, "E13:H15", runs, (runs.refused, advice))
    page.note(
        "B17:H20",
        "Each run draws a history from the triangle and plans from that history alone. Units short "
        "are those of the true demand, so even a worst-case rule can miss: its facts come from a "
        "small sample. The first five seeds are those of Janssens, Verdonck and Ramaekers (2020), "
        "who also try 15 and 35 as the most likely demand.",
    )

    numbers, target = f"B{_FIRST}:B{_LAST}", f"O{_FIRST}:O{_LAST}"
    page.header(f"O{_FIRST - 1}", ["target"])
    page.rows(f"O{_FIRST}", [[f"=N({cells['z3']})"]] * _RUNS)
    series = [
        Series(rule, numbers, one, colour)
        for (rule, colour), one in zip(_RULES.items(), shortages, strict=True)
    ]
    axes = "Run", "Units short a cycle"
    chart = page.chart(
        "I5", "What each run really gives", axes, series, kind="column", size=(700, 320)
    )
    line = page.workbook.add_chart({"type": "line"})
    line.add_series(page.series(Series("Target", numbers, target, RED, True, 1.25)))
    chart.combine(line)
    page.worksheet.fit_to_pages(1, 1)


SHEETS = (
    SheetDesign(
        "Simulation study",
        86,
        "Three rules plan from short simulated histories, and are judged against the true demand.",
        draw,
    ),
)
