"""Sensitivity: how one SKU's reorder point depends on facts that are themselves uncertain."""

from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import Input, Series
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
_LEAST_MODE, _MOST_MODE = f"$P${_FIRST + 4}", f"$P${_FIRST + 5}"
_RULED_OUT = "ruled out"  # no fault of the SKU's, so no error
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
    gaps = "#N/A marks a value that the other facts rule out."
    page.put(f"B{_FIRST - 3}", gaps, "note")
    page.warn(f"B{_FIRST}:K{_LAST}", f"=ISNA(B{_FIRST})", LINE)
    page.put(f"M{_FIRST - 1}", "Ends of the charts' axes", bold=True)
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


def _ends(page: Page, row: int, formulas: dict[str, str]) -> None:
    """Labelled steps towards the ends of an axis, in column P."""
    page.results(f"M{row}:P{row}", [(*step, NUMBER) for step in formulas.items()])


def _mode_axis(page: Page, sku: dict[str, str]) -> None:
    """Over the modes that the other facts allow, or would allow without the sd if there are none.

    The sd keeps the mode within sqrt(3) sds of the mean, and needs room in the range:
    3 sd^2 <= (mean - low)(high - mean) + (mode - mean)(2 mean - low - high).
    """
    least, most, tilt, excess = (f"$P${_FIRST + step}" for step in range(4))
    start, end = _LEAST_MODE, _MOST_MODE
    low, high, mean, sd = f"N({sku['low']})", sku["high"], sku["mean"], sku["sd"]
    top, room = f"{low}+{_span(sku)}", f"{mean}+{excess}/{tilt}"
    both = f"COUNT({high},{sd})=2"
    _ends(
        page,
        _FIRST,
        {
            "least mode, without the sd": (
                f"=IF(COUNT({mean},{high})=2,MAX({low},2*{mean}-{high}),{low})"
            ),
            "most mode, without the sd": f'=IF({mean}="",{top},MIN({top},2*{mean}-{low}))',
            "2 mean - low - high": f"=IF({both},2*{mean}-{low}-{high},0)",
            "3 sd² - (mean - low)(high - mean)": (
                f"=IF({both},3*{sd}^2-({mean}-{low})*({high}-{mean}),0)"
            ),
            "least mode": (
                f'=IF({sd}="",{least},MAX({least},{mean}-SQRT(3)*{sd},IF({tilt}>0,{room},{least})))'
            ),
            "most mode": (
                f'=IF({sd}="",{most},MIN({most},{mean}+SQRT(3)*{sd},IF({tilt}<0,{room},{most})))'
            ),
        },
    )
    either = f"IF({start}<{end},{{}},{{}})".format
    _axis(page, "B", either(start, least), either(f"{end}-{start}", f"{most}-{least}"))


def _high_axis(page: Page, sku: dict[str, str], modes: dict[str, str]) -> None:
    """From where every line can start, though not beyond the SKU's own high."""
    top, low, mean, sd = _FIRST + 7, f"N({sku['low']})", sku["mean"], sku["sd"]

    def least_high(mode: str) -> str:
        skew = f"({mean}-{mode})"
        plain = f"{mean}+IF(N({sd})=0,0,{sd}^2/({mean}-{low}))"
        spread = f'IF({sd}="",0,(3*{sd}^2-{skew}^2)/({mean}+{skew}-{low}))'
        peaked = f"MAX({mode},{mean}+{skew}+{spread})"
        any_mean = f'MAX({low},IF({sku["mode"]}="",0,{mode}))'
        return f'=IFERROR(IF({mean}="",{any_mean},IF({sku["mode"]}="",{plain},{peaked})),{low})'

    _ends(page, top, {f"least high, {name.lower()}": least_high(m) for name, m in modes.items()})
    start = f"MIN(MAX($P${top}:$P${top + len(modes) - 1}),{low}+{_span(sku)})"
    _axis(page, "H", start, _span(sku))


