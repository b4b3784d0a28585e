"""Item: one line of the order list, with its history, forecast and projected stock."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import Input, Series
from stockbound.spreadsheet.template.picker import literal
from stockbound.spreadsheet.template.sheets.orders import figure, recorded
from stockbound.spreadsheet.template.style import GENERAL, GREEN, GREY, NAVY, ORANGE, RED, TEXT

_TOP = 29  # the first row of the figures
_ONE = "#,##0.0"
_HIDDEN = 26  # the column AA, from which on the charts have their workings
_WHEN = "[>9999]d mmm yy;0"  # a date, or a number of periods
_ROW = "$AA$6"  # the item's row of the record
_PERIODS = "Periods from now"
_FORECASTS, _STOCKS = ("Forecast", "Low", "High"), ("Stock with this order", "Stock without it")


def _of_item(name: str) -> str:
    return f"INDEX({recorded(name, count=None)},{_ROW})"


def _unpacked(name: str, place: int) -> str:
    number = f"MID({_of_item(name)},{place * layout.WIDTH + 1},{layout.WIDTH})/{layout.SCALE}"
    return f'=IFERROR({number},"")'


def _marked(name: str, room: int, place: int) -> str:
    """The words for a period's mark, which stands after the room for the numbers."""
    mark = f"MID({_of_item(name)},{room * layout.WIDTH + place + 1},1)"
    words = '""'
    for letter, meaning in layout.MARKS.items():
        words = f'IF({mark}="{letter}","{meaning}",{words})'
    return f'=IFERROR({words},"")'


def _time(start: str, periods: int) -> str:
    """A date or, if the history has none, the periods from now."""
    return f"N({figure(start)})+{periods}*N({figure('days')})"


def draw(page: Page) -> None:
    page.widths({"B": 16, "C": 22, "D": 18, "E:M": 12})
    rule = {
        "validate": "list",
        "source": "=order_items",
        "error_message": "Pick one from the list.",
    }
    help = "Pick an item of the order list. Blank is its first."
    (picked,) = page.inputs("B5", [Input("Pick an item", None, help, rule, TEXT)])
    match = f"MATCH({literal(picked)},{recorded('key', count=None)},0)"
    page.put(_ROW, f'=IF({picked}="",{layout.RECORD_TOP},IFERROR({match},""))')
    named = (
        f'{_of_item("key")}&": by "&{figure("unit")}&", from the history up to "&{figure("period")}'
    )
    page.put("D5", f'=IFERROR({named},"The order list has no figures for this item.")', indent=1)
    order = f"SUMIF(Orders[Item number],{_ROW}-{layout.RECORD_TOP - 1},Orders[Order])"
    results = [
        ("Usable stock", f'=IFERROR(IF({_of_item("held")}="","",{_of_item("held")}),"")', GENERAL),
        ("Order", f'=IF(ISNUMBER($C$6),{order},"")', GENERAL),
    ]
    page.results("B6", results)
    _past(page)
    _ahead(page)
    _charts(page)
    page.worksheet.print_area(f"A1:M{_TOP + 11}")


def _past(page: Page) -> None:
    page.heading(f"B{_TOP - 2}:D{_TOP - 2}", "History, latest first")
    page.header(f"B{_TOP - 1}", ("Period", "Sales", "Marked"), lines=2)
    for back in range(layout.PAST):
        label = recorded("label", back)
        page.put(f"B{_TOP + back}", f'=IF({label}="","",{label})', align="center")
        page.put(f"C{_TOP + back}", _unpacked("past", back), align="center")
        page.put(f"D{_TOP + back}", _marked("past", layout.PAST, back), font_color=ORANGE)


def _ahead(page: Page) -> None:
    """Stock is followed until one period after the next order could arrive."""
    page.heading(f"E{_TOP - 2}:M{_TOP - 2}", "The periods ahead")
    page.header(
        f"E{_TOP - 1}",
        (_PERIODS, *_FORECASTS, "Already on order", *_STOCKS, "Starts", "Marked"),
        lines=2,
    )
    band, floor, arrives, lasts = map(_of_item, ("band", "floor", "arrives", "lasts"))
    for ahead in range(layout.AHEAD):
        row = _TOP + ahead
        cells = [
            f'=IF(F{row}="","",{ahead + 1})',
            _unpacked("ahead", ahead),
            f'=IF(F{row}="","",MAX(F{row}-{band},0))',
            f'=IF(F{row}="","",F{row}+{band})',
            _unpacked("coming", ahead),
        ]
        for column, order in (("J", f"+$C$7*(E{row}={arrives})"), ("K", "")):
            left = f"{f'{column}{row - 1}' if ahead else '$C$6'}+I{row}-F{row}{order}"
            stock = f'IF({floor}="",{left},MAX({left},0))'
            cells.append(f'=IFERROR(IF(E{row}>{lasts},"",{stock}),"")')
        cells.append(f'=IF(F{row}="","",{_time("today", ahead)})')
        page.rows(f"E{row}", [cells], "label", (GENERAL, *[_ONE] * 6, _WHEN))
        page.put(f"M{row}", _marked("ahead", layout.AHEAD, ahead), font_color=ORANGE)


