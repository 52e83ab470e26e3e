"""The shaking from a stated earthquake, sharpened by any station readings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np
from pydantic import Field

from stylobate.core.errors import InputError, some_of
from stylobate.core.geography import distance_km
from stylobate.core.hazard.conditioning import Conditioner
from stylobate.core.hazard.gmm.branch import Branch, Crustal, Ground, Metric, Path
from stylobate.core.hazard.gmm.catalogue import DEFAULT_MODEL, ground_motion
from stylobate.core.hazard.gmm.model import Prediction
from stylobate.core.hazard.origin import Origin
from stylobate.core.hazard.reach import DOUBT_GROWS_TO_KM, LEAST_DECAY_PER_KM, within_reach
from stylobate.core.hazard.ruptures import SCALING, Ruptures, finite_ruptures
from stylobate.core.hazard.scenario import LognormalField, Scenario
from stylobate.core.hazard.stations import Stations
from stylobate.core.hazard.subduction import INTERFACE_KM, forearc_km, tectonics_of
from stylobate.core.language.notes import Note, about, caution, monuments, question, remark
from stylobate.core.language.phrases import arranged, phrase, plural
from stylobate.core.model import Model, Text
from stylobate.core.quantities import MEASURES, Array, Measure
from stylobate.core.structures.asset import ROCK_VS30
from stylobate.core.structures.ground import Grounds
from stylobate.core.structures.portfolio import Portfolio

Predict: TypeAlias = Callable[[Measure, Array, Array, Array], Prediction]
"""A model at longitudes, latitudes and Vs30."""

AUTOMATIC = {"auto": DEFAULT_MODEL, "eshm20": "kotha2020"}
"""Choices that take BC Hydro where depth and place call for it, each with its model for the crust."""
TAKEN_AS_ROCK = caution(
    "taken_as_rock",
    "Its ground is not recorded, and this model takes it as rock. Softer ground would shake more: ESHM20's "
    "models allow for that.",
)
FAULTS = {
    "normal": phrase("normal fault"),
    "reverse": phrase("reverse fault"),
    "strike-slip": phrase("strike-slip fault"),
}
"""By mechanism."""
_DEEP_MODELS = {"interface": "bchydro-interface", "slab": "bchydro-slab"}
_INTERFACE_DIP = 20.0
_ASPECT_RATIO = 1.5
_SURPRISING_EVENT_TERM = 3.5
_SURPRISING_RATIO = 20.0


class Earthquake(Model):
    """Moment magnitude, epicentre, depth in km, and the fault's angles in degrees.

    Unless it is given, the dip is 60° for a normal fault, 40° for a reverse one and 90° for strike-slip;
    20° on a subduction interface.
    """

    magnitude: float = Field(ge=3, le=9.5)
    lon: float = Field(ge=-180, le=180)
    lat: float = Field(ge=-90, le=90)
    depth: float = Field(default=10.0, ge=0, le=300)
    rake: float = Field(default=-90.0, ge=-180, le=180)
    strike: float = Field(default=90.0, ge=0, le=360)
    dip: float | None = Field(default=None, gt=0, le=90)
    name: Text = ""

    @property
    def mechanism(self) -> str:
        return "strike-slip" if not 30 < abs(self.rake) < 150 else "normal" if self.rake < 0 else "reverse"

    @property
    def tectonics(self) -> str:
        """ "crust", "interface" or "slab", from its depth, place and mechanism."""
        return tectonics_of(self.lon, self.lat, self.depth, self.mechanism == "reverse")

    @property
    def origin(self) -> Origin:
        return Origin(**self.model_dump(include=set(Origin.model_fields)))

    @property
    def rupture(self) -> Ruptures:
        usual = {"normal": 60.0, "reverse": 40.0, "strike-slip": 90.0}[self.mechanism]
        on_interface = self.tectonics == "interface"
        dip = self.dip or (_INTERFACE_DIP if on_interface else usual)
        values = [self.magnitude, self.lon, self.lat, self.depth, self.strike, dip, self.rake]
        magnitude, lon, lat, depth, strike, dips, rake = np.array(values, float)[:, None]
        area = SCALING["AllenHayesInterfaceLinear" if on_interface else "WC1994"](magnitude, rake)
        layer = (8.0, INTERFACE_KM[1]) if on_interface else (0.0, max(20.0, self.depth + 10))
        return finite_ruptures((lon, lat, depth), magnitude, (strike, dips, rake), area, _ASPECT_RATIO, layer)

    def reaches(self, portfolio: Portfolio) -> Array:
        return within_reach(self.magnitude, (self.lon, self.lat), portfolio.lon, portfolio.lat)

    def distance_km(self, metric: Metric, lon: Array, lat: Array) -> Array:
        if metric == "hypocentre":
            return np.hypot(distance_km(lon, lat, self.lon, self.lat), self.depth)
        rupture = self.rupture
        return (rupture.distance_km if metric == "surface" else rupture.rupture_distance_km)(lon, lat)[:, 0]


PRESETS = {
    # Magnitudes and epicentres are the USGS's. The Athens plane is that of its ShakeMap, after Tselentis and
    # Zahradnik (2000); the rakes, and the Corinth depth and north-dipping plane, are assumed.
    "athens-1999": Earthquake(
        name=phrase("Athens 1999"), magnitude=6.0, lon=23.605, lat=38.119, strike=123, dip=63
    ),
    "corinth-1981": Earthquake(
        name=phrase("Corinth 1981"), magnitude=6.7, lon=22.934, lat=38.222, strike=270, dip=45
    ),
}


def model_for(earthquake: Earthquake, gmm: str) -> Branch:
    """The model of that name, or for one of :data:`AUTOMATIC` the one that suits this earthquake."""
    if gmm.lower() not in AUTOMATIC:
        return ground_motion(gmm)
    return ground_motion(_DEEP_MODELS.get(earthquake.tectonics, AUTOMATIC[gmm.lower()]))


def grounds_for(portfolio: Portfolio, model: Branch) -> Grounds:
    """ESHM20's models leave unknown ground unknown. The others, which the demonstration uses, take rock."""
    return portfolio.grounds.on_rock_where_unknown() if isinstance(model, Crustal) else portfolio.grounds


