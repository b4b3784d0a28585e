"""Which formulas read which."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from stockbound.calculator.addresses import Position, positions
from stockbound.calculator.file.sheet import Formula
from stockbound.calculator.file.workbook import Workbook
from stockbound.calculator.recipes import Recipe
from stockbound.cells import Area

TYPED = "typed"
"""The vertex that stands for every cell set to a constant since the file was read."""

# A range is a vertex of its own, so that n formulas which read n others need 2n edges, not n * n.
Vertex = Formula | Area | str


class Graph:
    """``claims`` holds the cells that each formula may fill, and ``reached`` more that it reads."""

    def __init__(
        self,
        workbook: Workbook,
        recipes: Mapping[Formula, Recipe],
        claims: list[tuple[Formula, Area]],
        reached: Mapping[Formula, list[Area]],
    ) -> None:
        self._makers: dict[str, dict[Position, Vertex]] = {}
        for name, sheet in workbook.sheets.items():
            self._makers[name] = dict.fromkeys(sheet.typed, TYPED)
        for formula, claim in claims:
            self._makers[formula.sheet].update(dict.fromkeys(positions(claim), formula))
        for name, sheet in workbook.sheets.items():
            self._makers[name].update(sheet.formulas)

        self.inputs: dict[Vertex, list[Vertex]] = {TYPED: []}
        areas: set[Area] = set()
        for formula, recipe in recipes.items():
            row, column = formula.row, formula.column
            inputs = self.inputs.setdefault(formula, [])
            for reference in recipe.references:
                if not reference.single:
                    areas.add(area := reference.area(row, column))
                    inputs.append(area)
                elif maker := self._makers[reference.sheet].get(reference.corner(row, column)):
                    inputs.append(maker)
        for formula, more in reached.items():
            areas.update(more)
            self.inputs[formula] += more
        self._add_areas(areas)

        self.readers: dict[Vertex, list[Vertex]] = defaultdict(list)
        for vertex, inputs in self.inputs.items():
            for source in inputs:
                self.readers[source].append(vertex)

    def _add_areas(self, areas: set[Area]) -> None:
        made: dict[str, dict[int, list[int]]] = {}
        for name in {area.sheet for area in areas}:
            made[name] = defaultdict(list)
            for row, column in sorted(self._makers[name]):
                made[name][column].append(row)
        # The range of a running total is the range above it plus one more row.
        shorter: dict[tuple[str, int, int, int], Area] = {}
        for area in sorted(areas):
            key = area.sheet, area.top, area.left, area.right
            start, makers = shorter.get(key), self._makers[area.sheet]
            shorter[key] = area
            top = start.bottom + 1 if start else area.top
            inputs: list[Vertex] = [start] if start else []
            for column, rows in made[area.sheet].items():
                if area.left <= column <= area.right:
                    inside = rows[bisect_left(rows, top) : bisect_right(rows, area.bottom)]
                    inputs += [makers[row, column] for row in inside]
            self.inputs[area] = list(dict.fromkeys(inputs))

    def upstream(self, starts: Iterable[Vertex], follow: Callable[[Vertex], bool]) -> set[Vertex]:
        """The starts and all that they read, not entering a vertex unless ``follow`` says so."""
        found = set(starts)
        waiting = list(found)
        while waiting:
            for source in self.inputs[waiting.pop()]:
                if source not in found and follow(source):
                    found.add(source)
                    waiting.append(source)
        return found

    def covers(self, other: "Graph") -> bool:
        """Whether an order that suits this graph also suits the other."""
        return all(
            set(self.inputs.get(vertex, ())).issuperset(
                source for source in inputs if type(source) is not Area or other.inputs[source]
            )
            for vertex, inputs in other.inputs.items()
        )
