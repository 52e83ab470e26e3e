"""Classical hazard: mean curves, the logic tree's fractiles, and the earthquakes behind them."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from stylobate.core.geography import unit_vectors
from stylobate.core.hazard.computed import (
    CAUSE_RATES,
    CAUSE_SHAPE,
    CURVE_LEVELS,
    FRACTILES,
    ComputedCurves,
    Tables,
)
from stylobate.core.hazard.gmm.branch import TECTONICS, Ground
from stylobate.core.hazard.tree.layer import Layer
from stylobate.core.hazard.tree.model import HazardModel, place
from stylobate.core.quantities import Array
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.threads import usable_cores

T = TypeVar("T")

_PATHS = 2048
_STEPS = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]) % 1
"""Multiples of these fill the unit cube evenly, so a sample of the logic tree is nearly as good as a list."""


@dataclass(frozen=True, eq=False)
class SiteHazard:
    """Annual rates of exceedance. The last two axes of each are measure and level.

    ``fractiles`` has one for each of :data:`FRACTILES`, and ``causes`` one for each class of earthquake.
    """

    mean: Array
    fractiles: Array
    causes: Array

    def shares(self) -> Array:
        """Shape (measures, :data:`CAUSE_RATES`, tectonics, magnitudes, distances)."""
        found = np.zeros((len(self.mean), len(CAUSE_RATES), len(self.causes)))
        for measure, rates in enumerate(self.mean):
            if count := int((rates > 0).sum()):
                at = np.interp(-np.log(CAUSE_RATES), -np.log(rates[:count]), np.arange(count))
                weights = np.maximum(1 - np.abs(at[:, None] - np.arange(count)), 0)
                found[measure] = weights @ (self.causes[:, measure, :count] / rates[:count]).T
        return found.reshape(len(self.mean), len(CAUSE_RATES), *CAUSE_SHAPE)


def _drawn(weights: Array, dimension: int) -> Array:
    """A branch for each sampled path, in proportion to the weights."""
    paths = np.arange(_PATHS) + 0.5
    order = np.argsort(
        np.argsort(paths * _STEPS[dimension % len(_STEPS)] * (1 + dimension // len(_STEPS)) % 1)
    )
    return np.searchsorted(np.cumsum(weights)[:-1] / np.sum(weights), (order + 0.5) / _PATHS)


class Integrator:
    """For sites that the model's sources may reach. ``levels`` has equally many for each measure."""

    def __init__(self, model: HazardModel, levels: Mapping[str, Array] = CURVE_LEVELS) -> None:  # type: ignore[assignment]
        self._model, self._curves = model, (len(levels), len(next(iter(levels.values()))))
        regions = dict.fromkeys(source.region for source in model.sources)
        self._layers = [
            Layer(model, name, family, levels)
            for name in regions
            for family in model.regions[name].families()
        ]
        self._source_branch = _drawn(model.weights, 0)
        self._branch = {
            name: _drawn(region.weights, 1 + number)
            for number, (name, region) in enumerate(model.regions.items())
        }

    def binned(self, lon: float, lat: float) -> list[tuple[Layer, Array, Array]]:
        site = unit_vectors(lon, lat)
        found = [(layer, *layer.binned(site)) for layer in self._layers]
        return [each for each in found if len(each[1])]

    def _mean_chances(self, layer: Layer, chances: Array) -> Array:
        weights = self._model.regions[layer.region].weights[layer.family].astype(np.float32)
        return weights @ chances.reshape(*chances.shape[:2], -1)

    def mean(self, binned: list[tuple[Layer, Array, Array]], ground: Ground) -> Array:
        total = np.zeros(self._curves)
        for layer, cells, rates in binned:
            chances = self._mean_chances(layer, layer.chances(cells, ground))
            total += (self._model.weights @ rates @ chances).reshape(self._curves)
        return total

    def hazard(self, binned: list[tuple[Layer, Array, Array]], ground: Ground) -> SiteHazard:
        size, classes = int(np.prod(self._curves)), int(np.prod(CAUSE_SHAPE[1:]))
        causes, paths = np.zeros((len(TECTONICS), classes, size)), np.zeros((_PATHS, size), np.float32)
        for layer, cells, rates in binned:
            chances = layer.chances(cells, ground)
            branches = len(self._model.regions[layer.region].weights)
            by_branch = np.zeros((len(rates), branches, size), np.float32)
            by_branch[:, layer.family] = (rates @ chances.reshape(len(cells), -1)).reshape(
                len(rates), -1, size
            )
            paths += by_branch[self._source_branch, self._branch[layer.region]]
            by_class = np.zeros((classes, len(cells)), np.float32)
            by_class[layer.classes[cells], np.arange(len(cells))] = self._model.weights @ rates
            causes[TECTONICS.index(layer.branches[0].tectonics)] += by_class @ self._mean_chances(
                layer, chances
            )
        ranked = np.sort(np.ascontiguousarray(paths.T), axis=1)
        fractiles = ranked[:, (np.array(FRACTILES) * _PATHS).astype(int)].T
        mean = np.minimum.accumulate(causes.sum(axis=(0, 1)).reshape(self._curves), axis=1)
        return SiteHazard(mean, fractiles.reshape(-1, *self._curves), causes.reshape(-1, *self._curves))


def at_each_site(work: Callable[[int], T], ground: Ground) -> Iterator[tuple[int, T]]:
    """``work`` for each site's number, on all cores. Those on like ground go together, to share tables."""
    order = np.lexsort([ground.vs30, ground.region, np.round(ground.forearc_km)]).tolist()
    pool = ThreadPoolExecutor(usable_cores())
    try:
        with threadpool_limits(1):
            yield from zip(order, pool.map(work, order), strict=True)
    finally:
        pool.shutdown(cancel_futures=True)


def classical_hazard(
    portfolio: Portfolio,
    model: HazardModel,
    skip_unsupported: bool = False,
    progress: Callable[[float], object] | None = None,
) -> ComputedCurves:
    """PGA and PGV curves at each asset, on its own ground. ``progress`` is called with the fraction done.

    A part of the model that is missing or not supported is refused if it can reach an asset. With
    ``skip_unsupported`` it is left out, and the result says so.
    """
    placed = place(model, portfolio, skip_unsupported)
    integrator, sites = Integrator(placed.model), placed.sites

    def at(site: int) -> tuple[Array, Array, Array]:
        found = integrator.hazard(
            integrator.binned(sites.lon[site], sites.lat[site]), placed.ground.take(site)
        )
        return found.mean, found.fractiles, found.shares().astype(np.float32)

    results = {}
    for done, (site, result) in enumerate(at_each_site(at, placed.ground), start=1):
        results[site] = result
        if progress:
            progress(done / len(sites))
    mean, fractiles, causes = map(np.array, zip(*(results[site] for site in range(len(sites))), strict=True))
    return ComputedCurves.of(
        Tables(mean, fractiles, causes.__getitem__),
        label=placed.label,
        sites=sites,
        demonstration=model.demonstration,
        notes=placed.notes,
    )