def _on_own_ground(model: Conditioner, portfolio: Portfolio, grounds: Grounds) -> LognormalField:
    field = model.field(portfolio.lon, portfolio.lat, grounds.vs30)
    if not grounds.doubt.any():
        return field
    softer, harder = (
        model.predict(portfolio.lon, portfolio.lat, grounds.vs30 * np.exp(side * grounds.doubt)).log_median
        for side in (-1, 1)
    )
    return field.with_own_doubt(np.abs(softer - harder) / 2)


def _conditioner(measure: Measure, predict: Predict, stations: Stations | None) -> Conditioner:
    return Conditioner.of(
        measure, partial(predict, measure), stations, partial(predict, "PGA") if measure == "PGV" else None
    )


def conditioner(
    earthquake: Earthquake, measure: Measure, gmm: str, stations: Stations | None = None
) -> Conditioner:
    return _conditioner(measure, partial(predicted, earthquake, model_for(earthquake, gmm)), stations)


def predicted(
    earthquake: Earthquake,
    model: Branch,
    measure: Measure,
    lon: Array,
    lat: Array,
    vs30: Array,
    km: Array | None = None,
) -> Prediction:
    """A median, a tau and a phi for each place. ``km`` replaces the distances to the earthquake's rupture.

    The spread of the model's branches moves all places together, so it joins the between-event term.
    """
    source = np.array([[earthquake.magnitude], [earthquake.rake], [earthquake.depth]])
    path = Path(
        source[0], source[1], source[2], earthquake.distance_km(model.metric, lon, lat) if km is None else km
    )
    ground = Ground(vs30)
    if model.tectonics != "crust":
        ground = Ground(vs30, forearc_km=forearc_km((earthquake.lon, earthquake.lat), lon, lat))
    motion = model.predict(measure, path, ground)
    log_median = motion.log_median
    if (beyond := path.distance - model.max_distance_km).max(initial=0) > 0:
        at_edge = model.predict(measure, _no_further(path, model.max_distance_km), ground).log_median
        log_median = np.minimum(log_median, at_edge - LEAST_DECAY_PER_KM * np.maximum(beyond, 0))
    doubt = model.doubt(measure, _no_further(path, DOUBT_GROWS_TO_KM), ground)
    return Prediction(*np.broadcast_arrays(log_median, np.hypot(motion.tau, doubt), motion.phi))


