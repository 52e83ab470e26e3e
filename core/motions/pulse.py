"""The near-fault pulse of Mavroeidis and Papageorgiou (2003), as in Psycharis et al. (2013), Eq. 5-7."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from stylobate.core.quantities import STANDARD_GRAVITY, Array


def median_velocity(magnitude: float, distance_km: float) -> float:
    """cm/s (Rupakhety et al. 2011), saturating at M 7."""
    m = min(magnitude, 7.0)
    return 10 ** (-5.17 + 1.98 * m - 0.14 * m * m - 0.10 * math.log10(distance_km**2 + 0.562))


def median_period(magnitude: float) -> float:
    """Seconds."""
    return 10 ** (-2.87 + 0.47 * magnitude)


@dataclass(frozen=True)
class Pulse:
    """Peak velocity in cm/s, period in s, phase in rad; ``gamma`` is its length in periods."""

    peak_velocity: float
    period: float
    phase: float
    gamma: float

    @property
    def duration(self) -> float:
        return self.gamma * self.period

    def _wavelet(self, time: Array) -> tuple[Array, Array]:
        """The velocity of unit envelope about time 0, and its derivative."""
        omega = 2 * math.pi / self.period
        slow, fast = omega * time / self.gamma, omega * time + self.phase
        inside = np.abs(slow) <= math.pi
        envelope, slope = (1 + np.cos(slow)) / 2, -omega / self.gamma * np.sin(slow) / 2
        return inside * envelope * np.cos(fast), inside * (
            slope * np.cos(fast) - envelope * omega * np.sin(fast)
        )

    def acceleration(self, time: Array) -> Array:
        """In g, with the velocity at its peak at time 0."""
        fine = np.linspace(-0.5, 0.5, 1001) * self.period
        shape = np.abs(self._wavelet(fine)[0])
        scale = self.peak_velocity / shape.max() / (100 * STANDARD_GRAVITY)
        during = np.abs(time) <= self.duration
        acceleration = np.zeros_like(time)
        acceleration[during] = scale * self._wavelet(time[during] + fine[shape.argmax()])[1]
        return acceleration


def sample_pulses(
    magnitude: float, distance_km: float, count: int, random: np.random.Generator
) -> list[Pulse]:
    """A Latin hypercube over the four parameters. The deviations 0.16 and 0.18 are of base-10 logarithms."""
    strata = random.permuted(np.tile(np.arange(count), (4, 1)), axis=1)
    u = (strata + random.uniform(1e-9, 1 - 1e-9, strata.shape)) / count
    below_one = ndtr((1 - 1.8) / 0.4)
    columns = (
        median_velocity(magnitude, distance_km) * 10 ** (0.16 * ndtri(u[0])),
        median_period(magnitude) * 10 ** (0.18 * ndtri(u[1])),
        math.pi * (u[2] - 0.5),
        1.8 + 0.4 * ndtri(below_one + (1 - below_one) * u[3]),
    )
    return [Pulse(*row) for row in np.transpose(columns).tolist()]
