"""The compiled loop that adds rows of ground-motion fields into levels of shaking."""

import math

from numba import njit

from stylobate.core.quantities import Array


@njit(cache=True, nogil=True)
def tally(
    event: Array,
    site: Array,
    intensity: Array,
    rates: Array,
    row_of_site: Array,
    lowest: float,
    step: float,
    sums: Array,
) -> None:
    """Add each row's rate and squared rate to ``sums[row, level, 0 or 1]``, shared between two levels."""
    top = sums.shape[1] - 1
    for index in range(len(event)):
        row = row_of_site[site[index]]
        if row < 0 or not intensity[index] > lowest:
            continue
        position = min(math.log(intensity[index] / lowest) / step, top)
        level = min(int(position), top - 1)
        rate = rates[event[index]]
        above = rate * (position - level)
        sums[row, level, 0] += rate - above
        sums[row, level, 1] += (rate - above) * rate
        sums[row, level + 1, 0] += above
        sums[row, level + 1, 1] += above * rate
