"""The Excel functions that formualizer computes for us, and what each argument is.

formualizer does not work through an array cell by cell as Excel does, and sometimes answers
wrongly without an error. So it gets only the functions listed here, each tested against
LibreOffice or a known value, with arguments that have already been converted.

One letter an argument: ``n`` a number, ``t`` text, ``b`` TRUE or FALSE, ``v`` any single value,
``r`` a range or array, ``a`` the same but computed as an array even in an ordinary formula. The
letters after a ``*`` repeat.
"""

_BY_SIGNATURE = {
    "*n": """
        ACOS ASIN ATAN ATAN2 COS DEGREES PI RADIANS SIN TAN TANH
        COMBIN ERF ERFC EVEN FACT GAMMA GAMMALN ISEVEN ISODD
        LOG LOG10 MOD MROUND ODD QUOTIENT SIGN TRUNC RAND RANDBETWEEN SEQUENCE CHAR UNICHAR
        DATE DAY DAYS EDATE EOMONTH HOUR ISOWEEKNUM MINUTE MONTH NOW SECOND TIME TODAY WEEKDAY
        WEEKNUM YEAR FV NPER PMT PV RATE SLN
        BINOM.DIST BINOM.INV BINOMDIST CHISQ.INV CONFIDENCE.NORM EXPON.DIST GAMMA.DIST GAMMA.INV
        GAMMADIST GAMMAINV LOGNORM.DIST LOGNORM.INV NEGBINOM.DIST NORM.DIST NORM.INV NORM.S.DIST
        NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV POISSON POISSON.DIST STANDARDIZE T.DIST
        T.INV T.INV.2T WEIBULL.DIST
    """,
    "*t": "CLEAN CODE EXACT PROPER TRIM UNICODE",
    "t*n": "LEFT MID REPT RIGHT",
    "ttn": "FIND SEARCH",
    "tttn": "SUBSTITUTE",
    "tnnt": "REPLACE",
    "nnb": "FIXED",
    "vt": "TEXT",
    "tv": "HYPERLINK",
    "*r": """
        AVEDEV AVERAGE COUNT COUNTA COUNTBLANK DEVSQ GEOMEAN KURT MAX MEDIAN MIN PRODUCT SKEW STDEV
        STDEV.P STDEV.S STDEVP SUM SUMSQ VAR VAR.P VAR.S VARP
    """,
    "*a": """
        CORREL COVARIANCE.P COVARIANCE.S FREQUENCY HSTACK INTERCEPT MODE MODE.SNGL RSQ SLOPE
        SUMPRODUCT TRANSPOSE VSTACK
    """,
    "rn": "LARGE PERCENTILE PERCENTILE.EXC PERCENTILE.INC QUARTILE QUARTILE.INC SMALL IRR",
    "nrn": "RANK RANK.AVG RANK.EQ",
    "n*r": "NPV SUBTOTAL",
    "n*a": "FORECAST FORECAST.LINEAR",
    "nnr": "NETWORKDAYS WORKDAY",
    "rvr": "AVERAGEIF COUNTIF SUMIF",
    "*rv": "COUNTIFS",
    "r*rv": "AVERAGEIFS MAXIFS MINIFS SUMIFS",
    "vrnb": "HLOOKUP VLOOKUP",
    "vrn": "MATCH",
    "vaa": "LOOKUP",
    "vaaann": "XLOOKUP",
    "vann": "XMATCH",
    "aaa": "FILTER",
    "annb": "SORT",
    "abb": "UNIQUE",
    "a*n": "CHOOSECOLS CHOOSEROWS DROP TAKE",
}
SIGNATURES = {name: kinds for kinds, names in _BY_SIGNATURE.items() for name in names.split()}


def argument_kinds(name: str, count: int) -> str:
    """One letter for each of ``count`` arguments; fewer if the function takes no more."""
    fixed, _, repeated = SIGNATURES[name].partition("*")
    return (fixed + repeated * count)[:count]
