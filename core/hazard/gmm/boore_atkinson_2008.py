"""Boore and Atkinson (2008), Earthquake Spectra 24(1); component GMRotI50."""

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
    b_linear: float
    b1: float
    b2: float
    tau: float
    phi: float


_TABLE = {
    "PGA": _Coefficients(
        BooreRock(-0.5035, -0.75472, -0.5097, 0.28805, -0.10164, 0.0, 6.75, -0.6605, 0.1197, -0.01151, 1.35),
        b_linear=-0.36, b1=-0.64, b2=-0.14, tau=0.26, phi=0.502,
    ),
    "PGV": _Coefficients(
        BooreRock(5.04727, 4.63188, 5.0821, 0.18322, -0.12736, 0.0, 8.5, -0.8737, 0.1006, -0.00334, 2.54),
        b_linear=-0.6, b1=-0.5, b2=-0.06, tau=0.256, phi=0.5,
    ),
}  # fmt: skip


def _nonlinear_site(c: _Coefficients, vs30: Array, log_rock_pga: Array) -> Array:
    """Level below 0.03 g on rock, straight above 0.09 g, and a cubic between."""
    log_vs30 = np.log(vs30)
    slope = (
        c.b1
        + (c.b2 - c.b1) * ramp(log_vs30, math.log(180), math.log(300))
        - c.b2 * ramp(log_vs30, math.log(300), math.log(760))
    )
    span, rise = math.log(3), math.log(1.5)
    x = np.maximum(log_rock_pga - math.log(0.03), 0)
    cubic = math.log(0.6) + x * x * ((3 * rise - span) / span**2 - (2 * rise - span) / span**3 * x)
    return slope * np.where(x > span, log_rock_pga - math.log(0.1), cubic)


def _predict(measure: Measure, magnitude: Array, rake: Array, distance: Array, vs30: Array) -> Prediction:
    c = _TABLE[measure]
    rock = c.rock.log_median(magnitude, rake, distance)
    log_median = rock + c.b_linear * np.log(vs30 / 760)
    if np.any(vs30 < 760):
        rock_pga = rock if measure == "PGA" else _TABLE["PGA"].rock.log_median(magnitude, rake, distance)
        log_median = log_median + np.where(vs30 < 760, _nonlinear_site(c, vs30, rock_pga), 0)
    return Prediction(log_median, c.tau, c.phi)


MODEL = Crustal(phrase("Boore and Atkinson (2008)"), _predict, (5, 8), 200, (180, 1300))
