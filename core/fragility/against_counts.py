"""A fitted curve held to the runs that it was fitted to.

A curve can lie close to its runs and still give several times their rate, as weak shaking is so much more
frequent than strong. So the two are compared by their rates.
"""

import numpy as np

from stylobate.core.fragility.curves import Curve, Tabulated
from stylobate.core.quantities import TAILS

TYPICAL_SLOPE = 2.5
"""Of a hazard curve in log-log, at the intensities that harm columns."""

FAR = 1.5


def rate_over_counted(curve: Curve, counted: Tabulated) -> float | None:
    """The curve's rate over that of counting, under a typical hazard, if the two are far apart.

    They are if the factor exceeds :data:`FAR` and lies outside the sampling interval of the count.
    """
    grid = np.geomspace(counted.intensities[0], counted.intensities[-1], 400)
    occurrence = -np.diff(grid**-TYPICAL_SLOPE, append=0.0)
    fitted, known = curve.probability(grid) @ occurrence, counted.probability(grid) @ occurrence
    resampled = [each.probability(grid) @ occurrence for each in counted.resampled()]
    low, high = np.quantile(resampled or [known], TAILS)
    return (
        float(fitted / known) if fitted > max(FAR * known, high) or fitted < min(known / FAR, low) else None
    )
