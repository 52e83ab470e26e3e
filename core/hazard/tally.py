"""Adding rows of ground-motion fields into levels of shaking."""

import numpy as np

from stylobate.core.compiled import compiled
from stylobate.core.hazard.occurrence import LEVELS, LOG_STEP
from stylobate.core.quantities import Array


@compiled(nogil=True)
def _scatter(row: Array, position: Array, rate: Array, sums: Array) -> None:
    """Nearly every row misses the cache, so the loop is kept short enough for many misses to overlap."""
    for index in range(len(row)):
        level = np.uint64(position[index])
        above = rate[index] * (position[index] - level)
        below, site, following = rate[index] - above, np.uint64(row[index]), level + np.uint64(1)
        sums[site, level, 0] += below
        sums[site, level, 1] += below * rate[index]
        sums[site, following, 0] += above
        sums[site, following, 1] += above * rate[index]


def tally(row: Array, multiple: Array, rate: Array, sums: Array) -> None:
    """Add each rate and its square to ``sums[row, level, 0 or 1]``, shared between the two nearest levels.

    ``multiple`` is the intensity over the lowest level. Rows that are negative, or weaker, are passed over.
    """
    wanted = (row >= 0) & (multiple > 1)
    position = np.log(multiple[wanted].astype(np.float32, copy=False)) / np.float32(LOG_STEP)
    _scatter(row[wanted], np.minimum(position, np.float32(LEVELS - 1.001)), rate[wanted], sums)
