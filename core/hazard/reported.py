"""The shaking of a reported earthquake, with the doubt about its magnitude, place and fault."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.special import ndtri
from scipy.stats import qmc

from stylobate.core.errors import InputError
from stylobate.core.geography import KM_PER_DEGREE, distance_km
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.gmm.branch import Branch, Metric
from stylobate.core.hazard.gmm.catalogue import DEFAULT_MODEL, ground_motion
from stylobate.core.hazard.gmm.model import Prediction
from stylobate.core.hazard.origin import Origin
from stylobate.core.hazard.ruptures import Ruptures
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.hazard.stations import Stations
from stylobate.core.hazard.what_if import FAULTS, Earthquake, conditioned, model_for, predicted, range_notes
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array, Measure
from stylobate.core.structures.portfolio import Portfolio

MAGNITUDE_DOUBT, OTHER_MAGNITUDE_DOUBT, PLACE_DOUBT_KM = 0.15, 0.3, 5.0
"""Standard deviations: of a moment magnitude, of any other, and of the epicentre in each direction."""

_RUPTURES = 32
_USUAL_DEPTH_KM, _LEAST_MAGNITUDE = 10.0, 3.0
_SATURATES = 5.8
_FELT_G = 0.01
_OFF_FAULT_KM, _DEEPEST_FAULT_KM = 50.0, 700.0
_FAULT_STEPS = np.linspace(0, 1, 16)


def _central(bulletin: Bulletin) -> Earthquake:
    """Without a mechanism it is a thrust where that would put it on an interface, and else a normal fault."""
    depth = min(max(_USUAL_DEPTH_KM if bulletin.depth is None else bulletin.depth, 0.0), 300.0)
    magnitude = min(max(bulletin.magnitude or 0, _LEAST_MAGNITUDE), 9.5)
    earthquake = Earthquake(magnitude=magnitude, lon=bulletin.lon, lat=bulletin.lat, depth=depth)
    if bulletin.planes:
        return _on_plane(earthquake, bulletin.planes[0])
    if bulletin.rake is not None:
        return earthquake.replace(rake=(bulletin.rake + 180) % 360 - 180)
    thrust = earthquake.replace(rake=90)
    return thrust if thrust.tectonics == "interface" else earthquake


def _on_plane(earthquake: Earthquake, plane: tuple[float, float, float]) -> Earthquake:
    strike, dip, rake = plane
    return earthquake.replace(strike=strike % 360, dip=min(max(dip, 10), 90), rake=(rake + 180) % 360 - 180)


@dataclass(frozen=True, eq=False)
class _Source:
    bulletin: Bulletin
    earthquake: Earthquake
    model: Branch

    @property
    def magnitude_doubt(self) -> float:
        return MAGNITUDE_DOUBT if self.bulletin.is_moment or self.bulletin.fault else OTHER_MAGNITUDE_DOUBT

    @cached_property
    def _ruptures(self) -> Ruptures:
        """Equally likely ones: of any strike or on either nodal plane, with the epicentre anywhere along."""
        earthquake, planes, found = self.earthquake, self.bulletin.planes, []
        points = (qmc.Sobol(4, scramble=False).random(_RUPTURES) + 0.5 / _RUPTURES).tolist()
        for turn, along, east, north in points:
            one = (
                _on_plane(earthquake, planes[int(turn * len(planes))])
                if planes
                else earthquake.replace(strike=360 * turn)
            )
            rupture, strike = one.rupture, np.radians(one.strike)
            km = PLACE_DOUBT_KM * ndtri([east, north]) + (along - 0.5) * rupture.length * [
                np.sin(strike),
                np.cos(strike),
            ]
            rupture.lon[:] += km[0] / KM_PER_DEGREE / np.cos(np.radians(one.lat))
            rupture.lat[:] += km[1] / KM_PER_DEGREE
            found.append(rupture)
        return Ruptures.joined(found)

    def _flat(self, lon: Array, lat: Array) -> Array:
        east = ((lon - self.bulletin.lon + 180) % 360 - 180) * np.cos(
            np.radians((lat + self.bulletin.lat) / 2)
        )
        return KM_PER_DEGREE * np.stack([east, lat - self.bulletin.lat], axis=-1)

    def _to_fault(self, metric: Metric, lon: Array, lat: Array) -> Array:
        corners, places = np.array(self.bulletin.fault), self._flat(lon, lat)
        flat = self._flat(corners[..., 0], corners[..., 1])
        if metric == "surface":
            outline = shapely.union_all(shapely.convex_hull(shapely.multipoints(flat)))
            return np.asarray(shapely.distance(outline, shapely.points(places)))
        u, v = (each.ravel() for each in np.meshgrid(_FAULT_STEPS, _FAULT_STEPS))
        weights = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
        mesh = (weights @ np.dstack([flat, corners[..., 2]])).reshape(-1, 3)
        return np.asarray(KDTree(mesh).query(np.column_stack([places, 0 * lon]))[0])

    def distances_km(self, lon: Array, lat: Array) -> Array:
        """By the model's metric: shape (ruptures, places)."""
        metric = self.model.metric
        if metric == "hypocentre":
            return np.hypot(
                distance_km(lon, lat, self.bulletin.lon, self.bulletin.lat), self.earthquake.depth
            )[None]
        if self.bulletin.fault:
            return self._to_fault(metric, lon, lat)[None]
        ruptures = self._ruptures
        return (ruptures.distance_km if metric == "surface" else ruptures.rupture_distance_km)(lon, lat).T

    def predict(self, measure: Measure, lon: Array, lat: Array, vs30: Array) -> Prediction:
        """Doubt about the magnitude moves all places together, and that about the rupture each by itself."""
        distances, earthquake = self.distances_km(lon, lat), self.earthquake
        motion = predicted(earthquake, self.model, measure, lon, lat, vs30, distances)
        smaller = earthquake.model_copy(update={"magnitude": earthquake.magnitude - self.magnitude_doubt})
        less = predicted(smaller, self.model, measure, lon, lat, vs30, distances).log_median
        return Prediction(
            motion.log_median.mean(axis=0),
            np.hypot(motion.tau.mean(axis=0), (motion.log_median - less).mean(axis=0)),
            np.hypot(motion.phi.mean(axis=0), motion.log_median.std(axis=0)),
        )


