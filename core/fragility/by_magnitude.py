"""Curves in PGV that depend on the earthquake's magnitude, and the mixes of magnitudes that they are for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from stylobate.core.fragility.curves import Tabulated
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array

MAGNITUDES = np.linspace(5, 8, 13)
"""At which a curve's parameters are kept. Beyond them a magnitude is taken as the nearest."""

_STATE_ROWS = {state: row for row, state in enumerate(LIMIT_STATES)}
_SEARCHED_PGV = np.geomspace(0.02, 5000, 300)
_SMOOTHING = 0.3
_LEAST_BEND = 1e-3
"""As good as none. Above it, exp − 1 can stand for expm1, which takes ten times as long."""
_REACH, _PER_UNIT = 8, 1024
_NORMAL = ndtr(np.append(-np.inf, np.arange(-_REACH * _PER_UNIT + 1, _REACH * _PER_UNIT + 1) / _PER_UNIT))
_NORMAL = np.append(_NORMAL, np.nan)


def _looked_up(z: Array) -> Array:
    """Φ from a table, for the many curves in single precision. It is within 0.2% down to z = −4."""
    z *= _PER_UNIT
    z += _REACH * _PER_UNIT + 0.5
    np.clip(z, 0, len(_NORMAL) - 2, out=z)
    np.fmin(z, len(_NORMAL) - 1, out=z)
    return _NORMAL.take(z.astype(np.intp))


def _straight(table: Array, knots: Array, wanted: Array) -> Array:
    """Interpolated along the last axis of ``table``, and level beyond its ends."""
    place = np.interp(wanted, knots, np.arange(len(knots)))
    below = np.minimum(place.astype(int), len(knots) - 2)
    share = (place - below).astype(table.dtype)
    return table[..., below] * (1 - share) + table[..., below + 1] * share


