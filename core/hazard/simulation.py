"""Event-based hazard: ruptures from a source model, and a correlated field of shaking for each.

Ruptures and their between-event residuals never depend on the portfolio. Within-event
residuals are drawn per asset id, so an asset added at the end changes nothing at the others.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.geography import distance_km
from stylobate.core.hazard.batches import BATCH, Batch, Residuals
from stylobate.core.hazard.event_set import ALWAYS_KEPT, RUPTURE_COLUMNS, EventSet, FieldRows
from stylobate.core.hazard.gmm.branch import Branch, Ground, Path
from stylobate.core.hazard.gmm.catalogue import DEFAULT_MODEL, ground_motion
from stylobate.core.hazard.gmm.model import Prediction
from stylobate.core.hazard.ruptures import Ruptures
from stylobate.core.hazard.sites import Sites
from stylobate.core.hazard.sources import SourceModel
from stylobate.core.hazard.spool import Spool
from stylobate.core.hazard.tree import sampling
from stylobate.core.hazard.tree.model import HazardModel, Placed, of_one_branch, place
from stylobate.core.language.notes import caution, monuments
from stylobate.core.language.phrases import arranged, phrase
from stylobate.core.quantities import MEASURES, Array, Measure
from stylobate.core.structures.asset import Portfolio

MAX_SOURCE_DISTANCE_KM = 200.0
TRUNCATION = 3.0
WEAKEST_PGA = 0.002
"""g. Rows below this are not stored: they add under a thousandth to any column's rate."""

ALWAYS_KEPT_PGA = ALWAYS_KEPT["PGA"]

_LEAST_KEPT = 2e-4
_CELL_KM = 40.0
"""From the centre of a half-degree cell to its corner."""


def _chunks_of_ruptures(model: SourceModel, years: float, seed: int) -> Iterator[Ruptures]:
    waiting: list[Ruptures] = []
    count = 0
    for ruptures in (part for source in model.sources for part in source.ruptures(years, seed)):
        waiting.append(ruptures)
        if (count := count + len(ruptures)) >= BATCH:
            pool, whole = Ruptures.joined(waiting), count - count % BATCH
            yield from (pool.take(slice(start, start + BATCH)) for start in range(0, whole, BATCH))
            waiting, count = [pool.take(slice(whole, None))], count - whole
    if count:
        yield Ruptures.joined(waiting)


def _motion(
    gmm: Branch, ruptures: Ruptures, sites: Sites, near: Array, events: slice
) -> tuple[dict[Measure, Prediction], Array]:
    part = ruptures.take(events)
    distance = part.distance_km(sites.lon[near], sites.lat[near], np.float32)
    path = Path(part.magnitude.astype(np.float32), part.rake.astype(np.float32), part.depth, distance)
    ground = Ground(sites.vs30[near, None].astype(np.float32))
    return {
        measure: gmm.predict(measure, path, ground) for measure in MEASURES
    }, distance <= MAX_SOURCE_DISTANCE_KM


def _batches(model: SourceModel, gmm: Branch, sites: Sites, years: float, seed: int) -> Iterator[Batch]:
    for number, ruptures in enumerate(_chunks_of_ruptures(model, years, seed)):
        cells = np.unique(np.round(ruptures.lon * 2) + 1j * np.round(ruptures.lat * 2)) / 2
        overhang = (ruptures.length + ruptures.breadth).max() / 2 + np.abs(ruptures.shift).max()
        nearest = distance_km(sites.lon[:, None], sites.lat[:, None], cells.real, cells.imag).min(axis=1)
        near = np.flatnonzero(nearest <= MAX_SOURCE_DISTANCE_KM + _CELL_KM + overhang)
        yield Batch(number, vars(ruptures), near, partial(_motion, gmm, ruptures, sites, near))


def _thinned(
    batch: Batch, residuals: Residuals, sites: Sites, compact: bool
) -> Iterator[tuple[Array, Array, FieldRows]]:
    """For each slice: the events that are kept, the chance of that, and rows that number them from 0."""
    luck = np.random.default_rng([residuals.seed, 3, batch.number]).random(len(batch))
    for events, fields in residuals.fields(batch, sites):
        share = np.max([fields[measure].max(axis=0) / ALWAYS_KEPT[measure] for measure in MEASURES], axis=0)
        chance = np.clip(share**2, _LEAST_KEPT, 1) if compact else np.ones(len(share))
        kept = np.flatnonzero((fields["PGA"].max(axis=0) >= WEAKEST_PGA) & (luck[events] < chance))
        values = {measure: field.T[kept] for measure, field in fields.items()}
        felt = values["PGA"] >= WEAKEST_PGA
        event, site = np.nonzero(felt)
        rows = FieldRows(event, batch.near[site], {measure: field[felt] for measure, field in values.items()})
        yield events.start + kept, chance[kept].astype(float), rows


@dataclass(frozen=True, eq=False)
class _Simulation:
    label: str
    sites: Sites
    notes: tuple[str, ...]
    annual_rate: float
    batches: Iterator[Batch]
    residuals: Residuals


