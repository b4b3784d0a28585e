"""Where the program that we compare with is known to differ from Excel.

No such call is skipped. Each rule rewrites it into one that spells out what Excel does, and the
other program computes that. A rule's docstring is its reason.
"""

import re
from math import isnan
from statistics import multimode
from typing import NamedTuple

from tests.calculator.calls import DIV0, FORMS, NA, ROWS, SHAPES, Argument, Call, literal

NEWER = {"XLOOKUP", "XMATCH", "FILTER", "SORT", "UNIQUE", "SEQUENCE", "TAKE", "DROP", "HSTACK"}
NEWER |= {"VSTACK", "CHOOSECOLS", "CHOOSEROWS"}
"""LibreOffice 7.4 lacks these, so IronCalc computes them."""
ERROR = "Both give an error, but the other program has codes of its own."
WORDS = {True: "TRUE", False: "FALSE"}
_MARKS = {"TRUE": "yes", "FALSE": "no", NA: "missing", '"#N/A"': "missing", DIV0: "infinite"}
VIEWS = {
    "D": lambda cell: cell,
    "Words": lambda cell: WORDS[cell] if type(cell) is bool else cell,
    "Texts": lambda cell: cell if type(cell) is str and cell != NA else None,
    "Filled": lambda cell: "zzz" if cell is None else cell,
    "Numbers": lambda cell: cell if type(cell) in (int, float) else "text",
    "Ones": lambda cell: 1,
    "Marks": lambda cell: _MARKS.get(literal(cell) if type(cell) is bool else cell),
}
"""The sheets that the other program gets, each made from the cells of D."""
_FAILS = "NA()"
_EVERY = " ".join(name for name, _ in FORMS)
_TOTALS = SHAPES["R|nT"] + " GEOMEAN NPV"
_CONDITIONAL = "COUNTIF COUNTIFS SUMIF SUMIFS AVERAGEIF AVERAGEIFS MAXIFS MINIFS"
_LOOKUPS = "MATCH VLOOKUP HLOOKUP LOOKUP"
_DATES = "DAY MONTH YEAR HOUR MINUTE SECOND WEEKDAY WEEKNUM ISOWEEKNUM EDATE EOMONTH DAYS "
_DATES += "NETWORKDAYS WORKDAY"
_RULES = []


class Adapted(NamedTuple):
    texts: list[str]
    """One formula, or one for each row of the result."""
    reasons: list[str]


def as_excel_would(call, cells):
    lifted = [a for a in call.arguments if a.form == "range" and a.role.islower()]
    if not lifted or call.name in f"{_TOTALS} CONCAT TEXTJOIN".split():
        return _adapted(call, cells)
    rows = []
    for row in range(3):
        ones = {
            a: (f"D!{a.columns}{row + 1}", a.role, "cell", cells[a.columns][row]) for a in lifted
        }
        arguments = [Argument(*ones.get(a, a)) for a in call.arguments]
        rows.append(_adapted(Call(call.name, arguments), cells))
    reasons = list({reason: None for row in rows for reason in row.reasons})
    if call.name in ("IF", "IFS", "CHOOSE", "FILTER") or (call.name, lifted[-1].role) == (
        "XLOOKUP",
        "v",
    ):
        return _adapted(call, cells)  # these may hand the range on whole
    return Adapted([*(row.texts[0] for row in rows), _FAILS], reasons)


def _adapted(call, cells):
    reasons = []
    for change, names in _RULES:
        if call.name in names or not (names or call.name in NEWER):
            changed = change(call, cells)
            if changed and changed not in (call, call.text):
                reasons.append(" ".join(change.__doc__.split()))
                if isinstance(changed, str):
                    return Adapted([changed], reasons)
                call = changed
    return Adapted([call.text], reasons)


def _rule(names=""):
    """For these functions, or else for all that LibreOffice has."""
    return lambda change: _RULES.append((change, names.split()))


def _each(call, change):
    """``change`` gives an argument's new text, or nothing."""
    return Call(call.name, [a._replace(text=change(a) or a.text) for a in call.arguments])


def _seen(text, view):
    return re.sub(r"\w+!", f"{view}!", text)


