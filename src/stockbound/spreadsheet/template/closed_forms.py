"""The analytical bounds, each as a list of cases of which the first that holds applies.

A condition or a bound is a native Excel formula over the symbols below. The Bound tables sheet
shows this text, and computes the same text with cell addresses put in for the symbols.

RJ12 is Ramaekers and Janssens (2012), and TM the paper on three methods; see docs/papers.md. The
first cases of a table deal with the edges that the papers leave out.
"""

from typing import NamedTuple

OTHERWISE = "otherwise"


class Bound(NamedTuple):
    function: str
    """The spreadsheet function that gives the same value."""
    source: str
    cases: tuple[tuple[str, str], ...]


# Symbol, meaning, formula. The papers measure demand from low, here a.
SHARED = (
    ("b", "high, from low", "high-a"),
    ("mu", "mean, from low", "mean-a"),
    ("d", "reorder point, from low", "t-a"),
)
SD_SYMBOLS = (
    ("v", "variance", "MIN(sd^2,mu*(b-mu))"),
    ("sq", "second moment", "mu^2+v"),
    ("up", "the papers' 0'", "IF(mu>0,sq/mu,0)"),
    ("dn", "the papers' b'", "IF(mu<b,mu-v/(b-mu),b)"),
)
MODE_SYMBOLS = (
    ("m", "mode, from low", "mode-a"),
    ("y", "mean of the far end", "MAX(0,MIN(b,2*mu-m))"),
    ("w", "weight above the mode", "IF(b>0,y/b,0)"),
    ("k", "tangent point above", "MIN(b,d+SQRT(MAX(0,d*(d-m))))"),
    ("j", "tangent point below", "MAX(0,d-SQRT(MAX(0,(b-d)*(m-d))))"),
)

_LOOSE = "MAX(0,a+mu-z)"
_CERTAIN = (("p>=1", "0"), ("v=0", "a+mu"))
_OUTSIDE = (("d<0", "1"), ("d>=b", "0"))

WITH_SD = (
    Bound(
        "WORSTCASE_SHORTAGE",
        "RJ12 Table 1",
        (
            ("d<=0", "mu-d"),
            ("d>=b", "0"),
            ("d<=up/2", "mu*(sq-mu*d)/sq"),
            ("d<=(b+dn)/2", "(mu-d+SQRT(v+(d-mu)^2))/2"),
            (OTHERWISE, "v*(b-d)/(v+(b-mu)^2)"),
        ),
    ),
    Bound(
        "BESTCASE_SHORTAGE",
        "RJ12 Table 2",
        (("d<=dn", "mu-d"), ("d<up", "(sq-mu*d)/b"), (OTHERWISE, "0")),
    ),
    Bound(
        "WORSTCASE_REORDER",
        "RJ12 Table 3",
        (
            ("OR(z>=mu,v=0)", _LOOSE),
            ("z>=mu/2", "a+(mu-z)*sq/mu^2"),
            ("z>=v/(2*(b-mu))", "a+mu-z+v/(4*z)"),
            (OTHERWISE, "a+b-z*(v+(b-mu)^2)/v"),
        ),
    ),
    Bound("BESTCASE_REORDER", "RJ12 Table 4", (("z>=mu-dn", _LOOSE), (OTHERWISE, "a+(sq-b*z)/mu"))),
    Bound(
        "WORSTCASE_STOCKOUT",
        "RJ12 Table 9",
        (
            *_OUTSIDE,
            ("d<dn", "1"),
            ("v=0", "0"),
            ("v>=mu*(b-mu)", "mu/b"),
            ("d<=up", "((b+d)*mu-sq)/(b*d)"),
            (OTHERWISE, "v/(v+(mu-d)^2)"),
        ),
    ),
    Bound(
        "BESTCASE_STOCKOUT",
        "RJ12 Table 9",
        (
            ("d<0", "1"),
            ("d>=up", "0"),
            ("d<=dn", "(mu-d)^2/(v+(mu-d)^2)"),
            (OTHERWISE, "(sq-mu*d)/(b*(b-d))"),
        ),
    ),
    Bound(
        "WORSTCASE_REORDER_STOCKOUT",
        "RJ12 Table 10",
        (
            *_CERTAIN,
            ("p<v/(v+(b-mu)^2)", "a+b"),
            ("v>=mu*(b-mu)", "a"),
            ("p<=mu^2/sq", "a+mu+SQRT(v*(1-p)/p)"),
            (OTHERWISE, "a+(b*mu-sq)/(b*p-mu)"),
        ),
    ),
    Bound(
        "BESTCASE_REORDER_STOCKOUT",
        "RJ12 Table 11",
        (
            *_CERTAIN,
            ("p>=v/(v+(b-mu)^2)", "a+MAX(0,mu-SQRT(v*p/(1-p)))"),
            (OTHERWISE, "a+(sq-p*b^2)/(mu-p*b)"),
        ),
    ),
)