def origin_of(bulletin: Bulletin) -> Origin:
    origin = _central(bulletin).origin
    return origin.on_fault(np.array(bulletin.fault)) if bulletin.fault else origin


def check_fault(bulletin: Bulletin) -> None:
    """A finite fault must lie by its own epicentre."""
    if not bulletin.fault:
        return
    corners = np.array(bulletin.fault)
    source = _Source(bulletin, _central(bulletin), ground_motion(DEFAULT_MODEL))
    km = source.distances_km(np.array([bulletin.lon]), np.array([bulletin.lat])).item()
    if km > _OFF_FAULT_KM:
        raise InputError(
            phrase(
                "the fault lies {km:,.0f} km from the epicentre. Is it of another earthquake, or are its "
                "corners' longitude and latitude swapped? The longitude comes first.",
                km=km,
            )
        )
    if (deepest := corners[..., 2].max()) > _DEEPEST_FAULT_KM:
        raise InputError(
            phrase(
                "the fault goes {deepest:,.0f} km deep. Its corners' depths must be in km.", deepest=deepest
            )
        )


def _notes(bulletin: Bulletin, earthquake: Earthquake) -> list[Note]:
    notes = [
        *bulletin.notes,
        *(
            caution("bad_value", "A bad value was left out: {fault}.", fault=fault)
            for fault in bulletin.faults
        ),
    ]
    kind = bulletin.magnitude_type
    if kind and not bulletin.is_moment:
        notes.append(
            caution(
                "not_mw",
                "The magnitude of {magnitude:.1f} is {kind}, and not Mw. It was taken as Mw, with more "
                "doubt.",
                magnitude=earthquake.magnitude,
                kind=kind,
            )
        )
    elif not kind:
        notes.append(caution("not_mw", "The magnitude's type is not stated. It was taken as Mw."))
    if kind and not bulletin.is_moment and (bulletin.magnitude or 0) >= _SATURATES:
        notes.append(
            caution(
                "may_saturate",
                "{kind} levels off for large earthquakes, so this one may be larger than {magnitude:.1f}. "
                "Expect a revision.",
                magnitude=earthquake.magnitude,
                kind=kind,
            )
        )
    if bulletin.depth is None:
        notes.append(
            caution(
                "no_depth",
                "No depth is given, so {usual_depth_km:g} km was taken.",
                usual_depth_km=_USUAL_DEPTH_KM,
            )
        )
    if not bulletin.planes and bulletin.rake is None:
        notes.append(
            caution(
                "no_mechanism",
                "No mechanism is given, so a {fault} was assumed.",
                fault=FAULTS[earthquake.mechanism],
            )
        )
    if (bulletin.magnitude or 0) < _LEAST_MAGNITUDE:
        notes.append(
            caution(
                "extrapolated",
                "The models start at magnitude {least_magnitude:g}, so that was taken: it overstates the "
                "shaking.",
                least_magnitude=_LEAST_MAGNITUDE,
            )
        )
    return notes


def _label(bulletin: Bulletin, model: Branch) -> str:
    named = {"earthquake": bulletin.title, "model": model.title}
    if bulletin.fault:
        return phrase("{earthquake}, on its finite fault, with doubt about its magnitude; {model}", **named)
    if bulletin.planes:
        return phrase(
            "{earthquake}, on either nodal plane, with doubt about its magnitude and place; {model}", **named
        )
    return phrase("{earthquake}, on any strike, with doubt about its magnitude and place; {model}", **named)


def reported_scenario(
    portfolio: Portfolio, bulletin: Bulletin, gmm: str, stations: Stations | None = None
) -> Scenario:
    """As :func:`what_if`, averaged over what the bulletin leaves in doubt."""
    if bulletin.deleted:
        raise InputError(phrase("{bulletin}: its agency has deleted it.", bulletin=bulletin.title))
    if bulletin.magnitude is None or bulletin.time is None:
        raise InputError(
            phrase(
                "the event '{id}' has no magnitude or no time: it may have been merged into another.",
                id=bulletin.id,
            )
        )
    check_fault(bulletin)
    earthquake = _central(bulletin)
    source = _Source(bulletin, earthquake, model_for(earthquake, gmm))
    label = _label(bulletin, source.model)
    notes = _notes(bulletin, earthquake)
    if not bulletin.is_earthquake:
        notes.append(
            caution(
                "no_earthquake",
                "Its agency lists it as '{kind}', and not as an earthquake.",
                kind=bulletin.kind,
            )
        )
    distance = source.distances_km(portfolio.lon, portfolio.lat).mean(axis=0)
    notes += range_notes(portfolio, earthquake, source.model, distance, _FELT_G)
    scenario = conditioned(portfolio, earthquake, source.model, source.predict, label, notes, stations)
    return replace(scenario, sources=(origin_of(bulletin),), title=bulletin.title, time=bulletin.time)
