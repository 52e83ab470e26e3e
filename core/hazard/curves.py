"""Hazard curves: the annual rate of exceeding each intensity, at sites."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stylobate.core.hazard.event_set import Hazard
from stylobate.core.hazard.occurrence import LOG_STEP, Occurrence, levels
from stylobate.core.quantities import Array, Measure


@dataclass(frozen=True, eq=False)
class HazardCurve:
    """Rising intensities, with the positive, finite annual rate of exceeding each. Empty for no hazard."""

    intensities: Array
    rates: Array

    def occurrence(self, measure: Measure) -> Array:
        """The rate in each level's bin, interpolated in log-log. All beyond the last point counts at it."""
        log_levels = np.log(levels(measure))
        if not len(self.rates):
            return np.zeros_like(log_levels)
        edges = np.interp(
            log_levels - LOG_STEP / 2, np.log(self.intensities), np.log(self.rates), right=-np.inf
        )
        return -np.diff(np.exp(edges), append=0.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class HazardCurves(Hazard):
    """A curve for each site and measure. ``everywhere`` marks one curve given for no particular place."""

    curves: Mapping[Measure, list[HazardCurve]]
    everywhere: bool = False

    def occurrence(self, measure: Measure, sites: Array) -> Occurrence:
        self.require(measure)
        rows = [self.curves[measure][site].occurrence(measure) for site in sites]
        return Occurrence(measure, np.reshape(rows, (len(sites), len(levels(measure)))), None)