def _amount(argument):
    """The number that Excel takes a single argument for, or NaN."""
    try:
        return float((argument.value or 0) if argument.form not in ("range", "array") else "nan")
    except ValueError:
        return float("nan")


def _span(argument):
    top, bottom = re.search(r"![A-Z](\d+):[A-Z](\d+)", argument.text).groups()
    return int(top), int(bottom)


def _read(argument, cells):
    top, bottom = _span(argument)
    rows = range(top - 1, min(bottom, ROWS))
    return [cells[c][row] for row in rows for c in argument.columns if cells[c]]


def _is_error(argument):
    return argument.value in (NA, DIV0)


@_rule(_EVERY)
def _whole_columns(call, cells):
    """Both programs take seconds over whole columns in arrays, so they get the first 200 rows
    where the length of the blank end makes no difference."""
    computed = any(a.form == "array" for a in call.arguments)
    if computed or call.name not in ("COUNTBLANK", "ROWS", "COUNTIF", "COUNTIFS", "SUM"):
        return _each(call, lambda a: re.sub(r"!([A-Z]):([A-Z])", r"!\g<1>1:\g<2>200", a.text))


@_rule()
def _text_as_condition(call, cells):
    """Excel takes no text but TRUE and FALSE for a condition. Calc also takes "5"."""
    if call.name in ("AND", "OR", "XOR"):  # which pass over other text, as they do a blank cell
        texts = [a for a in call.arguments if a.form == "literal" and type(a.value) is str]
        return _each(call, lambda a: a in texts and not _is_error(a) and "D!N1")
    if not re.match("FV|PV|PMT|NPER|RATE|RANK|.*MATH", call.name):  # whose switches are numbers
        return _each(call, lambda a: a.role == "b" and type(a.value) is str and _FAILS)


@_rule("ERF ERFC ISEVEN ISODD MROUND QUOTIENT EDATE EOMONTH WEEKNUM NETWORKDAYS WORKDAY")
def _toolpak(call, cells):
    """The functions that came from Excel's Analysis ToolPak refuse TRUE and FALSE."""
    return any(type(a.value) is bool for a in call.arguments) and _FAILS


@_rule("= <> < <= > >= SWITCH")
def _logical_order(call, cells):
    """Excel ranks FALSE and TRUE above all numbers and text. To Calc they are 0 and 1."""
    compared = call.arguments[:2]
    if all(a.value is not None for a in compared):
        keys = _each(Call("", compared), lambda a: type(a.value) is bool and f'"zz{a.value:d}"')
        return Call(call.name, keys.arguments + call.arguments[2:])


@_rule(_CONDITIONAL)
def _criteria(call, cells):
    """In Excel a wildcard or ">c" meets only text, "<>2" meets the text 2, and TRUE or an error
    meets only itself. Calc tries numbers as text, takes TRUE for 1, and passes errors on."""
    given = list(call.arguments)
    if call.name in ("SUMIF", "AVERAGEIF") and len(given) == 2:
        given.append(given[0])
    changed = False
    for place, a in enumerate(given):
        key = literal(a.value) if type(a.value) is bool or a.value == "#N/A" else a.value
        if a.role == "c" and key in _MARKS:
            given[place], view = a._replace(text=f'"{_MARKS[key]}"', value=None), "Marks"
        elif a.role == "c" and re.fullmatch(r"[^<]*[*?].*|[<>]=?[a-z]+", str(a.value)):
            view = "Texts"
        elif a.value in ("<>2", "<>0") and "I" in given[place - 1].columns:
            view = "Numbers"
        else:
            continue
        tested = given[place - 1]
        given[place - 1], changed = tested._replace(text=_seen(tested.text, view)), True
    return changed and Call(call.name, given)


@_rule(_CONDITIONAL)
def _numbers_as_criteria(call, cells):
    """In Excel a number as a criterion also meets that number as text, and a blank is 0."""
    given = call.arguments

    def change(a):
        blank = a.text[:2] in ("", "D!") and a.value is None and a.form != "range"
        texts = any("I" in other.columns for other in given) and type(a.value) in (int, float)
        return a.role == "c" and (blank or texts) and f'"{a.value or 0}"'

    return _each(call, change)


