"""The bundled atlas: hazard derived from ESHM20 on a grid of 0.1°, at any assets on their own ground."""

from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.formats.saved_computed import StoredTables
from stylobate.core.geography import chord_to_km, unit_vectors
from stylobate.core.hazard.atlas_regions import TITLES, region_of
from stylobate.core.hazard.computed import (
    CAUSE_RATES,
    LEVEL_STEP,
    NEVER,
    ComputedCurves,
    Tables,
    log_interpolated,
)
from stylobate.core.hazard.sites import SiteMatch, Sites
from stylobate.core.language.notes import Note, caution, monuments
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import MEASURES, Array, Measure
from stylobate.core.structures.asset import ROCK_VS30
from stylobate.core.structures.portfolio import Portfolio

NAME = "eshm20"
FOLDER = Path(str(resources.files("stylobate.portfolios"))) / "atlas"
LABEL = phrase("Mediterranean atlas, derived from ESHM20, background approximated")
CREDIT = phrase(
    "The atlas is computed by Stylobate from the European Seismic Hazard Model 2020 (Danciu et al. 2021, "
    "EFEHR; CC BY 4.0). It is not ESHM20's own result, and its authors have not endorsed it."
)
OTHER_VS30 = (180.0, 400.0, 1100.0)
"""m/s. The models take harder ground as they take the last."""
MAP_YEARS = 475

_GROUND_NODES, _GROUND_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_NEIGHBOURS, _NEIGHBOUR_KM = 4, 12.0
_CHECKS_WELL = 0.15
_LEAST_CHECKED_PGA = 0.1
"""g at 475 years. The published values that check the atlas are all of places that shake more."""
_INCOMPLETE = caution(
    "atlas_incomplete",
    "The atlas leaves out volcanic and cratonic earthquakes, and here they matter: rates are too low.",
)
_QUIET = caution(
    "atlas_unchecked",
    "The atlas could not be checked in so quiet a place. At one in Germany, its method gave shaking about "
    "40% too strong.",
)


@cache
def _stored() -> StoredTables:
    return StoredTables({path.name: path for path in FOLDER.iterdir()}, "the atlas")


@cache
def _nodes() -> KDTree:
    sites = _stored().sites
    return KDTree(unit_vectors(sites["lon"], sites["lat"]), balanced_tree=False)


def _neighbours(lon: Array, lat: Array) -> tuple[Array, Array, Array]:
    """For each place: the nodes round it, nearest first, their weights, and the distance to the nearest."""
    chords, nodes = _nodes().query(unit_vectors(lon, lat), _NEIGHBOURS)
    km = chord_to_km(chords)
    weights = (np.maximum(_NEIGHBOUR_KM - km, 1e-9) / np.maximum(km, 1e-3)).astype(np.float32)
    return nodes, weights / weights.sum(axis=1, keepdims=True), km[:, 0]


def covers(lon: Array, lat: Array) -> Array:
    return _neighbours(lon, lat)[2] <= MAX_DISTANCE_KM


def map_pga(lon: Array, lat: Array) -> Array:
    """PGA on rock at :data:`MAP_YEARS`; NaN outside the atlas."""
    nodes, weights, km = _neighbours(lon, lat)
    pga = (_stored().sites["map_pga"].to_numpy()[nodes] * weights).sum(axis=1)
    return np.where(km <= MAX_DISTANCE_KM, pga, np.nan)


def _on_own_ground(mean: Array, shifts: Array, vs30: Array) -> Array:
    """For each level, the place among the levels on rock that is exceeded as often."""
    knots = np.log(np.insert(OTHER_VS30, 2, ROCK_VS30))
    at = np.interp(np.log(vs30), knots, np.arange(len(knots)))
    weights = np.maximum(1 - np.abs(at[:, None] - np.arange(len(knots))), 0)
    by_rate = np.einsum("sk,skmr->smr", weights, np.insert(shifts, 2, 0, axis=1))
    own = positions = np.broadcast_to(np.arange(mean.shape[-1], dtype=float), mean.shape)
    for _ in range(2):  # The shift depends a little on the rate, and so on itself.
        rates = np.maximum(log_interpolated(mean, positions), NEVER)
        place = np.interp(-np.log(rates), -np.log(CAUSE_RATES), np.arange(len(CAUSE_RATES)))
        positions = own - np.log(log_interpolated(np.exp(by_rate), place)) / LEVEL_STEP
    return positions


def _over_likely_ground(mean: Array, shifts: Array, vs30: Array, doubt: Array) -> Array:
    """The mean rates, averaged over all that the ground may be."""
    total = np.zeros_like(mean)
    for node, weight in zip(_GROUND_NODES, _GROUND_WEIGHTS / _GROUND_WEIGHTS.sum(), strict=True):
        total += weight * log_interpolated(mean, _on_own_ground(mean, shifts, vs30 * np.exp(doubt * node)))
    return total


