"""Event-based hazard: ruptures from a source model, and a correlated field of shaking for each.

Ruptures, their numbers and their between-event residuals never depend on the portfolio. Within-event
residuals are drawn per asset id, so an asset added at the end changes nothing at the others.
"""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.geography import distance_km
from stylobate.core.hazard.correlation import correlation_between, square_root
from stylobate.core.hazard.event_set import ALWAYS_KEPT, RUPTURE_COLUMNS, EventSet, FieldRows
from stylobate.core.hazard.gmm.catalogue import DEFAULT_MODEL, ground_motion_model
from stylobate.core.hazard.gmm.model import GroundMotionModel
from stylobate.core.hazard.ruptures import Ruptures
from stylobate.core.hazard.sites import Sites
from stylobate.core.hazard.sources import SourceModel
from stylobate.core.hazard.spool import Spool
from stylobate.core.quantities import MEASURES, Array, Measure
from stylobate.core.structures.asset import Portfolio

MAX_SOURCE_DISTANCE_KM = 200.0
TRUNCATION = 3.0
WEAKEST_PGA = 0.002
"""g. Rows below this are not stored: they add under a thousandth to any column's rate."""

ALWAYS_KEPT_PGA = ALWAYS_KEPT["PGA"]

_CHUNK = 16_384
_PAIRS = 200_000
_LEAST_KEPT = 2e-4


@cache
def _normal_table() -> Array:
    tail = ndtr(-TRUNCATION)
    return ndtri(tail + (1 - 2 * tail) * (np.arange(2**16) + 0.5) / 2**16).astype(np.float32)


