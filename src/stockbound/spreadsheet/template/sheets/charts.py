"""Charts: one SKU's band between best and worst case, and its worst-case demand."""

from xlsxwriter.utility import xl_col_to_name

from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import Series
from stockbound.spreadsheet.template.picker import pick_sku
from stockbound.spreadsheet.template.style import (
    BLUE,
    GENERAL,
    GREY,
    LINE,
    NAVY,
    NUMBER,
    PALE,
    PERCENT,
    RED,
    SHAPE_COLOURS,
)

_STEPS = 50
_FIRST = 47  # the row of the lowest level
_LAST = _FIRST + _STEPS
_LEVELS = f"B{_FIRST}:B{_LAST}"
_PIECES = range(25, 28)  # the rows of the worst-case demand, which has at most three pieces
_AXIS = {"interval_unit": 5, "interval_tick": 5}
_SIZE = (556, 350)


def draw(page: Page) -> None:
    page.widths({"B": 15, "C:T": 11})
    sku = pick_sku(page, "A-101")
    mean, sd, high = sku["mean"], sku["sd"], sku["high"]

    page.heading("B42:T42", "The numbers behind the charts")
    low = f"N({sku['low']})"
    far = f"MAX({mean}+4*{sd},2*N({sku['reorder_point']})-{mean}+{sd})"
    exact = f'MAX(1E-9,IF({high}="",{far},{high})-{low})/{_STEPS}'
    step = f"=ROUNDUP({exact},1-INT(LOG10({exact})))"  # two digits, for round labels
    # #N/A keeps a line off a chart, where "" would be drawn as 0.
    page.results("B43", [("step", step, GENERAL), ("sd", f'=IF({sd}="",NA(),{sd})', GENERAL)])
    page.header(f"B{_FIRST - 1}", ["level"])
    page.rows(f"B{_FIRST}", [[f"={low}+$C$43*{i}"] for i in range(_STEPS + 1)], number=GENERAL)
    page.warn(f"C{_FIRST}:T{_LAST}", f"=ISNA(C{_FIRST})", LINE)

    _band(page, sku, "SHORTAGE", 2, "E5", "Expected units short per cycle", NUMBER)
    _band(page, sku, "STOCKOUT", 9, "L5", "Chance of a stock-out per cycle", PERCENT)
    _worst_demand(page, sku)
    page.worksheet.print_area("A1:R41")
    page.worksheet.fit_to_pages(1, 1)


def _band(
    page: Page, sku: dict[str, str], measure: str, left: int, at: str, title: str, number: str
) -> None:
    best, worst, gap, *shapes = (xl_col_to_name(left + i) for i in range(7))
    page.put(f"{best}{_FIRST - 2}", title, bold=True)
    page.header(f"{best}{_FIRST - 1}", ["best case", "worst case", "between", *SHAPE_COLOURS])
    facts = "{mean},{mode},{high},{{}},{sd},{low}".format(**sku)
    calls = {best: f"=BESTCASE_{measure}({facts})", worst: f"=WORSTCASE_{measure}({facts})"}
    for column, shape in zip(shapes, SHAPE_COLOURS, strict=True):
        calls[column] = f"={shape.upper()}_{measure}({sku['mean']},$C$44,{{}})"
    rows = range(_FIRST, _LAST + 1)
    for column, call in calls.items():
        if page.macros:  # one call to Python for the whole column
            page.spill(_column(column), call.format(_LEVELS), number)
        else:
            page.rows(f"{column}{_FIRST}", [[call.format(f"$B{r}")] for r in rows], number=number)
    page.rows(f"{gap}{_FIRST}", [[f"={worst}{r}-{best}{r}"] for r in rows], number=number)

    # The band is an area stacked on an unseen one.
    chart = page.workbook.add_chart({"type": "area", "subtype": "stacked"})
    for name, column, fill in (("Below", best, {"none": True}), ("Band", gap, {"color": PALE})):
        series = page.series(Series(name, _LEVELS, _column(column)), bars=True)
        chart.add_series({**series, "fill": fill, "border": {"none": True}})
    lines = page.workbook.add_chart({"type": "line"})
    lines.add_series(page.series(Series("Worst case", _LEVELS, _column(worst), NAVY, width=2.5)))
    lines.add_series(page.series(Series("Best case", _LEVELS, _column(best), BLUE)))
    for column, (shape, colour) in zip(shapes, SHAPE_COLOURS.items(), strict=True):
        lines.add_series(page.series(Series(shape, _LEVELS, _column(column), colour, width=1.0)))
    chart.combine(lines)
    percent = number == PERCENT
    page.place(
        at,
        chart,
        title,
        ("Reorder point", "Chance" if percent else "Units short"),
        size=_SIZE,
        numbers=(GENERAL, "0%" if percent else GENERAL),
        x_axis={**_AXIS, "position_axis": "on_tick"},
        y_axis={"min": 0, "max": 1 if percent else None},
    )
    font = {"size": 9, "color": GREY}
    chart.set_legend({"position": "bottom", "font": font, "delete_series": [0, 1]})


