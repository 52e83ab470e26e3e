"""A branch of a ground-motion logic tree: one model with its options, for any tectonic setting."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np

from stylobate.core.hazard.gmm.model import GroundMotionModel, Prediction
from stylobate.core.quantities import Array, Measure

Metric: TypeAlias = Literal["surface", "rupture", "hypocentre"]
"""What distance is measured to. The surface is the rupture's projection on it (Joyner-Boore)."""

TECTONICS = ("crust", "interface", "slab")

FAR_FOREARC_KM = 150.0


@dataclass(frozen=True)
class Ground:
    """Numbers, or arrays that broadcast.

    ``region`` is ESHM20's attenuation region, 0 for none. ``forearc_km`` is the distance from the volcanic
    front, positive towards the trench.
    """

    vs30: Any
    measured: Any = True
    region: Any = 0
    forearc_km: Any = FAR_FOREARC_KM

    def take(self, rows: Any) -> "Ground":
        return Ground(*(np.asarray(each)[rows] if np.ndim(each) else each for each in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Path:
    """Moment magnitude, rake, the hypocentre's depth, and the distance by the model's metric, km."""

    magnitude: Array
    rake: Array
    depth: Array
    distance: Array


class Branch:
    """Branches that are equal predict alike. Those of one class measure distance and sort ruptures alike."""

    metric: ClassVar[Metric] = "surface"
    tectonics: ClassVar[str] = "crust"
    caveat: ClassVar[str] = ""
    """What a user of its PGV should know."""

    @property
    def title(self) -> str:
        raise NotImplementedError

    @property
    def family(self) -> str:
        """Its short name, which its variants share."""
        return self.title

    def predict(self, measure: Measure, path: Path, ground: Ground) -> Prediction:
        raise NotImplementedError

    def kind_of(self, rake: float, depth: float) -> tuple[float, float]:
        """The rake and depth that stand for all ruptures which this model cannot tell from this one."""
        raise NotImplementedError

    def seen(self, ground: Ground) -> Ground:
        """One site's ground, less what this model ignores, so that sites can share a table."""
        return Ground(ground.vs30)

    def doubt(self, measure: Measure, path: Path, ground: Ground) -> Array | float:
        """The standard deviation of the log median over this model's usual branches."""
        return 0.0

    def out_of_range(self, magnitude: Array, distance_km: Array, vs30: Array) -> list[str]:
        raise NotImplementedError

    @property
    def max_distance_km(self) -> float:
        raise NotImplementedError


@dataclass(frozen=True)
class Crustal(Branch):
    """One of the models that take the rake, the Joyner-Boore distance and Vs30 alone."""

    model: GroundMotionModel

    @property
    def title(self) -> str:
        return self.model.title

    @property
    def max_distance_km(self) -> float:
        return self.model.max_distance_km

    def predict(self, measure: Measure, path: Path, ground: Ground) -> Prediction:
        return self.model.predict(measure, path.magnitude, path.rake, path.distance, np.asarray(ground.vs30))

    def kind_of(self, rake: float, depth: float) -> tuple[float, float]:
        from_level = min(abs(rake), 180 - abs(rake))  # The models draw the line at 30° or at 45°.
        return float(np.sign(rake) * (0 if from_level <= 30 else 40 if from_level <= 45 else 90)), 10.0

    def out_of_range(self, magnitude: Array, distance_km: Array, vs30: Array) -> list[str]:
        return self.model.out_of_range(magnitude, distance_km, vs30)
