"""Seeded calls of every Excel function that recalc claims, over every kind of argument."""

import random
from typing import Any, NamedTuple

ROWS = 70
NA, DIV0 = "=NA()", "=1/0"
WORDS = ["ant", "Bee", "bee", "cat", "cat 2", "Dog", "eel"]
ODD_WORDS = ["A-100", "a*b", "a?", "x~y", "Émile", "100-2345", " two  words ", "o'neil 2b"]
# The columns of the sheet D, by what they hold.
COLUMNS = {
    "A": "numbers",
    "B": "repeated keys",
    "C": "ascending keys",
    "D": "descending keys",
    "E": "words",
    "F": "ascending words",
    "G": "numbers, blanks and text",
    "H": "numbers and errors",
    "I": "numbers and numbers as text",
    "J": "numbers, TRUE and FALSE",
    "K": "dates",
    "L": "shares",
    "M": "odd words",
    "N": "nothing",
}
SINGLES = [None, True, False, "5", "0.25", "x", NA, DIV0, 0, 1, 2, -1.5, 45322]
"""In column P."""


def data(seed):
    """The cells of the sheet D, as lists by column."""
    chance = random.Random(seed)

    def column(*others, low=-5, high=40):
        return [
            chance.choice(others) if others and chance.random() < 0.3 else number
            for number in (chance.randint(low * 4, high * 4) / 4 for _ in range(ROWS))
        ]

    def picks(options):
        return [chance.choice(options) for _ in range(ROWS)]

    return {
        "A": column(),
        "B": picks([0, 1, 2, 2, 3, 5, 8]),
        "C": sorted(picks(range(40))),
        "D": sorted(chance.sample(range(-20, 80), ROWS), reverse=True),
        "E": picks([*WORDS, None]),
        "F": sorted(picks(WORDS), key=str.lower),
        "G": column(None, None, "x", '=""', low=0, high=3),
        "H": column(NA, 1, 2, 3),
        "I": column("5", "2", "0.25", 5, 2),
        "J": column(True, False, 0, 1),
        "K": picks(range(45290, 45400)),
        "L": picks([0.25, 0.5, 0.9, 0.95, 0.99, 1]),
        "M": picks(ODD_WORDS + WORDS[:2]),
        "N": [],
        "P": SINGLES,
    }


class Argument(NamedTuple):
    text: str
    role: str
    """Its letter in ``SHAPES``."""
    form: str = "literal"
    """Or "cell", "range", "array" or "omitted"."""
    value: Any = None
    """Of a literal or a cell."""
    columns: str = ""
    """Those of the sheet D that a range or an array reads."""


class Call(NamedTuple):
    name: str
    arguments: list[Argument]

    @property
    def text(self):
        texts = [argument.text for argument in self.arguments]
        if not self.name[0].isalpha():
            return self.name.join(f"({text})" for text in texts)
        return f"{self.name}({','.join(texts)})"


