"""Akkar, Sandıkkaya and Bommer (2014), Bulletin of Earthquake Engineering 12(1), Joyner-Boore form."""

from dataclasses import dataclass

import numpy as np

from stylobate.core.hazard.gmm.branch import Crustal
from stylobate.core.hazard.gmm.model import Prediction, by_mechanism
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array, Measure


@dataclass(frozen=True)
class _Coefficients:
    a1: float
    a3: float
    a4: float
    a8: float
    a9: float
    b1: float
    b2: float
    tau: float
    phi: float


_TABLE = {
    "PGA": _Coefficients(1.85329, -0.02807, -1.23452, -0.1091, 0.0937, -0.41997, -0.28846, 0.3501, 0.6201),
    "PGV": _Coefficients(5.61201, -0.0998, -0.98388, -0.0616, 0.063, -0.72057, -0.19688, 0.3311, 0.6014),
}
_A2, _A5, _A6, _A7, _HINGE = 0.0029, 0.2529, 7.5, -0.5096, 6.75
_C, _N, _REFERENCE_VS30, _CAP_VS30 = 2.5, 3.2, 750, 1000


def _rock(c: _Coefficients, magnitude: Array, rake: Array, distance: Array) -> Array:
    excess = magnitude - _HINGE
    source = c.a1 + np.where(excess <= 0, _A2 * excess, _A7 * excess) + c.a3 * (8.5 - magnitude) ** 2
    path = (c.a4 + _A5 * excess) * np.log(distance * distance + _A6**2) / 2
    return source + by_mechanism(rake, 45, 0.0, c.a8, c.a9) + path


def _predict(measure: Measure, magnitude: Array, rake: Array, distance: Array, vs30: Array) -> Prediction:
    c = _TABLE[measure]
    log_median = _rock(c, magnitude, rake, distance) + c.b1 * np.log(
        np.minimum(vs30, _CAP_VS30) / _REFERENCE_VS30
    )
    if np.any(vs30 < _REFERENCE_VS30):
        rock_pga = np.exp(_rock(_TABLE["PGA"], magnitude, rake, distance))
        softness = (vs30 / _REFERENCE_VS30) ** _N
        nonlinear = c.b2 * np.log((rock_pga + _C * softness) / ((rock_pga + _C) * softness))
        log_median = log_median + np.where(vs30 < _REFERENCE_VS30, nonlinear, 0)
    return Prediction(log_median, c.tau, c.phi)


MODEL = Crustal(phrase("Akkar, Sandıkkaya and Bommer (2014)"), _predict, (4, 8), 200, (150, 1200))
