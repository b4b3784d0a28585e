"""The two sheets for a product without a history. Their example is Wanke et al.'s pharmacy."""

from stockbound.demand.simulation import HIGHEST_DEGREE
from stockbound.spreadsheet.functions.new_products import DISTRIBUTIONS
from stockbound.spreadsheet.template.answers import FIGURE, WORDS, Spilled, ask, compare, status
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import SHARE, Input, Series, one_of
from stockbound.spreadsheet.template.style import (
    GENERAL,
    GREY,
    LINE,
    NAVY,
    ORANGE,
    PALE,
    PERCENT,
    PURPLE,
    TEAL,
    WHOLE,
)

_SOURCE = "The example is a medicine from Wanke, Ewbank, Leiva and Rojas (2016), in weeks."
_DEMAND = {"d_min": 0, "d_mode": 10_000, "d_max": 45_000}
_LEAD_TIME = {"lt_min": 1, "lt_mode": 2, "lt_max": 4}
_COSTS = {"holding": 0.22, "ordering": 138_603.84, "shortage": 9.44, "periods_per_year": 52}
# Their Table 4: acetylsalicylic acid, in hundreds of tablets a week.
_WEEKS = (
    *(100, 450, 0, 0, 0, 0, 150, 0, 90, 200, 120, 140, 110),
    *(140, 210, 100, 100, 110, 140, 140, 140, 110, 210, 140, 140, 100),
    *(140, 70, 70, 12, 150, 140, 100, 140, 70, 240, 100, 60, 160),
    *(100, 200, 0, 350, 0, 0, 200, 100, 100, 100, 100, 100, 190),
)
_MOST_PERIODS = 156
_BINS, _FITTED_BINS, _INTERVALS = 40, 12, 4
_SCIENTIFIC, _FEW = "0.00E+00", "[<1000]General;#,##0"
_SERVICE = Input(
    "service level",
    0.95,
    "The chance of no stock-out in an order cycle. For the last answer, it replaces the shortage "
    "cost.",
    SHARE,
    PERCENT,
)
_FIGURES = {
    "order quantity Q": "Q",
    "reorder point r": "r",
    "yearly cost": "yearly cost",
    "safety stock": "safety stock",
    "units short a cycle": "expected shortage",
    "fill rate": "fill rate",
    "turnover a year": "turnover",
    "weeks on hand": "weeks on hand",
    "lead-time demand: mean": "lead-time mean",
    "lead-time demand: sd": "lead-time sd",
    "units short, at worst": "worst shortage",
    "fill rate, at worst": "worst fill rate",
    "yearly cost, at worst": "worst cost",
}
_SAFEST = {"Q": "worst-case Q", "r": "worst-case r", "worst cost": "worst-case cost"}
_RISK = (
    "'At worst' is what the same Q and r give if only the range, mean and sd of lead-time demand "
    "are right. 'Safest' is the pair to use in that case. 'For service' counts no shortage cost."
)


def _answers(page: Page, answer: Spilled, *others: tuple[str, Spilled]) -> None:
    rows = {
        label: [
            answer.figure(column),
            answer.figure(_SAFEST.get(column)),
            *(other.figure(column) for _, other in others),
        ]
        for label, column in _FIGURES.items()
    }
    compare(page, "E6", ("Answer", "Safest", *(heading for heading, _ in others)), rows)


def _safest_for_service(page: Page, at: str, served: Spilled) -> None:
    page.results(at, [("safest r for the service", served.figure("worst-case r"), FIGURE)])


def _out_of_order(cells: dict[str, str], prefix: str, what: str) -> tuple[str, str]:
    least, likely, most = (cells[f"{prefix}_{point}"] for point in ("min", "mode", "max"))
    return (
        f"OR(COUNT({least},{likely},{most})<3,{least}>{likely},{likely}>{most})",
        f'"Give three numbers for {what}, with the most likely between min and max."',
    )


def _last_cases(answer: Spilled, served: Spilled, or_else: str = "") -> list[tuple[str, str]]:
    note = answer.cell("note")
    costs = f'"Give three costs and the periods per year; only shortage may be 0.{or_else}"'
    return [
        (
            f"AND({answer.refused},NOT({served.refused}))",
            '"Only the answer for the service level needs no shortage cost."',
        ),
        (answer.refused, costs),
        (f'{note}<>"OK"', f'{note}&" The cost shown is then too low."'),
        (served.refused, '"For the last answer, give a service level above 0, up to 99.99%."'),
    ]


