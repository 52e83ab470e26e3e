"""Curves in PGV that depend on the earthquake's magnitude, and the mixes of magnitudes that they are for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtr

from stylobate.core.fragility.curves import Tabulated
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.quantities import Array

MAGNITUDES = np.linspace(5, 8, 13)
"""At which a curve's parameters are kept. Beyond them a magnitude is taken as the nearest."""

USUAL_VS30, VS30_RANGE = 500.0, (180.0, 1100.0)
"""m/s: taken for shaking on ground that is not stated, and the span to which any other is held."""

_STATE_ROWS = {state: row for row, state in enumerate(LIMIT_STATES)}
_SEARCHED_PGV = np.geomspace(0.02, 5000, 300)
_SMOOTHING = 0.3


def _straight(table: Array, knots: Array, wanted: Array) -> Array:
    """Interpolated along the last axis of ``table``, and level beyond its ends."""
    place = np.interp(wanted, knots, np.arange(len(knots)))
    below = np.minimum(place.astype(int), len(knots) - 2)
    return table[..., below] * (below + 1 - place) + table[..., below + 1] * (place - below)


def _log(pgv: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(pgv)


@dataclass(frozen=True, eq=False)
class Mix:
    """The share of each magnitude. ``title`` says what they are, and ``known`` that they are no stand-in.

    If the shares change with the shaking, they have shape (``pgv``, magnitudes), or sites before that.
    """

    magnitudes: Array
    shares: Array
    title: str
    known: bool = True
    pgv: Array | None = None

    @classmethod
    def only(cls, magnitude: float) -> "Mix":
        return cls(np.array([magnitude], float), np.ones(1), f"magnitude {magnitude:.1f}")

    def at(self, pgv: Array) -> Array:
        """One site's shares, with the magnitudes on a last axis."""
        if self.pgv is None:
            return self.shares
        return np.moveaxis(_straight(self.shares.T, np.log(self.pgv), np.nan_to_num(_log(pgv))), 0, -1)

    def of_sites(self, sites: Array | int) -> "Mix":
        return Mix(self.magnitudes, self.shares[sites], self.title, self.known, self.pgv)

    def smoothed(self) -> "Mix":
        """For drawing a curve where the shares come from a few sampled events."""
        assert self.pgv is not None
        width = _SMOOTHING / np.log(self.pgv[1] / self.pgv[0])
        return replace(self, shares=gaussian_filter1d(self.shares, width, axis=-2, mode="nearest"))


USUAL_MIX = Mix(
    np.array([5.5, 6.0, 6.5, 7.0, 7.5]),
    np.array([0.15, 0.25, 0.3, 0.2, 0.1]),
    "a usual mix of magnitudes, 5.5 to 7.5",
    known=False,
)
"""Near the mix behind damaging shaking at the bundled monuments, by the atlas."""


@dataclass(frozen=True, eq=False)
class BentCurve:
    """At one magnitude Φ(z), with u = ln(PGV / median).

    Below the median z = (1 − e^(−bend u)) / (bend beta), a lighter tail than a lognormal's, and above it
    z = u / upper beta. Softer ground draws the shaking out, so the median goes as a power of ``vs30``.
    ``table`` has the log median, beta, the upper beta, the bend and that power, at each of
    :data:`MAGNITUDES`: shape (5, magnitudes), or assets before that.
    """

    table: Array
    mix: Mix = USUAL_MIX
    vs30: Any = USUAL_VS30
    replicates: None = None

    def _parameters(self, magnitudes: Array) -> Array:
        found = np.moveaxis(_straight(self.table, MAGNITUDES, magnitudes), self.table.ndim - 2, 0)
        found[0] += found[4] * np.log(self.vs30 / USUAL_VS30)
        return found[:4]

    @staticmethod
    def _chance(log_pgv: Array, log_median: Array, beta: Array, upper: Array, bend: Array) -> Array:
        u = log_pgv - log_median
        with np.errstate(over="ignore"):
            return ndtr(np.maximum(u, 0) / upper - np.expm1(-bend * np.minimum(u, 0)) / (bend * beta))

    def of_earthquakes(self, pgv: Array, magnitudes: Array) -> Array:
        """For earthquakes that each have their own magnitude, along the last axis of ``pgv``."""
        return self._chance(_log(pgv), *self._parameters(magnitudes))

    def by_magnitude(self, pgv: Array, magnitudes: Array) -> Array:
        """At each of these magnitudes, on a further last axis."""
        parameters = self._parameters(magnitudes)
        if self.table.ndim > 2:
            parameters = parameters[:, :, None]
        return self._chance(_log(pgv)[..., None], *parameters)

    def probability(self, intensity: Array) -> Array:
        intensity = np.asarray(intensity, float)
        chances = self.by_magnitude(intensity, self.mix.magnitudes)
        return np.minimum((chances * self.mix.at(intensity)).sum(axis=-1), 1.0)

    def log_median_at(self, magnitude: float) -> Array:
        return self._parameters(np.array([magnitude]))[0, ..., 0]

    @cached_property
    def tabulated(self) -> Tabulated:
        return Tabulated(_SEARCHED_PGV, self.probability(_SEARCHED_PGV))

    @property
    def median(self) -> float:
        if len(self.mix.magnitudes) == 1:
            return float(np.exp(self.log_median_at(self.mix.magnitudes[0])))
        return self.tabulated.median

    @property
    def beta(self) -> float:
        """Half the log distance from 16% to 84%, as for any curve."""
        return self.tabulated.beta

    def resampled(self) -> list["BentCurve"]:
        return []

    def scaled(self, factor: float) -> "BentCurve":
        return replace(self, table=self.table + np.log(factor) * np.eye(5, 1))

    def widened(self, dispersion: float) -> "BentCurve":
        return replace(self, table=_widened(self.table, dispersion))


def _widened(table: Array, dispersion: float) -> Array:
    """Nearly as a further lognormal scatter of the capacity would: it also straightens the tail."""
    log_median, beta, upper, bend, ground = np.moveaxis(table, -2, 0)
    wider = np.hypot(beta, dispersion)
    return np.stack(
        [log_median, wider, np.hypot(upper, dispersion), bend * (beta / wider) ** 3, ground], axis=-2
    )


@dataclass(frozen=True, eq=False)
class Family(Mapping[str, BentCurve]):
    """A curve for every limit state. ``tables`` has shape (states, 5, magnitudes), or assets before that."""

    tables: Array
    mix: Mix = USUAL_MIX
    vs30: Any = USUAL_VS30

    @classmethod
    def stacked(cls, families: Sequence["Family"]) -> "Family":
        """Of those that share one mix."""
        vs30 = np.array([[each.vs30] for each in families])
        return cls(np.array([each.tables for each in families]), families[0].mix, vs30)

    def __getitem__(self, state: str) -> BentCurve:
        return BentCurve(self.tables[..., _STATE_ROWS[state], :, :], self.mix, self.vs30)

    def __iter__(self) -> Iterator[str]:
        return iter(_STATE_ROWS)

    def __len__(self) -> int:
        return len(_STATE_ROWS)

    def under(self, mix: Mix | None, vs30: float) -> "Family":
        """For other earthquakes, if ``mix`` is given, on ground of that Vs30, which may be NaN."""
        held = min(max(vs30, VS30_RANGE[0]), VS30_RANGE[1]) if vs30 > 0 else USUAL_VS30
        return Family(self.tables, mix or self.mix, held)

    def widened(self, dispersion: float) -> "Family":
        return Family(_widened(self.tables, dispersion), self.mix, self.vs30)
