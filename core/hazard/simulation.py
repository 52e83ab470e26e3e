"""Event-based hazard: ruptures from a hazard model, and a correlated field of shaking for each.

Ruptures and their between-event residuals never depend on the portfolio. Within-event
residuals are drawn per asset id, so an asset added at the end changes nothing at the others.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.hazard.batches import Batch, Residuals
from stylobate.core.hazard.event_set import ALWAYS_KEPT, RUPTURE_COLUMNS, EventSet, FieldRows
from stylobate.core.hazard.sites import Sites
from stylobate.core.hazard.spool import Spool
from stylobate.core.hazard.tree import sampling
from stylobate.core.hazard.tree.model import HazardModel, place
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import MEASURES, Array
from stylobate.core.structures.portfolio import Portfolio

WEAKEST_PGA = 0.002
"""g. Rows below this are not stored: they add under a thousandth to any column's rate."""

_LEAST_KEPT = 2e-4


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


def simulate_event_set(
    portfolio: Portfolio,
    model: HazardModel,
    years: float,
    *,
    seed: int = 0,
    compact: bool = False,
    progress: Callable[[float], object] | None = None,
    skip_unsupported: bool = False,
) -> EventSet:
    """PGA and PGV at each asset, for ``years`` of earthquakes.

    ``compact`` keeps every strong event and a weighted sample of the weak: the same rates from a far smaller
    set. ``progress`` and ``skip_unsupported`` are as for :func:`classical_hazard`.
    """
    if not 0 < years < np.inf or seed < 0:
        raise InputError(phrase("the years must be a positive number, and the seed 0 or more."))
    placed, residuals = place(model, portfolio, skip_unsupported), Residuals(seed, model.truncation)
    expected = years * sum(float((model.weights @ source.rates).sum()) for source in placed.model.sources)
    most = limits.EVENTS if compact else limits.STORED_EVENTS
    limits.check(model.name, expected, most, f"earthquakes in {years:,.0f} years")
    columns: dict[str, list[Array]] = defaultdict(list)
    spool, done = Spool(), 0
    for batch in sampling.batches(placed, years, seed):
        for kept, chance, rows in _thinned(batch, residuals, placed.sites, compact):
            spool.add(rows, len(kept))
            columns["event_id"].append(done + kept)
            columns["rate"].append(1 / (years * chance))
            for name in (*RUPTURE_COLUMNS, "tectonics"):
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
            simulation=placed.label,
            years=years,
            seed=seed,
        ),
        sites=placed.sites,
        measures=MEASURES,
        demonstration=model.demonstration,
        notes=placed.notes,
        events=pd.DataFrame({name: np.concatenate(columns.pop(name)) for name in list(columns)}, copy=False),
        chunks=spool.chunks,
        years=years,
        resolution=1 / years,
    )
