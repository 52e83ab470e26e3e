"""The intervals that a hazard or a fit gives a rate, as doubts for the draws."""

import numpy as np
from scipy.special import gammaincinv, ndtri

from stylobate.core.quantities import TAILS, Array

_WIDEST = 1e3


def gamma_interval(rate: Array, variance: Array, resolution: float) -> tuple[Array, Array]:
    """The interval of Fay and Feuer (1997) for a weighted Poisson sum.

    The upper end allows for one more event of rate ``resolution``, so a set that happens to lack the
    rare, strong events does not look certain. With equal weights it is the exact Poisson interval.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        low = np.where(variance > 0, variance / rate * gammaincinv(rate**2 / variance, TAILS[0]), 0 * rate)
    mean, spread = rate + resolution, variance + resolution**2
    return low, spread / mean * gammaincinv(mean**2 / spread, TAILS[1])


def log_spread(rate: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """For a lognormal with this interval, if there is one: ln(its median / ``rate``), and its sigma."""
    with np.errstate(divide="ignore", invalid="ignore"):
        below, above = (
            np.nan_to_num(np.log(np.clip(end / rate, 1 / _WIDEST, _WIDEST))) for end in (low, high)
        )
    return (above + below) / 2, (above - below) / (2 * ndtri(TAILS[1]))
