"""The spaces that triangles enclose, whatever their order and winding.

Triangle t has two sides: 2t, to which its winding's normal points, and 2t + 1. Round each edge the triangles
are sorted by angle, and sides that face each other bound one space. trimesh's repairs stop at an edge with
more than two triangles, which is just where blocks meet.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from stylobate.core.quantities import Array

_COINCIDENT, _SLIVERS_COINCIDENT = np.radians(5), np.radians(60)
_TURN, _DRAWS = 2 * np.pi, 16


def joined(count: int, first: Array, second: Array) -> Array:
    """For each of ``count`` things, the number of its set once these pairs are linked."""
    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), (count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def area_vectors(triangles: Array) -> Array:
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->i", first, second)


class _Edges:
    """Three uses of an edge for each triangle. Turning about the edge, its side ``ahead`` leads."""

    def __init__(self, vertices: Array, faces: Array) -> None:
        start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
        low, high = np.minimum(start, end), np.maximum(start, end)
        _, self.edge, counts = np.unique(low * len(vertices) + high, return_inverse=True, return_counts=True)
        self.triangle, self.forward = np.arange(len(start)) // 3, start < end
        self.ahead = 2 * self.triangle + ~self.forward
        self.along, self.users = vertices[high] - vertices[low], counts[self.edge]
        self.length = np.linalg.norm(self.along, axis=1)
        # These three hold for any order of the uses that keeps the edges in theirs.
        self.firsts = np.cumsum(counts) - counts
        self.following = np.arange(1, len(start) + 1)
        self.following[self.firsts + counts - 1] = self.firsts

    def spaces(self, order: Array, facing: Array) -> Array:
        """Each side's space, if in that order these uses are ``facing`` the next."""
        sides = self.ahead[order][facing], self.ahead[order[self.following]][facing] ^ 1
        return joined(len(self.triangle) // 3 * 2, *sides)


def _normals(edges: _Edges, areas: Array) -> Array:
    """A fan over a hollow polygon has triangles that are folded back or flat. They take the polygon's."""
    normals, size = _unit(areas), np.linalg.norm(areas, axis=1)
    lengths = edges.length.reshape(-1, 3)
    flat = size < 1e-5 * lengths.max(axis=1) ** 2
    order = np.argsort(edges.edge, kind="stable")
    here, there, paired = order, order[edges.following], edges.users[order] == 2
    cosine = _dot(normals[edges.triangle[here]], normals[edges.triangle[there]])
    cosine *= np.where(edges.forward[here] == edges.forward[there], -1, 1)
    idle, longest = flat[edges.triangle], (lengths == lengths.max(axis=1, keepdims=True)).ravel()
    level = np.where(
        idle[here] | idle[there], (idle & longest)[here] | (idle & longest)[there], abs(cosine) > 0.999
    )
    face = edges.spaces(order, paired & level)
    sums = np.column_stack([np.bincount(face, np.c_[each, -each].ravel()) for each in areas.T])
    whole = _unit(sums)[face[::2]]
    folded = np.isin(face[::2], face.reshape(-1, 2)[edges.triangle[here][paired & (cosine < -0.999)]])
    return np.where((flat | (folded & (_dot(whole, normals) < -0.99)))[:, None], whole, normals)


def _angles(edges: _Edges, normals: Array) -> Array:
    """Of each use about its edge, from the middle of the widest gap."""
    axis = _unit(edges.along)
    inward = np.cross(normals[edges.triangle], axis) * np.where(edges.forward, 1, -1)[:, None]
    across = _unit(np.cross(axis, np.eye(3)[np.abs(axis).argmin(axis=1)]))
    angle = np.arctan2(_dot(inward, np.cross(axis, across)), _dot(inward, across))
    order = np.lexsort((angle, edges.edge))
    gaps = (angle[order[edges.following]] - angle[order]) % _TURN
    widest = np.lexsort((-gaps, edges.edge[order]))[edges.firsts]
    return (angle - (angle[order[widest]] + gaps[widest] / 2)[edges.edge]) % _TURN


class _Fans:
    """The uses in ``order`` round their edges, with the ``gaps`` to the next.

    One that lies on the next is ``tied`` with it, in one ``bundle``.
    """

    def __init__(self, vertices: Array, faces: Array, tolerance: float) -> None:
        edges, areas = _Edges(vertices, faces), area_vectors(vertices[faces])
        angle = _angles(edges, _normals(edges, areas)) if edges.users.max() > 2 else np.zeros(len(edges.edge))
        order = np.lexsort((angle, edges.edge))
        after = order[edges.following]
        gaps = angle[after] - angle[order] + _TURN * (edges.following <= np.arange(len(order)))
        heights = 2 * np.linalg.norm(areas, axis=1)[edges.triangle] / edges.length
        near = (gaps < _SLIVERS_COINCIDENT) & (gaps * np.minimum(heights[order], heights[after]) < tolerance)
        self.tied = (edges.users[order] > 2) & ((gaps < _COINCIDENT) | near)
        self.edges, self.order, self.gaps = edges, order, gaps
        self.bundle = np.cumsum(~np.roll(self.tied, 1)) - 1

    def spaces(self, draw: int = 0) -> Array:
        """Each tied face is moved a hair into its own block: to the side whose space bends round it most.

        Where the two bend alike, the ``draw`` decides.
        """
        edges, order = self.edges, self.order
        doubtful = self.tied | np.roll(self.tied, 1)
        clear = ~doubtful & ~doubtful[edges.following]
        space = edges.spaces(order, clear)
        if not self.tied.any():
            return space.reshape(-1, 2)
        turns = clear * edges.length[order] * (np.pi - self.gaps)
        bend = np.bincount(space[edges.ahead[order]], turns, space.max() + 1)
        bend += 1e-6 * np.median(edges.length) * np.random.default_rng(draw).random(len(bend))
        lead = bend[space[edges.ahead]] - bend[space[edges.ahead ^ 1]]
        return edges.spaces(order[np.lexsort((lead[order], self.bundle))], edges.users > 0).reshape(-1, 2)

    def one_layer(self, among: Array) -> tuple[Array, Array]:
        """Which triangles to keep, where a face is drawn several times and cut in several ways; and where."""
        edges, triangle = self.edges, self.edges.triangle[self.order]
        edge = edges.edge[self.order]
        plain = (np.bincount(edge, ~self.tied) == 2)[edge]
        flat = plain & (np.bincount(edge, np.abs(self.gaps - np.pi) < _SLIVERS_COINCIDENT / 4) > 0)[edge]
        linked = flat | (plain & self.tied)
        sheet = joined(len(among), triangle[linked], triangle[edges.following][linked])
        layered = among & np.isin(sheet, sheet[triangle[plain & self.tied]])
        places = np.argsort(self.order).reshape(-1, 3)
        keep, covered = ~layered, set[tuple[int, int]]()
        for seed in np.flatnonzero(layered)[np.unique(sheet[layered], return_index=True)[1]]:
            waiting = [seed]
            while waiting:
                own = places[candidate := waiting.pop()]
                if covered.isdisjoint(rims := [(sheet[candidate], each) for each in self.bundle[own]]):
                    keep[candidate] = True
                    covered.update(rims)
                    for place in own[flat[own]]:
                        first = edges.firsts[edge[place]]
                        waiting += triangle[first : first + edges.users[self.order[place]]].tolist()
        return keep, layered


def parts_of(faces: Array) -> Array:
    """For each face, the number of all that hangs together with it."""
    return joined(faces.max() + 1, faces[:, :2].ravel(), faces[:, 1:].ravel())[faces[:, 0]]


def spaces_of(vertices: Array, faces: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """The triangles that are needed, the space on each side of each, and whether each stands for several.

    Faces within ``tolerance`` of each other coincide. A face leaks if it has one space on both sides.
    """
    fans, part = _Fans(vertices, faces, tolerance), parts_of(faces)
    spaces, keep, layered = fans.spaces(), np.ones(len(faces), bool), np.zeros(len(faces), bool)

    def leaks_in(sides: Array, among: Array) -> Array:
        return np.bincount(part[among], sides[:, 0] == sides[:, 1], part.max() + 1)

    leaks, every = leaks_in(spaces, keep), np.arange(len(faces))
    if fans.tied.any() and leaks.any():
        single, several = fans.one_layer(leaks[part] > 0)
        again = _Fans(vertices, faces[single], tolerance).spaces() + spaces.max() + 1
        better = (leaks_in(again, single) < leaks)[part]
        spaces[single & better] = again[better[single]]
        keep, layered = single | ~better, several & better
    tied = np.bincount(part[fans.edges.triangle[fans.order]], fans.tied) > 0
    for draw in range(1, _DRAWS):
        if not (unclosed := tied & (leaks_in(spaces[keep], keep) > 0)).any():
            break
        other = fans.spaces(draw) + spaces.max() + 1
        closed = (unclosed & (leaks_in(other, every) == 0))[part]
        spaces[closed], keep[closed], layered[closed] = other[closed], True, False
    return np.flatnonzero(keep), np.unique(spaces[keep], return_inverse=True)[1].reshape(-1, 2), layered[keep]
