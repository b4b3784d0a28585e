"""What a formula computes and what it reads, worked out once for a whole column of copies."""

from collections.abc import Container
from dataclasses import dataclass, field

from stockbound.calculator.file.sheet import Entry, Formula
from stockbound.calculator.file.workbook import Workbook
from stockbound.calculator.formulas.evaluation import is_function, takes
from stockbound.calculator.formulas.nodes import Call, Node, Reference, Unknown, fixed
from stockbound.calculator.formulas.parsing import Scope
from stockbound.calculator.formulas.tokens import Pattern
from stockbound.cells import Area

# These ask where their first argument is, and not what it holds.
_PLACE_ONLY = ("ROW", "ROWS", "COLUMN", "COLUMNS", "OFFSET")


@dataclass(slots=True)
class Recipe:
    tree: Node
    references: list[Reference] = field(default_factory=list)
    problem: str | None = None
    """Why it cannot be computed, whatever the cells hold."""
    added: bool = False
    """Whether it calls a function of the add-in."""
    random: bool = False
    roams: bool = False
    """Whether it reads cells that are known only once it has been computed."""
    reads_spill: bool = False


def recipes(workbook: Workbook, added: Container[str]) -> dict[Formula, Recipe]:
    found = {}
    for sheet in workbook.sheets.values():
        above: dict[int, tuple[Recipe, Pattern, range, int]] = {}
        for formula in sheet.formulas.values():
            row, column = formula.origin
            known = above.get(formula.column)
            if not (
                known
                and formula.row in known[2]
                and column == known[3]
                and formula.text == known[1].at(row)
            ):
                scope = Scope(workbook, added, sheet.name, formula.row, formula.column)
                recipe = _recipe(scope.parse(formula.text, formula.origin), added)
                known = recipe, Pattern(formula.text, row), scope.rows, column
                above[formula.column] = known
            found[formula] = known[0]
            if formula.entry is Entry.DATA_TABLE and formula.extent:
                found[formula] = _data_table(formula.extent)
            elif workbook.rounds_as_shown:
                found[formula].problem = 'is in a workbook that has "precision as displayed" set'
    return found


def parse_at(workbook: Workbook, added: Container[str], formula: Formula, text: str) -> Node:
    """The tree of some text, as if it stood in the formula's cell."""
    at = formula.row, formula.column
    return Scope(workbook, added, formula.sheet, *at).parse(text, at)


def _data_table(extent: Area) -> Recipe:
    above = extent._replace(top=max(1, extent.top - 1), bottom=max(1, extent.top - 1))
    beside = extent._replace(left=max(1, extent.left - 1), right=max(1, extent.left - 1))
    reason = "is a What-If data table"
    return Recipe(Unknown(reason), [fixed(above), fixed(beside)], reason)


def _recipe(tree: Node, added: Container[str]) -> Recipe:
    recipe, waiting = Recipe(tree), [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Reference):
            if node not in recipe.references:
                recipe.references.append(node)
        elif isinstance(node, Unknown):
            recipe.problem = recipe.problem or node.reason
        elif isinstance(node, Call):
            name, arguments = node.name, node.arguments
            if not is_function(name, added):
                recipe.problem = recipe.problem or f"uses {name}, which recalc does not know"
            elif not takes(name, len(arguments)):
                recipe.problem = recipe.problem or f"gives {name} {len(arguments)} argument(s)"
            recipe.added |= name in added
            recipe.random |= name in ("RAND", "RANDBETWEEN")
            recipe.roams |= name in ("OFFSET", "INDIRECT", ":")
            recipe.reads_spill |= name == "ANCHORARRAY"
            place_only = name in _PLACE_ONLY and arguments and isinstance(arguments[0], Reference)
            waiting += arguments[1:] if place_only else arguments
    return recipe
