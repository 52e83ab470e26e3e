"""What every ground-motion model takes, gives and declares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array, Measure


@dataclass(frozen=True, eq=False)
class Prediction:
    """ln of the median (g or cm/s), with between-event ``tau`` and within-event ``phi``; all broadcast."""

    log_median: Array
    tau: Any
    phi: Any

    @property
    def sigma(self) -> Array:
        return np.broadcast_to(np.hypot(self.tau, self.phi), self.log_median.shape)


@dataclass(frozen=True)
class GroundMotionModel:
    """A model for shallow crustal earthquakes, whose component is taken as the geometric mean.

    ``predict(measure, magnitude, rake, distance, vs30)`` takes arrays that broadcast: moment magnitude,
    degrees, Joyner-Boore km and m/s. Single precision in gives single precision out.
    """

    name: str
    title: str
    predict: Callable[[Measure, Array, Array, Array, Array], Prediction]
    magnitudes: tuple[float, float]
    max_distance_km: float
    vs30: tuple[float, float]

    def out_of_range(self, magnitude: Array, distance_km: Array, vs30: Array) -> list[str]:
        return outside_range(
            self.title, (magnitude, distance_km, vs30), self.magnitudes, self.max_distance_km, self.vs30
        )


def outside_range(
    title: str,
    inputs: tuple[Array, Array, Array],
    magnitudes: tuple[float, float],
    max_distance_km: float,
    vs30: tuple[float, float],
) -> list[str]:
    """A warning for each of the ``inputs`` (magnitude, distance and Vs30) that is outside a model's range."""
    notes: list[str] = []
    for place, (values, (low, high)) in enumerate(
        zip(inputs, (magnitudes, (0, max_distance_km), vs30), strict=True)
    ):
        if np.size(values) and (np.min(values) < low or np.max(values) > high):
            span = {
                "model": title,
                "low": low,
                "high": high,
                "found": np.max(values) if np.max(values) > high else np.min(values),
            }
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


def by_mechanism(rake: Array, margin: float, strike_slip: float, normal: float, reverse: float) -> Array:
    """A rake within ``margin`` degrees of horizontal, edges included, is strike-slip."""
    dip_slip = (np.abs(rake) > margin) & (np.abs(rake) < 180 - margin)
    return np.where(dip_slip, np.where(rake < 0, normal, reverse), strike_slip).astype(
        np.result_type(rake, np.float32)
    )


def ramp(value: Array, start: float, end: float) -> Array:
    """0 at ``start`` and 1 at ``end``, straight between and level outside."""
    return np.clip((value - start) / (end - start), 0, 1)
