"""One region's sources under one family of its ground-motion branches, ready to be integrated at any site.

A mean rate is linear in the sources' rates. So a site's ruptures are binned once, by kind, magnitude and
distance, and those bins serve every branch, measure and level.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import cast

import numpy as np
from scipy.special import ndtr

from stylobate.core.geography import chord_to_km
from stylobate.core.hazard.computed import DISTANCE_EDGES_KM, MAGNITUDE_EDGES
from stylobate.core.hazard.gmm.branch import Ground, Path
from stylobate.core.hazard.ruptures import POINT
from stylobate.core.hazard.tree import classical_kernel as kernel
from stylobate.core.hazard.tree.geometry import Fault, Points
from stylobate.core.hazard.tree.model import HazardModel, TreeSource
from stylobate.core.quantities import Array, Measure


def _tail(truncation: float) -> Array:
    epsilon = np.arange(-kernel.CDF_REACH, kernel.CDF_REACH + 2 * kernel.CDF_STEP, kernel.CDF_STEP)
    cut = ndtr(-np.clip(truncation, kernel.CDF_STEP / 2, kernel.CDF_REACH))
    return np.clip((ndtr(-epsilon) - cut) / (1 - 2 * cut), 0, 1)


class Layer:
    """``family`` numbers the branches within their region. ``levels`` has the intensities of each measure."""

    def __init__(self, model: HazardModel, region: str, family: Array, levels: Mapping[str, Array]) -> None:
        self.region, self.family, self._levels = region, family, levels
        self.branches = [model.regions[region].branches[number] for number in family]
        self._reach = model.regions[region].max_distance_km
        self._metric = kernel.METRICS[self.branches[0].metric]
        self._tail, self._knots = _tail(model.truncation), kernel.knots_km(self._reach)
        self._source_branches = len(model.weights)
        sources = [source for source in model.sources if source.region == region]
        self._magnitudes = np.unique(np.concatenate([source.magnitudes for source in sources]))
        self._kinds: dict[tuple[float, float], int] = {}
        self._binners = [self._binner(source) for source in sources]
        self._rates = [np.ascontiguousarray(source.rates.T) for source in sources]
        self._places = [np.searchsorted(self._magnitudes, source.magnitudes) for source in sources]
        self._centres = np.array([source.geometry.circle[0] for source in sources])
        self._reaches = np.array([model.reach_km(source) for source in sources])
        self._shape = len(self._kinds), len(self._magnitudes), len(self._knots)
        self._motions = lru_cache(maxsize=12)(self._predicted)
        by_magnitude = np.digitize(self._magnitudes + 1e-6, MAGNITUDE_EDGES[1:-1])
        by_distance = np.digitize(self._knots, DISTANCE_EDGES_KM[1:-1])
        classes = by_magnitude[:, None] * (len(DISTANCE_EDGES_KM) - 1) + by_distance
        self.classes = np.broadcast_to(classes, self._shape).ravel()
        """For each cell, its class of magnitude and distance."""

    def _kind(self, rake: float, depth: float) -> int:
        return self._kinds.setdefault(self.branches[0].kind_of(rake, depth), len(self._kinds))

    def _point_set(self, points: Points, magnitudes: Array) -> kernel.PointSet:
        variants = [(plane, depth) for plane in points.planes for depth in points.depths]
        shapes = np.zeros((len(variants), 0 if points.scaling == POINT else len(magnitudes), 4))
        for shape, (plane, depth) in zip(shapes, variants, strict=True):
            same = np.ones(len(shape))
            planes = np.outer(same, [plane.strike, plane.dip, plane.rake])
            ruptures = points.ruptures(
                magnitudes[: len(shape)], np.zeros((len(shape), 2)), planes, depth.depth * same
            )
            half_height = ruptures.breadth / 2 * np.tan(np.radians(plane.dip))
            shape[:] = np.column_stack(
                [ruptures.length / 2, ruptures.breadth / 2, ruptures.shift, half_height]
            )
        return kernel.PointSet(
            points.directions,
            np.full((1, 1), 1 / len(points.directions)) if points.shares is None else points.shares,
            np.array([plane.probability * depth.probability for plane, depth in variants]),
            np.array([self._kind(plane.rake, depth.depth) for plane, depth in variants]),
            np.array([depth.depth for _, depth in variants]),
            np.radians([plane.strike for plane, _ in variants]),
            np.radians([plane.dip for plane, _ in variants]),
            shapes,
        )

    def _fault_set(self, fault: Fault, magnitudes: Array) -> kernel.FaultSet:
        ruptures = fault.ruptures(magnitudes)
        depths, which = np.unique(fault.hypocentre_depths(ruptures), return_inverse=True)
        kinds = np.array([self._kind(fault.rake, depth) for depth in depths.tolist()])
        return kernel.FaultSet(
            fault.nodes, fault.directions, ruptures, kinds[which], 1 / np.bincount(ruptures[:, 0])
        )

    def _binner(self, source: TreeSource) -> Callable[..., None]:
        geometry, metric, reach = source.geometry, self._metric, float(self._reach)
        if isinstance(geometry, Fault):
            fault = self._fault_set(geometry, source.magnitudes)
            return partial(kernel.bin_fault, fault=fault, metric=metric, reach=reach)
        points = self._point_set(geometry, source.magnitudes)
        overhang = geometry.overhang_km(source.magnitudes[-1])
        return partial(kernel.bin_points, points=points, overhang=overhang, metric=metric, reach=reach)

    def binned(self, site: Array) -> tuple[Array, Array]:
        """The cells that hold any rupture near a site, and their rates, of shape (source branches, cells)."""
        near = np.flatnonzero(chord_to_km(np.linalg.norm(self._centres - site, axis=1)) <= self._reaches)
        if not len(near):
            return near, near
        totals = np.zeros((*self._shape, self._source_branches))
        for index in near.tolist():
            bins = np.zeros((self._shape[0], len(self._places[index]), self._shape[2]))
            self._binners[index](site, bins=bins)
            kernel.add_rates(bins, self._rates[index], self._places[index], totals)
        flat = totals.reshape(-1, self._source_branches)
        cells = np.flatnonzero(flat.any(axis=1))
        return cells, flat[cells].T.astype(np.float32)

    def _predicted(self, ground: Ground) -> tuple[Array, Array]:
        rake, depth = np.transpose(list(self._kinds))[..., None, None]
        distance = np.hypot(self._knots, depth) if self._metric == kernel.HYPOCENTRE else self._knots
        path = Path(self._magnitudes[:, None], rake, depth, distance)
        measures = cast(list[Measure], list(self._levels))  # Validation adds spectral periods.
        motions = [branch.predict(each, path, ground) for branch in self.branches for each in measures]

        def table(values: Sequence[Array]) -> Array:
            return np.array([np.broadcast_to(each, self._shape).ravel() for each in values], np.float32)

        return table([each.log_median for each in motions]), table([each.sigma for each in motions])

    def chances(self, cells: Array, ground: Ground) -> Array:
        """Of exceeding each level: shape (cells, branches, measures, levels)."""
        log_levels = np.tile(np.log(list(self._levels.values())), (len(self.branches), 1))
        found = kernel.exceedance(
            *self._motions(self.branches[0].seen(ground)), cells, log_levels, self._tail
        )
        return found.reshape(len(cells), len(self.branches), len(self._levels), -1)
