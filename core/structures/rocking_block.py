"""The planar rocking block (Housner 1963), and the colonnade that obeys the same equation."""

import math
from dataclasses import dataclass

from stylobate.core.quantities import GRAVITY


@dataclass(frozen=True)
class RockingBlock:
    """A block of total ``height`` by base ``width``, in metres.

    ``beam_mass_ratio`` is the mass of a free beam over that of all the columns under it; 0 for a lone
    column (Makris and Vassiliou 2013).
    """

    height: float
    width: float
    beam_mass_ratio: float = 0.0

    @property
    def tan_alpha(self) -> float:
        """Also the ground acceleration that starts rocking, in g."""
        return self.width / self.height

    @property
    def alpha(self) -> float:
        """Slenderness angle, rad."""
        return math.atan(self.tan_alpha)

    @property
    def frequency(self) -> float:
        """The size parameter p, 1/s."""
        gamma = self.beam_mass_ratio
        half_diagonal = math.hypot(self.height, self.width) / 2
        return math.sqrt(3 * GRAVITY / (4 * half_diagonal) * (1 + 2 * gamma) / (1 + 3 * gamma))

    @property
    def housner_restitution(self) -> float:
        """Angular velocity after an impact over that before it; 0 for a block too squat to rebound."""
        gamma, alpha = self.beam_mass_ratio, self.alpha
        return max(0.0, (1 - 1.5 * math.sin(alpha) ** 2 + 3 * gamma * math.cos(2 * alpha)) / (1 + 3 * gamma))
