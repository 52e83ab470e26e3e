"""What every ground-motion model gives, and the terms that several share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from stylobate.core.quantities import Array


@dataclass(frozen=True, eq=False)
class Prediction:
    """ln of the median (g or cm/s), with between-event ``tau`` and within-event ``phi``; all broadcast."""

    log_median: Array
    tau: Any
    phi: Any

    @property
    def sigma(self) -> Array:
        return np.broadcast_to(np.hypot(self.tau, self.phi), self.log_median.shape)


def by_mechanism(rake: Array, margin: float, strike_slip: float, normal: float, reverse: float) -> Array:
    """A rake within ``margin`` degrees of horizontal, edges included, is strike-slip."""
    dip_slip = (np.abs(rake) > margin) & (np.abs(rake) < 180 - margin)
    return np.where(dip_slip, np.where(rake < 0, normal, reverse), strike_slip).astype(
        np.result_type(rake, np.float32)
    )


def ramp(value: Array, start: float, end: float) -> Array:
    """0 at ``start`` and 1 at ``end``, straight between and level outside."""
    return np.clip((value - start) / (end - start), 0, 1)
