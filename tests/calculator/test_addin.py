"""The calculator with an add-in that is not Stockbound's."""

from io import BytesIO

from stockbound.calculator.addin import Waiting
from stockbound.calculator.calculation import calculate
from stockbound.calculator.file.package import Package
from stockbound.calculator.file.workbook import Workbook
from tests.calculator.books import FACTS, REORDER, scripted


class Doubling:
    names, refusal = ("TWICE",), None

    def __init__(self):
        self.waiting, self.batches = [], []

    def result(self, name, arguments):
        if not any(arguments in batch for batch in self.batches):
            self.waiting.append(arguments)
            raise Waiting
        return 2 * arguments[0]

    def flush(self):
        if self.waiting:
            self.batches.append(sorted(self.waiting))
            self.waiting = []


def calculated(cells, add_in):
    scripted(cells).save(stream := BytesIO())
    workbook = Workbook(Package(stream.getvalue(), "The workbook"))
    return calculate(workbook, add_in), workbook.sheets["S"].values


def test_calls_that_do_not_need_each_other_go_in_one_batch():
    cells = {"A1": "=TWICE(1)", "A2": "=Module.twice(5)", "A3": "=TWICE(SUM(A1:A2))+1"}
    findings, values = calculated(cells, add_in := Doubling())
    assert not findings.problems
    assert values == {(1, 1): 2, (2, 1): 10, (3, 1): 25}
    assert add_in.batches == [[(1,), (5,)], [(12,)]]


def test_it_knows_only_the_functions_that_it_is_given():
    findings, _ = calculated(FACTS | {"E1": f"={REORDER}"}, Doubling())
    assert [*findings.problems.values()] == ["uses WORSTCASE_REORDER, which recalc does not know"]
