"""Computing one formula from the values that the cells hold now."""

from collections.abc import Callable, Container
from typing import Any

from stockbound.calculator.file.sheet import Formula
from stockbound.calculator.formulas import excel  # noqa: F401 - it fills BUILTINS
from stockbound.calculator.formulas.builtin import BUILTINS, call
from stockbound.calculator.formulas.context import Context
from stockbound.calculator.formulas.forms import FORMS
from stockbound.calculator.formulas.nodes import OMITTED, Call, Constant, Node, Reference, Variable
from stockbound.calculator.formulas.scalars import SCALARS
from stockbound.calculator.formulas.values import CannotCompute, Spoiled, Value, each
from stockbound.cells import Cell


def is_function(name: str, added: Container[str]) -> bool:
    return name in added or name in SCALARS or name in FORMS or name in BUILTINS


def takes(name: str, count: int) -> bool:
    """Whether a known function accepts this many arguments."""
    if function := BUILTINS.get(name):
        return count in range(function.least, function.most + 1, function.step)
    _, least, most = SCALARS.get(name) or FORMS.get(name) or (None, 0, 255)
    return least <= count <= most and count % 2 == {"LET": 1, "IFS": 0}.get(name, count % 2)


class Evaluator(Context):
    """Walks a formula's tree, and hands each call to the function that it names."""

    def compute(self, formula: Formula, tree: Node, arrays: bool) -> Value:
        self.formula, self.arrays, self.variables, self.reached = formula, arrays, {}, []
        try:
            if type(tree) is Call and tree.name in ("+", "-"):
                return each(_settling(tree.name), [self.value(node) for node in tree.arguments])
            return self.value(tree)
        except RecursionError:
            raise CannotCompute("is nested too deeply") from None

    def result(self, node: Node) -> Any:
        if type(node) is Call:
            name = node.name
            if name in SCALARS:
                return each(SCALARS[name][0], [self.value(n) for n in node.arguments])
            if name in self.add_in.names:
                return self.add_in.result(name, tuple([self.array(n) for n in node.arguments]))
            try:
                if name in FORMS:
                    return FORMS[name][0](self, *node.arguments)
                return call(self, name, node.arguments)
            except Spoiled as spoiled:
                return spoiled.error
        if type(node) is Constant:
            return node.value
        if type(node) is Reference:
            return node.area(self.formula.row, self.formula.column)
        if type(node) is Variable and node.name in self.variables:
            found = self.variables[node.name]
            return None if found is OMITTED else found
        raise CannotCompute("has a formula that cannot be read")


def _settling(sign: str) -> Callable[[Cell, Cell], Cell]:
    """Where the last step of a formula cancels all 15 digits, Excel gives exactly 0."""

    def settle(one: Cell, other: Cell) -> Any:
        result = SCALARS[sign][0](one, other)
        cancels = type(one) is float and type(result) is float and abs(result) < 1e-15 * abs(one)
        return 0.0 if cancels else result

    return settle
