"""Boore, Stewart, Seyhan and Atkinson (2014), Earthquake Spectra 30(3): global, no basin term; RotD50."""

import math
from dataclasses import dataclass

import numpy as np

from stylobate.core.hazard.gmm.boore_rock import BooreRock
from stylobate.core.hazard.gmm.branch import Crustal
from stylobate.core.hazard.gmm.model import Prediction, ramp
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array, Measure


@dataclass(frozen=True)
class _Coefficients:
    rock: BooreRock
    c: float
    cap_vs30: float
    f4: float
    f5: float
    r1: float
    r2: float
    phi_distance: float
    phi_vs30: float
    phi1: float
    phi2: float
    tau1: float
    tau2: float


_TABLE = {
    "PGA": _Coefficients(
        BooreRock(0.4856, 0.2459, 0.4539, 1.431, 0.05053, -0.1662, 5.5, -1.134, 0.1917, -0.008088, 4.5),
        c=-0.6, cap_vs30=1500, f4=-0.15, f5=-0.00701, r1=110, r2=270,
        phi_distance=0.1, phi_vs30=0.07, phi1=0.695, phi2=0.495, tau1=0.398, tau2=0.348,
    ),
    "PGV": _Coefficients(
        BooreRock(5.078, 4.849, 5.033, 1.073, -0.1536, 0.2252, 6.2, -1.243, 0.1489, -0.00344, 5.3),
        c=-0.84, cap_vs30=1300, f4=-0.1, f5=-0.00844, r1=105, r2=272,
        phi_distance=0.082, phi_vs30=0.08, phi1=0.644, phi2=0.552, tau1=0.401, tau2=0.346,
    ),
}  # fmt: skip


def _predict(measure: Measure, magnitude: Array, rake: Array, distance: Array, vs30: Array) -> Prediction:
    c = _TABLE[measure]
    log_median = c.rock.log_median(magnitude, rake, distance) + c.c * np.log(
        np.minimum(vs30, c.cap_vs30) / 760
    )
    if np.any(vs30 < 760):
        rock_pga = np.exp(_TABLE["PGA"].rock.log_median(magnitude, rake, distance))
        strength = c.f4 * (np.exp(c.f5 * (vs30 - 360)) - math.exp(400 * c.f5))
        log_median = log_median + np.where(vs30 < 760, strength * np.log1p(rock_pga / 0.1), 0)
    size = ramp(magnitude, 4.5, 5.5)
    far = ramp(np.log(np.maximum(distance, c.r1)), math.log(c.r1), math.log(c.r2))
    soft = ramp(np.log(vs30), math.log(300), math.log(225))
    phi = c.phi1 + (c.phi2 - c.phi1) * size + c.phi_distance * far - c.phi_vs30 * soft
    return Prediction(log_median, c.tau1 + (c.tau2 - c.tau1) * size, phi)


MODEL = Crustal(phrase("Boore, Stewart, Seyhan and Atkinson (2014)"), _predict, (3, 8.5), 400, (150, 1500))
