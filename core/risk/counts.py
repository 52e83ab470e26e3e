"""How many assets one field of shaking harms."""

import numpy as np

from stylobate.core.quantities import Array

_EXACT_ASSETS = 64


def at_least(chances: Array, weights: Array, seed: int = 0, exact: bool = False) -> Array:
    """The weighted sum over fields of P(k or more assets fail), for k = 1 to the number of assets.

    ``chances`` has shape (assets, fields), and assets fail independently within a field. The sum is exact
    for a few assets; for many, failures are drawn unless ``exact`` is asked for.
    """
    assets, fields = chances.shape
    if exact or assets <= _EXACT_ASSETS or fields == 1:
        exactly = np.zeros((assets + 1, fields))
        exactly[0] = 1
        for done, chance in enumerate(chances, start=1):
            failing = exactly[:done] * chance
            exactly[:done] -= failing
            exactly[1 : done + 1] += failing
        totals = exactly @ weights
    else:
        failures = (np.random.default_rng([seed, 1]).random(chances.shape, np.float32) < chances).sum(axis=0)
        totals = np.bincount(failures, weights, assets + 1)
    return np.cumsum(totals[::-1])[::-1][1:]
