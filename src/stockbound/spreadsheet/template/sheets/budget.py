"""Budget: sharing money for stock among SKUs."""

from stockbound.cells import Cell
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.template.answers import FIGURE, Spilled, call, status
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import ANYTHING, POSITIVE, SHARE, Series
from stockbound.spreadsheet.template.style import GENERAL, NUMBER, PERCENT, WHOLE

_FIRST, _LAST = 24, 123
_CURVE_ROWS = 21
# Heading, the function's argument, and the rule for what is typed.
_INPUTS = (
    ("low", "a", None),
    ("high", "b", None),
    ("mean", "mean", None),
    ("sd", "sd", None),
    ("mode", "mode", None),
    ("unit cost", "unit_cost", POSITIVE),
    ("weight", "weight", None),
    ("floor: max shortage", "z3", None),
    ("floor: max stock-out", "p", SHARE),
)
_MADE_UP: tuple[tuple[Cell, ...], ...] = (
    ("B-601", 0, 50, 25, 10, 22, 48, 1, None, None),
    ("B-602", 0, 400, 120, 60, None, 6.5, 1, None, None),
    ("B-603", 0, 30, 8, 5, None, 210, 5, None, 0.25),
    ("B-604", 0, 900, 500, None, 450, 2.4, 1, None, None),
    ("B-605", 0, None, 60, 25, None, 19.9, 2, None, None),
    ("B-606", 0, 120, None, None, 40, 12, 1, None, None),
)


def _column(letter: str) -> str:
    return f"{letter}{_FIRST}:{letter}{_LAST}"


def _skus(page: Page) -> dict[str, str]:
    function = CATALOGUE["BUDGET_REORDER"]
    helps = {argument.name: argument.help for argument in function.arguments}
    page.heading(f"B{_FIRST - 2}:O{_FIRST - 2}", "SKUs, with their demand during the lead time")
    headings = ["sku", *(heading for heading, _, _ in _INPUTS), *function.columns]
    page.header(f"B{_FIRST - 1}", headings, lines=2)
    empty = [(None,) * len(_MADE_UP[0])] * (_LAST - _FIRST + 1 - len(_MADE_UP))
    page.rows(f"B{_FIRST}", [*_MADE_UP, *empty], "input", [*[GENERAL] * len(_INPUTS), PERCENT])
    page.validate(_column("B"), "sku", "The SKU's name.", ANYTHING)
    cells = {}
    for letter, (heading, argument, rule) in zip("CDEFGHIJK", _INPUTS, strict=True):
        cells[argument] = _column(letter)
        page.validate(cells[argument], heading, helps[argument], rule)
    return cells


def draw(page: Page) -> None:
    page.widths({"B:O": 11, "P": 3, "Q:S": 12})
    cells = _skus(page)
    page.heading("B5:E5", "Budget")
    help = "The most that unit cost times reorder point may add up to, over all SKUs."
    page.put("B6", "money for stock")
    page.put("E6", 10_000, "input", NUMBER)
    page.validate("E6", "budget", help)
    cells["budget"] = "$E$6"
    unused = f'{_column("B")}&{cells["b"]}&{cells["mean"]}&{cells["unit_cost"]}=""'
    formats = (WHOLE, NUMBER, NUMBER, WHOLE)
    page.spill(f"L{_FIRST}:O{_LAST}", f'=IF({unused},"",{call("BUDGET_REORDER", cells)})', formats)

    page.heading(f"Q{_FIRST - 2}:S{_FIRST - 2}", "Budget against service")
    curve = Spilled(
        page, f"Q{_FIRST - 1}", "BUDGET_CURVE", cells, _CURVE_ROWS, (WHOLE, FIGURE, PERCENT)
    )
    least = curve.cell("budget")
    total = '=IF(COUNT({0})=0,"",SUMIF({0},">=0"))'  # no answer must not read as none short
    totals = (
        ("spent", total.format(_column("M")), NUMBER),
        ("needed for the floors", curve.figure("budget"), NUMBER),
        ("units short a cycle, at worst", total.format(_column("N")), NUMBER),
    )
    page.results("B7:E7", totals)
    status(
        page,
        "B11:E14",
        curve,
        (
            curve.refused,
            '"Give each SKU a unit cost, and either high or a mean and an sd, as numbers."',
        ),
        (f'{cells["budget"]}=""', '"Give a budget."'),
        (
            f"{cells['budget']}<{least}*(1-1E-12)",
            f'"The floors need a budget of at least "&ROUNDUP({least},2)&"."',
        ),
        (
            f"SUMPRODUCT(--ISERROR({_column('L')}))>0",
            '"Rows with an error got nothing: their facts or unit cost cannot be right."',
        ),
    )
    page.note(
        "B16:E20",
        "The money goes where it removes most worst-case shortage. A unit short counts as often as "
        "its weight, and floors are met first. For more than 100 SKUs, use 'stockbound budget'. "
        "The example is made up.",
    )
    series = [Series("Service", curve.range("budget"), curve.range("service"))]
    axes = "Budget", "Lead-time demand met, at worst"
    chart = page.chart(
        "G5", "What each budget guarantees", axes, series, size=(720, 320), numbers=(WHOLE, "0%")
    )
    chart.y_axis["max"] = 1
    page.worksheet.print_area(f"A1:S{_FIRST + _CURVE_ROWS}")


SHEETS = (
    SheetDesign("Budget", 76, "Share a stock budget among SKUs so that the least is short.", draw),
)
