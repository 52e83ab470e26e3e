"""The solids of a surface: the spaces that it encloses, and whatever is left open."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull, KDTree, QhullError

from stylobate.core import limits
from stylobate.core.formats.geometry.cells import area_vectors, joined, parts_of, spaces_of
from stylobate.core.formats.geometry.surface import Surface
from stylobate.core.quantities import Array

_WELDED, _COINCIDENT = 1e-6, 2e-4
"""Distances, as shares of the whole's size."""
_SLIVER = 0.012
"""Volume over area to the power 1.5. A cube has 0.068, and a slab a thirtieth as thick as it is wide this."""


@dataclass(frozen=True, eq=False)
class Piece:
    """``triangles`` has shape (triangles, 3, 3), in the file's coordinates. An open one has no ``volume``.

    ``undivided`` names its groups, if each is a part of its volume and no face lies between them.
    """

    name: str
    triangles: Array
    volume: float | None
    undivided: tuple[str, ...] = ()


def _rows_by(labels: Array) -> list[Array]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def _check_count(name: str, faces: Array) -> None:
    """At a glance: a closed part with V vertices has 2V - 4 triangles. Each may be there twice."""
    part = joined(faces.max() + 1, faces[:, :2].ravel(), faces[:, 1:].ravel())
    corners, triangles = np.bincount(part), np.bincount(part[faces[:, 0]], minlength=part.max() + 1)
    if (closed := ((corners > 4) & (triangles == 2 * corners - 4)).sum()) > 2 * limits.BLOCKS:
        limits.check(name, closed, limits.BLOCKS, "blocks")


def _welded(surface: Surface, size: float) -> Array:
    """The faces, with one number for vertices that are at one place."""
    places, first, number = np.unique(
        np.ascontiguousarray(surface.vertices + 0.0).view("V24").ravel(),
        return_index=True,
        return_inverse=True,
    )
    near = KDTree(surface.vertices[first]).query_pairs(_WELDED * size, output_type="ndarray")
    same = joined(len(places), *near.T)
    return first[np.unique(same, return_index=True)[1]][same][number][surface.faces]


def _hull_volume(triangles: Array) -> float:
    try:
        return float(ConvexHull(triangles.reshape(-1, 3)).volume)
    except QhullError:
        return 0.0


class _Enclosure:
    """The distinct faces, each with the ``rows`` that it has in the surface, and the solids among them."""

    def __init__(self, vertices: Array, faces: Array, size: float) -> None:
        from trimesh.grouping import unique_rows

        sound = np.flatnonzero((faces != np.roll(faces, 1, axis=1)).all(axis=1))
        first, inverse = unique_rows(np.sort(faces[sound], axis=1), keep_order=True)
        needed, self.space, layered = spaces_of(vertices, faces[sound[first]], _COINCIDENT * size)
        self.rows, copies = sound[first][needed], np.bincount(inverse)[needed] + layered
        triangles = vertices[faces[self.rows]]
        vectors = area_vectors(triangles)
        self.areas, cones = np.linalg.norm(vectors, axis=1), (vectors * triangles[:, 0]).sum(axis=1) / 3
        self.volumes = np.bincount(self.space.ravel(), np.c_[-cones, cones].ravel())
        bounding = np.bincount(self.space.ravel(), np.repeat(self.areas, 2))
        outside = self.volumes < -_COINCIDENT * size * bounding / 2
        outside[self.space[self.space[:, 0] == self.space[:, 1]]] = True
        # A face that is drawn twice, and cut into triangles in two ways, encloses a sliver.
        thin = self.volumes < _SLIVER * bounding**1.5
        slivers = (self.volumes < _COINCIDENT * size * bounding / 2) | (thin & (self._count(True) <= 4))
        self.solid = ~outside & ~slivers
        self.exposed = self._reached(outside, ~self.solid)[self.space[:, ::-1]]
        buried = self._count(self.exposed) == 0
        self.solid &= ~(buried & thin)
        # What is walled in by faces that are each drawn once, for the block beyond, is air.
        doubled = (copies > copies.min())[:, None] | ~(self.solid | outside)[self.space[:, ::-1]]
        self.solid &= ~buried | (self._count(doubled) > 0)
        self.loose = self.rows[~self._reached(self.solid, ~outside)[self.space].any(axis=1)]

    def _count(self, sides: Array | bool) -> Array:
        """For each space, how many of these sides bound it."""
        return np.bincount(self.space.ravel(), np.broadcast_to(sides, self.space.shape).ravel())

    def _reached(self, start: Array, through: Array) -> Array:
        """The spaces that can be reached from these, across faces and ``through`` those."""
        region = joined(len(start), *self.space[through[self.space].all(axis=1)].T)
        return np.isin(region, region[start])

    def solids(self) -> Iterator[tuple[Array, Array, float]]:
        """Each one's rows in the surface, how much each tells of its name, and its volume."""
        face, side = np.nonzero(self.solid[self.space])
        for own in _rows_by(self.space[face, side]):
            say = self.areas[face[own]] * np.where(self.exposed[face[own], side[own]], 1, 1e-3)
            yield self.rows[face[own]], say, float(self.volumes[self.space[face[own[0]], side[own[0]]]])


