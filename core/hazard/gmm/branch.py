"""A branch of a ground-motion logic tree: one model with its options, for any tectonic setting."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np

from stylobate.core.hazard.gmm.model import Prediction
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import phrase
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
    caveat: ClassVar[Note | None] = None
    """What a user of its PGV should know."""

    title: str
    magnitudes: tuple[float, float]
    max_distance_km: float
    vs30: tuple[float, float]
    """With the two before it, the range that its authors state."""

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

    def out_of_range(self, magnitude: Array, distance_km: Array, vs30: Array) -> list[Note]:
        """A warning for each input that has a value outside this model's range."""
        notes: list[Note] = []
        ranges = self.magnitudes, (0, self.max_distance_km), self.vs30
        for place, values in enumerate((magnitude, distance_km, vs30)):
            low, high = ranges[place]
            if np.size(values) and (np.min(values) < low or np.max(values) > high):
                found = np.max(values) if np.max(values) > high else np.min(values)
                span = {"model": self.title, "low": low, "high": high, "found": found}
                wordings = (
                    phrase(
                        "{model} covers a magnitude of {low:g} to {high:g}; here it is extrapolated to "
                        "{found:.4g}.",
                        **span,
                    ),
                    phrase(
                        "{model} covers a distance of {low:g} to {high:g} km; here it is extrapolated to "
                        "{found:.4g} km.",
                        **span,
                    ),
                    phrase(
                        "{model} covers a Vs30 of {low:g} to {high:g} m/s; here it is extrapolated to "
                        "{found:.4g} m/s.",
                        **span,
                    ),
                )
                notes.append(caution("extrapolated", wordings[place]))
        return notes


@dataclass(frozen=True)
class Crustal(Branch):
    """A model for shallow earthquakes, whose component is taken as the geometric mean.

    ``equation(measure, magnitude, rake, distance, vs30)`` takes arrays that broadcast: moment magnitude,
    degrees, Joyner-Boore km and m/s.
    """

    title: str
    equation: Callable[[Measure, Array, Array, Array, Array], Prediction]
    magnitudes: tuple[float, float]
    max_distance_km: float
    vs30: tuple[float, float]

    def predict(self, measure: Measure, path: Path, ground: Ground) -> Prediction:
        return self.equation(measure, path.magnitude, path.rake, path.distance, np.asarray(ground.vs30))

    def kind_of(self, rake: float, depth: float) -> tuple[float, float]:
        from_level = min(abs(rake), 180 - abs(rake))  # The models draw the line at 30° or at 45°.
        return float(np.sign(rake) * (0 if from_level <= 30 else 40 if from_level <= 45 else 90)), 10.0