# The usual values for each letter. One argument in five is of some other kind.
USUAL = {
    "n": [0, 1, 2, 3, 7, 12, 0.3, 0.5, 2.5, 2.675, 17.25, 100, 1234.567, -1, -2.5, -0.7, -1250],
    "x": [0.1, 0.5, 1, 1.5, 2, 3, 4, 7.5, 10, 25, 60, 400],
    "p": [0, 0.0001, 0.01, 0.05, 0.25, 0.5, 0.7, 0.95, 0.999, 1],
    "i": [0, 1, 1, 1, 2, 2, 3, 4, -1, -2, 2.7],
    "j": [1, 1, 2, 2, 3, 4],
    "s": [0, 1, -1],
    "o": [0, 0, 1, -1, 2, -2],
    "b": [True, False, 0, 1],
    "d": [45322, 45351, 45291, 45657, 45600.7321, 36526, 44196.5, 61, 43831, 46023.999],
    "y": [2024, 2023, 1999, 1900, 2100, 24],
    "w": [1, 2, 3, 11, 14, 17, 21],
    "t": [*WORDS, *ODD_WORDS, "", "e", "E", " ", "b*", "?e", "~*", 12.5, 100],
    "u": ["12.5", " 1,234.5 ", "95%", "1.234,5", "", "-3", "1e3", "$25", "1/2/2024", "6:30"],
    ":": ["6:30", "23:59:59", " 00:05 ", "12:00:01", "6 pm"],
    ".": [".", ".", ","],
    ",": [",", ",", "."],
    "h": [65, 97, 32, 10, 160, 233, 255, 8364],
    "k": [
        0,
        1,
        2,
        5,
        8,
        17,
        30,
        2.5,
        0.95,
        -9,
        9.9e307,
        45322,
        *WORDS,
        "CAT",
        "émile",
        "A-100",
        "b*",
        "?at",
        "*",
        "a~*b",
        "a~?",
        "x~~y",
        "100-2345",
        "5",
        "zebra",
    ],
    "c": [
        0,
        2,
        5,
        0.25,
        "2",
        "=5",
        ">2",
        ">=0.95",
        ">=95%",
        "<50%",
        "<=10",
        "<>2",
        "<>",
        "=",
        "",
        ">$25",
        ">45322",
        ">1/2/2024",
        "bee",
        "=CAT",
        "<>bee",
        "b*",
        "*e*",
        "?*",
        "*",
        "<>c*",
        "a~*b",
        "A-100",
        "100-2345",
        "émile",
        ">c",
        "<=cat",
        "<0",
        "<>0",
        "#N/A",
        "TRUE",
    ],
    "f": [
        "0",
        "0.00",
        "000",
        "#,##0",
        "#,##0.00",
        "0%",
        "0.0%",
        "$#,##0.00",
        "#.##",
        "0.0#",
        "@",
        "0.00E+00",
        "#,##0,",
        '0" units"',
        "+0;-0;0",
        "#,##0;(#,##0)",
        '0.0;-0.0;"none"',
        "0;;",
        "yyyy-mm-dd",
        "d/m/yy",
        "mmm-yy",
        "d mmmm yyyy",
        "ddd",
        "dddd",
        "yyyymmdd",
        "hh:mm",
        "h:mm:ss AM/PM",
        "dd.mm.yyyy hh:mm",
        "mm",
        "General",
        "# ?/?",
        "[>3]0;0.0",
    ],
    "g": [*range(1, 12), *range(101, 112)],
    "e": list(range(1, 14)),
    "l": list(range(14, 20)),
    "m": list(range(8)),
    "q": [1, 2, 3, 0.25, 0.9],
    "r": [0, 0.01, 0.05, 0.1, -0.02],
    "v": [0, 1, 2.5, -3, "ant", "Bee", "bee", "", "5", True, False],
}
# A capital is a block: R any column, K keys, T a table, W a row, B conditions, F cash flows, and
# C, Z and U a column, a table and a row that must be ranges. What follows a "|" is optional.
SHAPES = {
    "": "PI NA TRUE FALSE",
    "n": "ABS ACOS ASIN ATAN COS DEGREES ERFC EVEN EXP FACT GAMMA GAMMALN INT ISEVEN ISODD LN "
    "LOG10 ODD RADIANS SIGN SIN SQRT TAN TANH NORMSDIST",
    "n|n": "ERF LOG",
    "nn": "ATAN2 CEILING FLOOR COMBIN MOD MROUND QUOTIENT POWER + - * / ^",
    "n|nb": "CEILING.MATH FLOOR.MATH",
    "ni": "ROUND ROUNDUP ROUNDDOWN",
    "n|i": "TRUNC",
    "n|ib": "FIXED",
    "vv": "= <> < <= > >= & CONCATENATE IFERROR IFNA",
    "v": "ERROR.TYPE ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNONTEXT ISNUMBER ISTEXT N T",
    "b": "NOT",
    "bv|v": "IF",
    "bvbv": "IFS",
    "ivv|v": "CHOOSE",
    "vvv|v": "SWITCH",
    "p": "NORM.S.INV NORMSINV",
    "nb": "NORM.S.DIST",
    "nnxb": "NORM.DIST NORMDIST",
    "xixb": "LOGNORM.DIST",
    "pix": "NORM.INV NORMINV LOGNORM.INV",
    "pxx": "GAMMA.INV GAMMAINV CONFIDENCE.NORM",
    "nnx": "STANDARDIZE SLN",
    "xxpb": "BINOM.DIST BINOMDIST NEGBINOM.DIST",
    "xpp": "BINOM.INV",
    "xxb": "POISSON POISSON.DIST EXPON.DIST",
    "nxb": "T.DIST",
    "xxxb": "GAMMA.DIST GAMMADIST WEIBULL.DIST",
    "px": "CHISQ.INV T.INV T.INV.2T",
    "rxn|nb": "FV PV PMT",
    "rnn|nb": "NPER",
    "xnn|nb": "RATE",
    "F": "IRR",
    "rC|n": "NPV",
    "d": "DAY MONTH YEAR HOUR MINUTE SECOND ISOWEEKNUM",
    "d|w": "WEEKDAY WEEKNUM",
    "yin": "DATE",
    "xxn": "TIME",
    "di": "EDATE EOMONTH",
    "dd": "DAYS",
    "dd|H": "NETWORKDAYS",
    "dn|H": "WORKDAY",
    "t": "CLEAN CODE LEN LOWER PROPER TRIM UNICODE UPPER",
    "h": "CHAR UNICHAR",
    "u": "VALUE",
    ":": "TIMEVALUE",
    "u|.,": "NUMBERVALUE",
    "tt": "EXACT HYPERLINK",
    "t|i": "LEFT RIGHT",
    "ti": "REPT",
    "tii": "MID",
    "tiit": "REPLACE",
    "tt|i": "FIND SEARCH",
    "ttt|i": "SUBSTITUTE",
    "nf": "TEXT",
    "df": "TEXT",
    "R|t": "CONCAT",
    "tbR|t": "TEXTJOIN",
    "R|nT": "AVEDEV AVERAGE COUNT COUNTA DEVSQ KURT MAX MEDIAN MIN PRODUCT "
    "SKEW STDEV STDEV.P STDEV.S STDEVP SUM SUMSQ VAR VAR.P VAR.S VARP",
    "Z": "MODE MODE.SNGL COUNTBLANK ROW COLUMN",
    "Z|n": "GEOMEAN",
    "R|b": "AND OR XOR",
    "Ri": "LARGE SMALL QUARTILE QUARTILE.INC QUARTILE.EXC",
    "Rp": "PERCENTILE PERCENTILE.INC PERCENTILE.EXC",
    "iC|b": "RANK RANK.EQ RANK.AVG",
    "RR": "CORREL COVARIANCE.P COVARIANCE.S INTERCEPT RSQ SLOPE",
    "CL": "FREQUENCY",
    "nRR": "FORECAST FORECAST.LINEAR",
    "R|RLb": "TREND",
    "R|RR": "SUMPRODUCT",
    "T|T": "SUMPRODUCT HSTACK VSTACK",
    "gC|Z": "SUBTOTAL",
    "emC": "AGGREGATE",
    "lmRq": "AGGREGATE",
    "T": "ROWS COLUMNS TRANSPOSE",
    "Cc": "COUNTIF COUNTIFS",
    "Zc": "COUNTIF SUMIF",
    "CcCc": "COUNTIFS",
    "Cc|C": "SUMIF AVERAGEIF",
    "CCc": "SUMIFS AVERAGEIFS MAXIFS MINIFS",
    "CCcCc": "SUMIFS AVERAGEIFS MAXIFS MINIFS",
    "kK|s": "MATCH",
    "kW|s": "MATCH",
    "kKs": "MATCH",
    "kTj|b": "VLOOKUP HLOOKUP",
    "kTjb": "VLOOKUP",
    "kK|R": "LOOKUP",
    "kT": "LOOKUP",
    "kKR|voo": "XLOOKUP",
    "kK|oo": "XMATCH",
    "Tii": "INDEX",
    "Ri|s": "INDEX",
    "Zjj|jj": "OFFSET",
    "TB|v": "FILTER",
    "T|jsb": "SORT",
    "T|bb": "UNIQUE",
    "i|inn": "SEQUENCE",
    "Ti|i": "TAKE DROP CHOOSECOLS CHOOSEROWS",
}
FORMS = [(name, shape) for shape, names in SHAPES.items() for name in names.split()]
_SPANS = [(1, 6), (1, 6), (3, 14), (3, 14), (2, ROWS), (1, ROWS + 30), (ROWS - 3, ROWS + 9), None]
# These would fill or join a million cells, in recalc or in the other program.
_NO_WHOLE_COLUMNS = {
    "TRANSPOSE",
    "HSTACK",
    "VSTACK",
    "SORT",
    "TEXTJOIN",
    "CONCAT",
    "ROW",
    "OFFSET",
    "COUNTIFS",
}
# What these make of an array does not depend on the length of its blank end.
_ANY_LENGTH = {"SUM", "SUMPRODUCT", "MAX", "MIN", "OR", "AND", "INDEX"}


