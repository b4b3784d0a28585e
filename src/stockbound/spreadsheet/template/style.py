"""The template's colours, cell styles and number formats."""

from typing import Any

NAVY, BLUE, TEAL, GREEN = "#1F3864", "#2F6DB5", "#1B9E9E", "#3A8F4B"
RED, ORANGE, PURPLE = "#C0392B", "#E08A1E", "#7E57A8"
GREY, LINE, PALE = "#666F7A", "#D0D7E0", "#DCE7F5"
GRID = "#E8ECF1"
"""Of the lines in a chart, by which the template's charts are known in an earlier workbook."""
SERIES_COLOURS = (NAVY, ORANGE, TEAL, PURPLE, GREEN, RED, GREY)
SHAPE_COLOURS = {"Normal": ORANGE, "Gamma": GREEN, "Uniform": PURPLE, "Triangular": TEAL}

GENERAL, NUMBER, PRECISE, WHOLE = "General", "#,##0.00", "#,##0.0000", "#,##0"
PERCENT, TEXT = "0.0%", "@"
FLAG = '"TRUE";"TRUE";"FALSE"'  # for LibreOffice, which shows a formatted TRUE as 1
TWO_LINES = 30
"""As a sheet's default row height, it is the one that Excel may still fit to the text."""

_BOX = {"border": 1, "border_color": LINE}
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 18, "font_color": NAVY},
    "heading": {
        "bold": True,
        "font_size": 12,
        "font_color": NAVY,
        "bottom": 2,
        "bottom_color": NAVY,
    },
    "header": {
        **_BOX,
        "bold": True,
        "font_color": "#FFFFFF",
        "bg_color": NAVY,
        "text_wrap": True,
        "align": "center",
    },
    "name": {**_BOX, "font_size": 9, "font_color": GREY, "bg_color": PALE},
    "over": {"font_color": GREY, "text_wrap": True, "align": "center", "valign": "bottom"},
    "tile": {
        "font_color": NAVY,
        "bg_color": PALE,
        "align": "center",
        **{"left": 5, "right": 5, "left_color": "#FFFFFF", "right_color": "#FFFFFF"},
    },
    "label": {},
    "own": {"valign": "bottom"},
    "note": {"font_color": GREY},
    "notice": {"font_color": "#9C5700", "italic": True},
    "input": {**_BOX, "font_color": "#0000FF", "bg_color": "#FFF9E0"},
    "result": {**_BOX, "bg_color": "#F3F5F8"},
    "status": {**_BOX, "bg_color": "#F3F5F8", "text_wrap": True, "align": "left", "indent": 1},
    # Excel does not heighten a row for a formula's text, so in a table it runs on to the right.
    "remark": {**_BOX, "bg_color": "#F3F5F8", "align": "left", "indent": 1},
    "words": {**_BOX, "bg_color": "#F3F5F8", "text_wrap": True, "align": "left", "indent": 1},
    "key": {**_BOX, "bold": True, "font_color": NAVY, "bg_color": PALE},
}
STYLES["small words"] = STYLES["words"] | {"font_size": 9}
STYLES["typed words"] = STYLES["input"] | {"font_size": 9, "text_wrap": True}
PALETTE = {
    value[1:]
    for value in (*SERIES_COLOURS, BLUE, *(v for style in STYLES.values() for v in style.values()))
    if str(value).startswith("#")
}
"""Every colour that the template gives a cell, without its #."""