def _site_slopes(shifts: Array) -> Array:
    """How fast ln(shaking) grows as ln(Vs30) falls, for the rarer rates: shape (sites, measures)."""
    return np.abs(shifts[:, 1, :, 1:].mean(axis=-1)) / np.log(ROCK_VS30 / OTHER_VS30[1])


def _cautions(lon: Array, lat: Array, nearest: Array, vs30: Array) -> dict[Note, Array]:
    stored, regions = _stored(), region_of(lon, lat)
    quiet = stored.sites["map_pga"].to_numpy()[nearest] < _LEAST_CHECKED_PGA
    cautions: dict[Note, Array] = {
        _INCOMPLETE: stored.sites["incomplete"].to_numpy()[nearest],
        _QUIET: quiet,
        caution(
            "ground_too_soft",
            "Ground softer than {least:g} m/s was taken as that, and needs a study of its own.",
            least=OTHER_VS30[0],
        ): vs30 < OTHER_VS30[0],
    }
    for region in np.unique(regions[~quiet]).tolist():
        here = (regions == region) & ~quiet
        if region not in stored.manifest["checks"]:
            cautions[
                caution(
                    "atlas_unchecked",
                    "The atlas could not be checked against published values in this region.",
                )
            ] = here
            continue
        low, _, high = stored.manifest["checks"][region]
        if max(1 - low, high - 1) > _CHECKS_WELL:
            cautions[
                caution(
                    "atlas_checks_badly",
                    "In {region} the atlas checks badly: its shaking is {low:.2f} to {high:.2f} times "
                    "ESHM20's own.",
                    region=TITLES[region],
                    low=low,
                    high=high,
                )
            ] = here
    return {text: applies for text, applies in cautions.items() if applies.any()}


@dataclass(frozen=True, eq=False, kw_only=True)
class AtlasCurves(ComputedCurves):
    """With a site at each asset that the atlas covers. ``ground_doubts`` has shape (sites, measures)."""

    ground_doubts: Array | None = None

    def ground_doubt(self, measure: Measure) -> Array | None:
        return None if self.ground_doubts is None else self.ground_doubts[:, MEASURES.index(measure)]

    def match(self, portfolio: Portfolio, max_distance_km: float) -> SiteMatch:
        found = super().match(portfolio, 0.0)
        outside = np.array(portfolio.ids)[~found.covered]
        notes = (
            (
                caution(
                    "not_covered",
                    "Not covered (outside the atlas): {monuments}.",
                    monuments=monuments(outside),
                ),
            )
            if len(outside)
            else ()
        )
        return SiteMatch(found.index, np.where(found.covered, 0.0, np.nan), notes)


@lru_cache(maxsize=16)
def atlas_hazard(portfolio: Portfolio) -> ComputedCurves:
    """Curves for PGA and PGV at each asset, between the nodes round it and for its own ground.

    Where that is unknown or only mapped, the mean is averaged over it, and the fractiles are its median's.
    """
    stored = _stored()
    nodes, weights, km = _neighbours(portfolio.lon, portfolio.lat)
    covered = np.flatnonzero(km <= MAX_DISTANCE_KM)
    kept = covered if len(covered) else np.zeros(1, int)  # With none, a site that no asset can match.
    nodes, weights, vs30 = nodes[kept], weights[kept], portfolio.grounds.vs30[kept]
    needed, rows = np.unique(nodes, return_inverse=True)

    def between(values: Array) -> Array:
        shape = (-1,) + (1,) * (values.ndim - 1)
        return sum(values[rows[:, k]] * weights[:, k].reshape(shape) for k in range(_NEIGHBOURS))  # type: ignore[return-value]

    mean, fractiles = (stored.rates(between(logs)) for logs in stored.log_rates(needed))
    shifts, unknown = between(stored.ground(needed)), portfolio.unvisited_ground[kept]
    averaged = _over_likely_ground(
        mean[unknown], shifts[unknown], vs30[unknown], portfolio.grounds.doubt[kept][unknown]
    )
    if len(soil := np.flatnonzero(vs30 != ROCK_VS30)):
        positions = _on_own_ground(mean[soil], shifts[soil], vs30[soil])
        fractiles[soil] = log_interpolated(fractiles[soil], positions[:, None])
        mean[soil] = np.minimum.accumulate(log_interpolated(mean[soil], positions), axis=-1)
    mean[unknown] = np.minimum.accumulate(averaged, axis=-1)
    nearest = nodes[:, 0]
    lon, lat = portfolio.lon[kept], portfolio.lat[kept] if len(covered) else np.full(1, -90.0)
    return AtlasCurves.of(
        Tables(
            mean.astype(float),
            fractiles,
            lambda site: stored.causes(nearest[site]),
            lambda sites: stored.magnitudes(nearest[sites]),
        ),
        label=LABEL,
        sites=Sites.of([portfolio.ids[index] for index in kept.tolist()], lon, lat, vs30),
        cautions=_cautions(lon, lat, nearest, vs30),
        ground_doubts=_site_slopes(shifts) * portfolio.grounds.doubt[kept, None],
        credit=CREDIT,
    )