@_rule("COUNTIFS")
def _blank_ends(call, cells):
    """Calc's COUNTIFS stops at the last filled cell of its first range. Its SUMIFS does not."""
    ones = Argument(_seen(call.arguments[0].text, "Ones"), "C", "range")
    return len(call.arguments) > 2 and Call("SUMIFS", [ones, *call.arguments])


@_rule("TEXT VALUE")
def _logical_text(call, cells):
    """Excel's TEXT leaves TRUE as a word, and its VALUE refuses it. Calc takes it for 1."""
    if type(value := call.arguments[0].value) is bool:
        return f'"{WORDS[value]}"' if call.name == "TEXT" else _FAILS


@_rule()
def _logical_values(call, cells):
    """To Calc, TRUE is the number 1. Excel passes over it in ranges and arrays, looks it up as
    itself, and reads it as a word where text is wanted."""

    def change(a):
        if type(a.value) is bool:
            if a.role in "tku" or call.name in ("&", "CONCATENATE", "ISNUMBER"):
                return f'"{WORDS[a.value]}"'
            return a.role == "n" and call.name in _TOTALS.split() and _seen(a.text, "Words")
        if a.form == "range" and "J" in a.columns:
            return a.text.replace("D!", "Words!")
        if a.form == "array" and re.fullmatch(r"\([^()]*\)", a.text):
            return f'IF({a.text},"TRUE","FALSE")'
        return a.text.startswith("IF(") and a.text[:-1] + ',"FALSE")'

    return call.name not in ("AND", "OR", "XOR") and _each(call, change)


@_rule(_TOTALS)
def _typed_numbers(call, cells):
    """Excel counts a number typed as text in the list of arguments. Calc gives an error."""
    return _each(call, lambda a: a.form == "literal" and a.value in ("5", "0.25") and a.value)


@_rule(f"AND OR XOR {_TOTALS}")
def _text_in_arrays(call, cells):
    """Excel passes over text in an array. Calc may give an error, or take it for 0."""
    neutral = {"AND": 1, "OR": 0, "XOR": 0}.get(call.name)
    arrays = [a for a in call.arguments if a.form == "array" and a.text.startswith("IF(")]
    if not arrays:
        return None
    array = arrays[0].text
    if neutral is not None:
        array = array[:-1] + ",0)"
        return _each(call, lambda a: a is arrays[0] and f"IF(ISTEXT({array}),{neutral},{array}*1)")
    if far := {"MIN": "1E300", "MAX": "-1E300"}.get(call.name):
        best = _each(call, lambda a: a is arrays[0] and f"IF(ISTEXT({array}),{far},{array})")
        return f"IF({best.text}={far},0,{best.text})"


@_rule(_LOOKUPS)
def _keys_of_one_type(call, cells):
    """Excel compares only the keys of the type that is looked for, and finds no blank. Calc stops
    at errors, ranks numbers below text, and tries wildcards on numbers."""
    wanted, table, *rest = call.arguments
    if any(_is_error(a) or a.text == _FAILS for a in call.arguments):
        return None
    last = rest[-1] if len(rest) == 1 + (call.name != "MATCH") and call.name != "LOOKUP" else None
    mode = _amount(last) if last else 1
    mode = abs(mode) if call.name != "MATCH" else mode
    top, bottom = _span(table)
    wide = call.name == "HLOOKUP" or table.role == "W"
    keys = table.text if table.role != "T" else f"INDEX({table.text},{wide:d},{not wide:d})"
    if isnan(mode) or (wanted.value is None and not mode):
        return _FAILS
    if mode:
        place = f"ROW(D!A{top}:A{bottom})-{top - 1}"
        place = f"COLUMN(D!A1:{chr(64 + len(table.columns))}1)" if wide else place
        kind = "ISTEXT" if wanted.text[0] == '"' or type(wanted.value) is str else "ISNUMBER"
        logical = f'(({keys}="TRUE")+({keys}="FALSE"))={type(wanted.value) is bool:d}'
        reached = f"({keys}{'<=' if mode > 0 else '>='}{wanted.text})*({logical})"
        found = f"MAX(IF({kind}({keys}),IF({reached},{place},0),0))"
        if not wide and kind == "ISNUMBER" and table.columns[:1] in ("C", "D"):
            return None  # plain numbers, for Calc to search in its own way
        found = f"ROUND(1/(1/{found}),0)"
    elif (
        type(wanted.value) is str
        and re.search(r"[*?]|^[\d.]+$", wanted.value)
        and table.form == "range"
    ):
        found = f"MATCH({wanted.text},{_seen(keys, 'Texts')},0)"
    else:
        return None
    if call.name == "MATCH":
        return found
    if call.name == "LOOKUP":
        results = rest[0] if rest else table
        return f"INDEX({results.text},{found},{len(results.columns) or 1})"
    if not _amount(rest[0]) >= 1:
        return _FAILS
    return f"INDEX({table.text},{','.join([found, rest[0].text][:: -1 if wide else 1])})"


