"""A monument from an OBJ, STL, PLY or glTF file with one solid for each block."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import Location
from stylobate.core.formats.geometry.cells import area_vectors, parts_of
from stylobate.core.formats.geometry.obj import read_obj
from stylobate.core.formats.geometry.pieces import Piece, pieces_of
from stylobate.core.formats.geometry.scenes import read_scene
from stylobate.core.formats.geometry.surface import (
    UNITS,
    UP_AXES,
    USUAL_HEIGHTS,
    Surface,
    as_taken,
    check_choices,
    coarse_step,
    likely_units,
    settled_units,
)
from stylobate.core.formats.recognition.kinds import NO_MESHES, Kind
from stylobate.core.formats.recognition.recogniser import recognise, refusal
from stylobate.core.language.notes import Note, in_english
from stylobate.core.quantities import Array
from stylobate.core.structures.assembly import BlockError
from stylobate.core.structures.monument import Monument, Stone

SUFFIXES = ("obj", "stl", "glb", "gltf", "ply")
_FAR_FROM_CONVEX, _NOT_QUITE_CONVEX = 0.8, 0.97
"""A block's volume over that of its convex hull."""
SCANNED_FACES = 400
_AS_A_SCAN = "If it is a scan of a column, fit drums to it with stylobate survey."


@dataclass(frozen=True, eq=False)
class MeshReading:
    """``questions`` are the ``notes`` that need an answer. ``concave`` names blocks that cannot be used."""

    monument: Monument
    units: str
    up: str
    notes: tuple[Note, ...]
    concave: tuple[str, ...]
    questions: tuple[Note, ...] = ()

    def checked(self) -> Monument:
        """Raises :class:`BlockError` unless each block is convex, and rests on another or the ground."""
        if self.concave:
            advice = "Split each into convex blocks, or draw it plainer."
            if len(self.monument.stones) == 1:
                advice = f"It is in one piece, as a scan is, and is no block. {_AS_A_SCAN}"
            raise BlockError(f"{some_of(self.concave)}: far from convex. {advice}", self.concave)
        self.monument.assembly  # noqa: B018 - it refuses what floats or overlaps.
        return self.monument


def read_surface(path: Path) -> Surface:
    """It may have no faces."""
    found = recognise(path) if path.is_file() else None
    kind = "ply" if found == Kind.PLY else path.suffix.lower().lstrip(".")
    if found and found in NO_MESHES:
        raise refusal(path, found, f"a mesh ({', '.join(SUFFIXES)})")
    if kind not in SUFFIXES or not path.is_file():
        raise InputError(f"{path.name}: expected a mesh that exists, and ends in {', '.join(SUFFIXES)}.")
    surface = read_obj(path) if kind == "obj" else read_scene(path, kind)
    if len(surface.faces) and not (np.abs(surface.vertices) < 1e12).all():
        raise InputError(f"{path.name}: it has coordinates that are not numbers. Export it again.")
    return surface


def is_one_piece(surface: Surface) -> bool:
    """As a large scan is, at a glance: very many faces, most of which hang together without a seam."""
    if len(surface.faces) < 50 * SCANNED_FACES:
        return False
    return bool(np.bincount(parts_of(surface.faces)).max() > 0.8 * len(surface.faces))


def _named(pieces: list[Piece]) -> list[str]:
    counts, seen, names = Counter(piece.name for piece in pieces), Counter[str](), []
    for piece in pieces:
        seen[piece.name] += 1
        alone = piece.name and counts[piece.name] == 1
        names.append(piece.name[:180] if alone else f"{piece.name[:180] or 'block'} {seen[piece.name]}")
    return names


def _likelier_up(pieces: list[Piece]) -> str:
    """The axis along which something rests on a level face.

    If both, that which ends in a crown where the other ends alike; else the taller, if it has more level
    faces or if no block would lie on another the other way.
    """
    corners = np.vstack([piece.triangles for piece in pieces])
    areas = np.abs(area_vectors(corners))

    def level_areas(axis: int) -> tuple[float, float, float]:
        """At the bottom, at the top, and in all."""
        heights, near = corners[..., axis], 1e-2 * np.ptp(corners[..., axis])
        level = areas[:, axis] > 0.995 * np.linalg.norm(areas, axis=1)
        ends = heights.max(axis=1) < heights.min() + near, heights.min(axis=1) > heights.max() - near
        bottom, top = (areas[level & end, axis].sum() for end in ends)
        return bottom, top, areas[level, axis].sum()

    y, z = level_areas(1), level_areas(2)
    if bool(y[0]) != bool(z[0]):
        return "y" if y[0] else "z"
    for axis, own, other in (("y", y, z), ("z", z, y)):
        if own[1] < 0.1 * own[0] and abs(other[0] - other[1]) < 0.01 * other[0]:
            return axis
    undersides, depth = [piece.triangles[..., 2].min() for piece in pieces], np.ptp(corners[..., 2])
    side_by_side = len(pieces) > 1 and np.ptp(undersides) < 1e-2 * depth
    return "y" if (y[2] > z[2] or side_by_side) and np.ptp(corners[..., 1]) > depth else "z"


def _hollow(triangles: Array, hull: ConvexHull) -> float:
    """Roughly, the volume between its faces and its hull. Faces inside it add to that."""
    step = 1 + len(triangles) // 2000
    some = triangles[::step]
    depths = -(some.mean(axis=1) @ hull.equations[:, :3].T + hull.equations[:, 3]).max(axis=1)
    return step * float(np.linalg.norm(area_vectors(some), axis=1) @ depths)