def _closed_piece(surface: Surface, rows: Array, say: Array, volume: float) -> Piece:
    triangles = surface.vertices[surface.faces[rows]]
    groups, group = np.unique(surface.group_of_face[rows], return_inverse=True)
    undivided: tuple[str, ...] = ()
    if 1 < len(groups) <= limits.DRUMS:
        shares = np.array([_hull_volume(triangles[own]) for own in _rows_by(group)]) / volume
        whole = _hull_volume(triangles) / volume
        if (shares > 0.01).sum() > 1 and 0.9 < shares.sum() < 1.02 * whole and shares.max() < 0.95:
            undivided = tuple(surface.groups[each] for each in groups[shares > 0.01])
    return Piece(surface.groups[groups[np.bincount(group, say).argmax()]], triangles, volume, undivided)


def _open_rows(surface: Surface, faces: Array, loose: Array) -> Iterator[Array]:
    """What hangs together is one piece, unless its groups share out its volume."""
    for part in (loose[each] for each in _rows_by(parts_of(faces[loose]))) if len(loose) else ():
        named = [part[each] for each in _rows_by(surface.group_of_face[part])]
        if 1 < len(named) <= limits.BLOCKS:
            *own, whole = (_hull_volume(surface.vertices[faces[each]]) for each in (*named, part))
            if min(own) > 0 and sum(own) < 1.2 * whole:
                yield from named
                continue
        yield part


def pieces_of(name: str, surface: Surface) -> list[Piece]:
    """In the order of the file. Groups are kept apart if each is all solids; else they only give names."""
    _check_count(name, surface.faces)
    used = surface.vertices[np.unique(surface.faces)]
    size, centred = float(np.ptp(used, axis=0).max()), surface.vertices - used.mean(axis=0)
    faces = _welded(surface, size)
    _check_count(name, faces)
    if not (faces != np.roll(faces, 1, axis=1)).all(axis=1).any():
        return []
    own, apart = np.unique(surface.group_of_face[:, None] * len(centred) + faces, return_inverse=True)
    found = _Enclosure(centred[own % len(centred)], apart.reshape(-1, 3), size)
    if len(found.loose) and np.ptp(surface.group_of_face):
        found = _Enclosure(centred, faces, size)
    limits.check(name, found.solid.sum(), 2 * limits.BLOCKS, "solids")
    distinct = {np.unique(faces[each[0]]).tobytes(): each for each in reversed(list(found.solids()))}
    pieces = [(int(np.median(each[0])), _closed_piece(surface, *each)) for each in distinct.values()]
    pieces += [
        (rows[0], Piece(surface.groups[surface.group_of_face[rows[0]]], surface.vertices[faces[rows]], None))
        for rows in _open_rows(surface, faces, found.loose)
    ]
    return [piece for _, piece in sorted(pieces, key=lambda each: each[0])]
