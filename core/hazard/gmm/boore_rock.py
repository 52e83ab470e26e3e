"""The reference-rock terms that Boore and Atkinson (2008) and Boore et al. (2014) have in common."""

from dataclasses import dataclass

import numpy as np

from stylobate.core.hazard.gmm.model import by_mechanism
from stylobate.core.quantities import Array


@dataclass(frozen=True)
class BooreRock:
    strike_slip: float
    normal: float
    reverse: float
    linear: float
    quadratic: float
    above_hinge: float
    hinge: float
    c1: float
    c2: float
    c3: float
    h: float

    def log_median(self, magnitude: Array, rake: Array, distance: Array) -> Array:
        """The magnitude and distance terms, at Vs30 = 760 m/s."""
        excess = magnitude - self.hinge
        source = by_mechanism(rake, 30, self.strike_slip, self.normal, self.reverse) + np.where(
            excess <= 0, self.linear * excess + self.quadratic * excess**2, self.above_hinge * excess
        )
        radius = np.sqrt(distance * distance + self.h**2)
        return source + (self.c1 + self.c2 * (magnitude - 4.5)) * np.log(radius) + self.c3 * (radius - 1)
