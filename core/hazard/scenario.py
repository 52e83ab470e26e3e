"""One earthquake: the intensity at each asset, with its uncertainty."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.errors import InputError
from stylobate.core.hazard.correlation import correlation_between, square_root
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.hazard.origin import Origin
from stylobate.core.hazard.sites import match_sites
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import AND, joined, phrase
from stylobate.core.quantities import Array, Measure
from stylobate.core.structures.portfolio import Portfolio

_NODES = np.linspace(-6, 6, 49)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
CORRELATED_ASSETS = 1500
"""More assets than this are split into regions, between which only the event term is shared."""


@dataclass(frozen=True, eq=False)
class LognormalField:
    """A median and a logarithmic standard deviation per asset; NaN where the asset is not covered.

    ``shared`` is the part of the deviation that moves all assets together. ``local`` gives the covariance
    of the rest, for any asset indices.
    """

    median: Array
    sigma: Array
    shared: Array
    local: Callable[[Array], Array]

    def nodes(self, assets: Array) -> tuple[Array, Array]:
        """Intensities of shape (assets, points) and weights, which integrate over the uncertainty."""
        return self.median[assets, None] * np.exp(self.sigma[assets, None] * _NODES), _WEIGHTS

    def with_own_doubt(self, doubt: Array) -> "LognormalField":
        """With a further deviation at each asset, which no other shares."""
        if not doubt.any():
            return self
        return LognormalField(
            self.median,
            np.hypot(self.sigma, doubt),
            self.shared,
            lambda assets: self.local(assets) + np.diag(doubt[assets] ** 2),
        )

    def draws(self, regions: list[Array], count: int, seed: int) -> tuple[Array, Array]:
        """Correlated fields of shape (all assets, draws), zero outside ``regions``, and their weights."""
        count = count if np.nanmax(self.sigma, initial=0) > 0 else 1
        random = np.random.default_rng(seed)
        event_term = random.standard_normal(count, np.float32)
        fields = np.zeros((len(self.median), count), np.float32)
        for assets in regions:
            local = square_root(self.local(assets)) @ random.standard_normal((len(assets), count), np.float32)
            fields[assets] = self.median[assets, None] * np.exp(
                local + self.shared[assets, None] * event_term
            )
        return fields, np.full(count, 1 / count)


def correlated_field(portfolio: Portfolio, measure: Measure, median: Array, sigma: Array) -> LognormalField:
    """A field whose whole uncertainty is correlated in space like within-event residuals."""

    def local(assets: Array) -> Array:
        lon, lat = portfolio.lon[assets], portfolio.lat[assets]
        return np.outer(sigma[assets], sigma[assets]) * correlation_between(lon, lat, lon, lat, measure)

    return LognormalField(median, sigma, np.zeros_like(sigma), local)


@dataclass(frozen=True, eq=False)
class SampledField:
    """Given fields of shape (assets, fields), with weights that sum to 1; NaN where not covered."""

    values: Array
    weights: Array

    def _moments(self) -> tuple[Array, Array]:
        shaken = self.values > 0
        weights = shaken * self.weights
        share = np.maximum(weights.sum(axis=1), 1e-300)
        logs = np.log(np.where(shaken, self.values, 1.0))
        mean = (weights * logs).sum(axis=1) / share
        spread = np.sqrt((weights * (logs - mean[:, None]) ** 2).sum(axis=1) / share)
        uncovered = 0 * self.values[:, 0]
        return np.where(share >= 0.5, np.exp(mean), 0.0) + uncovered, spread + uncovered

    @property
    def median(self) -> Array:
        """The geometric mean over the fields that shake the asset; zero if most do not."""
        return self._moments()[0]

    @property
    def sigma(self) -> Array:
        return self._moments()[1]

    def nodes(self, assets: Array) -> tuple[Array, Array]:
        return self.values[assets], self.weights

    def draws(self, regions: list[Array], count: int, seed: int) -> tuple[Array, Array]:
        return np.nan_to_num(self.values), self.weights


Field: TypeAlias = LognormalField | SampledField


@dataclass(frozen=True, eq=False)
class Scenario:
    """Geometric-mean intensities at the assets of one portfolio.

    ``pga_at`` gives the median PGA at any longitudes and latitudes, where the source allows a map.
    """

    label: str
    fields: Mapping[Measure, Field]
    notes: tuple[Note, ...] = ()
    epicentre: tuple[float, float] | None = None
    pga_at: Callable[[Array, Array], Array] | None = None
    site_distance_km: Array | None = None
    measure_notes: Mapping[Measure, Note] | None = None
    """Warnings that matter only if some fragility is against that measure."""
    magnitude: float | None = None
    vs30: Array | None = None
    """The ground that given shaking is for at each asset; NaN where its source does not say."""
    reached: Array | None = None
    """Which assets lie within the earthquake's reach, where that is known. The others are not shaken."""
    demonstration: bool = False
    sources: tuple[Origin, ...] = ()
    """Where more is known of the earthquake than its magnitude and epicentre. Its reports may differ."""
    title: str = ""
    time: datetime.datetime | None = None
    """That of an earthquake which has happened."""

    @property
    def origins(self) -> tuple[Origin, ...]:
        """Empty if its magnitude or its epicentre is not known."""
        if self.sources or self.magnitude is None or self.epicentre is None:
            return self.sources
        return (Origin(magnitude=self.magnitude, lon=self.epicentre[0], lat=self.epicentre[1]),)

    def of_magnitude(self, magnitude: float) -> "Scenario":
        """The same shaking, from an earthquake whose magnitude a user states."""
        if not 3 <= magnitude <= 10:
            raise InputError(f"the magnitude is {magnitude:g}; it must be from 3 to 10.")
        return replace(
            self,
            label=phrase(
                "{earthquake}, taken as M {magnitude:.1f}", earthquake=self.label, magnitude=magnitude
            ),
            magnitude=magnitude,
            sources=tuple(each.replace(magnitude=magnitude) for each in self.sources),
        )

    def field(self, measure: Measure) -> Field:
        if measure not in self.fields:
            raise InputError(
                phrase(
                    "{earthquake} has {names} only, and the fragility is against {measure}. Give that "
                    "measure "
                    "too, or choose the formula as the fragility model.",
                    earthquake=self.label,
                    names=joined(self.fields, AND),
                    measure=measure,
                )
            )
        return self.fields[measure]


