"""How many of each kit could be put together from the stock on hand, if no other were."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from stockbound.bounds.bisection import bracket
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.network.links import DEEPEST, Network

_HALVINGS = 40  # of a trillion


def can_make(request: Request, network: Network) -> Numbers:
    """NaN for a row that is no kit, or that needs a component whose stock is not known.

    Each trial number is exploded level by level, net of the inner kits in stock (Orlicky 1975), so
    a part that is needed in two places is not counted twice.
    """
    count, kits = len(network.is_kit), np.unique(network.kits.child)
    needs, depth = network.kits.matrix(count).T.tocsr(), network.kits.depth(count)
    stock, direct = np.maximum(np.nan_to_num(request.stock.on_hand), 0), needs[kits]

    def lacking(numbers: Numbers) -> csr_array:
        gross = (diags_array(numbers) @ direct).tocsr()
        for level in range(min(depth.max(), DEEPEST) - 1, -1, -1):
            net = gross.copy()
            short = net.data - stock[net.indices]
            net.data = short * (short > 1e-12 * net.data) * (depth[net.indices] == level)
            gross = gross + net @ needs
        return net

    found, none = np.full(count, np.nan), np.zeros(len(kits))
    if len(kits):
        made, _ = bracket(lambda x: lacking(x).sum(1) > 0, none, none + 2**_HALVINGS, _HALVINGS)
        unknown = request.refused | np.isnan(request.stock.on_hand)
        for _ in range(DEEPEST):
            unknown = unknown | (needs @ unknown > 0)
        found[kits] = np.where(direct @ unknown > 0, np.nan, made)
    return found
