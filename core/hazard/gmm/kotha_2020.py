"""Kotha, Weatherill, Bindi and Cotton (2020), in the form that ESHM20 gave it; RotD50."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from stylobate.core.hazard.gmm.branch import Branch, Ground, Path
from stylobate.core.hazard.gmm.model import Prediction, ramp
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import STANDARD_GRAVITY, Array, Measure


@dataclass(frozen=True)
class Coefficients:
    """``c3`` and ``tau_c3`` are for regions 0 to 5; ``sigma_mu_*`` for the three classes of depth.

    The regions have no PGV terms of their own.
    ``measured`` and ``inferred`` are the site term's constant, slope and scatter for such a Vs30.
    """

    e1: float
    b1: float
    b2: float
    b3: float
    c1: float
    c2: float
    c3: tuple[float, ...]
    tau_c3: tuple[float, ...]
    tau_l2l: float
    sigma_mu_m7p4: tuple[float, ...]
    sigma_mu_m8: tuple[float, ...]
    measured: tuple[float, ...]
    inferred: tuple[float, ...]
    phi0: tuple[float, ...]
    tau: tuple[float, ...]
    unit: float


IN_G = 1 / (100 * STANDARD_GRAVITY)
TABLE = {
    "PGA": Coefficients(
        3.9378235, 2.0657317, 0.30498801, 0.44477387, -1.4978754, 0.28124147,
        c3=(-0.60987618, -0.4576399, -0.6706406, -0.9417171, -0.5814676, -0.0697845),
        tau_c3=(0.25381878, 0.1216206, 0.0753803, 0.1086917, 0.0636128, 0.1107713),
        tau_l2l=0.35527921, sigma_mu_m7p4=(0.225, 0.2213, 0.2197), sigma_mu_m8=(0.304, 0.3003, 0.2986),
        measured=(2.6526145, -0.43301831, 0.38806156), inferred=(1.8825822, -0.29656277, 0.51606938),
        phi0=(0.46719, 0.36079), tau=(0.4518, 0.427, 0.3863, 0.3508), unit=IN_G,
    ),
    "PGV": Coefficients(
        1.1191216, 2.5577108, 0.35326722, 0.87983984, -1.4193126, 0.27068073,
        c3=(-0.30442614,) * 6,
        tau_c3=(0.178234,) * 6,
        tau_l2l=0.25856035, sigma_mu_m7p4=(0.2108, 0.2072, 0.2057), sigma_mu_m8=(0.2865, 0.2829, 0.2814),
        measured=(3.309752, -0.53326451, 0.36257068), inferred=(2.7840152, -0.43790954, 0.42677529),
        phi0=(0.44654, 0.3834), tau=(0.3733, 0.3639, 0.3434, 0.3236), unit=1.0,
    ),
}  # fmt: skip
_HINGE, _REFERENCE_MAGNITUDE, _REFERENCE_KM, _CAP_VS30 = 5.7, 4.5, 30.0, 1100.0
_NEAR_SOURCE_KM = np.array([4.0, 8.0, 12.0])
_TAU_MAGNITUDES = (4.5, 5.0, 5.5, 6.5)


def _depth_class(depth: Array | float) -> Array:
    return np.searchsorted([10.0, 20.0], depth)


def _radii(path: Path) -> tuple[Array, Array]:
    near_source = _NEAR_SOURCE_KM[_depth_class(path.depth)]
    return np.hypot(path.distance, near_source), np.hypot(_REFERENCE_KM, near_source)


def _sigma_mu(c: Coefficients, path: Path) -> Array:
    """The spread between source regions, or at the largest magnitudes the fit's own, if that is more."""
    low, high = (np.take(each, _depth_class(path.depth)) for each in (c.sigma_mu_m7p4, c.sigma_mu_m8))
    return np.maximum(c.tau_l2l, low + (high - low) * ramp(path.magnitude, 7.4, 8.0))


@dataclass(frozen=True)
class Kotha2020(Branch):
    """The two epsilons move the source and the attenuation by that many of their standard deviations."""

    sigma_mu_epsilon: float = 0.0
    c3_epsilon: float = 0.0
    ergodic: bool = True
    table: Mapping[str, Coefficients] = field(default_factory=lambda: TABLE, compare=False, repr=False)

    title = phrase("Kotha et al. (2020), as in ESHM20")
    family = "Kotha et al. (2020)"
    magnitudes, max_distance_km, vs30 = (3, 8), 350.0, (150, 3000)

    def predict(self, measure: Measure, path: Path, ground: Ground) -> Prediction:
        c, magnitude = self.table[measure], path.magnitude
        excess = magnitude - _HINGE
        source = c.e1 + np.where(excess <= 0, c.b1 * excess + c.b2 * excess**2, c.b3 * excess)
        radius, reference = _radii(path)
        spreading = (c.c1 + c.c2 * (magnitude - _REFERENCE_MAGNITUDE)) * np.log(radius / reference)
        c3 = np.take(c.c3, ground.region) + self.c3_epsilon * np.take(c.tau_c3, ground.region)
        constant, slope, site_to_site = (
            np.where(ground.measured, *pair) for pair in zip(c.measured, c.inferred, strict=True)
        )
        site = constant + slope * np.log(np.minimum(ground.vs30, _CAP_VS30))
        shift = self.sigma_mu_epsilon * _sigma_mu(c, path) + math.log(c.unit)
        phi0 = np.interp(magnitude, (5.0, 6.5), c.phi0)
        return Prediction(
            source + shift + site + spreading + c3 * (radius - reference) / 100,
            np.interp(magnitude, _TAU_MAGNITUDES, c.tau),
            np.hypot(phi0, site_to_site) if self.ergodic else phi0,
        )

    def kind_of(self, rake: float, depth: float) -> tuple[float, float]:
        return 0.0, 5.0 if depth <= 10 else 15.0 if depth <= 20 else 25.0

    def seen(self, ground: Ground) -> Ground:
        return Ground(ground.vs30, ground.measured, ground.region)

    def doubt(self, measure: Measure, path: Path, ground: Ground) -> Array:
        c = self.table[measure]
        radius, reference = _radii(path)
        return np.hypot(_sigma_mu(c, path), np.take(c.tau_c3, ground.region) * (radius - reference) / 100)