def _worst_demand(page: Page, sku: dict[str, str]) -> None:
    page.heading("B23:D23", "Worst-case demand")
    page.header("B24", ["from", "to", "probability"])
    measure = 'IF(COUNT({max_shortage},{fill_rate})=0,"stockout","shortage")'.format(**sku)
    facts = "{mean},{mode},{high},{reorder_point},{sd},{low}".format(**sku)
    table = f"WORSTCASE_DISTRIBUTION({facts},{measure})"
    cells = [[f'=IFERROR(INDEX({table},{r},{c}),"")' for c in (1, 2, 3)] for r in (1, 2, 3)]
    page.rows(f"B{_PIECES[0]}", cells, number=(NUMBER, NUMBER, PERCENT))
    page.note(
        "B29:D35",
        "Of all demands that fit the facts, this one does worst at the reorder point. In each row, "
        "demand is spread evenly between the two values; where they are equal, it is exactly that.",
    )
    page.note(
        "L24:Q33",
        "Every demand that fits the facts lies in the shaded band, and the reorder point is where "
        "the band's upper edge meets the target.\n\nThe four thin lines are textbook distributions "
        "with the same mean and sd, so they are drawn only if the sd is known. They ignore the "
        "range and the mode, and can leave the band where they break those.",
        align="left",
        indent=2,
    )

    page.put(f"R{_FIRST - 2}", "Worst-case demand", bold=True)
    page.header(f"R{_FIRST - 1}", ["up to level", "met", "runs short"])
    rows = []
    for row in range(_FIRST, _LAST + 1):
        so_far = "+".join(
            f'IF($D${i}="",0,$D${i}*IF($B{row}>=$C${i},1,IF($B{row}<=$B${i},0,'
            f"($B{row}-$B${i})/($C${i}-$B${i}))))"
            for i in _PIECES
        )
        if row == _LAST:  # takes in whatever lies beyond the chart
            so_far = f"SUM($D${_PIECES[0]}:$D${_PIECES[-1]})"
        step = f"R{row}" if row == _FIRST else f"R{row}-R{row - 1}"
        met = f"=IF($B{row}<={sku['reorder_point']},{step},0)"
        rows.append([f"={so_far}", met, f"={step}-S{row}"])
    page.rows(f"R{_FIRST}", rows, number=PERCENT)

    chart = page.workbook.add_chart({"type": "column", "subtype": "stacked"})
    for name, column, colour in (("Met from stock", "S", BLUE), ("Runs short", "T", RED)):
        chart.add_series(page.series(Series(name, _LEVELS, _column(column), colour), bars=True))
    page.place(
        "E23",
        chart,
        "The demand that makes the worst case",
        ("Demand during the lead time", "Probability"),
        size=_SIZE,
        numbers=(GENERAL, PERCENT),
        x_axis=_AXIS,
    )


def _column(letter: str) -> str:
    return f"{letter}{_FIRST}:{letter}{_LAST}"


SHEETS = (
    SheetDesign(
        "Charts",
        40,
        "For one SKU: how good and how bad service can be, and the demand that makes it worst.",
        draw,
    ),
)