def _covered_sites(portfolio: Portfolio, model: SourceModel) -> tuple[Sites, list[str]]:
    distance, ids = model.distance_km(portfolio.lon, portfolio.lat), np.array(portfolio.ids)
    # The demonstration model is a window on a wider seismic region, so it says nothing about places outside.
    covered = distance <= (0 if model.demonstration else MAX_SOURCE_DISTANCE_KM)
    if not covered.any():
        raise InputError(
            phrase(
                "{model} covers none of the assets: the nearest is {distance:,.0f} km from its sources.",
                model=model.name,
                distance=distance.min(),
            )
        )
    notes: list[str] = []
    if not covered.all():
        notes.append(
            caution(
                "not_covered",
                "Outside {model}, and so not covered: {monuments}.",
                model=model.name,
                monuments=monuments(ids[~covered]),
            )
        )
    if (
        any(len(source.outline) > 1 for source in model.sources)
        and (outside := covered & (distance > 0)).any()
    ):
        notes.append(
            caution(
                "outside_sources",
                "In no area source, so nearby earthquakes may be missing: {monuments}.",
                monuments=monuments(ids[outside]),
            )
        )
    limits.check(portfolio.name, covered.sum(), limits.HAZARD_SITES, "sites for the built-in hazard")
    return Sites.of(
        ids[covered].tolist(), portfolio.lon[covered], portfolio.lat[covered], portfolio.vs30[covered]
    ), notes


def _of_sources(
    portfolio: Portfolio, model: SourceModel, gmm: Branch, years: float, seed: int
) -> _Simulation:
    sites, notes = _covered_sites(portfolio, model)
    magnitudes = np.concatenate([source.magnitudes for source in model.sources])
    return _Simulation(
        arranged("{model}, {gmm}", model=model.name, gmm=gmm.title),
        sites,
        (*model.notes, *notes, *gmm.out_of_range(magnitudes, np.zeros(1), sites.vs30)),
        model.annual_rate,
        _batches(model, gmm, sites, years, seed),
        Residuals(seed, TRUNCATION, as_a_whole=False),
    )


def _of_tree(placed: Placed, years: float, seed: int) -> _Simulation:
    model = placed.model
    return _Simulation(
        placed.label,
        placed.sites,
        placed.notes,
        sum(float((model.weights @ source.rates).sum()) for source in model.sources),
        sampling.batches(placed, years, seed),
        Residuals(seed, model.truncation, as_a_whole=True),
    )


def simulate_event_set(
    portfolio: Portfolio,
    model: SourceModel | HazardModel,
    years: float,
    gmm: str = DEFAULT_MODEL,
    seed: int = 0,
    compact: bool = False,
    progress: Callable[[float], object] | None = None,
    skip_unsupported: bool = False,
) -> EventSet:
    """PGA and PGV at each asset, for ``years`` of earthquakes.

    ``gmm`` is for a source model; a hazard model has its own, and takes ``skip_unsupported`` as
    :func:`classical_hazard` does. ``compact`` keeps every strong event and a weighted sample of the weak:
    the same rates from a far smaller set. ``progress`` is called with the fraction done.
    """
    if not 0 < years < np.inf or seed < 0:
        raise InputError(phrase("the years must be a positive number, and the seed 0 or more."))
    if isinstance(model, HazardModel):
        simulation = _of_tree(place(model, portfolio, skip_unsupported), years, seed)
    elif (branch := ground_motion(gmm)).metric == "surface":
        simulation = _of_sources(portfolio, model, branch, years, seed)
    else:
        simulation = _of_tree(place(of_one_branch(model, branch), portfolio), years, seed)
    expected, most = simulation.annual_rate * years, limits.EVENTS if compact else limits.STORED_EVENTS
    limits.check(model.name, expected, most, f"earthquakes in {years:,.0f} years")
    columns: dict[str, list[Array]] = defaultdict(list)
    spool, done = Spool(), 0
    for batch in simulation.batches:
        for kept, chance, rows in (
            _thinned(batch, simulation.residuals, simulation.sites, compact) if len(batch.near) else ()
        ):
            spool.add(rows, len(kept))
            columns["event_id"].append(done + kept)
            columns["rate"].append(1 / (years * chance))
            for name in (each for each in (*RUPTURE_COLUMNS, "tectonics") if each in batch.columns):
                columns[name].append(batch.columns[name][kept].astype(np.float32))
        done += len(batch)
        if progress:
            progress(min(1.0, done / expected))
    if not spool.events:
        raise InputError(
            phrase(
                "no earthquake of {model} reached an asset in {years:,.0f} years. Simulate more years.",
                model=model.name,
                years=years,
            )
        )
    return EventSet(
        label=phrase(
            "{simulation}, {years:,.0f} years, seed {seed}",
            simulation=simulation.label,
            years=years,
            seed=seed,
        ),
        sites=simulation.sites,
        measures=MEASURES,
        demonstration=model.demonstration,
        notes=simulation.notes,
        events=pd.DataFrame({name: np.concatenate(columns.pop(name)) for name in list(columns)}, copy=False),
        chunks=spool.chunks,
        years=years,
        resolution=1 / years,
    )