def literal(value):
    if value in (NA, DIV0):
        return f"({value[1:]})"
    return f'"{value}"' if isinstance(value, str) else repr(value).upper()


def calls(seed, count):
    """Each function in turn, with more turns for those that take ranges."""
    chance = random.Random(seed)
    turns = [form for form in FORMS for _ in range(1 + 2 * (form[1] != form[1].lower()))]
    chance.shuffle(turns)
    return [_call(chance, *turns[number % len(turns)]) for number in range(count)]


def _call(chance, name, shape):
    needed, _, optional = shape.partition("|")
    letters = needed + optional[: chance.randint(0, len(optional))]
    span = chance.choice(_SPANS[:-1] if name in _NO_WHOLE_COLUMNS else _SPANS)
    # IronCalc cannot look up in a computed array.
    computed = (span or name in _ANY_LENGTH) and name not in ("XLOOKUP", "XMATCH")
    arguments = [
        _block(chance, letter, span, computed) if letter.isupper() else _single(chance, letter)
        for letter in letters
    ]
    place = chance.randrange(len(letters) or 1)
    if place and name[0].isalpha() and letters[place].islower() and chance.random() < 0.04:
        arguments[place] = Argument("", letters[place], "omitted")
    return Call(name, arguments)


def _single(chance, letter):
    kind = chance.random()
    if kind < 0.8 or letter in "f.,gelm":
        return Argument(literal(value := chance.choice(USUAL[letter])), letter, value=value)
    if kind < 0.84 and letter in "nxtvkc":
        column = chance.choice({"t": "EM", "k": "BE", "c": "BE"}.get(letter, "BL"))
        return Argument(f"D!{column}1:{column}3", letter, "range", columns=column)
    row = chance.randrange(len(SINGLES) - (letter in "ijso"))
    if kind < 0.94 or SINGLES[row] is None:
        return Argument(f"D!P{row + 1}", letter, "cell", SINGLES[row])
    return Argument(literal(SINGLES[row]), letter, value=SINGLES[row])


