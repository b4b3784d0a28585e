"""What each line counts as: demand, a return, or neither."""

from collections import defaultdict
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import combined_codes
from stockbound.tables.history.lines.clues import SELLS, Clue, Says, read_clues
from stockbound.tables.history.lines.naming import BLANK, with_named
from stockbound.tables.history.lines.tally import Counted, Tally
from stockbound.tables.history.model import Floats
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.returns import TURNED, looks_like_ledger
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.words import first_few

_SIGNS = ["positive", "negative"]
_NEVER = Says.CANCELLED | Says.DRAFT | Says.SUPPLY | Says.PURCHASE | Says.TRANSFER


class Kind(NamedTuple):
    """The lines that agree in every clue, and in their sign."""

    values: list[tuple[Clue, str, Says]]
    says: Says
    negative: bool
    lines: int
    units: float

    @property
    def label(self) -> str:
        return ", ".join(
            f"{clue.role} {name}" if clue.role in ("from", "to") else name
            for clue, name, _ in self.values
            if clue.role != "sign"
        )

    def word(self, says: Says) -> str:
        """The value by which to name it, if possible one that ``says`` so."""
        values = [each for each in self.values if each[0].role not in ("status", "sign", "from")]
        names = [name for _, name, own in values if own & says] + [name for _, name, _ in values]
        return names[0].replace(",", "") if names else BLANK


class Sorted(NamedTuple):
    """The lines, sorted into kinds."""

    demand: Floats
    """A sale is positive, a return negative, and any other line 0."""
    counted: NDArray[np.int8]
    happened: NDArray[np.bool_]
    """False for a draft or a plan, whose date says nothing about the history."""
    kind: NDArray[np.integer]
    labels: list[str]
    headers: list[str]
    ways: Floats
    """By kind, what a line's quantity is multiplied by to give its change in stock; or NaN."""
    internal: NDArray[np.bool_]
    """The kinds that move stock between the firm's own places."""

    def stock_change(self, quantity: Floats, by_location: bool) -> Floats | None:
        """By line; None unless these are movements, which also show what came in."""
        ways = np.where(self.internal & (not by_location), 0.0, self.ways)
        if not (ways == ways).any():
            return None
        change = np.where(ways[self.kind] == 0, 0.0, ways[self.kind] * quantity)
        return change if ((change > 0) & (self.counted == Counted.NOT_DEMAND)).any() else None


def sort_lines(
    table: Table,
    item: NDArray[np.integer],
    quantity: Floats,
    direction: Clue | None,
    options: HistoryOptions,
    said: Remarks,
) -> Sorted:
    """Raises :class:`InputError` if the kinds cannot be told, or none of them is demand."""
    clues, moves = read_clues(table, item, quantity, direction is not None)
    sign = Clue("", "sign", (quantity < 0).view(np.int8), _SIGNS, [Says.NOTHING] * 2)
    clues = with_named(table, [*filter(None, [direction]), *clues, sign], options, said)
    code, kinds = _kinds(clues, quantity, sign)
    turned, verdicts = _judge(table.source, kinds, moves, options)
    _check_verdicts(table.source, kinds, verdicts, said if options.sales else None)
    if turned:
        said.notice(TURNED)

    counted = np.array(verdicts, dtype=np.int8)[code]
    demand = 0.0 - quantity if turned else quantity.copy()
    returns = counted == Counted.RETURN
    demand[returns] = -np.abs(demand[returns])
    other = counted == Counted.NOT_DEMAND
    cancels = [not moves and k.says & (_NEVER | Says.LOSS) == Says.CANCELLED for k in kinds]
    if any(cancels):
        # A negative cancelled line undoes an order, unless that order is marked as cancelled too.
        void = np.flatnonzero(np.array(cancels)[code])
        order = item[void] + 1j * np.abs(np.nan_to_num(demand[void]))
        other[void] = ~((demand[void] < 0) & ~np.isin(order, order[demand[void] > 0]))
    demand[other] = 0.0
    counted[demand < 0] = Counted.RETURN
    unplaced = Says.DRAFT | Says.OPEN if moves else Says.DRAFT
    happened = np.array([not kind.says & unplaced for kind in kinds])[code]
    headers = [clue.header for clue in clues if clue.header]
    signed = {kind.label for kind in kinds if kind.negative}
    ways = [
        _way(kind, verdict, turned, kind.label in signed) if moves else np.nan
        for kind, verdict in zip(kinds, verdicts, strict=True)
    ]
    routed = any(clue.role == "from" for clue in clues)
    internal = np.isnan(ways) & [routed and bool(kind.says & Says.OTHER) for kind in kinds]
    return Sorted(
        demand, counted, happened, code, _labels(kinds), headers, np.array(ways), internal
    )


