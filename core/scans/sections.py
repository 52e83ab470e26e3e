"""A shaft cut into thin slices, each fitted with a circle and the ripple of its flutes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from stylobate.core.quantities import Array

_SECTORS = 72
_LEAST_POINTS, _LEAST_NOISE = 20, 0.0007
_FLUTES = np.arange(6, 49)
_TO_SIGMA = 1.4826


def groups_of(labels: Array, least: int = 1) -> list[Array]:
    """The rows that share each label, where there are at ``least`` so many."""
    order = np.argsort(labels, kind="stable")
    ends = np.r_[0, np.flatnonzero(np.diff(labels[order])) + 1, len(order)]
    return [order[ends[each] : ends[each + 1]] for each in np.flatnonzero(np.diff(ends) >= least)]


def sector_of(about: Array, count: int) -> Array:
    return (np.arctan2(about[:, 1], about[:, 0]) // (2 * np.pi / count)).astype(int) % count


def girth_of(about: Array) -> float:
    """The share of the way round that has points, with gaps of under 15° closed."""
    turn = np.flatnonzero(np.bincount(sector_of(about, _SECTORS), minlength=1))
    gaps = np.diff(turn, append=turn[:1] + _SECTORS) - 1
    return float(1 - gaps[gaps > 2].sum() / _SECTORS) if len(turn) else 0.0


def medians_by(labels: Array, values: Array, count: int, least: int = 1) -> Array:
    """NaN for a label with fewer values than the ``least``."""
    sizes = np.bincount(labels, minlength=count)
    ordered, middle = np.r_[values[np.lexsort((values, labels))], np.nan], np.cumsum(sizes) - sizes
    found = (ordered[middle + sizes // 2] + ordered[middle + (sizes - 1) // 2]) / 2
    return np.where(sizes >= least, found, np.nan)


def upright(up: Array) -> Array:
    """The least turn that takes this direction to z."""
    return np.asarray(Rotation.align_vectors([0, 0, 1], up)[0].as_matrix())


def circle_through(places: Array) -> tuple[Array, float]:
    """Kåsa's fit, twice more without the points that lie farthest from it."""
    middle = places.mean(axis=0)
    terms, squares = np.column_stack([places - middle, np.ones(len(places))]), ((places - middle) ** 2).sum(1)
    near = np.ones(len(places), bool)
    for _ in range(3):
        fit = np.linalg.lstsq(terms[near], squares[near])[0]
        centre, radius = fit[:2] / 2, np.sqrt(max(fit[2] + fit[:2] @ fit[:2] / 4, 0))
        misses = np.abs(np.hypot(*(terms[:, :2] - centre).T) - radius)
        near = misses <= 3 * np.median(misses)
    return middle + centre, float(radius)


def misses_of(places: Array, shape: Array, flutes: int) -> tuple[Array, Array]:
    """How far each point lies outside a section, and how that changes with each of its numbers.

    A ``shape`` is a centre, a mean radius, and two harmonics of the flutes: one row, or one for each point.
    """
    about = places[:, 0] - shape[..., 0] + 1j * (places[:, 1] - shape[..., 1])
    reach = np.maximum(np.abs(about), 1e-9)
    turn = about / reach
    ripple = turn**flutes if flutes else 0 * turn
    twice = ripple * ripple
    terms = np.array(
        [turn.real, turn.imag, np.ones(len(turn)), ripple.real, ripple.imag, twice.real, twice.imag]
    ).T
    return reach - (terms[:, 2:] * shape[..., 2:]).sum(axis=1), terms


def _refined(places: Array, shape: Array, flutes: int, band: float | None) -> tuple[Array, Array]:
    """On the points within the ``band``, or else within their own scatter. With all the points' misses."""
    for _ in range(3 if band is None else 4):
        misses, terms = misses_of(places, shape, flutes)
        near = np.abs(misses) < (band or 4.5 * max(np.median(np.abs(misses)), _LEAST_NOISE))
        own = terms[near]
        # The small diagonal keeps a short arc from running away.
        shape = shape + np.linalg.solve(own.T @ own + 0.05 * np.eye(7), own.T @ misses[near])
    return shape, misses_of(places, shape, flutes)[0]