@_rule("RANK RANK.EQ RANK.AVG")
def _absent_rank(call, cells):
    """A number that is not in the list has no rank in Excel. Calc gives it one."""
    return (
        f"IF(ISNA(MATCH(0+{call.arguments[0].text},{call.arguments[1].text},0)),NA(),{call.text})"
    )


@_rule("MODE MODE.SNGL AGGREGATE")
def _tied_modes(call, cells):
    """Of several modes Excel gives the first, and Calc the smallest."""
    if call.name != "AGGREGATE" or call.arguments[0].value == 13:
        numbers = [v for v in _read(call.arguments[-1], cells) if type(v) in (int, float)]
        return len(modes := multimode(numbers)) > 1 and f"0*{call.text}+{modes[0]}"


@_rule("FREQUENCY")
def _no_data(call, cells):
    """Excel counts zeros where there are no numbers. Calc gives an error."""
    data = call.arguments[0]
    return not any(type(v) in (int, float) or v == NA for v in _read(data, cells)) and "0"


@_rule("FREQUENCY")
def _repeated_limits(call, cells):
    """Of equal limits, Excel gives the count to the first, and Calc to any."""
    limits = _read(call.arguments[1], cells)
    if len(set(limits)) < len(limits) and all(type(v) in (int, float) for v in limits):
        apart = ";".join(f"{limit + place * 1e-6:f}" for place, limit in enumerate(limits))
        return f"FREQUENCY({call.arguments[0].text},{{{apart}}})"


@_rule("GEOMEAN")
def _positive_only(call, cells):
    """Excel refuses a 0 in a geometric mean. Calc does not."""
    return f"IF(MIN({call.text.partition('(')[2]}>0,{call.text},NA())"


@_rule("SUMPRODUCT")
def _errors_beside_text(call, cells):
    """Any error spoils Excel's SUMPRODUCT. Calc drops one that is multiplied by text."""
    risky = [a for a in call.arguments if "H" in a.columns or a.form == "array"]
    spoiled = [f"0*SUM({a.text})+" for a in risky]
    return "".join(spoiled) + call.text


@_rule("HYPERLINK")
def _link(call, cells):
    """Excel's cell shows the label. In an array, Calc also gives the address."""
    return _FAILS if any(map(_is_error, call.arguments)) else call.arguments[-1].text or "0"


@_rule(f"{_DATES} TEXT")
def _early_dates(call, cells):
    """Excel has no date before 1900, and a 29 February in that year. Calc counts from a day earlier
    until that March, and goes back without end."""
    if call.name == "TEXT" and not re.match("[ymdh]", str(call.arguments[1].value)):
        return None
    days = [_amount(a) for a in call.arguments if a.role == "d" or a is call.arguments[0]]
    if min(days) < 0:
        return _FAILS
    if call.name in ("DAY", "MONTH", "YEAR") and days[0] < 1:
        return {"DAY": "0", "MONTH": "1", "YEAR": "1900"}[call.name]
    if call.name in ("DAY", "MONTH", "YEAR") and days[0] < 60:
        return f"{call.name}({days[0] + 1})"
    if call.name in ("TEXT", "EDATE", "EOMONTH") and days[0] < 61:
        return _in_early_1900(call, days[0])
    if call.name == "WORKDAY" and days[0] < 2000:
        return f"IF({call.text}<0,NA(),{call.text})"