def _way(kind: Kind, verdict: Counted | None, turned: bool, signed: bool) -> float:
    """1 if a quantity of this kind adds to the stock, -1 if it takes from it, 0 or NaN."""
    says, sign = kind.says, -1.0 if kind.negative else 1.0
    if says & (Says.CANCELLED | Says.DRAFT | Says.OPEN):
        return 0.0
    if turned or says & Says.IN:
        return 1.0
    if verdict == Counted.RETURN:
        return sign
    if verdict == Counted.DEMAND or says & Says.OUT:
        return -1.0
    if says & (Says.SUPPLY | Says.PURCHASE) or (signed and says & (Says.LOSS | Says.TRANSFER)):
        return 1.0
    return -1.0 if says & Says.LOSS else np.nan


def _kinds(clues: list[Clue], quantity: Floats, sign: Clue) -> tuple[NDArray[np.int32], list[Kind]]:
    code, first = combined_codes([clue.codes for clue in clues])
    lines, units = np.bincount(code), np.bincount(code, np.nan_to_num(quantity))
    kinds = []
    for at, row in enumerate(first.tolist()):
        values = [(c, c.names[v], c.says[v]) for c in clues if (v := c.codes[row]) >= 0]
        values = [(clue, name, own) for clue, name, own in values if own or clue.role != "note"]
        says = reduce(or_, (own for _, _, own in values), Says.NOTHING)
        kinds.append(Kind(values, says, bool(sign.codes[row]), int(lines[at]), float(units[at])))
    return code, kinds


def _verdict(says: Says, moves: bool, only_named: bool) -> Counted | None:
    """What a line with these words counts as; None if that must be asked."""
    if says & _NEVER or (moves and says & Says.OPEN):
        return Counted.NOT_DEMAND
    if says & Says.RETURN:
        to_supplier = says & Says.OUT and not says & Says.NAMED
        return Counted.NOT_DEMAND if to_supplier else Counted.RETURN
    if says & Says.LOSS or (only_named and not says & Says.NAMED):
        return Counted.NOT_DEMAND
    if says & Says.IN:
        undoes = says & (Says.SALE | Says.DOCUMENT) and not says & Says.OTHER
        return Counted.RETURN if undoes else Counted.NOT_DEMAND
    if says & Says.OTHER and not says & Says.SALE:
        return Counted.NOT_DEMAND
    told = says & (Says.SALE | Says.DOCUMENT | Says.NAMED)
    return (
        Counted.DEMAND
        if told or not moves or says & (Says.OUT | Says.UNKNOWN) == Says.OUT
        else None
    )


def _judge(
    source: str, kinds: list[Kind], moves: bool, options: HistoryOptions
) -> tuple[bool, list[Counted | None]]:
    """Whether sales are booked as negative, and each kind's verdict."""
    verdicts = [_verdict(kind.says, moves, bool(options.sales)) for kind in kinds]
    sold = [k for k, verdict in zip(kinds, verdicts, strict=True) if verdict == Counted.DEMAND]
    plus, minus = (_total([k for k in sold if k.negative == sign and k.units]) for sign in (0, 1))
    told = all(kind.says & (SELLS | Says.NAMED) for kind in sold)
    turned = (minus.lines > 2 and not plus.lines) or (told and minus.lines > plus.lines)
    turned |= moves and minus.lines == plus.lines > 0
    if (
        not told
        and not turned
        and looks_like_ledger(plus.lines, minus.lines, plus.units, minus.units)
    ):
        raise InputError(
            f"{source} looks like stock movements, not sales, but its words do not tell which "
            f"lines are which. Negative: {minus.amount()}. Positive: {plus.amount()}."
            + advice("If the negative lines are the demand, {}.", sales=["negative"])
            + advice("If they are returns, {}.", sales=["positive"], returns=["negative"])
        )
    if moves and turned:  # a ledger, in which the sign gives the direction
        ways = [
            kind.says
            if kind.says & (Says.IN | Says.OUT)
            else kind.says | (Says.OUT if kind.negative else Says.IN)
            for kind in kinds
        ]
        kinds[:] = [kind._replace(says=says) for kind, says in zip(kinds, ways, strict=True)]
        for at, kind in enumerate(kinds):
            # A minus does not make demand of a line that has no word at all.
            if verdicts[at] is not None or not kind.negative or kind.says & Says.WORK:
                verdicts[at] = _verdict(kind.says, moves, bool(options.sales))
    if not moves:  # among sales, the reason on a line of the opposite sign is that of a return
        for at, kind in enumerate(kinds):
            why = [own for clue, _, own in kind.values if clue.role == "reason"]
            if kind.negative != turned and why == [Says.LOSS] and kind.says & ~SELLS == Says.LOSS:
                verdicts[at] = Counted.RETURN
    # Invoices that bring in half as much as goes out are the suppliers', not returns.
    billed = Says.DOCUMENT | Says.IN
    back = [
        at for at, k in enumerate(kinds) if k.says & (billed | Says.SALE | Says.RETURN) == billed
    ]
    back = [at for at in back if verdicts[at] == Counted.RETURN]
    if 2 * sum(abs(kinds[at].units) for at in back) > abs((minus if turned else plus).units):
        verdicts = [Counted.NOT_DEMAND if at in back else v for at, v in enumerate(verdicts)]
    return turned, verdicts


