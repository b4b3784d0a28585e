"""Which rows draw on which: a store on its depot, and a kit on its components."""

from collections.abc import Callable, Mapping
from math import prod
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from stockbound.bounds.rows import Numbers, Refusals, as_flag, as_numbers, refuse, rows_of
from stockbound.demand.history import per_sku
from stockbound.errors import InputError
from stockbound.replenishing.columns import LARGEST
from stockbound.words import first_few

DEEPEST = 4
"""The most steps from the depot that buys to a store, and from a kit to a part that is bought."""

Name = Callable[[int], str]


class Links(NamedTuple):
    """A unit of the row ``child`` takes ``quantity`` units of the row ``parent``."""

    child: Numbers
    parent: Numbers
    quantity: Numbers

    def total(self, values: Numbers, count: int) -> Numbers:
        """By parent, in its units, the sum of ``values``, whose last axis has one a link."""
        flat = (values * self.quantity).reshape(prod(values.shape[:-1]), len(self.child))
        at = self.parent + count * np.arange(len(flat))[:, None]
        sums = np.bincount(at.ravel(), flat.ravel(), count * len(flat))
        return sums.reshape(*values.shape[:-1], count)

    def mean(self, values: Numbers, weights: Numbers) -> Numbers:
        """By parent, its children's ``values``, weighted. Rounding hides the order of the rows."""
        weight, count = weights[self.child] + 1e-12, len(values)
        sums = self.total(np.array([values[self.child] * weight, weight]), count)
        return (sums[0] / (sums[1] + 1e-300)).round(6)

    def matrix(self, count: int) -> csr_array:
        """With a row a parent, and a column a child."""
        return csr_array((self.quantity, (self.parent, self.child)), (count, count))

    def parents(self, count: int) -> Numbers:
        return np.bincount(self.parent, minlength=count) > 0

    def depth(self, count: int) -> Numbers:
        """Each row's most steps to one that draws on none. The count stops beyond any allowed."""
        depth = np.zeros(count, int)
        for _ in range(2 * DEEPEST + 2):
            np.maximum.at(depth, self.child, depth[self.parent] + 1)
        return depth

    def tiers(self, count: int) -> list["Links"]:
        """In groups, so that all of a row's children come before the row itself."""
        depth = self.depth(count)[self.parent]
        return [rows_of(self, depth == each) for each in np.unique(depth)[::-1]]


class Network(NamedTuple):
    depot: Numbers
    """The row that supplies each row, or -1."""
    kits: Links
    is_kit: Numbers
    transfers: bool
    rank: Numbers
    """Settles a tie between rows that are alike in all else."""

    @property
    def supply(self) -> Links:
        stores = np.flatnonzero(self.depot >= 0)
        return Links(stores, self.depot[stores], np.ones(len(stores)))

    @property
    def links(self) -> Links:
        return Links(*map(np.concatenate, zip(self.supply, self.kits, strict=True)))

    @property
    def is_depot(self) -> Numbers:
        return self.supply.parents(len(self.depot))

    @property
    def buys(self) -> Numbers:
        return (self.depot < 0) & ~self.is_kit

    @property
    def top(self) -> Numbers:
        """The row at the head of each row's chain of supply."""
        top = np.arange(len(self.depot))
        for _ in range(DEEPEST + 1):
            top = np.where(self.depot[top] < 0, top, self.depot[top])
        return top

    def inherited(self, values: Numbers) -> Numbers:
        """With each blank filled from the row's depot."""
        for tier in self.supply.tiers(len(values))[::-1]:
            values, own = values.copy(), values[tier.child]
            values[tier.child] = np.where(own == own, own, values[tier.parent])
        return values