def _stone(name: str, piece: Piece, to_metres: Array) -> tuple[Stone, float, bool]:
    """With its volume over that of its hull, and whether it has faces inside it."""
    triangles = piece.triangles @ to_metres.T
    corners = np.unique(triangles.reshape(-1, 3).round(5) + 0.0, axis=0)
    try:
        hull = ConvexHull(corners)
    except (QhullError, ValueError):
        raise BlockError(
            f"{name}: flat, and so no solid. Delete any ground plane, and close each block."
        ) from None
    kept = corners[hull.vertices]
    limits.check(name, len(kept), limits.BLOCK_CORNERS, "corners")
    shown = 1 - _hollow(triangles, hull) / hull.volume
    share = shown if piece.volume is None else piece.volume * np.linalg.det(to_metres) / hull.volume
    is_divided = 1 - shown > 1.5 * (1 - share) + 0.02
    return Stone(name=name, corners=tuple(map(tuple, kept.tolist()))), share, is_divided


def _questions(pieces: list[Piece], names: Array) -> list[str]:
    asked = []
    if (unclosed := np.array([piece.volume is None for piece in pieces])).any():
        asked.append(
            f"Not closed, and taken as all that their corners enclose: {some_of(names[unclosed])}. Are they "
            "whole?"
        )
    if undivided := [name for piece in pieces for name in piece.undivided]:
        asked.append(
            f"No face lies between {some_of(undivided)}, so they were joined. Are they truly one stone?"
        )
    if len(pieces) == 1 and len(pieces[0].triangles) >= SCANNED_FACES:
        asked.append("It is in one piece, of many faces, as a scan is. Is it truly one stone?")
    return asked


def _reading(
    name: str, pieces: list[Piece], units: str | None, axis: str, guessed: bool, said: list[Note]
) -> MeshReading:
    height = np.ptp(np.vstack([piece.triangles for piece in pieces])[..., "xyz".index(axis)])
    unit = units or likely_units(height)
    metres, notes = height * UNITS[unit], list(said)
    if not 0.1 <= metres <= USUAL_HEIGHTS[1]:
        raise InputError(f"{name}: in {unit}, with {axis} up, it is {metres:,.3g} m tall. Give its units.")
    names = np.array(_named(pieces))
    asked = [as_taken(name, unit, axis, metres)] if guessed else []
    asked += _questions(pieces, names)
    if step := coarse_step(np.vstack([piece.triangles for piece in pieces]).reshape(-1, 3)):
        asked.append(
            f"It lies far from the origin, and its coordinates go in steps of {step:g} {unit}. Were they "
            "rounded? If so, export it again, moved near the origin."
        )
    made = (_stone(str(n), p, UP_AXES[axis] * UNITS[unit]) for n, p in zip(names, pieces, strict=True))
    stones, solidity, divided = zip(*made, strict=True)
    if any(divided):
        asked.append(f"Faces lie inside {some_of(names[list(divided)])}. Is each truly one stone?")
    concave = np.array(solidity) < _FAR_FROM_CONVEX
    if (filled := ~concave & (np.array(solidity) < _NOT_QUITE_CONVEX)).any():
        hollows = f"Hollows such as flutes were filled, which adds up to a quarter: {some_of(names[filled])}."
        notes.append(in_english(hollows))
    questions = tuple(map(in_english, asked))
    return MeshReading(
        Monument(stones=stones), unit, axis, (*questions, *notes), tuple(names[concave].tolist()), questions
    )


def _inspected(path: Path, units: str | None, up: str | None, usual: tuple[str, str] | None) -> MeshReading:
    """``usual`` units and axis take the place of a guess."""
    check_choices(units, up)
    surface, said = read_surface(path), list[Note]()
    if not (pieces := pieces_of(path.name, surface) if len(surface.faces) else []):
        raise InputError(f"{path.name}: it has no faces. Export a mesh. {_AS_A_SCAN}")
    limits.check(path.name, len(pieces), limits.BLOCKS, "blocks")
    units, guessed = settled_units(path.name, units, surface.stated_units, said), not (units and up)
    up = up or ("y" if path.suffix.lower().startswith(".gl") else None)
    if usual:
        return _reading(path.name, pieces, units or usual[0], up or usual[1], False, said)
    if up:
        return _reading(path.name, pieces, units, up, guessed, said)
    likelier = _likelier_up(pieces)
    for axis in sorted(UP_AXES, key=lambda each: each != likelier):
        with suppress(InputError):
            reading = _reading(path.name, pieces, units, axis, True, said)
            reading.checked()
            return reading
    return _reading(path.name, pieces, units, likelier, True, said)


def inspect_mesh(location: Location, units: str | None = None, up: str | None = None) -> MeshReading:
    """What is not given is taken from the file or from glTF's standard, or else guessed and questioned."""
    return _inspected(Path(location), units, up, None)


def read_mesh(location: Location, units: str | None = None, up: str | None = None) -> Monument:
    """An OBJ, STL, PLY or glTF file with one convex solid for each block.

    Unless given, ``units`` are those that it states, or else "m"; and ``up`` is "z", or for glTF "y".
    """
    return _inspected(Path(location), units, up, ("m", "z")).checked()
