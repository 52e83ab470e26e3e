"""How often each level of shaking occurs at each site.

This is the one form in which long-term hazard meets fragility. Its size depends on the sites alone,
however many events there are.
"""

from dataclasses import dataclass

import numpy as np

from stylobate.core.quantities import Array, Measure

LEVELS = 624
LOG_STEP = 1 / 64
"""Rates are shared between the two nearest levels; at this step that moves a result by about 0.01%."""

LOWEST: dict[Measure, float] = {"PGA": 0.001, "PGV": 0.1}


def levels(measure: Measure) -> Array:
    """From 0.001 to 17 g, or from 0.1 to 1,700 cm/s."""
    return LOWEST[measure] * np.exp(LOG_STEP * np.arange(LEVELS))


@dataclass(frozen=True, eq=False)
class Occurrence:
    """Arrays of shape (sites, levels): the sum of the annual rates, and of their squares.

    ``squares`` is None for hazard curves, which have no sampling error.
    """

    measure: Measure
    rates: Array
    squares: Array | None

    def exceedance(self, row: int) -> Array:
        """The hazard curve of one site, at :func:`levels`."""
        return np.cumsum(self.rates[row, ::-1])[::-1] - self.rates[row] / 2