_DERIVED = "derived like TM Table IV"
WITH_MODE = (
    Bound(
        "WORSTCASE_SHORTAGE",
        "TM Table IV",
        (
            ("d<=0", "mu-d"),
            ("d>=b", "0"),
            ("d>=m", "w*(b-d)^2/(2*(b-m))"),
            (OTHERWISE, "mu-d+(1-w)*d^2/(2*m)"),
        ),
    ),
    Bound(
        "BESTCASE_SHORTAGE",
        _DERIVED,
        (
            ("d<=MIN(m,y)", "mu-d"),
            ("d>=MAX(m,y)", "0"),
            (OTHERWISE, "(MAX(m,y)-d)^2/(2*ABS(y-m))"),
        ),
    ),
    Bound(
        "WORSTCASE_REORDER",
        "TM Table IV, inverted",
        (
            ("z>=mu", _LOOSE),
            ("z<y*(b-m)/(2*b)", "a+b-SQRT(2*z*(b-m)/w)"),
            (OTHERWISE, "a+2*(mu-z)/(1+SQRT(MAX(0,1-2*(1-w)*(mu-z)/m)))"),
        ),
    ),
    Bound(
        "BESTCASE_REORDER",
        _DERIVED,
        (("z>=ABS(y-m)/2", _LOOSE), (OTHERWISE, "a+MAX(m,y)-SQRT(2*z*ABS(y-m))")),
    ),
    Bound(
        "WORSTCASE_STOCKOUT",
        _DERIVED,
        (
            *_OUTSIDE,
            ("mu=0", "0"),
            ("d<=MIN(m,y)", "1"),
            ("d<=m", "(m-d+y)/m"),
            ("y>=k", "(y-d)/(y-m)"),
            (OTHERWISE, "y*(k-d)/(k*(k-m))"),
        ),
    ),
    Bound(
        "BESTCASE_STOCKOUT",
        _DERIVED,
        (
            *_OUTSIDE,
            ("d>=m", "MAX(0,y-d)/(b-m)"),
            ("y<=j", "(m-d)/(m-y)"),
            (OTHERWISE, "1-(b-y)*(d-j)/((b-j)*(m-j))"),
        ),
    ),
    Bound(
        "WORSTCASE_REORDER_STOCKOUT",
        _DERIVED,
        (
            ("p>=1", "0"),
            ("p*m>=y", "a+m+y-p*m"),
            ("p*(2*b-m)<=y", "a+b-p*b*(b-m)/y"),
            ("p*(2*y-m)>=y", "a+y-p*(y-m)"),
            (OTHERWISE, "a+(y+p*m)^2/(4*p*y)"),
        ),
    ),
    Bound(
        "BESTCASE_REORDER_STOCKOUT",
        _DERIVED,
        (
            ("p>=1", "0"),
            ("p*(b-m)<=y-m", "a+y-p*(b-m)"),
            ("(1-p)*(b+m)<=b-y", "a+(1-p)*b*m/(b-y)"),
            ("(1-p)*(b+m-2*y)>=b-y", "a+m-p*(m-y)"),
            (OTHERWISE, "a+(b+m)/2-(b-y)/(4*(1-p))-(1-p)*(b-m)^2/(4*(b-y))"),
        ),
    ),
)
