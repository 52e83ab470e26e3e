"""The chance that one aftershock fells a monument, over its magnitude, place, strike and shaking."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stylobate.core.aftershocks.places import KM, epicentre_shares, rupture_shares
from stylobate.core.aftershocks.sequences import LEAST_MAGNITUDE
from stylobate.core.fragility.averaged import Alike, alike, leaning_more
from stylobate.core.fragility.by_magnitude import Mix
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.gmm.branch import Branch
from stylobate.core.hazard.origin import Origin
from stylobate.core.hazard.reach import within_reach
from stylobate.core.hazard.what_if import Earthquake, grounds_for, model_for, predicted
from stylobate.core.quantities import Array, Measure
from stylobate.core.risk.magnitudes import at_magnitude
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.threads import on_all_cores

MOST_ABOVE_MAIN = 1.0
"""The largest aftershock's magnitude over the main shock's."""

_SMALLEST, _LARGEST = 3.0, 9.5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_STEP = 0.2
_LOG_PGV = np.arange(-1.0, 7.7, _STEP, dtype=np.float32)
_LOGS = {"PGV": _LOG_PGV, "PGA": _LOG_PGV - np.float32(np.log(100))}


def falling_state(fragility: Fragility) -> str:
    """A rigid block that reaches near collapse has overturned. A fit with no collapses takes it too."""
    return "collapse" if "collapse" in fragility.curves else "near_collapse"


def earthquake_at(origin: Origin, magnitude: float | None = None) -> Earthquake:
    """At its place, with its depth and mechanism; by default with its magnitude too."""
    magnitude = magnitude or min(max(origin.magnitude, _SMALLEST), _LARGEST)
    lon, depth = (origin.lon + 180) % 360 - 180, min(max(origin.depth, 0), 300)
    return Earthquake(magnitude=magnitude, lon=lon, lat=origin.lat, depth=depth, rake=origin.rake)


def model_of(origin: Origin, gmm: str) -> Branch:
    return model_for(earthquake_at(origin), gmm)


def reaches(origin: Origin, portfolio: Portfolio) -> Array:
    return within_reach(origin.magnitude, (origin.lon, origin.lat), portfolio.lon, portfolio.lat)


class _Size(NamedTuple):
    """One magnitude: its share of the aftershocks, and from :func:`rupture_shares`."""

    aftershock: Earthquake
    share: float
    at_km: Array


def _sizes(origin: Origin, model: Branch) -> list[_Size]:
    half = (min(origin.magnitude + MOST_ABOVE_MAIN, _LARGEST) - LEAST_MAGNITUDE) / 2
    magnitudes = LEAST_MAGNITUDE + half * (_NODES + 1)
    shares = half * _WEIGHTS * np.log(10) * 10 ** (LEAST_MAGNITUDE - magnitudes)
    aftershocks = (earthquake_at(origin, each) for each in magnitudes.tolist())
    return [
        _Size(each, share, rupture_shares(each, model.metric))
        for each, share in zip(aftershocks, shares.tolist(), strict=True)
    ]


def _shaking(size: _Size, model: Branch, measure: Measure, places: Array, rings: Array) -> Array:
    """The shares of such aftershocks at each level of shaking: shape (places, levels).

    ``places`` has rows of longitude, latitude, Vs30 and the doubt about its logarithm.
    """
    lon, lat, vs30, doubt = places
    own, softer, harder = (
        predicted(size.aftershock, model, measure, lon, lat, vs30 * np.exp(side * doubt), KM[:, None])
        for side in (0, -1, 1)
    )
    sigma = np.hypot(own.sigma, (softer.log_median - harder.log_median) / 2).T.astype(np.float32)
    z = (_LOGS[measure] - own.log_median.T.astype(np.float32)[..., None]) / sigma[..., None]
    weights = (rings @ size.at_km / sigma * _STEP / np.sqrt(2 * np.pi)).astype(np.float32)
    return np.asarray((weights[:, None] @ np.exp(-np.minimum(z * z, 120) / 2))[:, 0], float)


def _chances(fragility: Fragility, asset: Asset, count: int, magnitude: float) -> Array:
    """Of falling, at each level, for a stack of ``count``."""
    levels = np.broadcast_to(np.exp(_LOGS[fragility.measure]), (count, len(_LOG_PGV)))
    state = falling_state(fragility)
    return at_magnitude(fragility, asset, Mix.only(magnitude)).exceedance(levels, up_to=state)[state]


@lru_cache(maxsize=128)
def chances_of_falling(
    origin: Origin, portfolio: Portfolio, fragilities: Sequence[Fragility], gmm: str, more_lean: float
) -> Array:
    """In one aftershock of M 5 or more: shape (2, monuments), as each is and with ``more_lean`` degrees."""
    found, near = np.zeros((2, len(portfolio))), np.flatnonzero(reaches(origin, portfolio))
    if origin.magnitude + MOST_ABOVE_MAIN <= LEAST_MAGNITUDE or not len(near):
        return found
    model = model_of(origin, gmm)
    sizes, grounds = _sizes(origin, model), grounds_for(portfolio, model)
    places = np.array([portfolio.lon, portfolio.lat, grounds.vs30, grounds.doubt])

    def fill(group: Alike) -> None:
        at, both = near[group.positions], (group.fragility, leaning_more(group, more_lean))
        rings = epicentre_shares(origin, portfolio.lon[at], portfolio.lat[at])
        for size in sizes:
            shaking = size.share * _shaking(size, model, group.fragility.measure, places[:, at], rings)
            for row, each in enumerate(both):
                chances = _chances(each, portfolio.assets[at[0]], len(at), size.aftershock.magnitude)
                found[row, at] += (shaking * chances).sum(axis=1)

    listed = near.tolist()
    groups = alike([portfolio.assets[at] for at in listed], [fragilities[at] for at in listed])
    on_all_cores(fill, list(groups))
    return np.maximum.accumulate(found)
