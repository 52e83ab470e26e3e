"""The rate with each answer about a monument, by the formula's own curves for that answer."""

import numpy as np

from stylobate.core.fragility.by_magnitude import Family
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.hazard.magnitudes import KNOTS
from stylobate.core.hazard.occurrence import COARSE, LOG_STEP
from stylobate.core.quantities import Array

_SPARSE = 5
"""Chances are interpolated from every so many knots, where that is good to :data:`_ERROR`."""
_ERROR = 0.02


def _cubic_weights(knots: slice, step: int) -> tuple[Array, Array]:
    """Every ``step``-th knot round these, and the weights that interpolate from those to these."""
    kept = np.arange(knots.start // step - 1, (knots.stop - 1) // step + 3) * step
    apart = np.abs(np.arange(knots.start, knots.stop) - kept[:, None]) / step
    near, far = (apart + 1) * (apart - 1) * (apart - 2) / 2, -(apart - 1) * (apart - 2) * (apart - 3) / 6
    return kept, np.select([apart < 1, apart < 2], [near, far])


class AnswerRates:
    """``tables`` are a :class:`Possible`'s. ``weights`` give a rate and its fall from chances at the
    ``knots``: shape (assets, 2, knots, magnitudes). ``remoteness`` is by asset, every knot, and magnitude.
    """

    def __init__(
        self,
        tables: Array,
        weights: Array,
        remoteness: Array,
        knots: slice,
        magnitudes: Array,
        step: int = _SPARSE,
    ) -> None:
        self._by_asset, self._knots, self._magnitudes = (tables, weights, remoteness), knots, magnitudes
        kept, spread = _cubic_weights(knots, step)
        merged = magnitudes[:, None] == np.unique(magnitudes)  # Those beyond the formula's are all alike.
        mean = merged / merged.sum(axis=0)
        sparse = (spread @ (weights @ merged)).reshape(len(tables), 2, -1)
        self._weights = np.concatenate([sparse, np.maximum(-sparse[:, :1], 0)], axis=1)
        farther = (remoteness[:, kept.clip(0, len(KNOTS) - 1)] @ mean).astype(np.float32)
        farther = np.repeat(farther.transpose(1, 2, 0), tables.shape[1], axis=2)
        self._grid = KNOTS[0] * np.exp(kept * COARSE * LOG_STEP), magnitudes @ mean, farther
        self._family = Family(tables.reshape(-1, *tables.shape[2:]))
        self._capped: dict[str, Array] = {}

    def _chances(self, state: str) -> Array:
        if state not in self._capped:
            self._capped[state] = each = self._family[state].on_grid(*self._grid)
            if milder := LIMIT_STATES[state].after:
                np.minimum(each, self._chances(milder), out=each)
        return self._capped[state]

    def _sums(self, state: str) -> Array:
        """The rate, its fall, and what negative weights took off the rate: shape (3, assets, 1 + answers)."""
        assets, _, points = self._weights.shape
        by_asset = self._chances(state).reshape(points, assets, -1).transpose(1, 0, 2)
        return (self._weights @ by_asset).transpose(1, 0, 2)

    def of(self, state: str, described: Array) -> Array:
        """The rates, and how fast they fall with ln(median): shape (2, assets, answers).

        ``described`` is the rate of each monument as it is described, from every level. Where only the last
        shaking of a hazard harms it, interpolation fails: it misses that rate, or its negative weights count.
        Every knot is then used.
        """
        sums = self._sums(state)
        error = sums[0, :, 0] / np.where(described > 0, described, np.inf)
        rough = (np.abs(error - 1) > _ERROR) | (sums[2] > _ERROR * sums[0]).any(axis=1)
        sums /= np.where(rough, 1, error)[:, None]
        if rough.any():
            tables, weights, remoteness = (each[rough] for each in self._by_asset)
            exact = AnswerRates(tables, weights, remoteness, self._knots, self._magnitudes, step=1)
            sums[:, rough] = exact._sums(state)
        return sums[:2, :, 1:]
