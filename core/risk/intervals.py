"""The sampling interval of a rate that is a weighted sum over simulated events."""

import numpy as np
from scipy.special import gammaincinv

from stylobate.core.quantities import TAILS, Array


def gamma_interval(rate: Array, variance: Array, resolution: float) -> tuple[Array, Array]:
    """The interval of Fay and Feuer (1997) for a weighted Poisson sum.

    The upper end allows for one more event of rate ``resolution``, so a set that happens to lack the
    rare, strong events does not look certain. With equal weights it is the exact Poisson interval.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        low = np.where(variance > 0, variance / rate * gammaincinv(rate**2 / variance, TAILS[0]), 0 * rate)
    mean, spread = rate + resolution, variance + resolution**2
    return low, spread / mean * gammaincinv(mean**2 / spread, TAILS[1])


def combined(rate: Array, first: tuple[Array, Array], second: tuple[Array, Array]) -> tuple[Array, Array]:
    """Two independent intervals of one rate, joined in quadrature on a logarithmic scale."""
    with np.errstate(divide="ignore", invalid="ignore"):
        down = np.hypot(*(np.maximum(np.log(rate / low), 0) for low, _ in (first, second)))
        up = np.hypot(*(np.maximum(np.log(high / rate), 0) for _, high in (first, second)))
        return np.where(rate > 0, rate * np.exp(-down), first[0]), np.where(
            rate > 0, rate * np.exp(up), first[1]
        )
