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
