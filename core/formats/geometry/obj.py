"""Wavefront OBJ. Only vertices, faces and names are read, so no other file is ever opened.

trimesh's reader does not serve. It counts negative vertex numbers from the file's end, passes over NURBS, and
cuts hollow polygons as fans: each gives wrong blocks in silence.
"""

import re
from pathlib import Path

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.geometry.surface import Surface, units_stated_in
from stylobate.core.formats.text import read_text
from stylobate.core.quantities import Array


def _lines(text: str) -> list[str]:
    """A line that ends in a backslash takes in the next, which is left empty so that numbers stay true."""
    lines = text.replace("\t", " ").split("\n")
    for index in reversed(range(len(lines) - 1)) if "\\" in text else ():
        if lines[index].rstrip().endswith("\\") and not lines[index].lstrip().startswith("#"):
            lines[index : index + 2] = f"{lines[index].rstrip()[:-1]} {lines[index + 1]}", ""
    return lines


def _refusal(name: str, lines: list[str], index: int, wanted: str) -> InputError:
    return InputError(f"{name}, line {index + 1}: '{lines[index].strip()[:60]}' should give {wanted}.")


def _vertices(name: str, lines: list[str], rows: list[int]) -> Array:
    try:
        return (
            np.loadtxt([lines[row] for row in rows], usecols=(1, 2, 3), ndmin=2) if rows else np.zeros((0, 3))
        )
    except ValueError:
        sound = re.compile(r"(?i) *v( +[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?){3}( |#|$)")
        bad = next((row for row in rows if not sound.match(lines[row])), rows[0])
        raise _refusal(name, lines, bad, "three numbers") from None


def _polygons(name: str, lines: list[str], rows: list[int], above: Array) -> tuple[Array, Array]:
    """All the faces' corners, and which face each is of. ``above`` counts the vertices before each face."""
    wanted = "three or more of the vertices above it"
    words = re.sub(r"/\S*|#.*", "", "\n".join([lines[row] for row in rows]))
    # No vertex has this number, so it can mark where a face starts.
    start = np.iinfo(np.int32).max
    try:
        numbers = np.array(words.replace("f ", f"{start} ").split(), np.int64)
        if (numbers == start).sum() != len(rows):
            raise ValueError
    except (ValueError, OverflowError):
        sound = re.compile(r" *f( +[-+]?\d{1,9}(/\S*)?)+ *(#.*)?")
        bad = next((row for row in rows if not sound.fullmatch(lines[row])), rows[0])
        raise _refusal(name, lines, bad, wanted) from None
    face = (np.cumsum(numbers == start) - 1)[numbers != start]
    numbers = numbers[numbers != start]
    sizes = np.bincount(face, minlength=len(rows))
    faulty = np.r_[np.flatnonzero(sizes < 3), face[(numbers == 0) | (np.abs(numbers) > above[face])]]
    if len(faulty):
        raise _refusal(name, lines, rows[faulty.min()], wanted)
    return np.where(numbers > 0, numbers - 1, above[face] + numbers), face


def _triangles(vertices: Array, corners: Array, face: Array) -> tuple[Array, Array, Array]:
    """The vertices, the triangles, and which face each is of.

    A polygon is cut alike from whichever corner it is listed: as a fan from its least corner, or if it is
    hollow, as a fluted drum's bed is, from a new vertex in its middle.
    """
    sizes = np.bincount(face)
    if (sizes == 3).all():
        return vertices, corners.reshape(-1, 3), face[::3]
    firsts, places = np.cumsum(sizes) - sizes, vertices[corners]
    following = corners[firsts[face] + (np.arange(len(face)) + 1 - firsts[face]) % sizes[face]]
    key = places @ [1, np.e, np.pi]
    least = np.flatnonzero(key == np.fmin.reduceat(key, firsts)[face])
    hub = corners[firsts]
    hub[face[least]] = corners[least]
    areas = np.cross(places - vertices[hub][face], vertices[following] - vertices[hub][face])
    whole = np.add.reduceat(areas, firsts)[face]
    hollow = np.unique(face[(areas * whole).sum(axis=1) < -1e-4 * (whole**2).sum(axis=1)])
    hub[hollow] = len(vertices) + np.arange(len(hollow))
    middles = np.add.reduceat(places, firsts)[hollow] / sizes[hollow, None]
    kept = (corners != hub[face]) & (following != hub[face])
    return np.vstack([vertices, middles]), np.column_stack([hub[face], corners, following])[kept], face[kept]


def read_obj(path: Path) -> Surface:
    text = read_text(path, limits.MESH_BYTES)
    lines, names, curved = _lines(text), {"o": "", "g": ""}, dict[str, None]()
    rows: dict[str, list[int]] = {"v ": [], "f ": []}
    starts, named = [-1], [""]
    for index, line in enumerate(lines):
        if (kind := line[:2]) in rows or (kind := line.lstrip()[:2]) in rows:
            rows[kind].append(index)
        elif kind not in ("vn", "vt"):
            kind, _, rest = line.strip().partition(" ")
            if kind in names:
                names[kind] = " ".join(rest.split())
                starts.append(index)
                named.append(names["o"] or names["g"])
            elif kind == "surf":
                curved[named[-1] or f"line {index + 1}"] = None
            elif kind in ("call", "v", "f"):
                raise _refusal(path.name, lines, index, "its geometry on the line itself")
    if curved:
        raise InputError(
            f"{path.name}: {some_of(curved)}: drawn as NURBS or other curved surfaces, which are not read. "
            "Export it as a polygon mesh."
        )
    vertices = _vertices(path.name, lines, rows["v "])
    polygons = _polygons(path.name, lines, rows["f "], np.searchsorted(rows["v "], rows["f "]))
    with np.errstate(all="ignore"):
        vertices, faces, face = _triangles(vertices, *polygons)
    groups, numbers = np.unique(np.array(named, object), return_inverse=True)
    header = "\n".join(line for line in lines[:50] if line.lstrip().startswith("#"))
    of_face = numbers[np.searchsorted(starts, rows["f "]) - 1]
    return Surface(vertices, faces, of_face[face], groups.tolist(), units_stated_in(header))
