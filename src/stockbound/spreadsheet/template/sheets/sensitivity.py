"""Sensitivity: how one SKU's reorder point depends on facts that are themselves uncertain."""

from stockbound.spreadsheet.template.page import Page
from stockbound.spreadsheet.template.parts import Input, Series, Sheet
from stockbound.spreadsheet.template.picker import pick_sku
from stockbound.spreadsheet.template.style import (
    BLUE,
    GENERAL,
    GREY,
    LINE,
    NAVY,
    NUMBER,
    ORANGE,
    TEAL,
)

_STEPS = 40
_FIRST = 42
_LAST = _FIRST + _STEPS
_SIZE = (556, 335)
_CHANGE = "+0.0%;-0.0%;0.0%"
# Factors for the mean and the sd: Ramaekers and Janssens (2012), section 6.
_VARIANTS = {
    "As given": (1, 1),
    "Both +10%": (1.1, 1.1),
    "Both -10%": (0.9, 0.9),
    "Mean +10%": (1.1, 1),
    "Mean -10%": (0.9, 1),
    "Sd +10%": (1, 1.1),
    "Sd -10%": (1, 0.9),
}
_TARGETS = "{max_shortage},{max_stockout},{fill_rate},{order_qty},{lost_sales}"
_ARGUMENTS = "{mean},{mode},{high},{sd},{low}," + _TARGETS


def draw(page: Page) -> None:
    page.widths({"B": 15, "C:J": 11, "K:Q": 12})
    sku = pick_sku(page, "A-103" if page.macros else "A-108")
    page.heading(f"B{_FIRST - 4}:Q{_FIRST - 4}", "The numbers behind the charts")
    gaps = "#N/A marks a value that the other facts rule out"
    gaps += "." if page.macros else ", or mean, sd and mode together, which need Python."
    page.put(f"B{_FIRST - 3}", gaps, "note")
    page.warn(f"B{_FIRST}:K{_LAST}", f"=ISNA(B{_FIRST})", LINE)
    _by_mode(page, sku)
    _by_high(page, sku)
    _variants(page, sku)
    _value_of_facts(page, sku)
    _mode_range(page, sku)
    page.worksheet.print_area(f"A1:Q{_FIRST - 5}")
    page.worksheet.fit_to_pages(1, 1)


def _reorder(sku: dict[str, str], side: str = "WORST", **changed: str) -> str:
    return f"{side}CASE_REORDER_TARGETS({_ARGUMENTS.format_map(sku | changed)})"


def _sweep(page: Page, sku: dict[str, str], column: str, fact: str, x: str, **changed: str) -> None:
    """The reorder point for each value of a fact, which stands in the column ``x``."""

    def formula(values: str) -> str:
        return f"=IFERROR({_reorder(sku, **changed, **{fact: values})},NA())"

    if page.macros:  # one call to Python for the whole column
        page.spill(_column(column), formula(_column(x)))
    else:
        page.rows(f"{column}{_FIRST}", [[formula(f"${x}{r}")] for r in range(_FIRST, _LAST + 1)])


def _axis(page: Page, column: str, start: str, span: str) -> None:
    page.rows(f"{column}{_FIRST}", [[f"={start}+{span}*{i}/{_STEPS}"] for i in range(_STEPS + 1)])


def _span(sku: dict[str, str]) -> str:
    """From low to high, or to a level far above the mean where there is no high."""
    return '(IF({high}="",{mean}+4*{sd},{high})-N({low}))'.format_map(sku)


def _by_mode(page: Page, sku: dict[str, str]) -> None:
    lines = {"With all the facts": NAVY, "Without the sd": ORANGE, "Without a mode": GREY}
    page.header(f"B{_FIRST - 1}", ["mode", *lines], lines=2)
    _axis(page, "B", f"N({sku['low']})", _span(sku))
    _sweep(page, sku, "C", "mode", "B")
    _sweep(page, sku, "D", "mode", "B", sd='""')
    flat = "=IFERROR({},NA())".format(_reorder(sku, mode='""'))
    page.rows(f"E{_FIRST}", [[flat], *[[f"=$E${_FIRST}"]] * _STEPS])
    series = [
        Series(name, _column("B"), _column(column), colour, dashed=colour != NAVY)
        for column, (name, colour) in zip("CDE", lines.items(), strict=True)
    ]
    _chart(page, "D5", "If the mode is different", "Mode", series)


