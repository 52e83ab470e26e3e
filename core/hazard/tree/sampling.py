"""Earthquakes drawn from a hazard model, at its mean rates, each with its own ground-motion branch."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from stylobate.core.geography import chord_to_km, distance_km, unit_vectors
from stylobate.core.hazard.batches import BATCH, Batch
from stylobate.core.hazard.gmm.branch import TECTONICS, Ground, Metric, Path
from stylobate.core.hazard.gmm.model import Prediction
from stylobate.core.hazard.sites import Sites
from stylobate.core.hazard.tree.geometry import Fault, Points
from stylobate.core.hazard.tree.model import Placed, Region, TreeSource
from stylobate.core.quantities import MEASURES, Array, Measure

_BATCHES_OF_A_SOURCE = 2**15
Distances = Callable[[slice, Metric], Array]
"""For a slice of events, km by a metric, of shape (sites, events)."""


def _choose(random: np.random.Generator, weights: Sequence[float] | Array, count: int) -> Array:
    return random.choice(len(weights), count, p=np.divide(weights, np.sum(weights)))


def _on_points(
    points: Points, magnitudes: Array, which: Array, sites: Sites, random: np.random.Generator
) -> tuple[dict[str, Array], Distances]:
    count = len(which)
    place = random.integers(len(points.epicentres), size=count)
    for magnitude in np.unique(which) if points.shares is not None else ():
        assert points.shares is not None
        place[which == magnitude] = _choose(
            random, points.shares[:, magnitude], int((which == magnitude).sum())
        )
    planes = np.array([(each.strike, each.dip, each.rake) for each in points.planes])
    plane = planes[_choose(random, [each.probability for each in points.planes], count)]
    depths = np.array([each.depth for each in points.depths])
    depth = depths[_choose(random, [each.probability for each in points.depths], count)]
    ruptures = points.ruptures(magnitudes[which], points.epicentres[place], plane, depth)

    def distances(events: slice, metric: Metric) -> Array:
        part = ruptures.take(events)
        if metric == "hypocentre":
            return np.hypot(
                distance_km(sites.lon[:, None], sites.lat[:, None], part.lon, part.lat), part.depth
            )
        return (part.distance_km if metric == "surface" else part.rupture_distance_km)(sites.lon, sites.lat)

    return vars(ruptures), distances


def _on_fault(
    fault: Fault, magnitudes: Array, which: Array, sites: Sites, random: np.random.Generator
) -> tuple[dict[str, Array], Distances]:
    from stylobate.core.hazard.tree.classical_kernel import METRICS, fault_distances

    listed = fault.ruptures(magnitudes)
    counts = np.bincount(listed[:, 0])
    ruptures = listed[(np.cumsum(counts) - counts)[which] + random.integers(counts[which])]
    lon, lat, strike = fault.epicentres(ruptures)
    depth, same = fault.hypocentre_depths(ruptures), np.ones(len(which))

    def distances(events: slice, metric: Metric) -> Array:
        mesh = fault.nodes, fault.directions, ruptures[events], METRICS[metric]
        found = np.array([fault_distances(site, *mesh)[0] for site in unit_vectors(sites.lon, sites.lat)])
        return np.hypot(found, depth[events]) if metric == "hypocentre" else found

    plane = {"strike": strike, "dip": fault.dip * same, "rake": fault.rake * same}
    return {"magnitude": magnitudes[which], "lon": lon, "lat": lat, "depth": depth, **plane}, distances


def _motion(
    region: Region,
    branch: Array,
    columns: dict[str, Array],
    distances: Distances,
    ground: Ground,
    events: slice,
) -> tuple[dict[Measure, Prediction], Array]:
    metrics: set[Metric] = {"rupture", *(each.metric for each in region.branches)}
    by_metric = {metric: distances(events, metric) for metric in metrics}
    found = {measure: np.zeros((3, *by_metric["rupture"].shape), np.float32) for measure in MEASURES}
    for number in np.unique(branch[events]):
        model, own = region.branches[number], np.flatnonzero(branch[events] == number)
        magnitude, rake, depth = (columns[name][events][own] for name in ("magnitude", "rake", "depth"))
        path = Path(magnitude, rake, depth, by_metric[model.metric][:, own])
        for measure, (log_median, tau, phi) in found.items():
            motion = model.predict(measure, path, ground)
            log_median[:, own], tau[:, own], phi[:, own] = motion.log_median, motion.tau, motion.phi
    in_range = by_metric["rupture"] <= region.max_distance_km
    return {measure: Prediction(*values) for measure, values in found.items()}, in_range


def _batches_of(placed: Placed, source: TreeSource, years: float, seed: int) -> Iterator[Batch]:
    model, region = placed.model, placed.model.regions[source.region]
    apart = np.linalg.norm(
        unit_vectors(placed.sites.lon, placed.sites.lat) - source.geometry.circle[0], axis=1
    )
    near = np.flatnonzero(chord_to_km(apart) <= model.reach_km(source))
    sites = Sites.of([""] * len(near), placed.sites.lon[near], placed.sites.lat[near])
    # Ids repeat from file to file, so the key is of the source's place and rates as well.
    key = zlib.crc32(
        source.id.encode() + source.geometry.outline.round(4).tobytes() + source.rates.astype("f2").tobytes()
    )
    random, rates = np.random.default_rng([seed, key]), model.weights @ source.rates
    total = random.poisson(rates.sum() * years) if len(near) else 0
    for part, start in enumerate(range(0, total, BATCH)):
        which = _choose(random, rates, min(BATCH, total - start))
        if isinstance(source.geometry, Points):
            columns, distances = _on_points(source.geometry, source.magnitudes, which, sites, random)
        else:
            columns, distances = _on_fault(source.geometry, source.magnitudes, which, sites, random)
        branch = _choose(random, region.weights, len(which))
        tectonics = np.array([TECTONICS.index(each.tectonics) for each in region.branches])[branch]
        motion = partial(_motion, region, branch, columns, distances, placed.ground.take(near[:, None]))
        yield Batch(key * _BATCHES_OF_A_SOURCE + part, {**columns, "tectonics": tectonics}, near, motion)


def batches(placed: Placed, years: float, seed: int) -> Iterator[Batch]:
    """A source's earthquakes depend on the seed and that source alone."""
    for source in placed.model.sources:
        yield from _batches_of(placed, source, years, seed)