def _in_early_1900(call, day):
    other = call.arguments[1]
    if call.name != "TEXT":
        moved = f"{call.name}({max(int(day), 1) + 1},{other.text or 0})"
        return f"IF({moved}<2,NA(),{moved}-({moved}<61))"
    if other.value in ("ddd", "dddd"):
        return None
    first = f'SUBSTITUTE(SUBSTITUTE({other.text},"dd","00"),"d","0")' if day < 1 else other.text
    first = f'SUBSTITUTE({first},"0","\\0")'
    return f"TEXT({day + 1 + (day < 1)},{first})"


@_rule("DATE")
def _short_years(call, cells):
    """Excel adds 1900 to a year below 1900, and has no date before that year."""
    year, *rest = call.arguments
    if _amount(year) < 0 or _amount(year) > 9999:
        return _FAILS
    if _amount(year) <= 1900:
        day = f"DATE({int(_amount(year)) % 1900 + 1900},{rest[0].text},1)"
        day = f"({day}-({day}<61)+TRUNC(0+{rest[1].text or 0})-1)"
        return f"IF({day}<0,NA(),{day})"


@_rule("DAYS TIME FIXED")
def _whole_parts(call, cells):
    """Excel drops the fraction of each argument. Calc keeps it, or rounds it down."""
    if call.name == "TIME" and max(map(_amount, call.arguments)) > 32767:
        return _FAILS
    return _each(
        call,
        lambda a: (
            (call.name != "FIXED" or a.role == "i")
            and _amount(a) % 1 > 0
            and f"TRUNC({_amount(a)})"
        ),
    )


@_rule("CHAR UNICHAR")
def _characters(call, cells):
    """Excel has no character 0, and its CHAR follows Windows. Calc's follows this system."""
    code = _amount(call.arguments[0])
    return _FAILS if code < 1 else 127 < code < 256 and f"_xlfn.UNICHAR({code})"


@_rule("EXPON.DIST GAMMA.DIST GAMMADIST")
def _negative_values(call, cells):
    """Excel refuses a negative value of these distributions. Calc gives 0."""
    return _amount(call.arguments[0]) < 0 and _FAILS


@_rule("AGGREGATE")
def _failed_rank(call, cells):
    """Excel passes over errors in the data only. Calc also does so in the rank."""
    return _is_error(call.arguments[-1]) and _FAILS


@_rule("INDEX")
def _whole_array(call, cells):
    """In Excel row 0 of a computed column is all of it. Calc may give its first cell."""
    block, row, *column = call.arguments
    return (
        block.form == "array"
        and _amount(row) == 0
        and all(_amount(a) in (0, 1) for a in column)
        and block.text
    )


@_rule("ATAN2 LOGNORM.DIST")
def _undefined(call, cells):
    """Excel refuses the angle of the point (0, 0), and a lognormal value of 0 or less."""
    x, y = map(_amount, call.arguments[:2])
    return (x == y == 0 if call.name == "ATAN2" else x <= 0) and _FAILS


@_rule("FIND SEARCH")
def _empty_text(call, cells):
    """Excel finds empty text where the search starts."""
    wanted, whole, *start = call.arguments
    if wanted.value in ("", None):
        place = (start[0].text or "0") if start else "1"
        text = whole.text or '""'
        return f"FIND(MID({text},{place},1),{text},{place})"


@_rule("TEXT")
def _lone_point(call, cells):
    """Excel writes the decimal point of #.## even where no digit follows."""
    if call.arguments[1].value == "#.##" and not isnan(_amount(call.arguments[0])):
        logical = type(call.arguments[0].value) is bool
        return not logical and f'{call.text}&IF(ISERROR(FIND(".",{call.text})),".","")'


@_rule("TEXT")
def _seconds(call, cells):
    """Excel rounds a time to the second. Calc cuts it."""
    time, layout = call.arguments
    if "h:" in str(layout.value) and _amount(time) > 61:
        return f"TEXT((ROUND({time.text}*86400,0)+0.1)/86400,{layout.text})"


