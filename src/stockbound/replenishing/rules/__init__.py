"""Stage 4: what each item needs to reach its level, and the rules that change that.

A rule sees the whole range, so it may join items, as a supplier's minimum or a budget does. Today's
order and both sides of a replay go through ``RULES``.
"""

from collections.abc import Callable

from stockbound.replenishing.inputs import Request
from stockbound.replenishing.rules.budget import within_budget
from stockbound.replenishing.rules.minimums import reach_minimums
from stockbound.replenishing.rules.needs import Aim, Needs, read_needs
from stockbound.replenishing.rules.shelf_life import within_shelf_life

RULES: list[Callable[[Request, Needs], Needs]] = [within_shelf_life, reach_minimums, within_budget]


def apply_rules(request: Request, aim: Aim) -> Needs:
    needs = read_needs(request, aim)
    for rule in RULES:
        needs = rule(request, needs)
    return needs
