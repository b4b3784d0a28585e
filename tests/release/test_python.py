"""The Python names of each release, and the objects that they return."""

import pytest

import stockbound as sb
from tests.release.pins import assert_kept, assert_same, assert_takes, cases


def evaluate(release, call):
    return eval(
        call,
        {
            **{name: getattr(sb, name) for name in sb.__all__},
            "BOOK": release / "Stockbound.xlsx",
            "EXAMPLES": release / "examples",
            "SKUS": release / "examples/skus.csv",
            "DEMAND": sb.Demand(high=50, mean=25, sd=10),
            "SALES": [12, 7, 9, 14, 8, 10, 11, 6, 13, 9, 10, 12],
            "RANGE": [
                [12, 7, 9, 14, 8, 10, 11, 6, 13, 9, 10, 12, 9, 11, 8, 12],
                [95, 110, 102, 88, 120, 97, 105, 99, 91, 113, 108, 94, 101, 96, 109, 103],
                [30, 41, 25, 38, 22, 35, 44, 28, 33, 26, 39, 31, 36, 27, 34, 32],
            ],
            "TRIANGLE": (5, 10, 15),
            "COSTS": {"holding": 11.28, "ordering": 25, "shortage": 10, "periods_per_year": 365},
        },
    )


@pytest.mark.parametrize(("release", "name", "signature"), cases("names"))
def test_names_and_their_parameters(release, name, signature):
    assert name in sb.__all__
    assert_takes(getattr(sb, name), signature, name)


def test_errors():
    assert {"FileError", "InputError", "StockboundError"} <= set(sb.__all__)
    assert issubclass(sb.StockboundError, Exception)
    assert issubclass(sb.FileError, sb.StockboundError)
    assert issubclass(sb.InputError, sb.StockboundError)
    assert issubclass(sb.InputError, ValueError)


@pytest.mark.parametrize(("release", "call", "pins"), cases("results"))
def test_results(release, call, pins):
    """Each pin is a path from the result, such as ``.worst.quantity``, and what is found there."""
    result = evaluate(release, call)
    for path, pin in pins.items():
        path, _, aspect = path.partition(":")
        found, where = eval(f"result{path}", {"result": result}), call + path
        if aspect == "takes":
            assert_takes(found, pin, where)
        elif aspect == "fields":
            assert isinstance(found, tuple) and list(found._fields) == pin, where
        elif aspect == "keys":
            assert_kept(found, pin, where)
        else:
            assert_same(found, pin, where)


def test_bounds_unpack_and_demand_picks_rows():
    best, worst = sb.Demand(high=50, mean=[20, 25], mode=32)[1].shortage(35)
    assert_same([best, worst], [0, 2.25])