def _no_further(path: Path, km: float) -> Path:
    return replace(path, distance=np.minimum(path.distance, km))


def range_notes(
    portfolio: Portfolio, earthquake: Earthquake, model: Branch, km: Array, least_g: float = 0.001
) -> list[Note]:
    """Where the model is extrapolated. Assets shaken by under ``least_g`` bring no warning of distance."""
    reached, vs30 = earthquake.reaches(portfolio), grounds_for(portfolio, model).vs30
    pga = np.exp(predicted(earthquake, model, "PGA", portfolio.lon, portfolio.lat, vs30, km).log_median)
    felt = reached & (pga >= least_g)
    return model.out_of_range(np.array([earthquake.magnitude]), km[felt], vs30[reached])


def what_if(
    portfolio: Portfolio, earthquake: Earthquake, gmm: str, stations: Stations | None = None
) -> Scenario:
    """PGA and PGV at each asset, on its own ground. The map is for rock."""
    model = model_for(earthquake, gmm)
    distance = earthquake.distance_km(model.metric, portfolio.lon, portfolio.lat)
    notes = range_notes(portfolio, earthquake, model, distance)
    place = phrase("What-if at {lat:.3f}°, {lon:.3f}°", lat=earthquake.lat, lon=earthquake.lon)
    label = phrase(
        "{earthquake}: M {magnitude:.1f}, {fault} striking {strike:g}°, {model}",
        earthquake=earthquake.name or place,
        magnitude=earthquake.magnitude,
        fault=FAULTS[earthquake.mechanism],
        strike=earthquake.strike,
        model=model.title,
    )
    predict = partial(predicted, earthquake, model)
    title = arranged("{place}, M {size:.1f}", place=earthquake.name or place, size=earthquake.magnitude)
    return replace(conditioned(portfolio, earthquake, model, predict, label, notes, stations), title=title)


