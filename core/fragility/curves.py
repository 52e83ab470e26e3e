"""Exceedance probability against intensity: lognormal, or point by point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeAlias

import numpy as np
from scipy.special import ndtr, ndtri

from stylobate.core.quantities import TAILS, Array


def _log(intensity: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(intensity)


@dataclass(frozen=True, eq=False)
class Lognormal:
    """Φ(ln(intensity / median) / beta). The parameters may be arrays that broadcast with the intensity.

    ``replicates`` are rows of (median, beta) from a bootstrap.
    """

    median: Any
    beta: Any
    replicates: Array | None = None

    def probability(self, intensity: Array) -> Array:
        return ndtr((_log(intensity) - np.log(self.median)) / self.beta)

    def resampled(self) -> list["Lognormal"]:
        return [] if self.replicates is None else [Lognormal(*row) for row in self.replicates]

    def scaled(self, factor: float) -> "Lognormal":
        """For a structure that many times as strong."""
        replicates = None if self.replicates is None else self.replicates * [factor, 1]
        return Lognormal(self.median * factor, self.beta, replicates)

    def widened(self, dispersion: float) -> "Lognormal":
        """With a further independent lognormal scatter of the capacity."""
        replicates = self.replicates
        if replicates is not None:
            replicates = np.column_stack([replicates[:, 0], np.hypot(replicates[:, 1], dispersion)])
        return Lognormal(self.median, np.hypot(self.beta, dispersion), replicates)


@dataclass(frozen=True, eq=False)
class Tabulated:
    """Straight in log intensity between the points; zero below the first, and level above the last.

    ``replicates`` are rows of probabilities from a bootstrap.
    """

    intensities: Array
    probabilities: Array
    replicates: Array | None = None

    def probability(self, intensity: Array) -> Array:
        return np.interp(_log(intensity), np.log(self.intensities), self.probabilities, left=0.0)

    def _first_reaching(self, probability: float) -> float:
        reached = np.flatnonzero(self.probabilities >= probability)
        if not len(reached) or reached[0] == 0:
            return float("nan")
        pair = slice(reached[0] - 1, reached[0] + 1)
        return float(np.interp(probability, self.probabilities[pair], np.log(self.intensities[pair])))

    @property
    def median(self) -> float:
        """Where the curve first reaches one half; NaN if it never crosses it."""
        return float(np.exp(self._first_reaching(0.5)))

    @property
    def beta(self) -> float:
        """The mean log distance from the median to whichever of the 16% and 84% points the curve crosses."""
        middle = self._first_reaching(0.5)
        sides = np.abs([self._first_reaching(float(ndtr(side))) - middle for side in (-1, 1)])
        return float(np.nanmean(sides)) if np.isfinite(sides).any() else float("nan")

    def resampled(self) -> list["Tabulated"]:
        return (
            [] if self.replicates is None else [Tabulated(self.intensities, row) for row in self.replicates]
        )

    def scaled(self, factor: float) -> "Tabulated":
        return replace(self, intensities=self.intensities * factor)

    def widened(self, dispersion: float) -> "Tabulated":
        """With a further independent lognormal scatter of the capacity."""
        ends = np.log(self.intensities[[0, -1]]) + np.array([-4, 4]) * dispersion
        grid = np.exp(np.linspace(ends[0], ends[1], 120))
        shifted = grid[:, None] * np.exp(dispersion * ndtri((np.arange(201) + 0.5) / 201))
        smooth = Tabulated(grid, self.probability(shifted).mean(axis=1))
        rows = [curve.probability(shifted).mean(axis=1) for curve in self.resampled()]
        return replace(smooth, replicates=np.array(rows)) if rows else smooth


class AnyCurve(Protocol):
    """What a fragility asks of a curve."""

    @property
    def median(self) -> Any: ...
    @property
    def beta(self) -> Any: ...
    @property
    def replicates(self) -> Array | None: ...
    def probability(self, intensity: Array) -> Array: ...
    def resampled(self) -> Sequence["AnyCurve"]: ...
    def scaled(self, factor: float) -> "AnyCurve": ...
    def widened(self, dispersion: float) -> "AnyCurve": ...


Curve: TypeAlias = Lognormal | Tabulated
"""Those that are fitted to runs, and stored."""


def parameter_interval(curve: AnyCurve, parameter: str) -> tuple[float, float]:
    """The bootstrap interval of "median" or "beta"; NaN if too many replicates lack that parameter."""
    values = np.array([getattr(replicate, parameter) for replicate in curve.resampled()])
    if not len(values) or np.isnan(values).mean() > TAILS[0]:
        return float("nan"), float("nan")
    low, high = np.nanquantile(values, TAILS)
    return float(low), float(high)
