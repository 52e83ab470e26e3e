"""The shaking from a stated earthquake, sharpened by any station readings."""

from functools import partial

import numpy as np
from pydantic import Field

from stylobate.core.errors import InputError, some_of
from stylobate.core.hazard.conditioning import Conditioner
from stylobate.core.hazard.gmm.catalogue import DEFAULT_MODEL, ground_motion_model
from stylobate.core.hazard.gmm.model import Prediction
from stylobate.core.hazard.ruptures import Ruptures, finite_ruptures, rupture_area
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.hazard.stations import Stations
from stylobate.core.model import Model
from stylobate.core.quantities import MEASURES, Array, Measure
from stylobate.core.structures.asset import ROCK_VS30, Portfolio

_CRUST_KM = 35.0
_ASPECT_RATIO = 1.5
_SURPRISING_EVENT_TERM = 3.5


class Earthquake(Model):
    """Moment magnitude, epicentre, depth in km, and the fault's angles in degrees.

    Unless it is given, the dip is 60° for a normal fault, 40° for a reverse one and 90° for strike-slip.
    """

    magnitude: float = Field(ge=3, le=9.5)
    lon: float = Field(ge=-180, le=180)
    lat: float = Field(ge=-90, le=90)
    depth: float = Field(default=10.0, ge=0, le=300)
    rake: float = Field(default=-90.0, ge=-180, le=180)
    strike: float = Field(default=90.0, ge=0, le=360)
    dip: float | None = Field(default=None, gt=0, le=90)
    name: str = ""

    @property
    def mechanism(self) -> str:
        return "strike-slip" if not 30 < abs(self.rake) < 150 else "normal" if self.rake < 0 else "reverse"

    @property
    def rupture(self) -> Ruptures:
        dip = self.dip or {"normal": 60, "reverse": 40, "strike-slip": 90}[self.mechanism]
        values = [self.magnitude, self.lon, self.lat, self.depth, self.strike, dip, self.rake]
        magnitude, lon, lat, depth, strike, dips, rake = np.array(values, float)[:, None]
        layer = 0.0, max(20.0, self.depth + 10)
        return finite_ruptures(
            (lon, lat, depth),
            magnitude,
            (strike, dips, rake),
            rupture_area(magnitude, rake),
            _ASPECT_RATIO,
            layer,
        )


PRESETS = {
    # Magnitudes and epicentres are the USGS's. The Athens plane is that of its ShakeMap, after Tselentis and
    # Zahradnik (2000); the rakes, and the Corinth depth and north-dipping plane, are assumed.
    "athens-1999": Earthquake(name="Athens 1999", magnitude=6.0, lon=23.605, lat=38.119, strike=123, dip=63),
    "corinth-1981": Earthquake(
        name="Corinth 1981", magnitude=6.7, lon=22.934, lat=38.222, strike=270, dip=45
    ),
}


def conditioner(
    earthquake: Earthquake, measure: Measure, gmm: str = DEFAULT_MODEL, stations: Stations | None = None
) -> Conditioner:
    return Conditioner.of(measure, partial(_predict, earthquake.rupture, gmm, measure), stations)


def _predict(
    rupture: Ruptures, gmm: str, measure: Measure, lon: Array, lat: Array, vs30: Array
) -> Prediction:
    return ground_motion_model(gmm).predict(
        measure, rupture.magnitude, rupture.rake, rupture.distance_km(lon, lat)[:, 0], vs30
    )


def what_if(
    portfolio: Portfolio, earthquake: Earthquake, gmm: str = DEFAULT_MODEL, stations: Stations | None = None
) -> Scenario:
    """PGA and PGV at each asset, on its own ground. The map is for rock."""
    model, rupture = ground_motion_model(gmm), earthquake.rupture
    notes = model.out_of_range(
        rupture.magnitude, rupture.distance_km(portfolio.lon, portfolio.lat), portfolio.vs30
    )
    if earthquake.depth > _CRUST_KM:
        notes.append(
            f"The model is for shallow earthquakes; at a depth of {earthquake.depth:g} km it may be far out."
        )
    place = earthquake.name or f"What-if at {earthquake.lat:.3f}°, {earthquake.lon:.3f}°"
    label = (
        f"{place}: M {earthquake.magnitude:.1f}, {earthquake.mechanism} fault striking "
        f"{earthquake.strike:g}°, {model.title}"
    )
    if stations:
        near = rupture.distance_km(stations.lon, stations.lat)[:, 0] <= model.max_distance_km
        if not near.any():
            raise InputError(
                f"no station lies within {model.max_distance_km:g} km of this earthquake. Are they of "
                "another event, or are longitude and latitude swapped?"
            )
        notes += stations.notes
        if far := np.array(stations.ids)[~near].tolist():
            notes.append(
                f"Stations left out as beyond {model.max_distance_km:g} km ({len(far):,}): {some_of(far, 4)}."
            )
        stations = stations.take(np.flatnonzero(near))
        label += f", conditioned on {len(stations)} station{('s' if len(stations) > 1 else '')}"
    models = {measure: conditioner(earthquake, measure, gmm, stations) for measure in MEASURES}
    if stations:
        notes += _station_notes(models["PGA"], int((stations.readings.get("PGA", np.zeros(0)) > 0).sum()))
    return Scenario(
        label,
        {
            measure: each.field(portfolio.lon, portfolio.lat, portfolio.vs30)
            for measure, each in models.items()
        },
        tuple(notes),
        (earthquake.lon, earthquake.lat),
        lambda lon, lat: models["PGA"].median(lon, lat, np.full(len(lon), ROCK_VS30)),
        measure_notes={
            measure: f"No station has a {measure} reading, so {measure} is that of the model alone."
            for measure, each in models.items()
            if stations and each.stations.empty
        },
    )


def _station_notes(pga: Conditioner, readings: int) -> list[str]:
    if not readings:
        return []
    term = pga.event_term[0]
    notes = [
        f"The stations put this earthquake's PGA at {np.exp(term * pga.stations['tau'].mean()):.2f} times "
        "the model's median."
    ]
    if abs(term) > _SURPRISING_EVENT_TERM or pga.stations["residual"].abs().max() > np.log(20):
        notes.append(
            "Some readings are very far from the model. Check their units, and the magnitude and epicentre."
        )
    if len(pga.stations) < readings:
        notes.append("Instruments that share a place were averaged.")
    if len(pga.stations) > 2:
        alone, conditioned = np.sqrt((pga.leave_one_out() ** 2).mean())
        notes.append(
            f"Leaving out one station at a time, the root-mean-square error of ln PGA is {alone:.2f} for "
            f"the model alone and {conditioned:.2f} conditioned."
        )
    return notes