def _random_words(*key: int) -> Array:
    """Two streams of a 16-bit word for each event of a chunk.

    Through the table they are truncated normals.
    """
    return np.random.PCG64(list(key)).random_raw(_CHUNK // 2).view(np.uint16).reshape(2, _CHUNK)


def _chunks_of_ruptures(model: SourceModel, years: float, seed: int) -> Iterator[Ruptures]:
    waiting: list[Ruptures] = []
    count = 0
    for ruptures in (part for source in model.sources for part in source.ruptures(years, seed)):
        waiting.append(ruptures)
        if (count := count + len(ruptures)) >= _CHUNK:
            pool, whole = Ruptures.joined(waiting), count - count % _CHUNK
            yield from (pool.take(slice(start, start + _CHUNK)) for start in range(0, whole, _CHUNK))
            waiting, count = [pool.take(slice(whole, None))], count - whole
    if count:
        yield Ruptures.joined(waiting)


@dataclass(frozen=True, eq=False)
class _Simulation:
    model: SourceModel
    gmm: GroundMotionModel
    sites: Sites
    years: float
    seed: int

    def nearby_chunks(self) -> Iterator[tuple[int, Ruptures, Array]]:
        """Each chunk's number and ruptures, with the sites that any of them might reach."""
        for number, ruptures in enumerate(_chunks_of_ruptures(self.model, self.years, self.seed)):
            cells = np.unique(np.round(ruptures.lon * 2) + 1j * np.round(ruptures.lat * 2)) / 2
            reach = (
                MAX_SOURCE_DISTANCE_KM
                + 40
                + (ruptures.length + ruptures.breadth).max() / 2
                + np.abs(ruptures.shift).max()
            )
            nearest = distance_km(
                self.sites.lon[:, None], self.sites.lat[:, None], cells.real, cells.imag
            ).min(axis=1)
            yield number, ruptures, np.flatnonzero(nearest <= reach)

    def fields(
        self, number: int, ruptures: Ruptures, near: Array
    ) -> Iterator[tuple[slice, dict[Measure, Array]]]:
        """Dense fields of shape (near sites, events), for a slice of the chunk at a time."""
        lon, lat = self.sites.lon[near], self.sites.lat[near]
        vs30 = self.sites.vs30[near, None].astype(np.float32)
        between = _normal_table()[_random_words(self.seed, 1, number)]
        words = np.stack(
            [_random_words(self.seed, 2, number, zlib.crc32(self.sites.ids[site].encode())) for site in near],
            1,
        )
        factors = [square_root(correlation_between(lon, lat, lon, lat, measure)) for measure in MEASURES]
        step = max(256, _PAIRS // len(near))
        for start in range(0, len(ruptures), step):
            events = slice(start, min(start + step, len(ruptures)))
            part = ruptures.take(events)
            distance = part.distance_km(lon, lat, np.float32)
            fields = {}
            for stream, measure in enumerate(MEASURES):
                motion = self.gmm.predict(
                    measure, part.magnitude.astype(np.float32), part.rake.astype(np.float32), distance, vs30
                )
                within = factors[stream] @ _normal_table().take(words[stream, :, events])
                field = np.exp(motion.log_median + motion.tau * between[stream, events] + motion.phi * within)
                fields[measure] = field * (distance <= MAX_SOURCE_DISTANCE_KM)
            yield events, fields

    def chunk(
        self, number: int, ruptures: Ruptures, near: Array, compact: bool
    ) -> Iterator[tuple[Array, Array, FieldRows]]:
        """For each slice: the chunk's events that are kept, their rates, and rows that number them from 0."""
        luck = (
            np.random.default_rng([self.seed, 3, number]).random(len(ruptures))
            if compact
            else np.zeros(len(ruptures))
        )
        for events, fields in self.fields(number, ruptures, near):
            strongest = fields["PGA"].max(axis=0)
            share = np.max(
                [fields[measure].max(axis=0) / ALWAYS_KEPT[measure] for measure in MEASURES], axis=0
            )
            chance = np.clip(share**2, _LEAST_KEPT, 1) if compact else np.ones(len(share))
            kept = np.flatnonzero((strongest >= WEAKEST_PGA) & (luck[events] < chance))
            values = {measure: field.T[kept] for measure, field in fields.items()}
            felt = values["PGA"] >= WEAKEST_PGA
            event, site = np.nonzero(felt)
            rows = FieldRows(event, near[site], {measure: field[felt] for measure, field in values.items()})
            yield events.start + kept, 1 / (self.years * chance[kept].astype(float)), rows


def _covered_sites(portfolio: Portfolio, model: SourceModel) -> tuple[Sites, list[str]]:
    distance, ids = model.distance_km(portfolio.lon, portfolio.lat), np.array(portfolio.ids)
    # The demonstration model is a window on a wider seismic region, so it says nothing about places outside.
    covered = distance <= (0 if model.demonstration else MAX_SOURCE_DISTANCE_KM)
    if not covered.any():
        raise InputError(
            f"{model.name} covers none of the assets: the nearest is {distance.min():,.0f} km from its "
            "sources."
        )
    notes = []
    if not covered.all():
        notes.append(f"Outside {model.name}, and so not covered: {some_of(ids[~covered])}.")
    if (
        any(len(source.outline) > 1 for source in model.sources)
        and (outside := covered & (distance > 0)).any()
    ):
        notes.append(f"In no area source, so nearby earthquakes may be missing: {some_of(ids[outside])}.")
    limits.check(portfolio.name, covered.sum(), limits.HAZARD_SITES, "sites for the built-in hazard")
    return Sites.of(
        ids[covered].tolist(), portfolio.lon[covered], portfolio.lat[covered], portfolio.vs30[covered]
    ), notes


def simulate_event_set(
    portfolio: Portfolio,
    model: SourceModel,
    years: float,
    gmm: str = DEFAULT_MODEL,
    seed: int = 0,
    compact: bool = False,
    progress: Callable[[float], object] | None = None,
) -> EventSet:
    """PGA and PGV at each asset, for ``years`` of earthquakes.

    ``compact`` keeps every strong event and a weighted sample of the weak ones: the same rates from a
    far smaller set. ``progress`` is called with the fraction done.
    """
    if not 0 < years < np.inf or seed < 0:
        raise InputError("the years must be a positive number, and the seed 0 or more.")
    expected = model.annual_rate * years
    limits.check(
        model.name,
        expected,
        limits.EVENTS if compact else limits.STORED_EVENTS,
        f"earthquakes in {years:,.0f} years",
    )
    ground_motion = ground_motion_model(gmm)
    sites, notes = _covered_sites(portfolio, model)
    simulation = _Simulation(model, ground_motion, sites, years, seed)
    columns: dict[str, list[Array]] = {name: [] for name in ("event_id", "rate", *RUPTURE_COLUMNS)}
    spool = Spool()
    for number, ruptures, near in simulation.nearby_chunks():
        for kept, rates, rows in simulation.chunk(number, ruptures, near, compact) if len(near) else ():
            spool.add(rows, len(kept))
            columns["event_id"].append(number * _CHUNK + kept)
            columns["rate"].append(rates)
            for name in RUPTURE_COLUMNS:
                columns[name].append(getattr(ruptures, name)[kept].astype(np.float32))
        if progress:
            progress(min(1.0, (number + 1) * _CHUNK / expected))
    if not spool.events:
        raise InputError(
            f"no earthquake of {model.name} reached an asset in {years:,.0f} years. Simulate more years."
        )
    magnitudes = np.concatenate([source.magnitudes for source in model.sources])
    return EventSet(
        label=f"{model.name}, {ground_motion.title}, {years:,.0f} years, seed {seed}",
        sites=sites,
        measures=MEASURES,
        demonstration=model.demonstration,
        notes=(*model.notes, *notes, *ground_motion.out_of_range(magnitudes, np.zeros(1), sites.vs30)),
        events=pd.DataFrame({name: np.concatenate(columns.pop(name)) for name in list(columns)}, copy=False),
        chunks=spool.chunks,
        years=years,
        resolution=1 / years,
    )
