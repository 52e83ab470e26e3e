"""The earthquakes that a site's hazard expects, sampled by importance, and the rates that their runs give."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.fragility.runs import demand_of, on_the_safe_side, states_of
from stylobate.core.hazard.computed import (
    CAUSE_SHAPE,
    CLASS_STEP,
    DISTANCE_EDGES_KM,
    MAGNITUDE_EDGES,
    ComputedCurves,
)
from stylobate.core.hazard.event_set import EventSet, Hazard
from stylobate.core.hazard.occurrence import LOG_STEP, levels
from stylobate.core.hazard.other_measure import Expected, earthquakes_of, with_pgv
from stylobate.core.quantities import Array

COLUMNS = ("magnitude", "distance_km", "vs30", "pga_g", "pgv_cms", "rate")
Chances = Callable[[Array], Array]
"""A first guess at each limit state's chance at some PGVs, of shape (states, PGVs)."""

_NEGLIGIBLE = 1e-5
"""Shaking is not sampled where the first guess gives every state less chance than this."""

_FARTHEST_KM = 250.0
_CANDIDATES = 16
_B_VALUE = 1.0


def _importance(rates: Array, pgv: Array, chances: Chances) -> Array:
    """For one state the best is in proportion to the rate times the root of the chance. All share alike."""
    guess = chances(pgv)
    each = rates * np.sqrt(guess) * (guess.max(axis=0) > _NEGLIGIBLE)
    if not each.sum(axis=1).all():
        raise InputError("the hazard holds no shaking here that could move it, so there is nothing to run.")
    return (each / each.sum(axis=1, keepdims=True)).mean(axis=0)


def _stratified(weights: Array, count: int, random: np.random.Generator) -> Array:
    points = (np.arange(count) + random.random(count)) / count
    return np.searchsorted(np.cumsum(weights), points * weights.sum()).clip(max=len(weights) - 1)


def _one_of_each_row(weights: Array, random: np.random.Generator) -> Array:
    totals = np.cumsum(weights, axis=1)
    return (totals < random.random((len(weights), 1)) * totals[:, -1:]).sum(axis=1)


def earthquakes_at(
    hazard: ComputedCurves, site: int, pgv: Array, random: np.random.Generator
) -> pd.DataFrame:
    """For each PGV, one of the earthquakes that bring it to the site, and the PGA that comes with it."""
    weaker, stronger = (
        hazard.causes("PGV", site, pgv * np.exp(side * CLASS_STEP)).reshape(len(pgv), -1) for side in (-1, 1)
    )
    classes = _one_of_each_row(np.maximum(weaker - stronger, 0) + 1e-30 * (1 + 1e20 * weaker), random)
    tectonics, size, ring = (each[:, None] for each in np.unravel_index(classes, CAUSE_SHAPE))
    # Within its class, an earthquake is the likelier for being small, far, and apt to give that PGV.
    along, edges = random.random((2, len(pgv), _CANDIDATES)), np.minimum(DISTANCE_EDGES_KM, _FARTHEST_KM)
    magnitude = MAGNITUDE_EDGES[size] + along[0] * np.diff(MAGNITUDE_EDGES)[size]
    km = np.sqrt(edges[ring] ** 2 + along[1] * np.diff(edges**2)[ring])
    expected = Expected.of(tectonics, magnitude, km, hazard.sites.vs30[site])
    odds = -(expected.residual("PGV", pgv[:, None]) ** 2) / 2 - np.log(10) * _B_VALUE * magnitude
    chosen = np.arange(len(pgv)), _one_of_each_row(np.exp(odds - odds.max(axis=1, keepdims=True)), random)
    pga = expected.other("PGV", pgv[:, None], random.standard_normal((len(pgv), 1)))
    columns = magnitude[chosen], km[chosen], hazard.sites.vs30[site], pga[chosen], pgv
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=False)))


def _from_curves(
    hazard: ComputedCurves, site: int, chances: Chances, count: int, random: np.random.Generator
) -> pd.DataFrame:
    rates, grid = hazard.occurrence("PGV", np.array([site])).rates[0], levels("PGV")
    importance = _importance(rates, grid, chances)
    drawn = _stratified(importance, count, random)
    pgv = grid[drawn] * np.exp(LOG_STEP * (random.random(count) - 0.5))
    return earthquakes_at(hazard, site, pgv, random).assign(rate=rates[drawn] / (count * importance[drawn]))


def _from_events(
    hazard: EventSet, site: int, chances: Chances, count: int, random: np.random.Generator
) -> pd.DataFrame:
    hazard.occurrence("PGV", np.array([site]))  # It refuses fields without rates.
    dense = hazard.intensities(np.arange(len(hazard.events)), np.array([site]))
    felt = np.flatnonzero(dense["PGV"][0] > 0)
    pgv = dense["PGV"][0, felt] * np.exp(hazard.scatter("PGV") * random.standard_normal(len(felt)))
    felt, pgv = felt[np.argsort(pgv)], np.sort(pgv)
    importance = _importance(hazard.rates[felt], pgv, chances)
    drawn = _stratified(importance, count, random)
    event, pgv, vs30 = felt[drawn], pgv[drawn], hazard.sites.vs30[site]
    tectonics, magnitude, km = earthquakes_of(hazard, event, np.full(count, site))
    if "PGA" in dense:
        pga = dense["PGA"][0, event]
    else:
        pga = Expected.of(tectonics, magnitude, km, vs30).other("PGV", pgv, random.standard_normal(count))
    columns = magnitude, km, vs30, pga, pgv, hazard.rates[event] / (count * importance[drawn])
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def sample_site(hazard: Hazard, site: int, chances: Chances, count: int, seed: int) -> pd.DataFrame:
    """A row of :data:`COLUMNS` for each run; ``rate`` is the annual rate that it stands for."""
    hazard, random = with_pgv(hazard), np.random.default_rng([seed, 6])
    if isinstance(hazard, ComputedCurves):
        table = _from_curves(hazard, site, chances, count, random)
    elif isinstance(hazard, EventSet) and hazard.has_ruptures:
        table = _from_events(hazard, site, chances, count, random)
    else:
        raise InputError(
            f"{hazard.label} does not say which earthquakes shake the site. The plan site needs the atlas "
            "(--curves eshm20), curves computed here, or fields with their ruptures."
        )
    return table.iloc[random.permutation(count)].reset_index(drop=True)


def counted_rates(runs: pd.DataFrame) -> pd.DataFrame:
    """Each limit state's annual rate by direct counting, with its standard error."""
    if "rate" not in runs:
        raise InputError("rates are counted from a campaign with the plan site.")
    kept, rows = on_the_safe_side(runs), []
    for state in states_of(kept):
        terms = kept["rate"].to_numpy() * (demand_of(kept, state) >= state.threshold)
        rows.append((state.name, terms.sum(), terms.std() * np.sqrt(len(terms)), int((terms > 0).sum())))
    table = pd.DataFrame(rows, columns=["limit_state", "maf", "maf_std_error", "runs_reaching"])
    with np.errstate(divide="ignore"):
        return table.assign(return_period=1 / table["maf"])