def _log(pgv: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(pgv)


@dataclass(frozen=True, eq=False)
class Mix:
    """The share of each magnitude. ``title`` says what they are, and ``known`` that they are no stand-in.

    If the shares change with the shaking, they have shape (``pgv``, magnitudes), or sites before that.
    ``remoteness`` then has the same shape, if it is known how much farther than usual those earthquakes are.
    """

    magnitudes: Array
    shares: Array
    title: str
    known: bool = True
    pgv: Array | None = None
    remoteness: Array | None = None

    @classmethod
    def only(cls, magnitude: float) -> "Mix":
        held = min(max(magnitude, MAGNITUDES[0]), MAGNITUDES[-1])
        title = phrase("magnitude {magnitude:.1f}", magnitude=magnitude)
        if held != magnitude:
            title = phrase("magnitude {magnitude:.1f}, taken as {held:g}", magnitude=magnitude, held=held)
        return cls(np.array([magnitude], float), np.ones(1), title)

    def at(self, pgv: Array) -> tuple[Array, Any]:
        """One site's shares and remoteness, with the magnitudes on a last axis."""
        if self.pgv is None:
            return self.shares, 0.0
        knots, wanted = np.log(self.pgv), np.nan_to_num(_log(pgv))

        def between(table: Array) -> Array:
            return np.moveaxis(_straight(table.T, knots, wanted), 0, -1)

        return between(self.shares), 0.0 if self.remoteness is None else between(self.remoteness)

    def of_sites(self, sites: Array | int) -> "Mix":
        remoteness = None if self.remoteness is None else self.remoteness[sites]
        return Mix(self.magnitudes, self.shares[sites], self.title, self.known, self.pgv, remoteness)

    def smoothed(self) -> "Mix":
        """For drawing a curve where the shares come from a few sampled events."""
        from scipy.ndimage import gaussian_filter1d  # Slow to import.

        assert self.pgv is not None
        width = _SMOOTHING / np.log(self.pgv[1] / self.pgv[0])
        return replace(self, shares=gaussian_filter1d(self.shares, width, axis=-2, mode="nearest"))


USUAL_MIX = Mix(
    np.array([5.5, 6.0, 6.5, 7.0, 7.5, 8.0]),
    np.array([0.1, 0.2, 0.25, 0.25, 0.15, 0.05]),
    phrase("a usual mix of magnitudes, 5.5 to 8"),
    known=False,
)
"""With it the bundled monuments' rates are, in the median, those of their sites' own earthquakes."""


@dataclass(frozen=True, eq=False)
class BentCurve:
    """At one magnitude Φ(z), with u = ln(PGV / median).

    Below the median z = (1 − e^(−bend u)) / (bend beta), a lighter tail than a lognormal's, and above it
    z = u / upper beta. Shaking from afar lasts longer, so the median falls with an earthquake's remoteness.
    ``table`` has the log median, beta, the upper beta, the bend, and the log median's change for each unit of
    remoteness, at each of :data:`MAGNITUDES`: shape (5, magnitudes), or assets before that.
    """

    table: Array
    mix: Mix = USUAL_MIX
    replicates: None = None

    def _parameters(self, magnitudes: Array) -> Array:
        return np.moveaxis(_straight(self.table, MAGNITUDES, magnitudes), self.table.ndim - 2, 0)

    @staticmethod
    def _chance(log_pgv: Array, log_median: Array, beta: Array, upper: Array, bend: Array) -> Array:
        u = log_pgv.astype(log_median.dtype, copy=False) - log_median
        bend = np.maximum(bend, _LEAST_BEND)
        z = np.minimum(u, 0) * -bend
        with np.errstate(over="ignore"):  # In place, as the arrays are large.
            np.exp(z, out=z)
            z -= 1
            z *= -1 / (bend * beta)
        np.maximum(u, 0, out=u)
        u /= upper
        z += u
        return _looked_up(z) if z.dtype == np.float32 else ndtr(z, out=z)

    def of_earthquakes(self, pgv: Array, magnitudes: Array) -> Array:
        """For earthquakes that each have their own magnitude, along the last axis of ``pgv``."""
        return self._chance(_log(pgv), *self._parameters(magnitudes)[:4])

    def by_magnitude(self, pgv: Array, magnitudes: Array, remoteness: Any = 0.0) -> Array:
        """At each of these magnitudes, on a further last axis."""
        parameters = self._parameters(magnitudes)
        if self.table.ndim > 2:
            parameters = parameters[:, :, None]
        pgv, farther = (np.asarray(each, self.table.dtype) for each in (pgv, remoteness))
        return self._chance(_log(pgv)[..., None] - parameters[4] * farther, *parameters[:4])

    def on_grid(self, pgv: Array, magnitudes: Array, remoteness: Array) -> Array:
        """For a stack: shape (pgv, magnitudes, rows), as ``remoteness`` has, which is quickest."""
        parameters = np.ascontiguousarray(self._parameters(magnitudes).transpose(0, 2, 1))
        logs = np.log(pgv).astype(self.table.dtype)[:, None, None]
        return self._chance(logs - parameters[4] * remoteness, *parameters[:4])

    def probability(self, intensity: Array) -> Array:
        intensity = np.asarray(intensity, float)
        shares, remoteness = self.mix.at(intensity)
        each = self.by_magnitude(intensity, self.mix.magnitudes, remoteness)
        return each[..., 0] if each.shape[-1] == 1 else np.minimum((each * shares).sum(axis=-1), 1.0)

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
    log_median, beta, upper, bend, distance = np.moveaxis(table, -2, 0)
    wider = np.hypot(beta, dispersion)
    return np.stack(
        [log_median, wider, np.hypot(upper, dispersion), bend * (beta / wider) ** 3, distance], axis=-2
    )


@dataclass(frozen=True, eq=False)
class Family(Mapping[str, BentCurve]):
    """A curve for every limit state. ``tables`` has shape (states, 5, magnitudes), or assets before that."""

    tables: Array
    mix: Mix = USUAL_MIX

    @classmethod
    def stacked(cls, families: Sequence["Family"]) -> "Family":
        """Of those that share one mix."""
        return cls(np.array([each.tables for each in families]), families[0].mix)

    def __getitem__(self, state: str) -> BentCurve:
        return BentCurve(self.tables[..., _STATE_ROWS[state], :, :], self.mix)

    def __iter__(self) -> Iterator[str]:
        return iter(_STATE_ROWS)

    def __len__(self) -> int:
        return len(_STATE_ROWS)

    def widened(self, dispersion: float) -> "Family":
        return Family(_widened(self.tables, dispersion), self.mix) if dispersion else self
