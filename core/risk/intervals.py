"""The interval that a hazard or a fit gives a rate, as a doubt for the draws."""

import numpy as np
from scipy.special import ndtri

from stylobate.core.quantities import TAILS, Array

_WIDEST = 1e3


def log_spread(rate: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """For a lognormal with this interval, if there is one: ln(its median / ``rate``), and its sigma."""
    with np.errstate(divide="ignore", invalid="ignore"):
        below, above = (
            np.nan_to_num(np.log(np.clip(end / rate, 1 / _WIDEST, _WIDEST))) for end in (low, high)
        )
    return (above + below) / 2, (above - below) / (2 * ndtri(TAILS[1]))