def _hidden(page: Page, place: int, points: list[tuple[str, str]]) -> tuple[str, str]:
    """The ranges of a chart's x and y. In a formula, ``{}`` is the point before."""
    x, y = (xl_col_to_name(_HIDDEN + 2 * place + side) for side in (1, 2))
    for row, point in enumerate(points, _TOP - 1):
        cells = [each.format(f"{at}{row - 1}") for each, at in zip(point, (x, y), strict=True)]
        page.rows(f"{x}{row}", [cells])
    return f"{x}{_TOP - 1}:{x}{row}", f"{y}{_TOP - 1}:{y}{row}"


def _points(column: str, later: int = 0) -> Iterator[tuple[int, str]]:
    """Each row of a column of figures, with its time."""
    for place in range(layout.PAST if column == "C" else layout.AHEAD):
        time = _time("last_start", -place) if column == "C" else _time("today", place + later)
        yield _TOP + place, time


def _charts(page: Page) -> None:
    """No chart needs #N/A: a line repeats its last point, and a marker goes below the axis."""
    places, now = count(), f"={_time('today', 0)}"

    def line(name: str, column: str, first: str, colour: str, thin: bool = False) -> Series:
        points = [(now, f"=N({first})")]
        for row, time in _points(column, later=first == "C6"):
            seen = f"=IF(ISNUMBER({column}{row})"
            points.append((f"{seen},{time},{{}})", f"{seen},{column}{row},{{}})"))
        x, y = _hidden(page, next(places), points)
        return Series(name, x, y, colour, dashed=thin, width=1.25 if thin else 2)

    def markers(word: str, shape: str, colour: str, size: int) -> dict[str, Any]:
        points = []
        for column, marks in ("CD", "FM"):
            for row, time in _points(column):
                on = f'=IF(AND(ISNUMBER(FIND("{word}",{marks}{row})),ISNUMBER({column}{row}))'
                points.append((f"{on},{time},{now[1:]})", f"{on},{column}{row},-1000000)"))
        series = page.series(Series(word.capitalize(), *_hidden(page, next(places), points)))
        fill = {"none": True} if shape == "x" else {"color": colour}
        look = {"type": shape, "size": size, "fill": fill, "border": {"color": colour}}
        return series | {"marker": look, "line": {"none": True}}

    demand = [line("Sales", "C", f"F{_TOP}", NAVY)]
    demand += [
        line(name, column, f"{column}{_TOP}", ORANGE, column != "F")
        for name, column in zip(_FORECASTS, "FGH", strict=True)
    ]
    stock = [line(_STOCKS[0], "J", "C6", NAVY), line(_STOCKS[1], "K", "C6", GREY, thin=True)]
    marked = [markers("promotion", "circle", GREEN, 7), markers("sold out", "x", RED, 10)]
    for at, title, lines, more in (
        ("B9", "Demand", demand, marked),
        ("G9", "Projected stock", stock, []),
    ):
        chart = page.workbook.add_chart({"type": "scatter", "subtype": "straight"})
        for series in (
            *(page.series(each) | {"marker": {"type": "none"}} for each in lines),
            *more,
        ):
            chart.add_series(series)
        chart.show_hidden_data()
        looks: dict[str, Any] = {"numbers": (_WHEN, GENERAL), "y_axis": {"min": 0} if more else {}}
        page.place(at, chart, title, ("", "Units"), size=(570, 335), **looks)
    page.worksheet.set_column(_HIDDEN, _HIDDEN + 2 * next(places), None, None, {"hidden": True})
    page.put("E6", "The stock ends low, as your next order is not in it yet.", "note")
    page.put(
        "E7",
        "Low and high are about one standard deviation either way. Stock below 0 is demand owed.",
        "note",
    )


SHEETS = (
    SheetDesign(
        layout.ITEM,
        12,
        "One item of the order list: its history, its forecast and where its stock is heading.",
        draw,
        buttons=("orders",),
    ),
)
