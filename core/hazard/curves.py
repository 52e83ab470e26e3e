"""Hazard curves: the annual rate of exceeding each intensity, at sites."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stylobate.core.hazard.event_set import Hazard
from stylobate.core.hazard.occurrence import LEVELS, LOG_STEP, LOWEST, Occurrence, levels
from stylobate.core.hazard.sites import SiteMatch
from stylobate.core.language.notes import Note, caution
from stylobate.core.quantities import Array, Measure
from stylobate.core.structures.asset import Portfolio

_LOG_EDGES = {measure: np.log(levels(measure)) - LOG_STEP / 2 for measure in LOWEST}


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """Rising intensities, with the positive, finite annual rate of exceeding each. Empty for no hazard."""

    intensities: Array
    rates: Array

    def occurrence(self, measure: Measure) -> Array:
        """The rate in each level's bin, interpolated in log-log. All beyond the last point counts at it."""
        if not len(self.rates):
            return np.zeros(LEVELS)
        edges = np.interp(_LOG_EDGES[measure], np.log(self.intensities), np.log(self.rates), right=-np.inf)
        rates = np.exp(edges)
        rates[:-1] -= rates[1:]
        return rates


@dataclass(frozen=True, eq=False, kw_only=True)
class HazardCurves(Hazard):
    """A curve for each site and measure. ``everywhere`` marks one curve given for no particular place."""

    curves: Mapping[Measure, list[HazardCurve]]
    everywhere: bool = False

    def occurrence(self, measure: Measure, sites: Array) -> Occurrence:
        self.require(measure)
        rows = [self.curves[measure][site].occurrence(measure) for site in sites]
        return Occurrence(measure, np.reshape(rows, (len(sites), len(levels(measure)))), None)

    def match(self, portfolio: Portfolio, max_distance_km: float) -> SiteMatch:
        if not self.everywhere:
            return super().match(portfolio, max_distance_km)
        notes = (
            caution("curve_everywhere", "The hazard curve names no place, so it is applied to every asset."),
        )
        return SiteMatch(np.zeros(len(portfolio), int), np.full(len(portfolio), np.nan), notes)

    def omissions(self, occurrence: Occurrence, probability: Array) -> dict[Note, Array]:
        stops = caution(
            "curve_stops",
            "The hazard curve stops where it still matters: rates are too low. Add stronger levels.",
        )
        starts = caution(
            "curve_starts",
            "The hazard curve starts where it already matters: rates are too low. Add weaker levels.",
        )
        return {
            stops: occurrence.above_the_strongest(probability),
            starts: occurrence.below_the_weakest(probability),
        }
