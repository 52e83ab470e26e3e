"""The magnitudes of the earthquakes that bring each PGV to a site."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from stylobate.core.hazard.computed import CLASS_STEP, MAGNITUDE_EDGES, ComputedCurves
from stylobate.core.hazard.event_set import EventSet, Hazard
from stylobate.core.hazard.occurrence import COARSE, LOG_STEP, levels
from stylobate.core.quantities import Array
from stylobate.core.threads import on_all_cores

KNOTS = levels("PGV")[::COARSE]
_KNOT_STEP = COARSE * LOG_STEP
_EVENT_MAGNITUDES = np.linspace(5, 8, 13)
_FEW_SITES, _SITES_IN_A_PART = 1000, 100
_RING_KM = np.array([6.5, 15, 25, 39, 70, 100])
"""The middle of each of the computed curves' classes of distance."""


@dataclass(frozen=True, eq=False)
class MagnitudeShares:
    """For rising ``sites``, shares of shape (sites, :data:`KNOTS`, magnitudes) that sum to 1.

    Computed curves also give the mean :func:`remoteness` of each share's earthquakes.
    """

    sites: Array
    magnitudes: Array
    shares: Array
    remoteness: Array | None = None


def _log_distance(km: Array) -> Array:
    return np.log(np.hypot(np.minimum(km, 100), 8) / 25)


def _usual_log_distance(magnitude: Array) -> Array:
    """A line through the earthquakes that the atlas expects to damage columns round the Mediterranean."""
    return 0.7 * (np.clip(magnitude, 5, 8) - 6.5)


def remoteness(magnitude: Array, km: Array) -> Array:
    """How much farther an earthquake is than is usual for a damaging one of its size, as a logarithm."""
    return _log_distance(km) - _usual_log_distance(magnitude)


def _shares(rates: Array) -> Array:
    """A PGV that never comes takes the shares of the nearest weaker one that does, or else of the weakest."""
    comes = rates.sum(axis=2) > 0
    weaker = np.maximum.accumulate(np.where(comes, np.arange(len(KNOTS)), -1), axis=1)
    nearest = np.where(weaker < 0, comes.argmax(axis=1)[:, None], weaker)
    filled = rates[np.arange(len(rates))[:, None], nearest] + 1e-300
    return (filled / filled.sum(axis=2, keepdims=True)).astype(np.float32)


def _of_curves(hazard: ComputedCurves, sites: Array) -> MagnitudeShares:
    """From the rates just under and over each PGV, as the plan site draws them."""
    reach, middles = round(CLASS_STEP / _KNOT_STEP), (MAGNITUDE_EDGES[1:] + MAGNITUDE_EDGES[:-1]) / 2
    wider = KNOTS[0] * np.exp(_KNOT_STEP * np.arange(-reach, len(KNOTS) + reach))
    rings, causes = _log_distance(_RING_KM), hazard.pgv_causes(sites)
    shares, farther = np.zeros((2, len(sites), len(KNOTS), len(middles)), np.float32)

    def fill(part: Array) -> None:
        exceeded = hazard.at_cause_rates("PGV", sites[part], wider)
        between = exceeded[:, : -2 * reach] - exceeded[:, 2 * reach :]
        rates, moments = between @ causes[part].sum(axis=3), between @ (causes[part] @ rings)
        shares[part] = _shares(np.maximum(rates, 0))
        mean = (moments / np.maximum(rates, 1e-30)).clip(rings[0], rings[-1])
        farther[part] = (mean - _usual_log_distance(middles)) * (rates > 0)

    on_all_cores(fill, np.array_split(np.arange(len(sites)), 1 + len(sites) // _SITES_IN_A_PART))
    return MagnitudeShares(sites, middles, shares, farther)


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
        from scipy.ndimage import gaussian_filter1d  # Slow to import.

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
        if len(hazard.sites) <= _FEW_SITES:  # Then no other asset needs a second reading.
            sites = np.arange(len(hazard.sites))
        if isinstance(hazard, ComputedCurves):
            _found[key] = _of_curves(hazard, sites)
        elif isinstance(hazard, EventSet):
            _found[key] = _of_events(hazard, sites)
    return _found[key]