def conditioned(
    portfolio: Portfolio,
    earthquake: Earthquake,
    model: Branch,
    predict: Predict,
    label: str,
    notes: list[Note],
    stations: Stations | None,
) -> Scenario:
    """The scenario that ``predict`` gives, sharpened by any stations."""
    grounds, reached = grounds_for(portfolio, model), earthquake.reaches(portfolio)
    if (as_rock := reached & ~grounds.known & (grounds.doubt == 0)).any():
        notes = [*notes, about(monuments(np.array(portfolio.ids)[as_rock]), TAKEN_AS_ROCK)]
    if (model.tectonics == "crust") != (earthquake.tectonics == "crust"):
        unsuited = (
            phrase(
                "The model is for shallow earthquakes; at a depth of {depth:g} km it may be far out.",
                depth=earthquake.depth,
            )
            if model.tectonics == "crust"
            else phrase(
                "The model is for subduction earthquakes; at a depth of {depth:g} km it may be far out.",
                depth=earthquake.depth,
            )
        )
        notes = [*notes, caution("unsuited_model", unsuited)]
    if stations:
        near = earthquake.distance_km("surface", stations.lon, stations.lat) <= model.max_distance_km
        if not near.any():
            raise InputError(
                phrase(
                    "no station lies within {max_distance_km:g} km of this earthquake. Are they of another "
                    "event, or are longitude and latitude swapped?",
                    max_distance_km=model.max_distance_km,
                )
            )
        notes += stations.notes
        if far := np.array(stations.ids)[~near].tolist():
            notes.append(
                remark(
                    "stations_left_out",
                    "Stations left out as beyond {max_distance_km:g} km ({number:,}): {names}.",
                    max_distance_km=model.max_distance_km,
                    number=len(far),
                    names=some_of(far, 4),
                )
            )
        stations, left_out = _credible(stations.take(np.flatnonzero(near)), predict)
        notes += left_out
        label = plural(
            "{earthquake}, conditioned on {count} station",
            "{earthquake}, conditioned on {count} stations",
            len(stations),
            earthquake=label,
        )
    models = {measure: _conditioner(measure, predict, stations) for measure in MEASURES}
    if stations:
        notes += _station_notes(models["PGA"], int((stations.readings.get("PGA", np.zeros(0)) > 0).sum()))
    measure_notes: dict[Measure, Note] = {"PGV": model.caveat} if model.caveat else {}
    for measure, each in models.items():
        if stations and each.stations.empty:
            measure_notes[measure] = caution(
                "no_reading",
                "No station has a {measure} reading, so {measure} is that of the model alone.",
                measure=measure,
            )
        elif stations and each.stations["borrowed"].all():
            measure_notes[measure] = caution(
                "pgv_inferred",
                "No station has a PGV reading, so PGV was inferred from their PGA, and is less sure.",
            )
    fields = {measure: _on_own_ground(each, portfolio, grounds) for measure, each in models.items()}
    return Scenario(
        label,
        {measure: replace(each, median=each.median * reached) for measure, each in fields.items()},
        tuple(notes),
        (earthquake.lon, earthquake.lat),
        lambda lon, lat: models["PGA"].median(lon, lat, np.full(len(lon), ROCK_VS30)),
        measure_notes=measure_notes,
        magnitude=earthquake.magnitude,
        reached=reached,
        sources=(earthquake.origin,),
    )


def _credible(stations: Stations, predict: Predict) -> tuple[Stations, list[Note]]:
    """Without those that read far too little. A dead channel or a wrong unit would call off visits."""
    weak = np.zeros(len(stations), bool)
    for measure, readings in stations.readings.items():
        median = np.exp(predict(measure, stations.lon, stations.lat, stations.vs30).log_median)
        weak |= (readings > 0) & (readings < median / _SURPRISING_RATIO)
    if not weak.any():
        return stations, []
    cause = phrase(
        "Readings under 1/{ratio:g} of the model's cannot be used: {names}. Check their units, and the "
        "magnitude and epicentre.",
        ratio=_SURPRISING_RATIO,
        names=some_of(np.array(stations.ids)[weak].tolist(), 4),
    )
    if weak.mean() > 0.5:
        raise InputError(cause)
    return stations.take(np.flatnonzero(~weak)), [caution("weak_readings", cause)]


def _station_notes(pga: Conditioner, readings: int) -> list[Note]:
    if not readings:
        return []
    event_term = pga.event_term[0]
    ratio = np.exp(event_term * pga.stations["tau"].mean())
    notes: list[Note] = [
        remark(
            "event_term",
            "The stations put this earthquake's PGA at {ratio:.2f} times the model's median.",
            ratio=ratio,
        )
    ]
    if abs(event_term) > _SURPRISING_EVENT_TERM or pga.stations["residual"].abs().max() > np.log(
        _SURPRISING_RATIO
    ):
        notes.append(
            question(
                "odd_readings",
                "Some readings are very far from the model. Check their units, and the magnitude and "
                "epicentre.",
            )
        )
    if len(pga.stations) < readings:
        notes.append(remark("stations_averaged", "Instruments that share a place were averaged."))
    if len(pga.stations) > 2:
        alone, conditioned = np.sqrt((pga.leave_one_out() ** 2).mean())
        notes.append(
            remark(
                "leave_one_out",
                "Leaving out one station at a time, the root-mean-square error of ln PGA is {alone:.2f} for "
                "the model alone and {conditioned:.2f} conditioned.",
                alone=alone,
                conditioned=conditioned,
            )
        )
    return notes
