"""What is not known of a monument, as doubt about its log medians, by way of the formula."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stylobate.core.fragility.dem_formula import (
    doubt_from,
    is_extrapolated,
    log_medians,
    log_tail,
    size_effects,
)
from stylobate.core.fragility.formula_terms import Sizes
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.condition import FOOTING

USUAL_LEAN = 0.5
"""Degrees: the mean of an exponential distribution. Like the next two, a judgement."""

SHARE_BROKEN, USUAL_LOSS = 1 / 7, 0.2
SHARE_UNCOUNTED, UNCOUNTED_COLUMNS = 0.2, 2
"""Where no lone columns are counted: the chance that there are more than is taken, and how many more."""

_MOST_UNNOTICED, _LEAST_ROOM = 0.65, 0.05
"""Shares of its footing."""

_LEAN_NODES, _LEAN_WEIGHTS = np.polynomial.laguerre.laggauss(3)


@dataclass(frozen=True, eq=False)
class Unknowns:
    """Arrays of shape (assets, limit states), and whether the formula is ``extrapolated`` for each asset.

    ``sizes`` is a standard deviation. Unrecorded condition lowers the log median by ``weakening`` on average,
    with ``condition`` as its standard deviation. ``slope`` is its fall for each unit of magnitude.
    """

    sizes: Array
    weakening: Array
    condition: Array
    slope: Array
    extrapolated: Array
    uncounted: Array
    """Its fall if there are more lone columns than is taken. That is part of the condition's doubt."""
    size_effects: tuple[Array, Array, Array]
    """What ``sizes`` is made of."""


def _unrecorded(asset: Asset) -> tuple[bool, bool, bool]:
    counted = asset.lone_columns is not None or (asset.columns and not asset.is_colonnade)
    return not asset.lean_is_known, not asset.loss_is_known, not counted


def _weakening(assets: Sequence[Asset], sizes: Sizes) -> tuple[Array, Array, Array]:
    no_lean, no_loss, no_count = np.array([_unrecorded(asset) for asset in assets]).T
    per_degree = np.radians(1) * sizes.centre * sizes.height / sizes.diameter / FOOTING
    as_stated, weights, falls = log_tail(sizes), [], []
    for lean, first in zip(USUAL_LEAN * _LEAN_NODES, _LEAN_WEIGHTS, strict=True):
        for loss, second in ((0, 1 - SHARE_BROKEN), (USUAL_LOSS / FOOTING, SHARE_BROKEN)):
            more_lean, more_loss = no_lean * lean * per_degree, no_loss * loss
            # It stands, and nobody has remarked on it, so it is not on the point of falling.
            room = np.maximum(_MOST_UNNOTICED - sizes.lean * sizes.beams_leverage - sizes.loss, _LEAST_ROOM)
            fits = np.minimum(room / np.maximum(more_lean * sizes.beams_leverage + more_loss, 1e-9), 1)
            worse = replace(
                sizes,
                lean=sizes.lean + fits * more_lean,
                loss=sizes.loss + fits * more_loss,
                slope=sizes.slope + fits * no_lean * lean,
            )
            weights.append(first * second)
            falls.append(as_stated - log_tail(worse))
    mean, square = (np.tensordot(weights, np.array(falls) ** power, 1) for power in (1, 2))
    with_more = as_stated - log_tail(replace(sizes, lone=sizes.lone + no_count * UNCOUNTED_COLUMNS))
    variance = np.maximum(square - mean**2, 0) + SHARE_UNCOUNTED * (1 - SHARE_UNCOUNTED) * with_more**2
    return mean + SHARE_UNCOUNTED * with_more, np.sqrt(variance), with_more


def unknowns_of(assets: Sequence[Asset]) -> Unknowns:
    sizes = Sizes.of(assets)
    slope = np.abs(log_medians(sizes, 6.0) - log_medians(sizes, 7.0))
    weakening, condition, uncounted = _weakening(assets, sizes)
    extrapolated = is_extrapolated(assets, sizes)
    effects = size_effects(assets, sizes)
    return Unknowns(doubt_from(*effects), weakening, condition, slope, extrapolated, uncounted, effects)
