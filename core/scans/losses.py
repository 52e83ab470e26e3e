"""The stone that is lost at a joint: how far the outline's convex hull falls short of the whole drum's."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter, maximum_filter1d, median_filter, minimum_filter1d, uniform_filter1d

from stylobate.core.quantities import Array
from stylobate.core.scans.sections import medians_by, sector_of

_SECTORS = 120
_TURNS = np.exp(2j * np.pi * (np.arange(_SECTORS) + 0.5) / _SECTORS)
_WAYS = np.exp(1j * np.radians(np.arange(360)))
_LEAST_LOSS = 0.025
"""Of the diameter. Less is wear, or the scan's own scatter."""
_GAPS, _LEAST_SEEN = (4, 14), 0.3
_INNER = 0.6


class Loss(NamedTuple):
    """Metres in from the rim, degrees from x towards y, and the share of the girth that could be judged."""

    depth: float
    direction: float
    seen: float
    inferred: bool = False
    """Whether it rests on points that are missing, and not on a broken face that was seen."""
    opposite: float = 0.0
    """The depth of another loss, on the far half of the rim."""


def sectors_with(about: Array) -> Array:
    """Those that have points, or lie in a gap that chance could have left between such."""
    has = np.bincount(sector_of(about, _SECTORS), minlength=_SECTORS) > 0
    gap = int(np.clip(9 * _SECTORS / max(len(about), 1), *_GAPS))
    widened = maximum_filter1d(has, gap | 1, mode="wrap")
    return np.asarray(minimum_filter1d(widened, gap | 1, mode="wrap"))


def _have_more_than(share: float, sector: Array, marked: Array) -> Array:
    """The sectors in the 15° round which more than that share of the points is marked."""
    counts = (np.bincount(each, minlength=_SECTORS) for each in (sector[marked], sector))
    of_marked, of_all = (uniform_filter1d(each.astype(float), 5, mode="wrap") for each in counts)
    return np.asarray(of_marked > share * of_all + 1e-6)


def _is_a_stretch(about: Array, broken: Array) -> bool:
    """As a break is. Deep flutes put a few points inside the fitted face, all the way round."""
    return bool(_have_more_than(0.5, sector_of(about, _SECTORS), broken).any())


def unhidden(about: Array, misses: Array, radius: float, noise: float) -> tuple[Array, Array]:
    """Which points to judge by, and the sectors where something stands before the face.

    There, only what lies well inside the face tells anything.
    """
    sector, beyond = sector_of(about, _SECTORS), misses > 0.08 * radius + 3 * noise
    close = misses < radius / 2
    hidden = _have_more_than(0.25, sector[close], beyond[close])
    return ~beyond & (~hidden[sector] | (misses < -2 * _LEAST_LOSS * radius - 3 * noise)), hidden


def reach_of_a_bed(about: Array, away: Array, radius: float) -> float | None:
    """How far from its joint a bed may lie at the rim. None if none shows.

    A drawing's stones have points deep inside and all round the axis, where no scanner sees.
    """
    inner = np.hypot(*about.T) < _INNER * radius
    if sectors_with(about[inner]).mean() < 0.75:
        return None
    return float(np.quantile(away[inner], 0.95)) / _INNER


def _is_outermost(about: Array, away: Array, tolerance: float) -> Array:
    """What lies behind a face is a bed, which a drawing has, and no break."""
    cells, reach = (sector_of(about, _SECTORS), ((away - away.min()) // 0.01).astype(int)), np.hypot(*about.T)
    farthest = np.zeros((_SECTORS, cells[1].max() + 1))
    np.maximum.at(farthest, cells, reach)
    return np.asarray(reach > maximum_filter(farthest, 3, mode=("wrap", "nearest"))[cells] - tolerance)


def _flat_break(
    places: Array, away: Array, broken: Array, radius: float, noise: float
) -> tuple[float, complex] | None:
    """If the ``broken`` points lie in a plane, with no stone beyond: its depth at the joint, and its side."""
    if broken.sum() < 12 or not (outward := places[broken].mean()):
        return None
    turned = places / (outward := outward / abs(outward))
    terms, on = np.column_stack([np.ones(len(away)), turned.imag, away]), broken
    for _ in range(6):
        plane = np.linalg.lstsq(terms[on], turned.real[on])[0]
        beyond = turned.real - terms @ plane
        on = broken & (np.abs(beyond) <= 2.5 * np.median(np.abs(beyond[broken])))
    scatter = 2.5 * noise * np.hypot(1, plane[2]) + 0.005 * radius
    if np.quantile(np.abs(beyond[broken]), 0.65) > scatter or (beyond > 2 * scatter).sum() > 0.3 * on.sum():
        return None
    reach = (plane[0] + min(plane[2], 0) * away.mean()) / np.hypot(1, plane[1])
    if abs(plane[2]) > 8 or np.ptp(turned.imag[on]) < 0.8 * np.sqrt(max(radius**2 - reach**2, 0)):
        return None
    return float(radius - reach), outward * np.exp(-1j * np.arctan(plane[1]))


def _short_of_the_rim(about: Array, radius: float, hidden: Array) -> Array:
    """How far the outline's hull is from the rim, each way. ``hidden`` sectors follow their neighbours."""
    reach = np.minimum(medians_by(sector_of(about, _SECTORS), np.hypot(*about.T), _SECTORS), radius)
    seen = np.flatnonzero(np.isfinite(reach))
    reach[seen] = median_filter(reach[seen], 3, mode="wrap")
    reach[hidden] = np.interp(np.flatnonzero(hidden), seen, reach[seen], period=_SECTORS)
    return np.asarray(radius - np.nanmax(np.outer(_WAYS.conj(), reach * _TURNS).real, axis=1))


def loss_at(
    about: Array, away: Array, misses: Array, radius: float, noise: float, gone: Array | None = None
) -> Loss:
    """From a band of points ``about`` a drum's axis, each so far ``away`` from the joint, and from its face.

    A flat break is followed to the joint, and into what was not seen. Sectors in ``gone`` have no stone if
    they have no points.
    """
    visible = sectors_with(about)
    if visible.mean() < _LEAST_SEEN:
        return Loss(0.0, 0.0, 0.0)
    missing = np.zeros(_SECTORS, bool) if gone is None else gone & ~visible
    least, seen = max(_LEAST_LOSS * 2 * radius, 3.5 * noise), float((visible | missing).mean())
    broken, inferred = misses < -0.7 * least, bool(missing.sum() > _GAPS[1])
    shown = ~broken | _is_outermost(about, away, 0.08 * radius + 3 * noise)
    about, away, broken = about[shown], away[shown], broken[shown]
    nearest = away <= np.median(away)
    if not inferred and (broken.mean() < 0.025 or not _is_a_stretch(about[nearest], broken[nearest])):
        return Loss(0.0, 0.0, seen)
    depths = _short_of_the_rim(about[nearest], radius, ~visible & ~missing)
    depth, outward = float(depths.max()), _WAYS[depths.argmax()]
    flat = _flat_break(about @ [1, 1j], away, broken, radius, noise)
    if flat and flat[0] > depth - least / 2:
        depth, outward = flat
    if depth <= least:
        return Loss(0.0, 0.0, seen)
    far = ((_WAYS / outward).real < 0) & np.repeat(visible, len(_WAYS) // _SECTORS)
    opposite = float(depths[far].max(initial=0))
    return Loss(
        depth, float(np.degrees(np.angle(outward))), seen, inferred, opposite * (opposite > 2 * least)
    )
