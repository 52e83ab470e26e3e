"""A monument from an OBJ, STL or glTF file with one solid for each block."""

import io
import json
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull, QhullError

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import Location
from stylobate.core.formats.text import read_text
from stylobate.core.quantities import Array
from stylobate.core.structures.assembly import BlockError
from stylobate.core.structures.monument import Monument, Stone

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
UP_AXES = {"z": np.eye(3), "y": np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])}
"""Each turns the file's coordinates to east, north and up."""

SUFFIXES = ("obj", "stl", "glb", "gltf")
_USUAL_HEIGHTS = 1.0, 60.0
_FAR_FROM_CONVEX, _NOT_QUITE_CONVEX = 0.8, 0.97
"""A block's volume over that of its convex hull."""


@dataclass(frozen=True, eq=False)
class _Piece:
    """``triangles`` has shape (triangles, 3, 3), in the file's own coordinates."""

    name: str
    triangles: Array
    closed: bool

    @property
    def area_vectors(self) -> Array:
        a, b, c = self.triangles.swapaxes(0, 1)
        return np.cross(b - a, c - a) / 2


@dataclass(frozen=True, eq=False)
class MeshReading:
    """``notes`` that end in a question mark are questions. ``concave`` names blocks that cannot be used."""

    monument: Monument
    units: str
    up: str
    notes: tuple[str, ...]
    concave: tuple[str, ...]

    def checked(self) -> Monument:
        """Raises :class:`BlockError` unless each block is convex, and rests on another or the ground."""
        if self.concave:
            raise BlockError(
                f"{some_of(self.concave)}: far from convex. Split each into convex blocks, or draw it "
                f"plainer.",
                self.concave,
            )
        self.monument.assembly  # noqa: B018 - it refuses what floats or overlaps.
        return self.monument


def _obj_meshes(path: Path) -> Iterator[tuple[str, Array]]:
    """Only vertices, faces and names are read, so no other file is ever opened."""
    vertices: list[list[float]] = []
    groups: dict[str, list[tuple[int, int, int]]] = {}
    names = {"o": "", "g": ""}
    for number, line in enumerate(read_text(path, limits.MESH_BYTES).splitlines(), start=1):
        kind, *parts = line.split() or [""]
        if kind in names:
            names[kind] = " ".join(parts)
        try:
            if kind == "v":
                vertices.append([float(parts[axis]) for axis in range(3)])
            elif kind == "f":
                stated = [int(part.partition("/")[0]) for part in parts]
                if len(stated) < 3 or not all(0 < abs(each) <= len(vertices) for each in stated):
                    raise ValueError
                first, *rest = (each - 1 if each > 0 else len(vertices) + each for each in stated)
                fan = zip([first] * len(rest), rest, rest[1:], strict=False)
                groups.setdefault(names["o"] or names["g"], []).extend(fan)
        except (ValueError, IndexError):
            wanted = "three numbers" if kind == "v" else "three or more of the vertices above it"
            raise InputError(f"{path.name}, line {number}: '{line[:60]}' should give {wanted}.") from None
    places = np.array(vertices)
    return ((name, places[np.array(faces)]) for name, faces in groups.items())


def _other_meshes(path: Path, kind: str) -> Iterator[tuple[str, Array]]:
    import trimesh

    limits.check_bytes(path.name, path.stat().st_size, limits.MESH_BYTES, "of mesh")
    content = path.read_bytes()
    try:
        buffers = json.loads(content).get("buffers", []) if kind == "gltf" else []
        if any(not str(each.get("uri")).startswith("data:") for each in buffers):
            raise InputError(f"{path.name} keeps its geometry in another file. Export it as one .glb.")
        scene = trimesh.load_scene(io.BytesIO(content), kind, process=False, skip_materials=True)
        nodes = [(node, *scene.graph[node]) for node in scene.graph.nodes_geometry]
        meshes = [(node, scene.geometry[key].copy().apply_transform(matrix)) for node, matrix, key in nodes]
    except InputError:
        raise
    except Exception as error:  # trimesh has no error of its own.
        raise InputError(f"{path.name}: not readable as {kind.upper()} ({str(error)[:100]}).") from None
    solids = ((name, mesh) for name, mesh in meshes if isinstance(mesh, trimesh.Trimesh))
    return (("" if kind == "stl" else str(name), np.array(mesh.triangles)) for name, mesh in solids)


def _pieces(name: str, triangles: Array) -> Iterator[_Piece]:
    """Stacked blocks share their corners, so a solid ends where its triangles, in order, close."""
    welded = np.unique(triangles.reshape(-1, 3).round(6), axis=0, return_inverse=True)[1].reshape(-1, 3)
    links = sparse.coo_array(
        (np.ones(welded.size), (welded.ravel(), np.roll(welded, 1, axis=1).ravel())), (welded.max() + 1,) * 2
    )
    parts = connected_components(links, directed=False)[1][welded[:, 0]]
    order = np.argsort(parts, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(parts[order])) + 1):
        loose: set[frozenset[int]] = set()
        start = 0
        for end, (a, b, c) in enumerate(welded[rows].tolist(), start=1):
            loose ^= {frozenset((a, b)), frozenset((b, c)), frozenset((c, a))} if a != b != c != a else set()
            if end == len(rows) or (not loose and end - start >= 4):
                yield _Piece(name, triangles[rows[start:end]], not loose)
                start = end