@_rule("WEEKNUM")
def _last_week(call, cells):
    """In Excel the last days of December are in week 53 or 54. Calc may put them in week 1."""
    day = call.arguments[0].text
    if call.arguments[-1].value != 21 and _amount(call.arguments[0]) > 400:
        before = call.text.replace(day, f"{day}-7", 1)
        return f"IF(MONTH({day})=12,{before}+1,{call.text})"


@_rule("XLOOKUP XMATCH")
def _blank_keys(call, cells):
    """To Excel a blank key is not 0 or FALSE. To IronCalc it is."""
    wanted = call.arguments[0]
    if type(wanted.value) is not str:
        call = _each(call, lambda a: a is wanted and a.value is None and '"zzz"')
        return _each(call, lambda a: a.role == "K" and _seen(a.text, "Filled"))


@_rule("TAKE DROP")
def _all_rows(call, cells):
    """In Excel a count that is left out keeps every row or column."""
    return _each(call, lambda a: a.form == "omitted" and {"TAKE": "999", "DROP": "0"}[call.name])


@_rule("IFS TEXTJOIN SORT XMATCH XLOOKUP")
def _left_out(call, cells):
    """In Excel an argument left out between commas has its default. The others may refuse it."""
    defaults = {"IFS": {"v": "0", "b": "0"}, "TEXTJOIN": {"b": "1"}, "SORT": {"j": "1", "s": "1"}}
    default = defaults.get(call.name, {}).get
    order = call.arguments[-1] if len(call.arguments) == (4, 6)[call.name == "XLOOKUP"] else None
    return _each(
        call,
        lambda a: (
            a.form == "omitted" and (default(a.role) or (a is order and a.role == "o" and "1"))
        ),
    )


@_rule("ISEVEN ISODD LARGE SMALL")
def _numbers_as_text(call, cells):
    """Excel reads "5" as 5 and a blank as 0 here, as it does elsewhere. Calc gives an error."""
    return _each(
        call, lambda a: a.role.islower() and a.value in ("5", "0.25", None) and f"0+{a.text}"
    )


@_rule("OFFSET")
def _part_of_a_cell(call, cells):
    """Excel takes a height or a width between 0 and 1 for 1. Calc cuts it to 0."""
    sizes = _each(Call("", call.arguments[3:]), lambda a: 0 < _amount(a) < 1 and "1")
    return Call(call.name, call.arguments[:3] + sizes.arguments)


@_rule("SWITCH")
def _mixed_cases(call, cells):
    """Excel compares each case as = does, but for blanks. Calc fails on a number against text."""
    subject, case, *outcomes = (a.text or "D!N1" for a in call.arguments)
    same = f"({subject}={case})*(ISBLANK({subject})=ISBLANK({case}))"
    return f"IF({same},{outcomes[0]},{[*outcomes, _FAILS][1]})"


@_rule("RATE")
def _no_rate(call, cells):
    """No rate fits payments that all go one way. Calc may still give one."""
    flows = [_amount(a) for a in call.arguments[1:4]]
    early = len(call.arguments) > 4 and _amount(call.arguments[4])
    if _amount(call.arguments[0]) == 1:  # the one payment falls together with another sum
        paid, now, end = [*flows, 0][:3]
        flows = [now + paid, end] if early else [now, end + paid]
    return (min(flows) >= 0 or max(flows) <= 0) and _FAILS


@_rule("CODE")
def _no_character(call, cells):
    """Excel refuses the code of empty text. Calc gives 0."""
    return call.arguments[0].value in ("", None) and _FAILS


@_rule("MROUND")
def _signs(call, cells):
    """Excel refuses a number and a multiple of different signs."""
    return _amount(call.arguments[0]) * _amount(call.arguments[1]) < 0 and _FAILS


@_rule("POISSON POISSON.DIST")
def _no_demand(call, cells):
    """Excel allows a mean of 0. Calc refuses it."""
    return _each(call, lambda a: a is call.arguments[1] and _amount(a) == 0 and "1E-300")


@_rule("NUMBERVALUE")
def _empty_number(call, cells):
    """Excel reads empty text as 0."""
    return _each(call, lambda a: a.role == "u" and a.value in ("", None) and '"0"')
