"""A stand-in for ESHM20's smoothed seismicity, which its fault branches need beside their faults.

It is the mean of the area branches, cut off near each fault at that fault's least magnitude, so that no
earthquake is counted twice. Results that rest on it are "derived from ESHM20, background approximated".
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from stylobate.core.geography import KM_PER_DEGREE
from stylobate.core.hazard.tree.geometry import Fault, Points
from stylobate.core.hazard.tree.model import HazardModel, TreeSource
from stylobate.core.quantities import Array

NEAR_FAULT_KM = 5.0


def _cut_offs(area: Points, faults: list[TreeSource]) -> Array:
    """For each epicentre, the least magnitude of the faults beside it; infinite if there is none."""
    scale = KM_PER_DEGREE * np.array([np.cos(np.radians(area.epicentres[:, 1].mean())), 1])
    centre, radius = area.circle
    places = area.epicentres * scale
    cuts = np.full(len(places), np.inf)
    for fault in faults:
        middle, reach = fault.geometry.circle
        if np.degrees(np.linalg.norm(middle - centre)) * KM_PER_DEGREE < radius + reach + NEAR_FAULT_KM:
            projection = shapely.make_valid(shapely.Polygon(fault.geometry.outline * scale))
            beside = shapely.contains_xy(projection.buffer(NEAR_FAULT_KM), *places.T)
            cuts[beside] = np.minimum(cuts[beside], fault.magnitudes[0])
    return cuts


def _filled(source: TreeSource, faults: list[TreeSource], weights: Array) -> Iterator[TreeSource]:
    """An area source in parts by cut-off, each with rates in the branches that had none."""
    lacking = source.rates.sum(axis=1) == 0
    if not (isinstance(source.geometry, Points) and source.geometry.is_area and lacking.any()):
        yield source
        return
    mean = np.average(source.rates[~lacking], axis=0, weights=weights[~lacking])
    cuts = _cut_offs(source.geometry, faults)
    for cut in np.unique(cuts):
        rates = np.where(lacking[:, None], mean * (source.magnitudes < cut - 1e-6), source.rates)
        part = replace(source.geometry, places=source.geometry.epicentres[cuts == cut], spacing=None)
        yield replace(source, geometry=part, rates=rates * np.mean(cuts == cut))


def with_background(model: HazardModel) -> HazardModel:
    """The model with the stand-in in place of its missing files."""
    faults = [s for s in model.sources if isinstance(s.geometry, Fault) and not s.geometry.is_complex]
    sources, left_out = (
        tuple(part for source in listed for part in _filled(source, faults, model.weights))
        for listed in (model.sources, model.without_ground_motion)
    )
    return replace(
        model,
        name="Derived from ESHM20, background approximated",
        sources=sources,
        without_ground_motion=left_out,
        gaps=tuple(gap for gap in model.gaps if gap.places is not None),
    )
