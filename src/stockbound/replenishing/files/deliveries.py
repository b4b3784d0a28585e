"""How long deliveries really took."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.tables.history.model import Floats

_FEWEST = 2


class Deliveries(NamedTuple):
    """One entry an order that has come. A row or a supplier that is not known is -1."""

    row: NDArray[np.integer]
    supplier: NDArray[np.integer]
    took: Floats
    """In periods."""
    day: Floats
    """Of its arrival."""
    supplier_of_row: NDArray[np.integer]

    def lead_times(self, before: float = np.inf) -> tuple[Floats, Floats]:
        """The mean and sd of each row's deliveries ``before`` a day or, if too few, its supplier's.

        They are NaN where the supplier has had too few as well.
        """

        def moments(group: NDArray[np.integer], size: int) -> Floats:
            known = (self.day < before) & (group >= 0)
            sums = (np.bincount(group[known], self.took[known] ** k, size) for k in range(3))
            count, first, second = sums
            count = np.where(count >= _FEWEST, count, np.nan)
            variance = (second - first**2 / count) / (count - 1)
            return np.array([np.round(first / count, 12), np.sqrt(np.round(variance, 12).clip(0))])

        own = moments(self.row, len(self.supplier_of_row))
        suppliers = np.append(self.supplier, self.supplier_of_row).max(initial=0) + 2
        mean, sd = np.where(
            own == own, own, moments(self.supplier, suppliers)[:, self.supplier_of_row]
        )
        return mean, sd
