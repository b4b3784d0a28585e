"""The sheets that decide by cost for one SKU: order quantity, newsvendor and periodic review."""

from stockbound.spreadsheet.template.answers import (
    FIGURE,
    Spilled,
    ask,
    bad_facts,
    call,
    compare,
    status,
)
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import POSITIVE, SHARE, Input, Series
from stockbound.spreadsheet.template.style import BLUE, LINE, NAVY, ORANGE, PERCENT, WHOLE

_FILL_RATES = (0.9, 0.92, 0.94, 0.96, 0.97, 0.98, 0.99, 0.995)
_STEPS = 30
_ANSWERS = ("Safest", "Least regret", "Best case", "Normal rule")
_MEANING = (
    "Safest has the least worst-case cost of left-overs and shortages. Least regret loses least "
    "against knowing the distribution. Best case holds only for the kindest demand, so do not plan "
    "on it. The Normal rule needs an sd. The example is made up."
)


def _order_quantity(page: Page) -> None:
    page.widths({"B": 20, "C": 12, "D": 3, "E": 23, "F:R": 13})
    facts = {"a": 0, "b": None, "mean": 108.33, "sd": 43.3, "mode": None}
    cells = ask(page, 5, "Lead-time demand", "WORSTCASE_QR", **facts)
    costs = {"yearly_demand": 1300, "holding": 0.225, "ordering": 8, "shortage": 7.5}
    cells |= ask(page, 12, "Costs", "WORSTCASE_QR", **costs)
    help = "The share of demand to guarantee from stock, for the last answer."
    (cells["fill"],) = page.inputs("B17", [Input("fill rate", 0.998, help, SHARE, PERCENT)])

    page.heading("E24:Q24", "The functions behind the answers")
    cheapest = Spilled(page, "F25", "WORSTCASE_QR", cells)
    served = Spilled(page, "F28", "WORSTCASE_QR_FILLRATE", cells)
    page.rows("E31", [["fill rate asked"]], "header")
    page.rows("E32", [[rate] for rate in _FILL_RATES], "input", PERCENT)
    rates = f"E32:E{31 + len(_FILL_RATES)}"
    page.validate(rates, "fill rate", "A fill rate to show on the chart, below 100%.", SHARE)
    asked = cells | {"fill": rates, "shortage": "0"}
    curve = Spilled(page, "F31", "WORSTCASE_QR_FILLRATE", asked, len(_FILL_RATES))
    page.put("E26", "WORSTCASE_QR", "note")
    page.put("E29", "WORSTCASE_QR_FILLRATE", "note")

    page.heading("E5:H5", "Answers")
    figures = {
        "order quantity Q": ("Q", "Normal Q"),
        "reorder point r": ("r", "Normal r"),
        "yearly cost, at worst": ("yearly cost", "Normal worst cost"),
        "fill rate, at worst": ("fill rate", "Normal worst fill rate"),
        "safety stock": ("safety stock", None),
        "units short a cycle": ("expected shortage", None),
        "yearly cost if Normal": (None, "Normal cost"),
    }
    rows = {
        label: (cheapest.figure(own), cheapest.figure(normal), served.figure(own))
        for label, (own, normal) in figures.items()
    }
    compare(page, "E6", ("Safest", "Normal rule", "For fill rate"), rows)
    note = cheapest.cell("note")
    status(
        page,
        "E15:H17",
        cheapest,
        bad_facts(cells),
        (
            cheapest.refused,
            '"Give yearly demand, holding and ordering cost above 0, and a shortage cost."',
        ),
        (
            f'{note}<>"OK"',
            f'{note}&" The cost shown is then too low; rely on the fill-rate answer."',
        ),
        (served.refused, '"For the last answer, give a fill rate below 100%."'),
    )
    page.note(
        "B19:H22",
        "Order Q units whenever stock on hand plus on order is at or below r. Safest has "
        "the lowest yearly cost that can be guaranteed for every demand with these facts. The "
        "Normal rule is cheaper if demand is Normal, and can be dearer if it is not.",
    )
    series = [Series("Worst case", rates, curve.range("yearly cost"))]
    title = "What a guaranteed fill rate costs"
    axes = "Fill rate asked", "Holding and ordering cost a year"
    chart = page.chart("I5", title, axes, series, size=(520, 360), numbers=("0%", WHOLE))
    chart.x_axis["max"] = 1


