"""From a formula's text to its tree, with sheets, names and tables looked up."""

import re
from collections.abc import Container
from math import isfinite

from stockbound.calculator.addresses import LAST_COLUMN, LAST_ROW, Position, column_number, unquoted
from stockbound.calculator.file.workbook import Workbook
from stockbound.calculator.formulas import nodes
from stockbound.calculator.formulas.evaluation import is_function
from stockbound.calculator.formulas.nodes import (
    OMITTED,
    Call,
    Constant,
    Edge,
    Node,
    Reference,
    Unknown,
    Variable,
)
from stockbound.calculator.formulas.structured import table_reference
from stockbound.calculator.formulas.tokens import CORNER, Token, tokens
from stockbound.cells import ERRORS, Cell, CellError, Grid

_RANK = {
    **dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), 1),
    **{"&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5},
}
# What Excel puts before newer functions, add-in functions and LAMBDA parameters.
_PREFIX = re.compile(r"^(?:_xl[a-z]+\.)+", re.I)
_MAX_NAMES = 2000
UNREADABLE = Unknown("has a formula that cannot be read")


class Scope:
    """The cell for which a formula is read, and the names of the add-in's functions."""

    def __init__(
        self, workbook: Workbook, added: Container[str], sheet: str, row: int, column: int
    ) -> None:
        self.workbook, self.sheet, self.row, self.column = workbook, sheet, row, column
        self.added = added
        self.rows = range(1, LAST_ROW + 1)
        """The rows of this column in which the formula's table references mean the same."""
        self._open_names: list[tuple[str | None, str]] = []
        self._names_read = 0

    def parse(self, text: str, origin: Position) -> Node:
        """The tree of ``text``, whose relative references are written as seen from ``origin``."""
        try:
            return _Parser(self, text, origin).formula()
        except (SyntaxError, RecursionError):
            return UNREADABLE

    def name(self, name: str, sheet: str | None = None) -> Node | None:
        """What a defined name stands for. A sheet's own name hides the workbook's."""
        for key in ((sheet or self.sheet, name.lower()), (None, name.lower())):
            if key not in self.workbook.names:
                continue
            self._names_read += 1
            if key in self._open_names or self._names_read > _MAX_NAMES:
                return Unknown(f"uses the name {name}, which refers to itself or nests too deeply")
            self._open_names.append(key)
            node = self.parse(self.workbook.names[key].removeprefix("="), (1, 1))
            self._open_names.pop()
            return Call(nodes.NAMED, [node]) if isinstance(node, Call) else node
        return None

    def table(self, name: str, brackets: str) -> Node:
        if name:
            table = self.workbook.tables.get(name.lower())
        else:
            table = self.workbook.table_at(self.sheet, self.row, self.column)
        if table is None:
            self.rows = range(0)
            return Unknown(f"refers to {name}[{brackets}], but there is no such table")
        if not name or "@" in brackets or "#this row" in brackets.lower():
            rows = range(max(self.rows.start, table.data.top), table.data.bottom + 1)
            self.rows = (
                rows[: max(0, self.rows.stop - rows.start)] if self.row in rows else range(0)
            )
        return table_reference(table, brackets, self.row)


