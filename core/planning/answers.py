"""The answers that an enquiry could bring, each with its chance. They follow the doubts in the ranges."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.special import ndtr, ndtri

from stylobate.core.errors import InputError
from stylobate.core.fragility import dem_formula
from stylobate.core.fragility.formula_doubts import SHARE_BROKEN, USUAL_LEAN, USUAL_LOSS
from stylobate.core.limits import DRUMS
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.ground import GROUNDS

Answer = tuple[float, Asset]

CLASSES = ("rock", "stiff", "soft")
CLASS_VS30 = np.array([GROUNDS[name].vs30 for name in CLASSES])
USUAL_SHARES = np.array([9, 12, 6]) / 27
"""Of the monuments whose geology is on record."""

_STRATA = np.array([0, 0.12, 0.24, 0.36, 0.48, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98, 1])
_FEWER_STRATA = np.array([0, 0.35, 0.65, 0.9, 1])
_NORMAL = ndtri((np.arange(11) + 0.5) / 11)


def class_shares(map_vs30: Array, doubt: Array) -> Array:
    """The chance of each of :data:`CLASSES`, on a last axis. ``map_vs30`` is NaN without a site model."""
    softer = ndtr(np.log(np.sqrt(CLASS_VS30[1:] * CLASS_VS30[:-1]) / map_vs30[:, None]) / doubt[:, None])
    return np.where(np.isnan(softer[:, :1]), USUAL_SHARES, -np.diff(softer, prepend=1, append=0))


def _standing(asset: Asset, lean: float | None, loss: float | None) -> Asset:
    """It stands, so a lean or a loss that would bring it down is not the answer: half of it may be."""
    for share in (1, 0.5, 0.25):
        with suppress(InputError):
            return asset.replace(
                lean_deg=asset.lean_deg if lean is None else share * lean,
                base_loss=asset.base_loss if loss is None else share * loss,
            )
    return asset.replace(lean_deg=asset.lean_deg or 0.0, base_loss=asset.base_loss or 0.0)


def of_a_look(asset: Asset) -> Iterator[Answer]:
    losses = [(1 - SHARE_BROKEN, 0.0, _STRATA), (SHARE_BROKEN, USUAL_LOSS, _FEWER_STRATA)]
    for share, loss, edges in [(1.0, None, _STRATA)] if asset.loss_is_known else losses:
        if asset.lean_is_known:
            yield share, _standing(asset, None, loss)
            continue
        leans = -USUAL_LEAN * np.log1p(-(edges[1:] + edges[:-1]) / 2)
        for width, lean in zip(np.diff(edges).tolist(), leans.tolist(), strict=True):
            yield share * width, _standing(asset, lean, loss)


def of_the_ground(asset: Asset) -> Iterator[Answer]:
    """Its class; or, where that is known, its Vs30."""
    belief = asset.known_ground
    if asset.ground and belief:
        for vs30 in (belief.vs30 * np.exp(belief.doubt * _NORMAL)).tolist():
            yield 1 / len(_NORMAL), asset.model_copy(update={"vs30": vs30})
        return
    shares = class_shares(*np.array([belief or (np.nan, np.nan)]).T)[0]
    for share, name in zip(shares.tolist(), CLASSES, strict=True):
        yield share, asset.model_copy(update={"ground": name})


def of_a_survey(asset: Asset) -> Iterator[Answer]:
    """For an asset that is given by its sizes. Those with which it could not stand are left out."""
    shaft = asset.height_m - (asset.capital_height_m or 0)
    usual = min(max(round(shaft / asset.base_diameter_m / dem_formula.USUAL_DRUM), 1), DRUMS)
    drums = {1: 1 - dem_formula.SHARE_OF_DRUMS}
    drums[usual] = drums.get(usual, 0) + dem_formula.SHARE_OF_DRUMS
    taper = asset.top_diameter_m / asset.base_diameter_m if asset.top_diameter_m else dem_formula.USUAL_TAPER
    # A lattice: each size takes every stratum once, in an order that leaves the two unrelated.
    errors = (
        zip(_NORMAL, _NORMAL[(3 * np.arange(11) + 7) % 11], strict=True) if asset.approximate else [(0, 0)]
    )
    for wider, taller in errors:
        base = asset.base_diameter_m * float(np.exp(dem_formula.APPROXIMATE_DIAMETER * wider))
        height = asset.height_m * float(np.exp(dem_formula.APPROXIMATE_HEIGHT * taller))
        sizes = {"height_m": height, "base_diameter_m": base, "top_diameter_m": taper * base}
        for count, share in ({asset.drums: 1.0} if asset.drums else drums).items():
            with suppress(InputError):
                yield share, asset.replace(**sizes, drums=count, approximate=False)
