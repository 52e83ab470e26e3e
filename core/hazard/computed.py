"""Hazard curves computed here, with their logic tree's fractiles and the earthquakes behind them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stylobate.core.hazard.curves import HazardCurve, HazardCurves
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.hazard.gmm.branch import TECTONICS
from stylobate.core.hazard.occurrence import COARSE, Occurrence, levels
from stylobate.core.language.notes import Note, caution
from stylobate.core.quantities import MEASURES, Array, Measure

LEVEL_STEP = 0.2
CURVE_LEVELS: dict[Measure, Array] = {
    "PGA": 0.004 * np.exp(LEVEL_STEP * np.arange(40)),
    "PGV": 0.3 * np.exp(LEVEL_STEP * np.arange(40)),
}
"""To 9.8 g and 730 cm/s."""
FRACTILES = (0.05, 0.16, 0.5, 0.84, 0.95)
CAUSE_RATES = (1e-2, 1e-3, 1e-4, 1e-5)
"""The annual rates at whose levels the earthquakes' shares are kept. Between them shares are interpolated."""
MAGNITUDE_STEP = 0.5
MAGNITUDE_EDGES = np.arange(4.5, 9.01, MAGNITUDE_STEP)
DISTANCE_EDGES_KM = np.array([0, 10, 20, 30, 50, 100, np.inf])
CAUSE_SHAPE = (len(TECTONICS), len(MAGNITUDE_EDGES) - 1, len(DISTANCE_EDGES_KM) - 1)
CLASS_STEP = 0.25
"""The earthquakes that bring a PGV are those within this much of its logarithm."""
NEVER = 1e-12
"""A rate that stands for none, where a logarithm is needed."""


@dataclass(frozen=True, eq=False)
class Tables:
    """Rates of shape (sites, measures, levels) and (sites, fractiles, measures, levels).

    ``causes`` gives a site's shares, of shape (measures, rates, tectonics, magnitudes, distances).
    ``magnitudes`` is a quick way to PGV's, for many sites: shape (sites, rates, magnitudes, distances).
    """

    mean: Array
    fractiles: Array
    causes: Callable[[Any], Array]
    magnitudes: Callable[[Array], Array] | None = None


def log_interpolated(rates: Array, positions: Array) -> Array:
    """Rates at fractional levels of their last axis: straight in log-log, and level beyond the ends."""
    logs, last = np.log(np.maximum(rates, NEVER)), rates.shape[-1] - 1
    within = np.clip(positions, 0, last)
    below = np.minimum(within.astype(int), last - 1)
    flat = below + np.arange(0, logs.size, last + 1).reshape(*logs.shape[:-1], 1)
    low, high = logs.take(flat), logs.ravel()[1:].take(flat)
    found = np.exp(low + (within - below).astype(logs.dtype) * (high - low))
    return np.where(found > 1.01 * NEVER, found, 0)


@dataclass(frozen=True, eq=False, kw_only=True)
class ComputedCurves(HazardCurves):
    """``cautions`` gives, for each warning about particular sites, whether it applies to each."""

    tables: Tables
    cautions: Mapping[Note, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, tables: Tables, **about: Any) -> "ComputedCurves":
        curves = {
            measure: [
                HazardCurve(CURVE_LEVELS[measure][row > 0], row[row > 0]) for row in tables.mean[:, index]
            ]
            for index, measure in enumerate(MEASURES)
        }
        return cls(measures=MEASURES, curves=curves, tables=tables, **about)

    def _positions(self, measure: Measure, intensities: Array) -> Array:
        return np.log(intensities / CURVE_LEVELS[measure][0]) / LEVEL_STEP

    def occurrence(self, measure: Measure, sites: Array) -> Occurrence:
        occurrence = super().occurrence(measure, sites)
        fractiles = self.tables.fractiles[sites, :, MEASURES.index(measure)].astype(np.float32)
        if not (fractiles[:, -1] > 1.001 * fractiles[:, 0]).any():
            return occurrence  # A model of one branch states no doubt, which is not the same as having none.
        positions = self._positions(measure, levels(measure)[COARSE // 2 :: COARSE])
        return replace(
            occurrence, fractiles_at=lambda rows: log_interpolated(fractiles[rows], positions[None, None])
        )

    @property
    def has_tree(self) -> bool:
        return bool((self.tables.fractiles[:, -1] > 1.001 * self.tables.fractiles[:, 0]).any())

    def omissions(self, occurrence: Occurrence, probability: Array) -> dict[Note, Array]:
        """Its levels are fixed, so a user cannot add any."""
        beyond = caution(
            "curve_stops", "Shaking stronger than this hazard lists still matters here: rates are too low."
        )
        below = caution(
            "curve_starts", "It can fail under weaker shaking than this hazard lists: rates are too low."
        )
        return dict(zip((beyond, below), super().omissions(occurrence, probability).values(), strict=True))

    def continuations(self) -> Mapping[Note, Hazard]:
        """Its levels span all the shaking that its model gives."""
        return {}

    def site_cautions(self) -> Mapping[Note, Array]:
        return self.cautions

    def at_cause_rates(self, measure: Measure, sites: Any, intensities: Array) -> Array:
        """Each intensity's rate of exceedance, shared among the :data:`CAUSE_RATES` on a last axis."""
        mean, positions = (
            self.tables.mean[sites, MEASURES.index(measure)],
            self._positions(measure, intensities),
        )
        rates = log_interpolated(mean, positions if mean.ndim == 1 else positions[None])
        at = np.interp(-np.log(np.maximum(rates, NEVER)), -np.log(CAUSE_RATES), np.arange(len(CAUSE_RATES)))
        return rates[..., None] * np.maximum(1 - np.abs(at[..., None] - np.arange(len(CAUSE_RATES))), 0)

    def causes(self, measure: Measure, site: int, intensities: Array) -> Array:
        """How often each class of earthquake exceeds each: shape (intensities, *CAUSE_SHAPE)."""
        shares = self.tables.causes(site)[MEASURES.index(measure)]
        return np.tensordot(self.at_cause_rates(measure, site, intensities), shares, 1)

    def pgv_causes(self, sites: Array) -> Array:
        """Shares of shape (sites, :data:`CAUSE_RATES`, magnitudes, distances)."""
        if self.tables.magnitudes:
            return self.tables.magnitudes(sites)
        return np.array([self.tables.causes(site)[MEASURES.index("PGV")].sum(axis=1) for site in sites])
