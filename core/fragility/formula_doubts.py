"""What is not known of a monument, as doubt about its log medians, by way of the formula."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stylobate.core.fragility.dem_formula import is_extrapolated, log_medians, size_doubt
from stylobate.core.fragility.formula_terms import Sizes
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.condition import FOOTING

USUAL_LEAN = 0.5
"""Degrees: the mean of an exponential distribution. Like the next two, a judgement."""

SHARE_BROKEN, USUAL_LOSS = 1 / 7, 0.2
SHARE_UNCOUNTED, UNCOUNTED_COLUMNS = 0.2, 2
"""Where no lone columns are counted: the chance that there are more than is taken, and how many more."""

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


def _unrecorded(asset: Asset) -> tuple[bool, bool, bool]:
    counted = asset.lone_columns is not None or asset.blocks or (asset.columns and not asset.is_colonnade)
    return not asset.lean_is_known, not asset.loss_is_known, not counted


def _weakening(assets: Sequence[Asset], sizes: Sizes) -> tuple[Array, Array]:
    no_lean, no_loss, no_count = np.array([_unrecorded(asset) for asset in assets]).T
    per_degree = np.radians(1) * sizes.centre * sizes.height / sizes.diameter / FOOTING
    as_stated = log_medians(sizes)
    mean, square = np.zeros((2, *as_stated.shape))
    for (lean, first), (loss, second), (more, third) in itertools.product(
        zip(USUAL_LEAN * _LEAN_NODES, _LEAN_WEIGHTS, strict=True),
        ((0, 1 - SHARE_BROKEN), (USUAL_LOSS / FOOTING, SHARE_BROKEN)),
        ((0, 1 - SHARE_UNCOUNTED), (UNCOUNTED_COLUMNS, SHARE_UNCOUNTED)),
    ):
        other = replace(
            sizes,
            lean=sizes.lean + no_lean * lean * per_degree,
            loss=sizes.loss + no_loss * loss,
            lone=sizes.lone + no_count * more,
        )
        fall = as_stated - log_medians(other)
        mean += first * second * third * fall
        square += first * second * third * fall**2
    return mean, np.sqrt(np.maximum(square - mean**2, 0))


def unknowns_of(assets: Sequence[Asset]) -> Unknowns:
    sizes = Sizes.of(assets)
    slope = np.abs(log_medians(sizes, 6.0) - log_medians(sizes, 7.0))
    return Unknowns(
        size_doubt(assets, sizes), *_weakening(assets, sizes), slope, is_extrapolated(assets, sizes)
    )