def _by_mode(page: Page, sku: dict[str, str]) -> None:
    lines = {"With all the facts": NAVY, "Without the sd": ORANGE, "Without a mode": GREY}
    page.header(f"B{_FIRST - 1}", ["mode", *lines], lines=2)
    _mode_axis(page, sku)
    _sweep(page, sku, "C", "mode", "B")
    _sweep(page, sku, "D", "mode", "B", sd='""')
    flat = "=IFERROR({},NA())".format(_reorder(sku, mode='""'))
    page.rows(f"E{_FIRST}", [[flat], *[[f"=$E${_FIRST}"]] * _STEPS])
    _chart(page, "D5", "If the mode is different", "Mode", "BCDE", lines)


def _by_high(page: Page, sku: dict[str, str]) -> None:
    lines = {"Mode as given": NAVY, "Mode 25% lower": BLUE, "Mode 25% higher": TEAL}
    page.header(f"H{_FIRST - 1}", ["high", *lines])
    given, *others = sku["mode"], f"0.75*{sku['mode']}", f"1.25*{sku['mode']}"
    _high_axis(page, sku, dict(zip(lines, (given, *others), strict=True)))
    _sweep(page, sku, "I", "high", "H")
    for column, mode in zip("JK", others, strict=True):
        _sweep(page, sku, column, "high", "H", mode=f'IF({given}="",NA(),{mode})')
    _chart(page, "K5", "If high is different", "High", "HIJK", lines)


def _chart(page: Page, at: str, title: str, fact: str, letters: str, lines: dict[str, str]) -> None:
    """The fact is in the first of these columns, and each of the others holds a line."""
    x, *columns = map(_column, letters)
    series = [
        Series(name, x, column, colour, dashed=colour != NAVY)
        for column, (name, colour) in zip(columns, lines.items(), strict=True)
    ]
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
        varied = {"mean": f"C{row}", "sd": f"D{row}"}
        calls = [_reorder(sku, side, **varied) for side in ("BEST", "WORST")]
        if factors != (1, 1):
            explained = f"EXPLAIN_FACTS({_ARGUMENTS.format_map(sku | varied)})"
            impossible = f'AND(ISNUMBER($F$25),{explained}<>"OK")'
            calls = [f'IF({impossible},"{_RULED_OUT}",{call})' for call in calls]
        change = f'=IFERROR(F{row}/$F$25-1,"")'
        rows.append([name, *facts, *(f"={call}" for call in calls), change])
    page.rows("B25", rows, number=(GENERAL, NUMBER, NUMBER, NUMBER, NUMBER, _CHANGE))
    page.put("B32", "A variant is ruled out if the range or the mode cannot go with it.", "note")


def _value_of_facts(page: Page, sku: dict[str, str]) -> None:
    page.heading("I23:P23", "What knowing the sd or the mode saves")
    page.header("I24", ["fact", "known?", "reorder point without", "least saving", "most saving"])
    known = [[fact, f'=IF({sku[fact]}="","no","yes")'] for fact in ("sd", "mode")]
    page.rows("I25", known)
    table = f"VALUE_OF_FACTS({_ARGUMENTS.format_map(sku)})"
    page.rows(
        "K25", [[f"=INDEX({table},{row},{column})" for column in (3, 4, 5)] for row in (1, 2)]
    )
    page.note(
        "N24:P27",
        "In units of stock. For a fact that is blank: the least and the most that learning it "
        "would save.",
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
    outside = f"AND(COUNT({least},{most})=2,OR({most}<{_LEAST_MODE},{least}>{_MOST_MODE}))"
    formula = f'=IF({outside},"{_RULED_OUT}",WORSTCASE_REORDER_MODERANGE({arguments}))'
    page.results("I32", [("worst case", formula, NUMBER)], "key")
    page.note(
        "K30:P32",
        "This reorder point meets the targets wherever in that range the peak is. It is ruled out "
        "if the SKU's other facts allow no mode there: see the first chart.",
        align="left",
        indent=1,
    )


def _column(letter: str) -> str:
    return f"{letter}{_FIRST}:{letter}{_LAST}"


SHEETS = (
    SheetDesign(
        "Sensitivity",
        50,
        "For one SKU: how much the reorder point moves if a fact is wrong, and what facts save.",
        draw,
    ),
)