def _named(pieces: list[_Piece]) -> list[str]:
    counts, seen, names = Counter(piece.name for piece in pieces), Counter[str](), []
    for piece in pieces:
        seen[piece.name] += 1
        alone = piece.name and counts[piece.name] == 1
        names.append(piece.name[:180] if alone else f"{piece.name[:180] or 'block'} {seen[piece.name]}")
    return names


def _likelier_up(pieces: list[_Piece]) -> str:
    """The axis along which something rests on a level face; if both, the taller with more level faces."""
    corners, areas = np.vstack([p.triangles for p in pieces]), np.vstack([p.area_vectors for p in pieces])

    def level_area(axis: int) -> tuple[bool, float]:
        level = np.ptp(corners[..., axis], axis=1) < 1e-4 * np.ptp(corners[..., axis])
        lowest = level & (corners[:, 0, axis] < corners[..., axis].min() + 1e-3 * np.ptp(corners[..., axis]))
        return bool(lowest.any()), float(np.abs(areas[level, axis]).sum())

    (y_stands, y_area), (z_stands, z_area) = level_area(1), level_area(2)
    if y_stands != z_stands:
        return "y" if y_stands else "z"
    return "y" if y_area > z_area and np.ptp(corners[..., 1]) > np.ptp(corners[..., 2]) else "z"


def _stone(name: str, piece: _Piece, to_metres: Array) -> tuple[Stone, float]:
    """With its volume over that of its hull."""
    triangles = piece.triangles @ to_metres.T
    corners = np.unique(triangles.reshape(-1, 3).round(5) + 0.0, axis=0)
    try:
        hull = ConvexHull(corners)
    except (QhullError, ValueError):
        raise BlockError(f"{name}: flat, and so no solid. Draw each block as one closed solid.") from None
    kept = corners[hull.vertices]
    limits.check(name, len(kept), limits.BLOCK_CORNERS, "corners")
    volume = abs(np.linalg.det(triangles - kept.mean(axis=0)).sum()) / 6
    return Stone(name=name, corners=tuple(map(tuple, kept.tolist()))), volume / hull.volume


def _reading(name: str, pieces: list[_Piece], units: str | None, axis: str, guessed: bool) -> MeshReading:
    height = np.ptp(np.vstack([piece.triangles for piece in pieces])[..., "xyz".index(axis)])
    unit = units or next(
        (u for u in ("m", "mm", "cm") if _USUAL_HEIGHTS[0] <= height * UNITS[u] <= _USUAL_HEIGHTS[1]), "m"
    )
    metres, notes = height * UNITS[unit], []
    if not 0.1 <= metres <= _USUAL_HEIGHTS[1]:
        raise InputError(f"{name}: in {unit}, with {axis} up, it is {metres:,.3g} m tall. Give its units.")
    if guessed:
        notes.append(f"{name} was taken to be in {unit} with {axis} up. Is it {metres:.2f} m tall?")
    names = _named(pieces)
    stones, solidity = zip(
        *(_stone(n, p, UP_AXES[axis] * UNITS[unit]) for n, p in zip(names, pieces, strict=True)), strict=True
    )
    closed, names_by = np.array([piece.closed for piece in pieces]), np.array(names)
    concave = closed & (np.array(solidity) < _FAR_FROM_CONVEX)
    if (filled := closed & ~concave & (np.array(solidity) < _NOT_QUITE_CONVEX)).any():
        notes.append(
            f"Hollows such as flutes were filled, which adds up to a quarter: {some_of(names_by[filled])}."
        )
    if not closed.all():
        notes.append(
            f"Not closed, and taken as all that their corners enclose: {some_of(names_by[~closed])}. Are "
            f"they whole?"
        )
    return MeshReading(Monument(stones=stones), unit, axis, tuple(notes), tuple(names_by[concave].tolist()))


def inspect_mesh(location: Location, units: str | None = None, up: str | None = None) -> MeshReading:
    """What is not given is taken from glTF's standard, or else guessed and questioned."""
    path = Path(location)
    kind = path.suffix.lower().lstrip(".")
    if kind not in SUFFIXES or not path.is_file():
        raise InputError(f"{path.name}: expected a mesh that exists, and ends in {', '.join(SUFFIXES)}.")
    if units not in (None, *UNITS) or up not in (None, *UP_AXES):
        raise InputError(f"a mesh's units are one of {', '.join(UNITS)}, and its up axis is z or y.")
    meshes = [
        each for each in (_obj_meshes(path) if kind == "obj" else _other_meshes(path, kind)) if len(each[1])
    ]
    if not meshes or not all(np.isfinite(triangles).all() for _, triangles in meshes):
        raise InputError(f"{path.name}: it has no faces, or coordinates that are not numbers. Export a mesh.")
    pieces = [piece for name, triangles in meshes for piece in _pieces(name, triangles)]
    limits.check(path.name, len(pieces), limits.BLOCKS, "blocks")
    if up or kind.startswith("gl"):
        return _reading(path.name, pieces, units, up or "y", not (units and up))
    for axis in sorted(UP_AXES, key=lambda each: each != _likelier_up(pieces)):
        with suppress(InputError):
            reading = _reading(path.name, pieces, units, axis, True)
            reading.checked()
            return reading
    return _reading(path.name, pieces, units, _likelier_up(pieces), True)


def read_mesh(location: Location, units: str = "m", up: str = "z") -> Monument:
    """An OBJ, STL or glTF file with one convex solid for each block. ``up`` is "z" or "y"."""
    return inspect_mesh(location, units, up).checked()
