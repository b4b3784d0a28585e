"""Lining up facts and costs of any shapes as flat rows, without the refused ones."""

from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.demand import Demand
from stockbound.bounds.rows import Numbers, Refusals, broadcast, plain
from stockbound.errors import InputError


class Batch:
    """``values`` are the named arguments in one shape. Check them, then call :meth:`accepted`.

    Without ``refusals``, those of ``demand`` are used.
    """

    def __init__(self, demand: Demand, refusals: Refusals | None, **named: ArrayLike | None):
        if not isinstance(demand, Demand):
            raise InputError(
                f"demand must be a Demand, such as Demand(mean=25, sd=10); it is {demand!r:.60}."
            )
        self.refusals = demand.refusals if refusals is None else refusals
        self._own = demand.shape if demand.refusals is None else demand.refusals.mask.shape
        rows = np.zeros(self._own)
        tracked = None if self.refusals is None else np.zeros(self.refusals.mask.shape)
        self.values = broadcast(demand=rows, refusals=tracked, **named)[2:]
        self._demand, self._shape = demand, self.values[0].shape
        self._kept: Any = None

    def accepted(self, *values: Numbers) -> tuple[Demand, list[Numbers]]:
        """The facts and these values, flat, for the rows that have not been refused."""
        self._kept = np.ones(self._shape, dtype=bool)
        for refusals in (self.refusals, self._demand.refusals):
            if refusals is not None:
                self._kept &= ~refusals.mask
        position = np.arange(prod(self._own)).reshape(self._own)
        *flat, rows = (np.broadcast_to(v, self._shape)[self._kept] for v in (*values, position))
        return self._demand[np.ones(self._own, dtype=bool)][rows], flat

    def restore(self, results: Numbers) -> Numbers:
        """Results of the accepted rows in the callers' shape; NaN or False in the others."""
        if results.dtype == bool:
            flags = np.zeros(self._shape, dtype=bool)
            flags[self._kept] = results
            return flags if flags.ndim else bool(flags)
        whole = np.full(self._shape, np.nan)
        whole[self._kept] = results
        return plain(whole)
