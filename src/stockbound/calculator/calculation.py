"""Bringing a workbook's values up to date, in the order in which its formulas need each other."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from stockbound.calculator.addin import REFUSALS, AddIn, Request, Waiting, holds
from stockbound.calculator.addresses import address
from stockbound.calculator.file.sheet import Entry, Formula
from stockbound.calculator.file.workbook import Workbook
from stockbound.calculator.formulas.evaluation import Evaluator
from stockbound.calculator.formulas.values import CannotCompute, Value
from stockbound.calculator.graph import TYPED, Graph, Vertex
from stockbound.calculator.placing import Placer
from stockbound.calculator.recipes import Recipe, parse_at, recipes
from stockbound.cells import Area

_MAX_ROUNDS = 20
_CIRCULAR = "is part of a circular reference, or depends on one"


@dataclass
class Findings:
    """What one calculation of a workbook did, and could not do."""

    computed: list[Formula] = field(default_factory=list)
    problems: dict[Formula, str] = field(default_factory=dict)
    """Why each formula that keeps its old value could not be computed."""
    refusals: dict[Formula, Request] = field(default_factory=dict)
    """The call behind each formula that shows the error of a refusal."""
    revised: list[Formula] = field(default_factory=list)
    """Formulas without an add-in call whose stored value was replaced, though no input changed."""


def calculate(workbook: Workbook, add_in: AddIn, everything: bool = False) -> Findings:
    """Compute add-in calls, formulas with no value, what they read, and what reads a changed cell.

    Where a formula spills, and what OFFSET reads, is known only afterwards. If that shows that a
    formula ran too early, the round is undone and done again in the better order.
    """
    formulas = recipes(workbook, add_in.names)
    everything = everything or workbook.manual  # where any stored value may be out of date
    wanted = [f for f, recipe in formulas.items() if everything or recipe.added or not f.stored]
    claims = [(formula, formula.extent) for formula in formulas if formula.extent]
    reached: dict[Formula, list[Area]] = {}
    graph = Graph(workbook, formulas, claims, reached)
    abandoned: set[Formula] = set()
    for number in count(1):
        this = _Round(workbook, formulas, graph, add_in, wanted, abandoned)
        this.run()
        if not (this.placer.grown or this.reached):
            break
        claims += this.placer.grown
        reached |= this.reached
        before, graph = graph, Graph(workbook, formulas, claims, reached)
        if before.covers(graph):
            break
        this.placer.undo()
        if number >= _MAX_ROUNDS:
            abandoned.update(this.reached, (formula for formula, _ in this.placer.grown))
    return this.findings


class _Round:
    """One pass through the formulas. Those that call the add-in wait, to go in one batch."""

    def __init__(
        self,
        workbook: Workbook,
        formulas: dict[Formula, Recipe],
        graph: Graph,
        add_in: AddIn,
        wanted: list[Formula],
        abandoned: set[Formula],
    ) -> None:
        self.recipes, self.graph, self.add_in, self.abandoned = formulas, graph, add_in, abandoned
        self.evaluator = Evaluator(workbook, add_in, partial(parse_at, workbook, add_in.names))
        self.placer = Placer(workbook, self.evaluator.ranges)
        self.findings = Findings()
        self.reached: dict[Formula, list[Area]] = {}
        # A stored random number is as good as a new one.
        self.needed = graph.upstream(
            wanted, lambda v: type(v) is not Formula or not formulas[v].random
        )
        self.stale: set[Vertex] = set(graph.readers.get(TYPED, ()))
        self.blamed: dict[Vertex, Formula] = {}

    def run(self) -> None:
        missing = {vertex: len(inputs) for vertex, inputs in self.graph.inputs.items()}
        ready = [vertex for vertex, number in missing.items() if not number]
        while ready:
            waiting = []
            for vertex in ready:  # which grows as it goes
                try:
                    self._visit(vertex)
                except Waiting:
                    waiting.append(vertex)
                    continue
                for reader in self.graph.readers.get(vertex, ()):
                    missing[reader] -= 1
                    if not missing[reader]:
                        ready.append(reader)
            self.add_in.flush()
            ready = waiting
        for vertex, number in missing.items():
            if number and isinstance(vertex, Formula):
                self.findings.problems[vertex] = self.recipes[vertex].problem or _CIRCULAR

    def _visit(self, vertex: Vertex) -> None:
        changed, culprit = vertex in self.stale, self.blamed.get(vertex)
        if type(vertex) is Formula:
            try:
                if problem := self.recipes[vertex].problem:
                    raise CannotCompute(problem)
                if vertex in self.abandoned:
                    raise CannotCompute(_CIRCULAR)
                if culprit:
                    place = address(culprit.sheet, culprit.row, culprit.column)
                    self.findings.problems[vertex] = f"depends on {place}"
                else:
                    changed = self._update(vertex, changed)
            except CannotCompute as error:
                self.findings.problems[vertex], culprit = str(error), vertex
        if culprit:
            for reader in self.graph.readers.get(vertex, ()):
                self.blamed.setdefault(reader, culprit)
        elif changed:
            self.stale.update(self.graph.readers.get(vertex, ()))

    def _update(self, formula: Formula, stale: bool) -> bool:
        """Compute the formula if there is a reason to, and say whether any cell changed."""
        recipe, arrays = self.recipes[formula], formula.entry is not Entry.PLAIN
        if not (stale or formula in self.needed):
            if recipe.roams:
                with suppress(CannotCompute):
                    self._compute(formula, arrays)  # only to learn what it reads
            return False
        value = self._compute(formula, arrays or recipe.reads_spill)
        spill = formula.entry is Entry.DYNAMIC
        if isinstance(value, list) and not (arrays or formula.stored or formula.shared):
            # A script wrote it, and no Excel has seen it: take it as if it had been typed.
            whole = self._compute(formula, True)
            if not self.placer.obstacle(formula, whole):
                value, spill = whole, True
        changed = self.placer.place(formula, value, spill)

        self.findings.computed.append(formula)
        refusal = self.add_in.refusal
        if refusal and holds(value, REFUSALS):
            self.findings.refusals[formula] = refusal
        if changed and formula.stored and not (stale or recipe.added or recipe.random):
            self.findings.revised.append(formula)
        return changed

    def _compute(self, formula: Formula, arrays: bool) -> Value:
        self.add_in.refusal = None
        try:
            return self.evaluator.compute(formula, self.recipes[formula].tree, arrays)
        finally:
            if self.evaluator.reached:
                self.reached[formula] = self.evaluator.reached
