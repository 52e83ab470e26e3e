"""The joints that a scan shows: by a step or a turn between drums, a groove, or the edge of a loss."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from stylobate.core.quantities import Array
from stylobate.core.scans.sections import Sections, medians_by, misses_of

THINNEST = 0.15
"""m, of a drum that is proposed."""
_LEAST_STEP, _LEAST_GROOVE = 0.002, 0.0015


def _jumps(sections: Sections, span: int) -> tuple[Array, Array]:
    """After each slice, the step between parallel lines through the shapes either side; and its doubt."""
    jumps, doubts = np.zeros(len(sections.level)), np.ones(len(sections.level))
    for index in range(2, len(jumps) - 3):
        rows = np.arange(max(index - span + 1, 0), min(index + span + 1, len(jumps)))
        terms = np.column_stack(
            [rows > index, np.ones(len(rows)), sections.level[rows] - sections.level[index]]
        )
        weighted = terms.T * sections.weights[rows]
        inverse = np.linalg.pinv(weighted @ terms)[0]
        jumps[index] = np.linalg.norm(inverse @ weighted @ sections.shapes[rows, :5] * [1, 1, 1, 0.5, 0.5])
        doubts[index] = np.sqrt(inverse[0])
    return jumps, doubts


def _placed(points: Array, sections: Sections, index: int) -> float:
    """The level, near that slice, at which the points leave the lower shape for the upper."""
    low, high = sections.level[[index - 2, index + 3]]
    near = points[np.searchsorted(points[:, 2], low) : np.searchsorted(points[:, 2], high)]
    below, above = (
        np.minimum(np.abs(misses_of(near, sections.shapes[each], sections.flutes)[0]), 4 * sections.noise)
        ** 2
        for each in (index - 2, index + 3)
    )
    return float(near[np.cumsum(below - above).argmin(), 2])


def _steps(points: Array, sections: Sections) -> list[tuple[float, float]]:
    span = max(4, round(0.14 / sections.thickness))
    jumps, doubts = _jumps(sections, span)
    # Worn stone steps everywhere, by more than the scatter alone would.
    errors = max(3.5, 4.5 * float(np.quantile(jumps / doubts, 0.3)))
    clearness, found = jumps / np.hypot(_LEAST_STEP, errors * doubts), []
    within_a_loss = maximum_filter1d(sections.intact, 5) < 0.95 * np.median(sections.intact)
    clearness[within_a_loss] /= 2
    while clearness[index := int(clearness.argmax())] > 1:
        found.append((clearness[index], _placed(points, sections, index)))
        clearness[max(index - span, 0) : index + span + 1] = 0
    return found


def _grooves(points: Array, sections: Sections) -> list[tuple[float, float]]:
    """Thin bands that lie deeper, all the way round, than those beside them."""
    shapes = median_filter(sections.shapes, (5, 1), mode="nearest")[sections.nearest(points[:, 2])]
    misses, width = misses_of(points, shapes, sections.flutes)[0], sections.thickness / 3
    band = ((points[:, 2] - points[0, 2]) // width).astype(int)
    depth = -np.nan_to_num(medians_by(band, misses, band[-1] + 1, 10))
    depth -= median_filter(depth, 17, mode="nearest")
    least = max(_LEAST_GROOVE, 9 * float(np.median(np.abs(depth))))
    # Far from the scanner a band has few points, and its median strays further.
    depth[depth < 6 * sections.noise / np.sqrt(np.maximum(np.bincount(band), 1))] = 0
    whole = median_filter(sections.intact, 5, mode="nearest") > 0.8 * np.median(sections.intact)
    whole = minimum_filter1d(whole.astype(int), 5)
    depth *= whole[sections.nearest(points[0, 2] + width * np.arange(len(depth)))]
    found = []
    for run in np.split(deep := np.flatnonzero(depth > least), np.flatnonzero(np.diff(deep) > 2) + 1):
        if len(run):
            level = points[0, 2] + width * (np.average(run, weights=depth[run]) + 0.5)
            found.append((min(depth[run].max() / least, 5), float(level)))
    return found


def _edges_of_losses(sections: Sections, known: Sequence[float]) -> list[tuple[float, float]]:
    """Stone breaks away at a joint: at the end of a loss where more is gone, or else at its lower end."""
    broken, found = np.flatnonzero(sections.intact < 0.85 * np.median(sections.intact)), []
    for run in np.split(broken, np.flatnonzero(np.diff(broken) > 2) + 1):
        if len(run) >= 3 and sections.intact[run].min() < 0.7 * np.median(sections.intact):
            low, high = sections.level[run[[0, -1]]] + np.array([-0.5, 0.5]) * sections.thickness
            if not any(low - THINNEST < level < high + THINNEST for level in known):
                found.append((0.5, high if sections.intact[run[-2]] < sections.intact[run[1]] - 0.1 else low))
    return found


def shown_joints(points: Array, sections: Sections, low: float, high: float) -> list[float]:
    """Their levels within the shaft, the clearest first. The points are in order of height."""
    signs = [*_steps(points, sections), *_grooves(points, sections)]
    signs += _edges_of_losses(sections, [low, high, *(level for _, level in signs)])
    found: list[float] = []
    for _, level in sorted(signs, reverse=True):
        if all(abs(level - other) > THINNEST for other in (low, high, *found)):
            found.append(level)
    return found


def joints_for(drums: int, shown: Sequence[float], high: float) -> list[float]:
    """The clearest that are shown; and if they are too few, more that cut the tallest parts evenly."""
    levels = [0.0, *sorted(shown[: drums - 1]), high]
    heights, parts = np.diff(levels), np.ones(len(levels) - 1, int)
    for _ in range(drums - len(parts)):
        parts[(heights / (parts + 0.5)).argmax()] += 1
    cuts = (np.linspace(*ends, count + 1)[1:] for ends, count in zip(pairwise(levels), parts, strict=True))
    return np.concatenate(list(cuts))[:-1].tolist()