class _Parser:
    def __init__(self, scope: Scope, text: str, origin: Position) -> None:
        self.scope, self.origin = scope, origin
        self.waiting = tokens(text)[::-1]
        self.variables: list[str] = []

    def formula(self) -> Node:
        node = self._expression()
        if self.waiting[-1].kind != "end":
            raise SyntaxError
        return node

    def _bare(self, name: str) -> str:
        last = name.rpartition(".")[2].upper()  # an add-in's may follow the name of a VBA module
        return last if last in self.scope.added else _PREFIX.sub("", name).upper()

    def _take(self) -> Token:
        if self.waiting[-1].kind == "end":
            raise SyntaxError
        return self.waiting.pop()

    def _accept(self, sign: str) -> bool:
        return self.waiting[-1].text == sign and bool(self._take())

    def _expect(self, sign: str) -> None:
        if not self._accept(sign):
            raise SyntaxError

    def _expression(self, rank: int = 1) -> Node:
        node = self._signed()
        while self._accept("%"):
            node = Call("/", [node, Constant(100.0)])
        while (found := _RANK.get(self.waiting[-1].text, 0)) >= rank:
            node = Call(self._take().text, [node, self._expression(found + 1)])
        return node

    def _signed(self) -> Node:
        """A sign binds tighter than "^": to Excel, -2^2 is 4."""
        if self._accept("-"):
            return Call(nodes.NEGATE, [self._signed()])
        if self._accept("+"):
            return self._signed()
        if self._accept("@"):
            return Call("SINGLE", [self._signed()])
        node = self._range()
        while self.waiting[-1].after_space and self.waiting[-1].kind not in ("sign", "end"):
            node = Call(" ", [node, self._range()])
        return node

    def _range(self) -> Node:
        node = self._operand()
        if self._accept("#"):
            node = Call("ANCHORARRAY", [node])
        while self._accept(":"):
            node = Call(":", [node, self._operand()])
        return node

    def _operand(self) -> Node:
        token = self._take()
        if token.text == "(":
            node = self._expression()
            while self._accept(","):
                node = Call("several ranges in one pair of brackets", [node, self._expression()])
            self._expect(")")
            return node
        if token.text == "{":
            return Constant(self._array())
        if token.kind in ("text", "number", "error") or _is_truth(token):
            if token.text == CellError.REF and self.waiting[-1].kind == "area":
                self._take()  # what is left of a reference to a deleted sheet
            return Constant(_constant(token))
        if token.kind != "place":
            return self._on_sheet(token, None)
        place, token = unquoted(token.text[:-1]), self._take()
        sheet = self.scope.workbook.sheet_named(place)
        added = token.kind == "function" and self._bare(token.text) in self.scope.added
        if sheet or place == "[0]" or added:
            return self._on_sheet(token, sheet)
        self._on_sheet(token, None)
        if re.search(r"\[|\.xl\w+$", place, re.I):
            return Unknown("refers to another workbook")
        if ":" in place:
            return Unknown(f"refers to several sheets at once ({place})")
        return Unknown(f"refers to the sheet {place}, which is not in the workbook")

    def _on_sheet(self, token: Token, sheet: str | None) -> Node:
        if token.kind == "area":
            return self._reference(token.text, sheet or self.scope.sheet)
        if token.kind == "function":
            node = self._call(self._bare(token.text), sheet)
            while self._accept("("):
                node = Call(nodes.APPLY, [node, *self._arguments()])
            return node
        if token.kind == "table":
            name, _, brackets = token.text.partition("[")
            return self.scope.table(name, brackets[:-1])
        if token.kind == "error":
            return Constant(_constant(token))
        if token.kind != "name":
            raise SyntaxError
        if self._bare(token.text) in self.variables:
            return Variable(self._bare(token.text))
        if token.text.lower() in self.scope.workbook.tables:
            return self.scope.table(token.text, "")
        undefined = Unknown(f"uses the name {token.text}, which is not defined")
        return self.scope.name(token.text, sheet) or undefined

    def _call(self, name: str, sheet: str | None) -> Node:
        if name in self.variables and not is_function(name, self.scope.added):
            return Call(nodes.APPLY, [Variable(name), *self._arguments()])
        arguments = self._arguments(binder=name if name in ("LET", "LAMBDA") else "")
        # The add-in's functions count, even where the workbook has LAMBDAs of their names.
        if not is_function(name, self.scope.added) and (defined := self.scope.name(name, sheet)):
            return Call(nodes.APPLY, [defined, *arguments])
        return Call(name, arguments)

    def _arguments(self, binder: str = "") -> list[Node]:
        """Up to the closing bracket. LET and LAMBDA bind names for the arguments that follow."""
        if self._accept(")"):
            return []
        arguments: list[Node] = []
        outer = len(self.variables)
        while not arguments or self._accept(","):
            binds = binder == "LAMBDA" or (binder == "LET" and len(arguments) % 2 == 0)
            if binder == "LET" and binds and arguments and isinstance(arguments[-2], Variable):
                self.variables.append(arguments[-2].name)
            if binds and len(self.waiting) > 1 and self.waiting[-2].text == ",":
                arguments.append(variable := Variable(self._bare(self._take().text.strip("[]"))))
                if binder == "LAMBDA":
                    self.variables.append(variable.name)
            elif self.waiting[-1].text in (",", ")"):
                arguments.append(OMITTED)
            else:
                arguments.append(self._expression())
        del self.variables[outer:]
        self._expect(")")
        return arguments

    def _array(self) -> Grid:
        rows: Grid = [[]]
        while True:
            sign = -1 if self._accept("-") else 1
            value = _constant(self._take())
            rows[-1].append(sign * value if isinstance(value, float) else value)
            if self._accept(";"):
                rows.append([])
            elif not self._accept(","):
                break
        self._expect("}")
        if len(set(map(len, rows))) > 1:
            raise SyntaxError
        return rows

    def _reference(self, text: str, sheet: str) -> Reference:
        first, _, last = text.partition(":")
        top, left = self._corner(first, 1, 1)
        bottom, right = self._corner(last or first, LAST_ROW, LAST_COLUMN)
        return Reference(sheet, top, left, bottom, right)

    def _corner(self, text: str, any_row: int, any_column: int) -> tuple[Edge, Edge]:
        fix_first, letters, fix_row, digits = CORNER.findall(text)[0]
        row, column = (any_row, 0), (any_column, 0)
        if digits:
            moves = not (fix_row if letters else fix_first)
            row = (int(digits) - moves * self.origin[0], int(moves))
        if letters:
            moves = not fix_first
            column = (column_number(letters) - moves * self.origin[1], int(moves))
        return row, column


def _is_truth(token: Token) -> bool:
    return token.kind == "name" and token.text.upper() in ("TRUE", "FALSE")


def _constant(token: Token) -> Cell:
    if token.kind == "text":
        return token.text[1:-1].replace('""', '"')
    if token.kind == "error":
        return ERRORS[token.text.upper()]
    if token.kind == "number" and isfinite(float(token.text)):
        return float(token.text)
    if _is_truth(token):
        return token.text.upper() == "TRUE"
    raise SyntaxError
