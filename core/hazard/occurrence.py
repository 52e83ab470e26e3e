"""How often each level of shaking occurs at each site.

This is the one form in which long-term hazard meets fragility. Its size depends on the sites alone,
however many events there are.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylobate.core.quantities import Array, Measure

LEVELS = 624
COARSE = 4
LOG_STEP = 1 / 64
"""Rates are shared between the two nearest levels; at this step that moves a result by about 0.01%."""

LOWEST: dict[Measure, float] = {"PGA": 0.001, "PGV": 0.1}


def levels(measure: Measure) -> Array:
    """From 0.001 to 17 g, or from 0.1 to 1,700 cm/s."""
    return LOWEST[measure] * np.exp(LOG_STEP * np.arange(LEVELS))


@dataclass(frozen=True, eq=False)
class Occurrence:
    """Arrays of shape (sites, levels): the sum of the annual rates, and of their squares.

    ``squares`` is None for hazard curves, which have no sampling error. ``resolution`` is the rate that one
    more strong event would have.
    """

    measure: Measure
    rates: Array
    squares: Array | None
    resolution: float = 0.0
    fractiles_at: Callable[[Array], Array] | None = None
    """A logic tree's rates of exceedance, of shape (given rows, fractiles, every :data:`COARSE`-th level)."""

    def at(self, rows: Array) -> "Occurrence":
        squares = None if self.squares is None else self.squares[rows]
        every = self.fractiles_at
        fractiles_at = every and (lambda some: every(rows[some]))
        return Occurrence(self.measure, self.rates[rows], squares, self.resolution, fractiles_at)

    @cached_property
    def fractiles(self) -> Array | None:
        return self.fractiles_at(np.arange(len(self.rates))) if self.fractiles_at else None

    def fractile_rates(self, probability: Array) -> Array | None:
        """The rate of failure under each fractile's curve: shape (sites, fractiles)."""
        if self.fractiles is None:
            return None
        rises = np.diff(probability[..., ::COARSE], append=probability[..., -1:])
        rises[..., 0] += probability[..., 0]
        return np.einsum("sfl,sl->sf", self.fractiles, np.broadcast_to(rises, self.fractiles[:, 0].shape))

    def below_the_weakest(self, probability: Array) -> Array:
        """For each site, roughly the rate of failure that shaking weaker than any listed would add."""
        first = (self.rates > 0).argmax(axis=1, keepdims=True)
        chance = np.take_along_axis(np.broadcast_to(probability, self.rates.shape), first, axis=1)
        return self.rates.sum(axis=1) * chance[:, 0]

    def above_the_strongest(self, probability: Array) -> Array:
        """For each site, the most that is lost by counting all stronger shaking at the last listed level."""
        last = LEVELS - 1 - (self.rates[:, ::-1] > 0).argmax(axis=1, keepdims=True)
        return np.take_along_axis(self.rates * (1 - probability), last, axis=1)[:, 0]

    def exceedance(self, row: int) -> Array:
        """The hazard curve of one site, at :func:`levels`."""
        return np.cumsum(self.rates[row, ::-1])[::-1] - self.rates[row] / 2
