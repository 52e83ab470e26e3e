"""One of PGA and PGV from the other, where an earthquake's magnitude and distance are known."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from stylobate.core.geography import distance_km
from stylobate.core.hazard.correlation import PGA_PGV_CORRELATION
from stylobate.core.hazard.event_set import EventSet, FieldRows, Hazard
from stylobate.core.hazard.gmm.bc_hydro import Interface, Slab
from stylobate.core.hazard.gmm.branch import TECTONICS, Ground, Path
from stylobate.core.hazard.gmm.kotha_2020 import Kotha2020
from stylobate.core.hazard.occurrence import LOG_STEP, Occurrence
from stylobate.core.hazard.scenario import LognormalField, Scenario, correlated_field
from stylobate.core.hazard.subduction import CRUST_KM
from stylobate.core.language.notes import Note, about, caution
from stylobate.core.quantities import MEASURES, Array, Measure
from stylobate.core.structures.portfolio import Portfolio

SCATTER = 0.44
"""Of ln PGV given PGA: a sigma of 0.65 times the root of one less their correlation squared."""

DERIVED = caution(
    "pgv_derived",
    "It has PGA alone. PGV was derived from that, with each earthquake's magnitude and distance, and a "
    "scatter of {scatter:g}.",
    scatter=SCATTER,
)
_MODELS = Kotha2020(), Interface(), Slab()
_DEPTHS_KM = 10.0, 30.0, 80.0


@dataclass(frozen=True, eq=False)
class Expected:
    """ESHM20's central models for each of some earthquakes: log medians and sigmas by measure."""

    log_median: dict[Measure, Array]
    sigma: dict[Measure, Array]

    @classmethod
    def of(cls, tectonics: Array, magnitude: Array, km: Array, vs30: Array) -> "Expected":
        """``tectonics`` index :data:`TECTONICS`. ``km`` is along the surface, or to an interface."""
        tectonics, magnitude, km, vs30 = np.broadcast_arrays(tectonics, magnitude, km, vs30)
        found = cls(*({measure: np.zeros(km.shape) for measure in MEASURES} for _ in range(2)))
        for index, (model, depth) in enumerate(zip(_MODELS, _DEPTHS_KM, strict=True)):
            own = tectonics == index
            distance = np.hypot(km[own], depth) if model.metric == "hypocentre" else km[own]
            path = Path(magnitude[own], np.zeros(1), np.array([depth]), distance)
            for measure in MEASURES:
                motion = model.predict(measure, path, Ground(vs30[own]))
                found.log_median[measure][own], found.sigma[measure][own] = motion.log_median, motion.sigma
        return found

    def residual(self, measure: Measure, values: Array) -> Array:
        return (np.log(np.maximum(values, 1e-9)) - self.log_median[measure]) / self.sigma[measure]

    def other(self, known: Measure, values: Array, luck: Array | float = 0.0) -> Array:
        """The other measure, ``luck`` of its remaining standard deviations above its median."""
        wanted: Measure = "PGV" if known == "PGA" else "PGA"
        residual = (
            PGA_PGV_CORRELATION * self.residual(known, values) + np.sqrt(1 - PGA_PGV_CORRELATION**2) * luck
        )
        return np.where(values == 0, 0, np.exp(self.log_median[wanted] + self.sigma[wanted] * residual))


def surface_km(magnitude: Array, epicentral_km: Array) -> Array:
    """Roughly, to the rupture: nearer by a quarter of Wells and Coppersmith's (1994) length."""
    return np.maximum(epicentral_km - 10 ** (-2.44 + 0.59 * magnitude) / 4, epicentral_km / 3)


