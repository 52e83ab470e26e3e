"""The places at which hazard is given, and which of them each asset takes."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.errors import InputError, some_of
from stylobate.core.geography import chord_to_km, distance_km, unit_vectors
from stylobate.core.language.notes import Note, caution, monuments
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array
from stylobate.core.structures.portfolio import Portfolio

_SAME_PLACE_KM = 0.05
_VS30_TOLERANCE = 0.15


@dataclass(frozen=True, eq=False)
class Sites:
    """Site ids, with NaN for what a file does not state. Sites without a place are matched by id."""

    ids: list[str]
    lon: Array
    lat: Array
    vs30: Array

    @classmethod
    def of(
        cls, ids: list[str], lon: Array | None = None, lat: Array | None = None, vs30: Array | None = None
    ) -> "Sites":
        lon, lat, vs30 = (
            np.full(len(ids), np.nan) if v is None else np.asarray(v, float) for v in (lon, lat, vs30)
        )
        return cls(list(ids), lon, lat, vs30)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def located(self) -> bool:
        return bool(np.isfinite(self.lon).all())


@dataclass(frozen=True, eq=False)
class SiteMatch:
    """For each asset, the index of its site (-1 if it is not covered) and the distance to the nearest."""

    index: Array
    distance_km: Array
    notes: tuple[Note, ...]

    @property
    def covered(self) -> Array:
        return self.index >= 0

    def without(self, assets: list[int]) -> "SiteMatch":
        """With these not covered, for a cause other than distance."""
        index, distance = self.index.copy(), self.distance_km.copy()
        index[assets], distance[assets] = -1, np.nan
        return SiteMatch(index, distance, self.notes)


def _strangers(portfolio: Portfolio, sites: Sites) -> list[Note]:
    """Rows under a misspelt id would be lost to their asset, and lower its rate unnoticed."""

    def loosely(key: str) -> str:
        return unicodedata.normalize("NFKC", key).casefold().strip(" .")

    unknown = [key for key in sites.ids if key not in portfolio.positions]
    spelt = {loosely(key): key for key in portfolio.ids}
    if near := [key for key in unknown if loosely(key) in spelt]:
        raise InputError(
            phrase(
                "the hazard names '{near}', and the portfolio '{spelt}'. Spell them alike.",
                near=near[0],
                spelt=spelt[loosely(near[0])],
            )
        )
    return (
        [
            caution(
                "unknown_sites",
                "The hazard's rows for {names} name no asset, and were not used.",
                names=some_of(unknown),
            )
        ]
        if unknown
        else []
    )


def on_other_ground(portfolio: Portfolio, vs30: Array) -> Array:
    """For each asset, whether its ground is known, and unlike the one beside it in ``vs30``."""
    own = portfolio.grounds
    apart = np.abs(np.log(own.vs30 / np.where(vs30 > 0, vs30, np.nan)))
    return own.known & (apart > np.maximum(own.doubt, _VS30_TOLERANCE))


def match_sites(portfolio: Portfolio, sites: Sites, max_distance_km: float = MAX_DISTANCE_KM) -> SiteMatch:
    """Give each asset the nearest site within ``max_distance_km``."""
    if not max_distance_km >= 0:
        raise InputError(
            phrase(
                "the site distance is {max_distance_km:g} km; it must be 0 or more.",
                max_distance_km=max_distance_km,
            )
        )
    named = pd.Index(sites.ids).get_indexer(portfolio.ids)
    if sites.located:
        chord, nearest = KDTree(unit_vectors(sites.lon, sites.lat)).query(
            unit_vectors(portfolio.lon, portfolio.lat)
        )
        # Two assets on one spot may stand on different ground: each keeps the site that was made for it.
        to_named = distance_km(portfolio.lon, portfolio.lat, sites.lon[named], sites.lat[named])
        own = (named >= 0) & (to_named < _SAME_PLACE_KM)
        distance = np.where(own, to_named, chord_to_km(chord))
        index = np.where(distance <= max_distance_km + 1e-6, np.where(own, named, nearest), -1)
    else:
        index, distance = named, np.where(named >= 0, 0.0, np.nan)
    ids, notes = np.array(portfolio.ids), [] if sites.located else _strangers(portfolio, sites)
    if (index < 0).any():
        left = monuments(ids[index < 0])
        notes.append(
            caution(
                "not_covered",
                "Not covered (no hazard site within {km:g} km): {monuments}.",
                km=max_distance_km,
                monuments=left,
            )
            if sites.located
            else caution(
                "not_covered", "Not covered (the hazard names no such asset): {monuments}.", monuments=left
            )
        )
    unlike = (index >= 0) & on_other_ground(portfolio, sites.vs30[index])
    if unlike.any():
        notes.append(
            caution(
                "other_ground",
                "The hazard was computed for other ground (Vs30) than that of {monuments}.",
                monuments=monuments(ids[unlike]),
            )
        )
    return SiteMatch(index, distance, tuple(notes))