def _check_verdicts(
    source: str, kinds: list[Kind], verdicts: list[Counted | None], chosen: Remarks | None
) -> None:
    """``chosen`` is told what the user's choice of sales leaves out."""
    judged = list(zip(kinds, verdicts, strict=True))
    sold = [kind.word(SELLS) for kind, verdict in judged if verdict == Counted.DEMAND]
    sold = list(dict.fromkeys(sold))
    if unknown := [kind for kind, verdict in judged if verdict is None]:
        by_word = _grouped(unknown, [kind.word(Says.UNKNOWN) for kind in unknown])
        word = max(by_word, key=lambda row: (row.units < 0, row.lines)).kind
        known = "".join(
            f" Known as {how!s}: {_listed(_grouped(some, [kind.label for kind in some]), 8)}."
            for how in (Counted.DEMAND, Counted.RETURN, Counted.NOT_DEMAND)
            if (some := [kind for kind, verdict in judged if verdict == how])
        )
        raise InputError(
            f"{source} is a list of stock movements, and it cannot be told which of these are "
            f"demand: {_listed(by_word)}.{known}"
            + advice(f"If {word} is demand, {{}}.", sales=[*sold, word])
            + (advice("If none of them is, {}.", sales=sold) if sold else "")
            + " Name several with commas between them."
            + advice("For those that take demand back, {}.", returns=["WORDS"])
        )
    if not sold:
        every = _grouped(kinds, [kind.label or "lines" for kind in kinds])
        raise InputError(
            f"{source} has no demand in it. Its lines are: {_listed(every)}. Export the sales or "
            "the issues."
            + advice(
                "If some of these kinds are demand, {}.",
                sales=["WORDS"],
            )
        )
    passed = [k for k, v in judged if v == Counted.NOT_DEMAND and k.says & Says.SALE]
    passed = [kind for kind in passed if _verdict(kind.says, True, False) == Counted.DEMAND]
    if chosen is not None and passed:
        words = first_few(list(dict.fromkeys(kind.word(Says.SALE) for kind in passed)))
        chosen.notice(f"Only the kinds that were named count as demand, so not {words}.")


def _total(kinds: list[Kind], name: str = "") -> Tally:
    return Tally(name, sum(k.lines for k in kinds), sum(k.units for k in kinds), Counted.DEMAND)


def _grouped(kinds: list[Kind], names: list[str]) -> list[Tally]:
    groups = defaultdict(list)
    for kind, name in zip(kinds, names, strict=True):
        groups[name].append(kind)
    return [_total(group, name) for name, group in groups.items()]


def _listed(rows: list[Tally], most: int = 30) -> str:
    rows = sorted(rows, key=lambda row: -row.lines)
    more = f"; and {len(rows) - most:,} more" if len(rows) > most else ""
    return "; ".join(f"{row.kind} ({row.amount()})" for row in rows[:most]) + more


def _labels(kinds: list[Kind]) -> list[str]:
    """Each kind's name, with its sign where there is another of the same words."""
    labels = [kind.label for kind in kinds]
    positive = {label for label, kind in zip(labels, kinds, strict=True) if not kind.negative}
    return [
        ", ".join(filter(None, [label, "negative"]))
        if kind.negative and label in positive
        else label
        for label, kind in zip(labels, kinds, strict=True)
    ]