def _density_chart(page: Page, at: str, title: str, table: Spilled, lines: dict[str, str]) -> None:
    """A histogram under the table's other columns, of which the first stands out."""
    levels = table.range("demand")
    chart = page.workbook.add_chart({"type": "column"})
    bars = page.series(Series("Histogram", levels, table.range("histogram"), PALE), bars=True)
    chart.add_series(bars | {"gap": 5})
    curves = page.workbook.add_chart({"type": "line"})
    for (name, column), colour in zip(lines.items(), (NAVY, ORANGE, TEAL, PURPLE), strict=False):
        width = 2.5 if colour == NAVY else 1.25
        series = Series(name, levels, table.range(column), colour, False, width)
        curves.add_series(page.series(series))
    chart.combine(curves)
    font = {"size": 9, "color": GREY, "rotation": -45}
    page.place(
        at,
        chart,
        title,
        ("Units", "Density"),
        size=(570, 375),
        numbers=("[<10]0.0;#,##0", ";;;"),
        x_axis={"interval_unit": len(lines), "num_font": font},
    )


def _formulas_fitted(page: Page, cells: dict[str, str]) -> None:
    page.heading("M36:R36", "The polynomial, and how well each degree fits")
    formats = (GENERAL, "0.0000E+00", "0.0000E+00", FIGURE, FIGURE, "0.0000")
    terms = Spilled(page, "M37", "NEWPRODUCT_POLYNOMIAL", cells, HIGHEST_DEGREE + 1, formats)
    page.put("M59", "u runs from -1 to 1 over the range. Dips below zero are cut off.", "note")
    page.heading("M61:S61", "The truncated exponentials (MTE)")
    Spilled(page, "M62", "NEWPRODUCT_MTE", cells, _INTERVALS, (FIGURE, FIGURE, *[_SCIENTIFIC] * 5))
    page.put("M67", "Density = constant + weight * EXP(rate * (demand - from)), twice.", "note")
    degrees, kl = (
        f"{terms.cell(c, 3)}:{terms.cell(c, HIGHEST_DEGREE + 1)}" for c in ("power", "KL")
    )
    series = [Series("KL divergence", degrees, kl)]
    title, axes = "A lower KL divergence is a closer fit", ("Polynomial degree", "KL divergence")
    page.chart("T37", title, axes, series, kind="column", size=(480, 375))


def _best_level(page: Page, cells: dict[str, str], answer: Spilled) -> None:
    """The paper's Figure 3."""
    curves = Spilled(page, "F82", "NEWPRODUCT_CURVES", cells, _BINS)
    page.put("E83", "NEWPRODUCT_CURVES", "note", font_size=9)
    chart = page.workbook.add_chart({"type": "scatter", "subtype": "straight"})
    for name, column, colour in (
        ("Q1: the best Q for this r", "Q1", NAVY),
        ("Q2: the Q for which this r is best", "Q2", TEAL),
    ):
        line = page.series(Series(name, curves.range("r"), curves.range(column), colour))
        chart.add_series(line | {"marker": {"type": "none"}})
    best = page.series(Series("Answer", answer.range("r"), answer.range("Q")))
    dot = {"type": "circle", "size": 10, "fill": {"color": ORANGE}, "border": {"color": ORANGE}}
    chart.add_series(best | {"marker": dot, "line": {"none": True}})
    title, axes = "The best r is where Q1 meets Q2", ("Reorder point r", "Order quantity")
    page.place("Q5", chart, title, axes, size=(480, 375), numbers=(_FEW, _FEW))
    page.note(
        "Q24:V28",
        "An answer below mean lead-time demand lies off the crossing, as it counts the stock that "
        "is really held.",
        indent=1,
    )