def scenario_from_fields(
    portfolio: Portfolio,
    fields: EventSet,
    event_id: str | None = None,
    max_distance_km: float = MAX_DISTANCE_KM,
) -> Scenario:
    """One event of an event set, or all the fields of a scenario export."""
    label, epicentre, magnitude = fields.title, None, None
    if event_id is not None:
        events, weights = np.array([fields.position(event_id)]), np.ones(1)
        label = phrase("Event {event_id} of {hazard}", event_id=event_id, hazard=fields.title)
        if fields.has_ruptures:
            event = fields.events.iloc[events[0]]
            magnitude = float(event["magnitude"])
            label = phrase(
                "M {magnitude:.1f}, event {event_id} of {hazard}",
                magnitude=magnitude,
                event_id=event_id,
                hazard=fields.title,
            )
            epicentre = float(event["lon"]), float(event["lat"])
    elif fields.years is None and fields.one_earthquake:
        events, weights = np.arange(len(fields.events)), fields.rates
        if fields.has_ruptures and np.ptp(fields.events["magnitude"]) < 0.01:
            magnitude = float(fields.events["magnitude"].iloc[0])
    else:
        raise InputError(
            phrase(
                "{hazard} holds many earthquakes, not one scenario. Name one of them with --event.",
                hazard=fields.label,
            )
        )
    match = match_sites(portfolio, fields.sites, max_distance_km)
    dense = fields.intensities(events, np.maximum(match.index, 0))
    sampled = {
        measure: SampledField(np.where(match.covered[:, None], values, np.nan), weights)
        for measure, values in dense.items()
    }
    return Scenario(
        label,
        sampled,
        (*fields.notes, *match.notes),
        epicentre,
        None,
        match.distance_km,
        magnitude=magnitude,
        vs30=fields.sites.vs30[match.index],
        demonstration=fields.demonstration,
    )