def earthquakes_of(event_set: EventSet, event: Array, site: Array) -> tuple[Array, Array, Array]:
    """The tectonics, magnitude and distance of pairs of an event and a site."""
    events, sites = event_set.events, event_set.sites
    lon, lat, magnitude = (events[name].to_numpy(float)[event] for name in ("lon", "lat", "magnitude"))
    km = surface_km(magnitude, distance_km(lon, lat, sites.lon[site], sites.lat[site]))
    if "tectonics" in events:
        tectonics = events["tectonics"].to_numpy()[event].astype(int)
        return (
            tectonics,
            magnitude,
            np.where(tectonics == TECTONICS.index("interface"), np.hypot(km, _DEPTHS_KM[1]), km),
        )
    deep = events["depth"].to_numpy()[event] > CRUST_KM if "depth" in events else np.zeros(len(event), bool)
    return deep * TECTONICS.index("slab"), magnitude, km


@dataclass(frozen=True, eq=False, kw_only=True)
class WithDerivedPgv(EventSet):
    """Its rows hold the median PGV. The scatter round that is in its rates of occurrence."""

    def occurrence(self, measure: Measure, sites: Array) -> Occurrence:
        from scipy.ndimage import gaussian_filter1d  # Slow to import.

        found = super().occurrence(measure, sites)
        if measure == "PGA" or found.squares is None:
            return found
        rates, squares = (
            gaussian_filter1d(each, SCATTER / LOG_STEP, truncate=6) for each in (found.rates, found.squares)
        )
        return replace(found, rates=rates, squares=squares)

    def omissions(self, occurrence: Occurrence, probability: Array) -> dict[Note, Array]:
        return super().omissions(occurrence, probability) if occurrence.measure == "PGA" else {}

    def scatter(self, measure: Measure) -> float:
        return SCATTER if measure == "PGV" else 0.0


_derived: WeakKeyDictionary[Hazard, dict[object, object]] = WeakKeyDictionary()
"""Each set's tallies of derived PGV, so that its rows are read once."""


def with_pgv(hazard: Hazard) -> Hazard:
    """The hazard with PGV, if it lacks that and its earthquakes are known; else as it is."""
    if "PGV" in hazard.measures or not (isinstance(hazard, EventSet) and hazard.has_ruptures):
        return hazard

    def chunks() -> Iterator[FieldRows]:
        for rows in hazard.chunks():
            expected = Expected.of(
                *earthquakes_of(hazard, rows.event, rows.site), hazard.sites.vs30[rows.site]
            )
            pga = rows.intensities["PGA"]
            yield FieldRows(
                rows.event, rows.site, {"PGA": pga, "PGV": expected.other("PGA", pga).astype(pga.dtype)}
            )

    same: dict[str, Any] = {each.name: getattr(hazard, each.name) for each in fields(hazard) if each.init}
    notes = (*hazard.notes, about(hazard.label, DERIVED))
    same.update(measures=MEASURES, chunks=chunks, notes=notes)
    derived = WithDerivedPgv(**same)
    object.__setattr__(derived, "_tallied", _derived.setdefault(hazard, {}))
    return derived


def scenario_with_pgv(scenario: Scenario, portfolio: Portfolio) -> Scenario:
    """Likewise for one earthquake, which is taken to lie in the crust."""
    if "PGV" in scenario.fields or scenario.magnitude is None or scenario.epicentre is None:
        return scenario
    pga, magnitude = scenario.field("PGA"), np.array([scenario.magnitude])
    km = surface_km(magnitude, distance_km(portfolio.lon, portfolio.lat, *scenario.epicentre))
    vs30 = portfolio.grounds.vs30
    if scenario.vs30 is not None:
        vs30 = np.where(scenario.vs30 > 0, scenario.vs30, vs30)
    expected = Expected.of(np.zeros(1), magnitude, km, vs30)
    carried = PGA_PGV_CORRELATION * expected.sigma["PGV"] / expected.sigma["PGA"] * pga.sigma
    pgv: LognormalField = correlated_field(
        portfolio, "PGV", expected.other("PGA", pga.median), np.hypot(carried, SCATTER)
    )
    notes: dict[Measure, Note] = {**(scenario.measure_notes or {}), "PGV": about(scenario.label, DERIVED)}
    return replace(scenario, fields={**scenario.fields, "PGV": pgv}, measure_notes=notes)