def _new_product(page: Page) -> None:
    function = "NEWPRODUCT_QR_SIMULATED"
    page.widths({"B": 20, "C": 12, "D": 3, "E": 24, "F:Y": 12})
    cells = ask(page, 5, "Estimates, by period", function, **_DEMAND, **_LEAD_TIME)
    cells |= ask(page, 13, "Costs", function, **_COSTS)
    cells |= ask(page, 19, "The paper's simulation", function, draws=10_000, seed=0)
    help = "Of the polynomial whose coefficients are shown below: 2 to 20. If blank, the best."
    (cells["degree"],) = page.inputs("B22", [Input("degree to show", 10, help)])
    page.heading("B24:C24", "Without a shortage cost")
    (cells["service"],) = page.inputs("B25", [_SERVICE])

    page.heading("E30:Y30", "The numbers behind the answers and the chart")
    answer = Spilled(page, "F31", "NEWPRODUCT_QR", cells)
    paper = Spilled(page, "F34", function, cells)
    formats = [FIGURE, *[_SCIENTIFIC] * 5]
    density = Spilled(page, "F37", "NEWPRODUCT_DENSITY", cells, _BINS, formats)
    served = Spilled(page, "F79", "NEWPRODUCT_QR_SERVICE", cells)
    names = ("NEWPRODUCT_QR", function, "NEWPRODUCT_DENSITY", "NEWPRODUCT_QR_SERVICE")
    for row, name in zip((32, 35, 38, 80), names, strict=True):
        page.put(f"E{row}", name, "note", font_size=9)
    _formulas_fitted(page, cells)
    _best_level(page, cells, answer)

    page.heading("E5:I5", "Answers")
    _answers(page, answer, ("Simulated", paper), ("For service", served))
    _safest_for_service(page, "E23:I23", served)
    for row, column in enumerate(("degree", "polynomial KL", "MTE KL"), 20):
        page.put(f"E{row}", "polynomial degree" if column == "degree" else column)
        page.put(f"H{row}", paper.figure(column), "result", WHOLE if row == 20 else "0.0000")
    status(
        page,
        "E24:I26",
        answer,
        _out_of_order(cells, "d", "demand"),
        _out_of_order(cells, "lt", "the lead time"),
        (f"{cells['d_max']}=0", '"The max demand is 0, so there is nothing to order."'),
        *_last_cases(answer, served),
        (paper.refused, '"The simulation needs a whole seed, and 100 or more whole draws."'),
    )
    page.note("J24:O28", f"{_RISK} {_SOURCE}", align="left", indent=1)

    lines = {"Convolution": "convolution", "Kernel": "kernel", "Polynomial": "polynomial"}
    _density_chart(page, "J5", "Demand during the lead time", density, lines | {"MTE": "mte"})
    page.worksheet.print_area("A1:V28")


def _on_the_chart(page: Page, plot: Spilled) -> list[str]:
    """The plot's columns with the last point repeated, since "" would spoil a chart's x axis."""
    first, last = 47, 46 + _MOST_PERIODS
    page.put(f"K{first - 2}", "As drawn: unused rows repeat the last point", "note")
    page.header(f"K{first - 1}", plot.columns)
    for letter, name in zip("KLMN", plot.columns, strict=True):
        sources = (plot.cell(name, row + 1) for row in range(_MOST_PERIODS))
        above = ["NA()", *(f"{letter}{row}" for row in range(first, last))]
        rows = [[f"=IF(ISNUMBER({s}),{s},{a})"] for s, a in zip(sources, above, strict=True)]
        page.rows(f"{letter}{first}", rows, number="0.000")
    page.warn(f"K{first}:N{last}", f"=NOT(ISNUMBER(${plot.cell('observed')}))", LINE)
    return [f"{letter}{first}:{letter}{last}" for letter in "KLMN"]


