"""The magnitudes of the earthquakes that bring each PGV to a site."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy.ndimage import gaussian_filter1d

from stylobate.core.hazard.computed import CLASS_STEP, MAGNITUDE_EDGES, ComputedCurves
from stylobate.core.hazard.event_set import EventSet, Hazard
from stylobate.core.hazard.occurrence import COARSE, LOG_STEP, levels
from stylobate.core.quantities import Array

KNOTS = levels("PGV")[::COARSE]
_KNOT_STEP = COARSE * LOG_STEP
_EVENT_MAGNITUDES = np.linspace(5, 8, 13)
_SITES_AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class MagnitudeShares:
    """For rising ``sites``, shares of shape (sites, :data:`KNOTS`, magnitudes) that sum to 1."""

    sites: Array
    magnitudes: Array
    shares: Array


def _shares(rates: Array) -> Array:
    """A PGV that never comes takes the shares of the nearest weaker one that does, or else of the weakest."""
    comes = rates.sum(axis=2) > 0
    weaker = np.maximum.accumulate(np.where(comes, np.arange(len(KNOTS)), -1), axis=1)
    nearest = np.where(weaker < 0, comes.argmax(axis=1)[:, None], weaker)
    filled = rates[np.arange(len(rates))[:, None], nearest] + 1e-300
    return (filled / filled.sum(axis=2, keepdims=True)).astype(np.float32)


def _of_curves(hazard: ComputedCurves, sites: Array) -> MagnitudeShares:
    """From the rates just under and over each PGV, as the plan site draws them."""
    reach, parts = round(CLASS_STEP / _KNOT_STEP), []
    wider = KNOTS[0] * np.exp(_KNOT_STEP * np.arange(-reach, len(KNOTS) + reach))
    for part in np.array_split(sites, 1 + len(sites) // _SITES_AT_ONCE):
        exceeded = hazard.exceeded_by_magnitude(part, wider)
        parts.append(_shares(np.maximum(exceeded[:, : -2 * reach] - exceeded[:, 2 * reach :], 0)))
    return MagnitudeShares(sites, (MAGNITUDE_EDGES[1:] + MAGNITUDE_EDGES[:-1]) / 2, np.concatenate(parts))


def _neighbours(place: Array, count: int) -> tuple[tuple[Array, Array], ...]:
    """The two whole numbers round each place, each with its weight."""
    place = np.clip(place, 0, count - 1)
    below = np.minimum(place.astype(int), count - 2)
    return (below, below + 1 - place), (below + 1, place - below)


def _of_events(hazard: EventSet, sites: Array) -> MagnitudeShares:
    row_of_site = np.full(len(hazard.sites), -1)
    row_of_site[sites] = np.arange(len(sites))
    count = len(_EVENT_MAGNITUDES)
    sizes = np.interp(hazard.events["magnitude"].to_numpy(float), _EVENT_MAGNITUDES, np.arange(count))
    rates = np.zeros((len(sites), len(KNOTS), count))
    for rows in hazard.chunks():
        wanted = np.flatnonzero((row_of_site[rows.site] >= 0) & (rows.intensities["PGV"] > KNOTS[0]))
        event, first = rows.event[wanted], row_of_site[rows.site[wanted]] * len(KNOTS)
        place = np.log(rows.intensities["PGV"][wanted] / KNOTS[0]) / _KNOT_STEP
        for size, part in _neighbours(sizes[event], count):
            for knot, weight in _neighbours(place, len(KNOTS)):
                np.add.at(
                    rates.reshape(-1), (first + knot) * count + size, hazard.rates[event] * part * weight
                )
    if scatter := hazard.scatter("PGV"):
        rates = gaussian_filter1d(rates, scatter / _KNOT_STEP, axis=1, truncate=6)
    return MagnitudeShares(sites, _EVENT_MAGNITUDES, _shares(rates))


_found: WeakKeyDictionary[object, MagnitudeShares] = WeakKeyDictionary()


def knows_magnitudes(hazard: Hazard) -> bool:
    if isinstance(hazard, EventSet):
        return hazard.has_ruptures and bool(hazard.events["magnitude"].notna().all())
    return isinstance(hazard, ComputedCurves)


def magnitude_shares(hazard: Hazard, sites: Array) -> MagnitudeShares | None:
    """For these distinct, rising sites, and perhaps more. None if the hazard does not tell."""
    if not knows_magnitudes(hazard):
        return None
    # A set whose PGV is derived is made anew for each use, and shares its sites with the set that it is from.
    key = hazard.sites if hazard.scatter("PGV") else hazard
    if key not in _found or not np.isin(sites, _found[key].sites).all():
        if len(hazard.sites) <= _SITES_AT_ONCE:
            sites = np.arange(len(hazard.sites))
        if isinstance(hazard, ComputedCurves):
            _found[key] = _of_curves(hazard, sites)
        elif isinstance(hazard, EventSet):
            _found[key] = _of_events(hazard, sites)
    return _found[key]