def _block(chance, letter, span, computed):
    def cells(left, right=None):
        top, bottom = span or ("", "")
        return f"D!{left}{top}:{right or left}{bottom}"

    names = "".join(COLUMNS)
    if letter == "F":
        flows = [-chance.randint(50, 200), *(chance.randint(-10, 90) for _ in range(4))]
        return Argument("{" + ";".join(map(str, flows)) + "}", letter, "array")
    if letter in "HL":
        column = chance.choice("KKN" if letter == "H" else "BCDG")
        return Argument(f"D!{column}1:{column}3", letter, "range", columns=column)
    if letter == "W":
        return Argument(
            "D!A{0}:I{0}".format(chance.randint(1, 9)), letter, "range", None, names[:9]
        )
    if letter in "TZ":
        left = chance.randrange(len(names) - 1)
        columns = names[left : left + chance.randint(1, 3)]
        return Argument(cells(columns[0], columns[-1]), letter, "range", columns=columns)
    column = chance.choice(names + "CCFBE" if letter == "K" else names + "AABG")
    if letter == "B" or (letter in "RK" and computed and chance.random() < 0.25):
        test = chance.choice([f"({cells('B')}>1)", f'({cells("E")}="bee")'])
        other = chance.choice("ABG")
        options = [test, f"--{test}", f"{test}*{cells('B')}"]
        if letter != "B":
            options += [f"1/{test}", f"IF({test},{cells(other)})", f"{cells(other)}*2"]
        return Argument(chance.choice(options), letter, "array")
    return Argument(cells(column), letter, "range", columns=column)