def _similar_product(page: Page) -> None:
    function = "NEWPRODUCT_QR_FITTED"
    page.widths({"B": 20, "C": 17, "D": 3, "E": 24, "F:O": 12, "P": 19, "Q:AF": 12})
    cells = ask(page, 5, "Lead time and costs", function, **_LEAD_TIME, **_COSTS)
    help = "The fit to plan with. 'best' is the first in the ranking."
    choice = Input("distribution", "best", help, one_of(*DISTRIBUTIONS))
    cells["distribution"], cells["service"] = page.inputs("B13", [choice, _SERVICE])

    page.heading("B15:C15", "History")
    page.header("B16", ("period", "demand"))
    page.rows("B17", [[period + 1] for period in range(_MOST_PERIODS)], "label", GENERAL)
    history = [100 * week for week in _WEEKS] + [None] * (_MOST_PERIODS - len(_WEEKS))
    page.rows("C17", [[demand] for demand in history], "input", GENERAL)
    cells["history"] = f"C17:C{16 + _MOST_PERIODS}"
    page.validate(cells["history"], "demand", "Type 0 for no demand. A blank period is skipped.")

    page.heading("E25:N25", "The history, described")
    Spilled(page, "F26", "DEMAND_STATISTICS", cells, 2, [WHOLE, *[FIGURE] * 8])
    page.rows("E27", [["all periods"], ["periods with demand"]], "label")
    page.heading("E30:N30", "Fits to the periods with demand, best first")
    formats = (GENERAL, "0.000", "0.000", WORDS)
    fits = Spilled(page, "E31", "DEMAND_FITS", cells, len(DISTRIBUTIONS) - 1, formats)
    page.heading("E42:V42", "The numbers behind the answers and the chart")
    answer = Spilled(page, "F43", function, cells)
    with_demand = f'B17:B{16 + _MOST_PERIODS}<=COUNTIF({cells["history"]},">0")'
    plot = Spilled(page, "F46", "DEMAND_PP_PLOT", cells, _MOST_PERIODS, "0.000", where=with_demand)
    page.put("E44", function, "note", font_size=9)
    page.put("E47", "DEMAND_PP_PLOT", "note", font_size=9)

    served = Spilled(page, "P61", f"{function}_SERVICE", cells)
    page.put("P60", f"{function}_SERVICE", "note", font_size=9)

    page.heading("P30:R30", "KL divergence, best first")
    Spilled(page, "P31", "DEMAND_DIVERGENCES", cells, len(DISTRIBUTIONS) - 1, formats[:3])
    page.put("P45", "DEMAND_DENSITY", "note", font_size=9)
    density = Spilled(
        page, "P46", "DEMAND_DENSITY", cells, _FITTED_BINS, (FIGURE, *[_SCIENTIFIC] * 3)
    )
    lines = {"Fit": "fitted", "Kernel": "kernel"}
    _density_chart(page, "P5", "Demand in the periods that have any", density, lines)

    page.heading("E5:H5", "Answers")
    _answers(page, answer, ("For service", served))
    _safest_for_service(page, "E20:H20", served)
    status(
        page,
        "E21:H23",
        answer,
        (
            fits.refused,
            '"The history needs 5 periods with demand, not all equal, and only numbers."',
        ),
        _out_of_order(cells, "lt", "the lead time"),
        *_last_cases(
            answer, served, " If they are right, the fit's tail is too long: choose gamma."
        ),
    )
    note = f"A p-value below 0.05 rejects a fit. {_RISK} {_SOURCE}"
    page.note("K32:N39", note)

    observed, fitted, lower, upper = _on_the_chart(page, plot)
    chart = page.workbook.add_chart({"type": "scatter", "subtype": "straight"})
    marker = {"type": "circle", "size": 5, "fill": {"color": NAVY}, "border": {"none": True}}
    points = page.series(Series("Periods", observed, fitted))
    chart.add_series(points | {"line": {"none": True}, "marker": marker})
    for name, side in (("95% band, lower", lower), ("95% band, upper", upper)):
        chart.add_series(page.series(Series(name, observed, side, GREY, True, 1.0)))
    page.place(
        "I5",
        chart,
        "PP plot: a good fit stays inside the band",
        ("Observed probability", "Fitted probability"),
        size=(570, 385),
        numbers=("0%", "0%"),
        x_axis={"min": 0, "max": 1},
        y_axis={"min": 0, "max": 1},
    )
    page.worksheet.print_area("A1:V40")


SHEETS = (
    SheetDesign(
        "New product",
        77,
        "Order quantity and reorder point from an expert's min, most likely and max.",
        _new_product,
    ),
    SheetDesign(
        "Similar product",
        78,
        "The same from a history: the new product's first periods, or those of a product like it.",
        _similar_product,
    ),
)
