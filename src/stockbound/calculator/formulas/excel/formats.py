"""TEXT and FIXED, as Excel gives them with English settings."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.excel.dates import calendar_day, clock, weekday
from stockbound.calculator.formulas.values import Spoiled, number, text
from stockbound.cells import Cell, CellError

_TOKEN = re.compile(
    r'"[^"]*"|\[[^]]*]|\\.|AM/PM|[#0,]*\.?[#0]+(?:E\+0+|,*)|y+|m+|d+|h+|s+|.', re.I | re.S
)
_COLOUR = re.compile(r"\[(?:black|blue|cyan|green|magenta|red|white|yellow)]", re.I)
_DIGITS = re.compile(r"(?P<whole>(?:#+,)?#*0*)(?:\.(?P<part>0*#*))?(?P<end>E\+0+|,*)")
_PLAIN = "$€£+-/():. ,"
_MONTHS = "January February March April May June July August September October November December"
_DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"
_WIDE = Context(prec=700, rounding=ROUND_HALF_UP)


class _Unusual(Exception):
    """A format that is not supported."""


@builtin("TEXT", "1904vt")
def _text(from_1904: bool, value: Cell, written: str) -> str:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(written):
        if token == ";":
            sections.append([])
        elif sections[-1] or not _COLOUR.fullmatch(token):
            sections[-1].append(token)
    try:
        bracketed = any(token[0] == "[" for tokens in sections for token in tokens)
        if len(sections) > 3 or bracketed or ("@" in written and written != "@"):
            raise _Unusual
        try:
            if isinstance(value, bool) or written == "@":
                return text(value)
            amount = number(value)
        except Spoiled:
            return text(value)
        section = 1 if amount < 0 else 2 if amount == 0 else 0
        tokens = sections[section if section < len(sections) else 0]
        if not tokens and "[" in written:
            raise _Unusual  # a colour alone shows the number as General does
        if letters := {token[0].lower() for token in tokens if token[0].isalpha()}:
            if len(sections) > 1 or not letters <= set("ymdhsa") or letters == {"a"}:
                raise _Unusual
            return _date(from_1904, amount, tokens)
        return _amount(amount, tokens, len(sections) == 1)
    except _Unusual:
        raise Doubt(f"with the format {written!r}, which is not supported") from None


def _literal(token: str, plain: str = _PLAIN) -> str:
    if len(token) > 1 and token[0] in '"\\':
        return token[1:-1] if token[0] == '"' else token[1]
    if token not in plain:
        raise _Unusual
    return token


def _rounded(amount: Decimal, places: int) -> Decimal:
    return amount.quantize(Decimal(1).scaleb(-places), context=_WIDE)


def _amount(value: float, tokens: list[str], signed: bool) -> str:
    places = [place for place, token in enumerate(tokens) if token[0] in "#0,."]
    pieces = ["" if n in places else _literal(t, "$€£+-() %") for n, t in enumerate(tokens)]
    if not places and not (signed and value < 0 and tokens):
        return "".join(pieces)
    layout = _DIGITS.fullmatch(tokens[places[0]]) if len(places) == 1 else None
    if not layout or not re.search("[#0]", layout[0]) or tokens.count("%") > 1:
        raise _Unusual
    whole, part, end = layout["whole"], layout["part"] or "", layout["end"]
    amount = Decimal(f"{abs(value):.15g}").scaleb(2 * tokens.count("%") - 3 * end.count(","))
    exponent = ""
    if "E" in end:
        if whole != "0":
            raise _Unusual
        power = _rounded(amount, len(part) - amount.adjusted()).adjusted() if amount else 0
        amount, exponent = amount.scaleb(-power), f"E{power:+0{len(end) - 1}}"
    amount = _rounded(amount, len(part))
    before, _, after = f"{amount:f}".partition(".")
    before = before.lstrip("0").zfill(whole.count("0"))
    if "," in whole:
        before = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", before)
    after = "." * bool(part) + after.rstrip("0").ljust(part.count("0"), "0")
    pieces[places[0]] = before + after + exponent
    if value < 0 and not amount and not signed:
        raise Doubt("on a negative number that rounds to 0, in a format with sections")
    return "-" * (signed and value < 0 and amount > 0) + "".join(pieces)


def _date(from_1904: bool, serial: float, tokens: list[str]) -> str:
    if serial < 0 and from_1904:
        raise _Unusual
    require(0 <= serial < 2_958_466, CellError.VALUE)
    year, month, day = calendar_day(from_1904, serial)
    hour, minute, second = clock(serial)
    month_name, day_name = _MONTHS.split()[month - 1], _DAYS.split()[weekday(from_1904, serial)]
    words = {"yy": f"{year % 100:02}", "yyyy": str(year), "am/pm": "AM" if hour < 12 else "PM"}
    words |= {"mmm": month_name[:3], "mmmm": month_name, "ddd": day_name[:3], "dddd": day_name}
    if "AM/PM" in map(str.upper, tokens):
        hour = (hour - 1) % 12 + 1
    codes = [(n, t.lower()) for n, t in enumerate(tokens) if t[0].isalpha()]
    letters = "".join(code[0] for _, code in codes)
    pieces = ["" if token[0].isalpha() else _literal(token) for token in tokens]
    for order, (place, code) in enumerate(codes):
        minutes = letters[order - 1 : order] == "h" or letters[order + 1 : order + 2] == "s"
        counts = {"d": day, "m": minute if minutes else month, "h": hour, "s": second}
        if code in words:
            pieces[place] = words[code]
        elif code[0] in counts and len(code) <= 2 and "sm" not in letters:
            pieces[place] = str(counts[code[0]]).zfill(len(code))
        else:
            raise _Unusual
    return "".join(pieces)


@builtin("FIXED", "nIb")
def _fixed(value: float, places: int | None = 2, plain: bool = False) -> str:
    if places is None:
        raise Doubt("with its decimals left out between commas")
    require(places <= 127, CellError.VALUE)
    amount = _rounded(Decimal(f"{value:.15g}"), max(places, -320))
    return format(amount or abs(amount), "f" if plain else ",f")