def read_network(count: int, given: Mapping[str, Any], refusals: Refusals | None) -> Network | None:
    """None if every row stands alone. ``given["names"]`` may name the rows for the messages."""
    transfers = as_flag("transfers", given.get("transfers"))
    if np.ndim(transfers):
        raise InputError("transfers must be True or False, for the whole list.")
    name, rows = _namer(given), np.arange(count)
    depot = np.nan_to_num(per_sku("supplied_by", given.get("supplied_by"), count), nan=-1)
    unknown = ~np.isin(depot, np.arange(-1, count))
    reason = f"supplied_by is {{}}, which is no row. Give a row from 0 to {count - 1}, or -1."
    refuse(refusals, unknown, reason, depot)
    kits, is_kit = _read_kits(count, given.get("kits"), name, refusals)
    depot = np.where(unknown | is_kit, -1, depot).astype(int)
    if not (transfers == 1 or is_kit.any() or (depot >= 0).any()):
        return None
    rank = np.argsort(np.argsort(given["names"], kind="stable")) if "names" in given else rows
    network = Network(depot, kits, is_kit, bool(transfers == 1), rank)

    circle = _circles(network.links, count, name, refusals)
    network = _without(network, circle, circle[kits.child] & circle[kits.parent])
    far, nested = (links.depth(count) > DEEPEST for links in (network.supply, network.kits))
    reason = f"It is more than {DEEPEST} steps from the depot that buys, and no longer chain is "
    refuse(refusals, far, reason + "planned. Give one of its depots a supplier.")
    reason = f"Its kits of kits go more than {DEEPEST} deep, and no deeper kit is planned. "
    refuse(refusals, nested, reason + "List the parts of an inner kit as its own components.")
    return _without(network, far, nested[network.kits.child])


def without_refused(
    network: Network, given: Mapping[str, Any], refusals: Refusals | None
) -> Network:
    """A refused depot sends nothing. A refused kit is still sold, so it keeps its components."""
    if refusals is None:
        return network
    name, depot = _namer(given), network.depot
    for _ in range(DEEPEST):
        stranded = (depot >= 0) & refusals.mask[depot]
        refuse(refusals, stranded, lambda at: f"Its depot, {name(at)}, is refused.", depot)
    return network._replace(depot=np.where(refusals.mask, -1, depot))


def _namer(given: Mapping[str, Any]) -> Name:
    return lambda at: str(given["names"][at]) if "names" in given else f"row {at}"


def _read_kits(
    count: int, given: Any, name: Name, refusals: Refusals | None
) -> tuple[Links, Numbers]:
    lines: Numbers = np.zeros((0, 3)) if given is None else as_numbers("kits", given)
    if lines.size and (lines.ndim != 2 or lines.shape[1] != 3):
        raise InputError("kits must be lines of a kit's row, a component's row and a quantity.")
    kit, component, quantity = lines.reshape(-1, 3).T
    rows, words = np.arange(count), f"which is no row. Give a row from 0 to {count - 1}."
    if len(stray := kit[~np.isin(kit, rows)]):
        raise InputError(f"kits names the kit {stray[0]:g}, {words}")
    kit, known = kit.astype(int), np.isin(component, rows)
    sized = (quantity > 0) & (quantity <= LARGEST)

    def reason(at: int) -> str:
        if not known[at]:
            return f"Its component is {component[at]:g}, {words}"
        part = f"{name(int(component[at]))} in the kit {name(kit[at])}"
        return f"The quantity of {part} must be above 0; it is {quantity[at]:g}."

    # Nothing says how much such a component is needed, so it is refused with its kit.
    bad, line = np.flatnonzero(~known | ~sized), np.full(count, -1)
    line[component[known & ~sized].astype(int)] = np.flatnonzero(known & ~sized)
    line[kit[bad]] = bad
    refuse(refusals, line >= 0, reason, line)
    good = known & sized
    links = Links(kit[good], component[good].astype(int), quantity[good])
    summed = links.matrix(count).tocoo()  # a component that is listed twice is added up
    return Links(np.int64(summed.col), np.int64(summed.row), summed.data), np.isin(rows, kit)


def _circles(links: Links, count: int, name: Name, refusals: Refusals | None) -> Numbers:
    group = connected_components(links.matrix(count), connection="strong")[1]
    circle = np.isin(group, group[links.child[group[links.child] == group[links.parent]]])
    members: dict[int, list[str]] = {}
    for at in np.flatnonzero(circle).tolist():
        members.setdefault(group[at], []).append(name(at))

    def reason(which: int) -> str:
        return (
            f"It draws on itself, in a circle through {first_few(sorted(members[which]))}. "
            "One of them must come from a supplier."
        )

    refuse(refusals, circle, reason, group)
    return circle


def _without(network: Network, stores: Numbers, lines: Numbers) -> Network:
    kept = rows_of(network.kits, ~lines)
    return network._replace(depot=np.where(stores, -1, network.depot), kits=kept)
