"""BC Hydro (Abrahamson, Gregor and Addo 2016) for subduction earthquakes, with ESHM20's attenuation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from scipy.special import ndtr

from stylobate.core.hazard.gmm.branch import Branch, Ground, Metric, Path
from stylobate.core.hazard.gmm.model import Prediction, ramp
from stylobate.core.language.notes import remark
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array, Measure


@dataclass(frozen=True)
class Coefficients:
    """The paper's θ by number. ``theta6`` and ``sigma_mu`` are for the interface and then the slab.

    ``sigma_mu`` is tabulated as the shift of a 5% or 95% branch.
    """

    vlin: float
    b: float
    theta1: float
    theta2: float
    theta6: tuple[float, float]
    theta7: float
    theta8: float
    theta10: float
    theta11: float
    theta12: float
    theta13: float
    theta14: float
    theta15: float
    theta16: float
    interface_dc1: float
    sigma_mu: tuple[float, float]
    unit: float = 1.0


PGV_PER_SA1 = 110.0
"""cm/s per g. Parker et al. (2022), Kuehn et al. (2020) and Skarlatoudis et al. (2013) give 87 to 158."""

TABLE = {
    "PGA": Coefficients(
        865.1, -1.186, 4.2203, -1.35, (-0.00721467, -0.00278801), 1.0988, -1.42, 3.12, 0.013, 0.98,
        -0.0135, -0.4, 0.9969, -1.0, interface_dc1=0.2, sigma_mu=(0.3, 0.5),
    ),
    "PGV": Coefficients(
        400.0, -1.955, 2.7981, -0.85, (-0.00548905, -0.00445479), 0.1746, -0.34, 1.1, 0.0114, 1.47,
        -0.0363, -0.07, 0.33, -0.14, interface_dc1=0.0, sigma_mu=(0.3, 0.3), unit=PGV_PER_SA1,
    ),
}  # fmt: skip
_THETA3, _THETA4, _THETA9, _C1, _C4, _SLAB_DC1 = 0.1, 0.9, 0.4, 7.8, 10.0, -0.3
_N, _C, _CAP_VS30 = 1.18, 1.88, 1000.0
_TAU, _PHI, _BRANCH_EPSILON = 0.43, 0.60, 1.65
_THETA6_SPREAD = 0.0015 / math.sqrt(3)
"""ESHM20's three branches lie at 0 and ±0.0015, with the weights of a normal distribution's three points."""


@dataclass(frozen=True)
class Taper:
    """How the backarc term sets in across the volcanic front: "Step", "SFunc", "Linear" or "Gaussian"."""

    shape: str = "Step"
    start: float = 0.0
    end: float = 0.0
    sigma: float = 1.0

    def backarc_share(self, forearc_km: Array) -> Array:
        behind = -np.asarray(forearc_km, float)
        if self.shape == "Step" or self.start == self.end:
            return (behind > self.start).astype(float)
        along = ramp(behind, self.start, self.end)
        if self.shape == "Gaussian":
            low, high = ndtr(np.array([self.start, self.end]) / self.sigma)
            return np.clip((ndtr(behind / self.sigma) - low) / (high - low), 0, 1)
        return (
            along if self.shape == "Linear" else np.where(along < 0.5, 2 * along**2, 1 - 2 * (1 - along) ** 2)
        )


ESHM20_TAPER = Taper("SFunc", -100.0, 100.0)


def _linear_site(c: Coefficients, vs30: Array | float) -> Array:
    return (c.theta12 + c.b * _N) * np.log(np.minimum(vs30, _CAP_VS30) / c.vlin)


@dataclass(frozen=True)
class Interface(Branch):
    """The epsilon moves the median by its own doubt; ``theta6_adjustment`` adds to the attenuation per km.

    ``dc1_shift`` moves the break in magnitude scaling: ±0.2 for the paper's high and low branches.
    """

    sigma_mu_epsilon: float = 0.0
    theta6_adjustment: float = 0.0
    taper: Taper = ESHM20_TAPER
    dc1_shift: float = 0.0
    table: Mapping[str, Coefficients] = field(default_factory=lambda: TABLE, compare=False, repr=False)

    metric: ClassVar[Metric] = "rupture"
    tectonics = "interface"
    caveat = remark(
        "pgv_from_spectrum",
        "BC Hydro has no PGV: it is taken as {pgv_per_sa:g} cm/s for each g of its spectrum at 1 s.",
        pgv_per_sa=PGV_PER_SA1,
    )
    title = phrase("BC Hydro for the subduction interface, as in ESHM20")
    family = "BC Hydro"
    magnitudes, max_distance_km, vs30 = (6, 9), 300.0, (150, 1500)
    _column: ClassVar[int] = 0

    def _own_terms(self, c: Coefficients, path: Path) -> tuple[float, Array | float, Array]:
        """ΔC1, the terms of this type of event alone, and the backarc term."""
        return c.interface_dc1, 0.0, c.theta15 + c.theta16 * np.log(np.maximum(path.distance, 100) / 40)

    def _without_site(self, c: Coefficients, path: Path, ground: Ground) -> Array:
        magnitude, distance = path.magnitude, path.distance
        dc1, own, backarc = self._own_terms(c, path)
        source = (
            c.theta1
            + _THETA4 * np.minimum(magnitude - _C1, dc1 + self.dc1_shift)
            + c.theta13 * (10 - magnitude) ** 2
        )
        slope = c.theta2 + c.theta14 * self._column + _THETA3 * (magnitude - _C1)
        spreading = slope * np.log(distance + _C4 * np.exp((magnitude - 6) * _THETA9))
        attenuation = (c.theta6[self._column] + self.theta6_adjustment) * distance
        return source + own + spreading + attenuation + backarc * self.taper.backarc_share(ground.forearc_km)

    def predict(self, measure: Measure, path: Path, ground: Ground) -> Prediction:
        c, pga = self.table[measure], self.table["PGA"]
        site = _linear_site(c, ground.vs30)
        if np.any(ground.vs30 < c.vlin):
            rock_pga = np.exp(self._without_site(pga, path, ground) + _linear_site(pga, _CAP_VS30))
            softness = np.minimum(ground.vs30, _CAP_VS30) / c.vlin
            nonlinear = c.b * np.log((rock_pga + _C * softness**_N) / (rock_pga + _C))
            site = np.where(ground.vs30 < c.vlin, c.theta12 * np.log(softness) + nonlinear, site)
        shift = self.sigma_mu_epsilon * c.sigma_mu[self._column] / _BRANCH_EPSILON + math.log(c.unit)
        return Prediction(self._without_site(c, path, ground) + site + shift, _TAU, _PHI)

    def kind_of(self, rake: float, depth: float) -> tuple[float, float]:
        return 90.0, 30.0

    def seen(self, ground: Ground) -> Ground:
        return replace(Ground(ground.vs30), forearc_km=round(ground.forearc_km))

    def doubt(self, measure: Measure, path: Path, ground: Ground) -> Array:
        return np.hypot(
            self.table[measure].sigma_mu[self._column] / _BRANCH_EPSILON, _THETA6_SPREAD * path.distance
        )


@dataclass(frozen=True)
class Slab(Interface):
    metric = "hypocentre"
    tectonics = "slab"
    title = phrase("BC Hydro for deep earthquakes, as in ESHM20")
    magnitudes = (5, 8)
    _column = 1

    def _own_terms(self, c: Coefficients, path: Path) -> tuple[float, Array | float, Array]:
        own = c.theta10 + c.theta11 * (np.minimum(path.depth, 120) - 60)
        return _SLAB_DC1, own, c.theta7 + c.theta8 * np.log(np.maximum(path.distance, 85) / 40)

    def kind_of(self, rake: float, depth: float) -> tuple[float, float]:
        return 0.0, round(2 * depth) / 2