def _answers(page: Page, function: str, cells: dict[str, str], level: str, outcome: str) -> Spilled:
    page.widths({"B": 20, "C": 12, "D": 3, "E": 20, "F:P": 13})
    page.heading("E24:P24", "The numbers behind the answers and the chart")
    answer = Spilled(page, "F25", function, cells)
    page.put("E26", function, "note")
    safest, sure, best, lucky, hedged, regret, hedged_sure = map(answer.figure, answer.columns)
    textbook = Spilled(page, "N25", f"{function}_NORMAL", cells)
    normal, if_normal, normal_sure = map(textbook.figure, textbook.columns)
    page.heading("E5:I5", "Answers")
    rows = {
        level: (safest, hedged, best, normal),
        f"{outcome}, at worst": (sure, hedged_sure, None, normal_sure),
        "maximum regret": (None, regret, None, None),
        f"{outcome}, at best": (None, None, lucky, None),
        f"{outcome} if Normal": (None, None, None, if_normal),
    }
    compare(page, "E6", _ANSWERS, rows)
    return answer


def _newsvendor(page: Page) -> None:
    function = "NEWSVENDOR_PROFITS"
    cells = ask(page, 5, "Demand in the season", function, a=0, b=1500, mean=600, sd=250, mode=500)
    cells |= ask(page, 12, "Per unit", function, price=40, cost=22, salvage=10)
    price, cost, salvage, mean = (cells[name] for name in ("price", "cost", "salvage", "mean"))

    answer = _answers(page, function, cells, "quantity to buy", "profit")
    status(
        page,
        "E12:I15",
        answer,
        bad_facts(cells),
        (f"COUNT({price},{cost})<2", '"Give a price and a cost."'),
        (f"{salvage}>{cost}", '"The salvage value can be the cost at most."'),
        (f"{price}<{cost}", '"The price is below the cost, so no purchase pays."'),
        (answer.refused, '"Left-overs must cost something: lower the salvage value."'),
    )
    page.note("B17:H21", f"Profits are expected values. {_MEANING}")

    top = f"MAX(2*{answer.cell('worst-case quantity')},2*{mean})"
    page.header("F28", ("quantity", "at worst", "at best"))
    rows = []
    for step in range(_STEPS + 1):
        level = f"F{29 + step}"
        shortages = (
            call(f"{side}CASE_SHORTAGE", cells | {"t": level}) for side in ("WORST", "BEST")
        )
        profits = (
            f'=IF({mean}="",NA(),({price}-{salvage})*({mean}-{short})-({cost}-{salvage})*{level})'
            for short in shortages
        )
        rows.append([f"={top}*{step}/{_STEPS}", *profits])
    page.rows("F29", rows, number=FIGURE)
    levels, worst, best = (f"{column}29:{column}{29 + _STEPS}" for column in "FGH")
    page.warn(f"G29:H{29 + _STEPS}", "=ISNA(G29)", LINE)
    series = [Series("At worst", levels, worst, NAVY), Series("At best", levels, best, BLUE, True)]
    axes = "Quantity bought", "Expected profit"
    title = "Profit by quantity (needs a mean)"
    page.chart("J5", title, axes, series, size=(520, 360), numbers=(WHOLE, WHOLE))
    page.worksheet.print_area("A1:P26")


def _periodic_review(page: Page) -> None:
    function = "PERIODIC_REVIEW"
    cells = ask(page, 5, "Demand in one period", function, a=0, b=200, mean=100, sd=30, mode=None)
    terms = {"overage": 1, "underage": 9, "review": 1, "lead_time": 3}
    cells |= ask(page, 12, "Costs and times", function, **terms)

    answer = _answers(page, function, cells, "order up to S", "cost")
    status(
        page,
        "E12:I15",
        answer,
        bad_facts(cells),
        (
            f"{cells['review']}+{cells['lead_time']}<1",
            '"Review period and lead time must add up to one period or more."',
        ),
        (answer.refused, '"Give both costs and both times. Left-overs must cost something."'),
    )
    page.note(
        "B18:H22",
        "At each review, order what brings stock on hand plus on order up to S. Costs are per "
        f"cycle. {_MEANING} With review period 1 and lead time 0 this is the newsvendor; "
        "otherwise the mode is not used.",
    )
    page.rows("E28", [["review period"]], "header")
    page.rows("E29", [[periods] for periods in range(1, 9)], "input", "General")
    page.validate("E29:E36", "review period", "A review period to show on the chart.", POSITIVE)
    curve = Spilled(page, "F28", function, cells | {"review": "E29:E36"}, 8)
    series = [
        Series("Safest", "E29:E36", curve.range("worst-case S"), NAVY),
        Series("Least regret", "E29:E36", curve.range("least-regret S"), ORANGE),
    ]
    title, axes = "Ordering less often needs more stock", ("Review period", "Order up to")
    page.chart("J5", title, axes, series, size=(520, 360), numbers=("General", WHOLE))


SHEETS = (
    SheetDesign(
        "Order quantity",
        70,
        "For one SKU: the order quantity and reorder point of least worst-case yearly cost.",
        _order_quantity,
    ),
    SheetDesign(
        "Newsvendor", 72, "How much to buy for one season, with no second order.", _newsvendor
    ),
    SheetDesign(
        "Periodic review",
        74,
        "For a SKU that is ordered at fixed times: the level to order up to.",
        _periodic_review,
    ),
)