def _by_high(page: Page, sku: dict[str, str]) -> None:
    lines = {"Mode as given": NAVY, "Mode 25% lower": BLUE, "Mode 25% higher": TEAL}
    page.header(f"H{_FIRST - 1}", ["high", *lines])
    _axis(page, "H", f"N({sku['low']})+0.6*{_span(sku)}", _span(sku))
    _sweep(page, sku, "I", "high", "H")
    for column, factor in (("J", 0.75), ("K", 1.25)):
        mode = f'IF({sku["mode"]}="",NA(),{factor}*{sku["mode"]})'
        _sweep(page, sku, column, "high", "H", mode=mode)
    series = [
        Series(name, _column("H"), _column(column), colour, dashed=colour != NAVY)
        for column, (name, colour) in zip("IJK", lines.items(), strict=True)
    ]
    _chart(page, "K5", "If high is different", "High", series)


def _chart(page: Page, at: str, title: str, fact: str, series: list[Series]) -> None:
    page.chart(at, title, (fact, "Worst-case reorder point"), series, size=_SIZE)


def _variants(page: Page, sku: dict[str, str]) -> None:
    page.heading("B23:G23", "If the mean or the sd is 10% off")
    page.header("B24", ["variant", "mean", "sd", "best case", "worst case", "change"], lines=2)
    rows = []
    for row, (name, factors) in enumerate(_VARIANTS.items(), 25):
        facts = [
            f'=IF({sku[fact]}="","",{factor}*{sku[fact]})'
            for fact, factor in zip(("mean", "sd"), factors, strict=True)
        ]
        calls = (_reorder(sku, side, mean=f"C{row}", sd=f"D{row}") for side in ("BEST", "WORST"))
        change = f'=IFERROR(F{row}/$F$25-1,"")'
        rows.append([name, *facts, *(f"={call}" for call in calls), change])
    page.rows("B25", rows, number=(GENERAL, NUMBER, NUMBER, NUMBER, NUMBER, _CHANGE))
    page.put("B32", "#NUM! means that the range or the mode rules that variant out.", "note")


def _value_of_facts(page: Page, sku: dict[str, str]) -> None:
    page.heading("I23:P23", "What knowing the sd or the mode saves")
    page.header("I24", ["fact", "known?", "reorder point without", "least saving", "most saving"])
    known = [[fact, f'=IF({sku[fact]}="","no","yes")'] for fact in ("sd", "mode")]
    page.rows("I25", known)
    table = f"VALUE_OF_FACTS({_ARGUMENTS.format_map(sku)})"
    page.rows(
        "K25", [[f"=INDEX({table},{row},{column})" for column in (3, 4, 5)] for row in (1, 2)]
    )
    page.put(
        "N24:P27",
        "In units of stock. For a fact that is blank: the least and the most that learning it "
        "would save.",
        "note",
        valign="top",
        align="left",
        indent=1,
    )


def _mode_range(page: Page, sku: dict[str, str]) -> None:
    page.heading("I29:P29", "If the mode is only known to lie in a range")
    least, most = page.inputs(
        "I30",
        [
            Input("from", 15, "The least that the most likely demand can be."),
            Input("to", 28, "The most that the most likely demand can be."),
        ],
    )
    arguments = f"{{mean}},{least},{most},{{high}},{{sd}},{{low}},{_TARGETS}".format_map(sku)
    page.results(
        "I32", [("worst case", f"=WORSTCASE_REORDER_MODERANGE({arguments})", NUMBER)], "key"
    )
    page.put(
        "K30:P32",
        "This reorder point meets the targets wherever in that range the peak is. #NUM! means "
        "that the SKU's other facts allow no mode there: see the first chart.",
        "note",
        valign="top",
        align="left",
        indent=1,
    )


def _column(letter: str) -> str:
    return f"{letter}{_FIRST}:{letter}{_LAST}"


SHEETS = (
    Sheet(
        "Sensitivity",
        50,
        "For one SKU: how much the reorder point moves if a fact is wrong, and what facts save.",
        draw,
    ),
)