def count_flutes(points: Array) -> int:
    """Or the sides of a polygon; 0 for a plain shaft."""
    powers = []
    for rows in groups_of((points[:, 2] // 0.2).astype(int), 60):
        places = points[rows[:: 1 + len(rows) // 800], :2]
        centre, radius = circle_through(places)
        about = places - centre
        misses = (np.hypot(*about.T) - radius).clip(-0.1 * radius, 0.1 * radius)
        powers.append(2 * np.abs(np.exp(1j * np.outer(_FLUTES, np.arctan2(*about.T))) @ misses) / len(misses))
    if not powers:
        return 0
    ripple = np.quantile(powers, 0.6, axis=0)
    return int(_FLUTES[ripple.argmax()]) if ripple.max() > max(0.001, 4 * np.median(ripple)) else 0


@dataclass(frozen=True, eq=False)
class Sections:
    """For each slice: its ``level``, its shape, the ``doubt`` of that (m), the share of its seen girth that
    is ``intact``, and the ``scatter`` of its points.
    """

    level: Array
    shapes: Array
    doubt: Array
    intact: Array
    scatter: Array
    flutes: int
    thickness: float

    @cached_property
    def noise(self) -> float:
        return max(float(np.median(self.scatter)), _LEAST_NOISE)

    @cached_property
    def weights(self) -> Array:
        return self.doubt**-2

    def between(self, low: float, high: float) -> "Sections":
        kept = (self.level > low) & (self.level < high)
        names = "level", "shapes", "doubt", "intact", "scatter"
        return replace(self, **{name: getattr(self, name)[kept] for name in names})

    def nearest(self, levels: Array) -> Array:
        return np.searchsorted((self.level[1:] + self.level[:-1]) / 2, levels)

    def line_at(self, level: float, reach: float = np.inf) -> tuple[Array, Array]:
        """The shape at that level, and its slope, from a line through the slices within about ``reach``."""
        rise = self.level - level
        weights = base = self.weights * np.exp(-np.minimum(np.abs(rise) / reach, 30))
        terms = np.column_stack([np.ones(len(rise)), rise])
        for _ in range(4):
            weighted = terms.T * weights / weights.sum()
            fit = np.linalg.solve(weighted @ terms + np.diag([0, 1e-5]), weighted @ self.shapes)
            misses = np.linalg.norm((self.shapes - terms @ fit)[:, :3], axis=1)
            weights = base / (1 + (misses / max(3 * np.median(misses), 0.002)) ** 4)
        return fit[0], fit[1]


def _agreeing(places: Array, shape: Array, misses: Array, band: float) -> tuple[int, int, int]:
    """How many sectors lie on a section, inside it, and outside."""
    typical = medians_by(sector_of(places[:, :2] - shape[:2], _SECTORS), misses, _SECTORS)
    return int((np.abs(typical) <= band).sum()), int((typical < -band).sum()), int((typical > band).sum())


def _doubt(places: Array, shape: Array, scatter: float, flutes: int) -> float:
    """The standard error of a circle, which grows fast as its arc shortens."""
    misses, terms = misses_of(places, shape, flutes)
    own = terms[np.abs(misses) < 3 * (scatter := max(scatter, _LEAST_NOISE)), :3]
    return float(scatter * np.sqrt(np.trace(np.linalg.inv(own.T @ own + 1e-3 * np.eye(3)))))


def cut(points: Array, thickness: float, flutes: int) -> Sections:
    """A slice that has lost stone is fitted to what is left of its face, starting from its neighbour's."""
    slices = [
        points[rows[:: 1 + len(rows) // 1200]]
        for rows in groups_of((points[:, 2] // thickness).astype(int), _LEAST_POINTS)
    ]
    shapes, scatter = np.zeros((len(slices), 7)), np.zeros(len(slices))
    for index, each in enumerate(slices):
        centre, radius = circle_through(each[:, :2])
        shapes[index], misses = _refined(each[:, :2], np.r_[centre, radius, 0, 0, 0, 0], flutes, None)
        scatter[index] = _TO_SIGMA * np.median(np.abs(misses))
    band = 3 * max(np.median(scatter) if slices else 0, _LEAST_NOISE)
    counts = np.reshape(
        [
            _agreeing(s, shape, misses_of(s, shape, flutes)[0], band)
            for s, shape in zip(slices, shapes, strict=True)
        ],
        (-1, 3),
    )
    steps = [(index, index + 1) for index in range(len(slices) - 1)]
    for start, index in [*(step[::-1] for step in reversed(steps)), *steps]:
        if counts[index, 0] < 0.9 * counts[index].sum() or scatter[index] > band / 2:
            shape, misses = _refined(slices[index], shapes[start], flutes, band)
            on, _, outside = found = _agreeing(slices[index], shape, misses, band)
            if (
                on - 3 * outside > counts[index, 0] - 3 * counts[index, 2]
                and outside <= 1 + on / 20
                and on > 11
            ):
                shapes[index], counts[index], scatter[index] = shape, found, min(scatter[index], band / 3)
    intact = counts[:, 0] / counts.sum(axis=1)
    doubt = np.array([_doubt(*each, flutes) for each in zip(slices, shapes, scatter, strict=True)])
    # The shallow rim of a break is taken for the face, and pulls the circle a little.
    if slices:
        pull = band * np.maximum(np.quantile(intact, 0.7) - intact, 0) + np.maximum(scatter - 0.38 * band, 0)
        doubt = np.hypot(doubt, pull)
    return Sections(
        np.array([each[:, 2].mean() for each in slices]), shapes, doubt, intact, scatter, flutes, thickness
    )


def over_the_arrises(points: Array, sections: Sections) -> float:
    """The radius to the flutes' edges, over the mean radius: from all the flutes, laid on one another."""
    if not sections.flutes:
        return 1.0
    own = sections.nearest(points[:, 2])
    shapes = sections.shapes[own]
    about = points[:, :2] - shapes[:, :2]
    phase = sections.flutes * np.arctan2(about[:, 1], about[:, 0]) - np.arctan2(shapes[:, 4], shapes[:, 3])
    ripples = np.hypot(*sections.shapes[:, 3:5].T)
    sound = ((sections.weights >= np.median(sections.weights) / 2) & (ripples >= np.median(ripples) / 2))[own]
    bins = (phase[sound] // (2 * np.pi / 48)).astype(int) % 48
    return float(np.nanmax(medians_by(bins, (np.hypot(*about.T) / shapes[:, 2])[sound], 48)))
