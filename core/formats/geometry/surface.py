"""A file's triangles, and the units in which a mesh or a point cloud may be."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.language.notes import Note, in_english
from stylobate.core.quantities import Array

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
UP_AXES = {"z": np.eye(3), "y": np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])}
"""Each turns the file's coordinates to east, north and up."""

USUAL_HEIGHTS = 1.0, 60.0
_WORDS = {
    "m": "m|met(er|re)s?",
    "cm": "cm|centimet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    "ft": "ft|feet|foot",
    "in": "in|inch(es)?",
}
_STATEMENT = re.compile(
    r"(?i)\bunits?\s*(?:[=:]|are(?: in)?\b)\s*([a-z]+)|\buses (\w+) as units"
    r"|^\W*(?:comment )?units? +(\w+)\s*$",
    re.MULTILINE,
)
_WHOSE_FOOT = re.compile(r"(?i)\b(?:(?:u\.?s\.?|survey|international)[ _-]?)+(?=f(?:ee|oo)?t\b)")
_COARSEST = 4e-4
"""The rounding that is borne, as a share of the whole's size: 2 mm in 5 m."""


@dataclass(frozen=True, eq=False)
class Surface:
    """``faces`` are rows of three vertices' numbers, each of one of the named ``groups``."""

    vertices: Array
    faces: Array
    group_of_face: Array
    groups: Sequence[str]
    stated_units: str | None = None


def units_stated_in(header: str) -> str | None:
    """One of :data:`UNITS`, or the header's own word for another."""
    if not (found := _STATEMENT.search(_WHOSE_FOOT.sub("", header))):
        return None
    word = (found[1] or found[2] or found[3]).lower()
    if word in ("none", "unknown", "unitless", "default", "generic"):
        return None
    return next((unit for unit, spelt in _WORDS.items() if re.fullmatch(spelt, word)), word)


def check_choices(units: str | None, up: str | None) -> None:
    if units not in (None, *UNITS) or up not in (None, *UP_AXES):
        raise InputError(f"the units are one of {', '.join(UNITS)}, and the up axis is z or y.")


def settled_units(name: str, given: str | None, stated: str | None, notes: list[Note]) -> str | None:
    """Those that are given go before the file's own, as some programs always write the same."""
    if given and stated and given != stated:
        notes.append(
            in_english(f"{name} states its units as {stated}, and was read in {given}, as you asked.")
        )
    if not given and stated and stated not in UNITS:
        raise InputError(
            f"{name}: its units, {stated}, are not read. Export it in metres, or give its units."
        )
    return given or stated


def likely_units(height: float) -> str:
    low, high = USUAL_HEIGHTS
    return next((unit for unit in ("m", "mm", "cm") if low <= height * UNITS[unit] <= high), "m")


def as_taken(name: str, unit: str, axis: str, height: float) -> str:
    """The question that goes with a guess."""
    spelt = "inches" if unit == "in" else unit
    return f"{name} was taken to be in {spelt} with {axis} up. Is it {height:.2f} m tall?"


def check_single_precision(name: str, points: Array, what: str) -> None:
    """Seven digits cannot hold a national grid's coordinates to the millimetre."""
    if len(points) and np.isfinite(points).all():
        farthest = np.abs(points).max()
        step = float(np.spacing(np.float32(min(farthest, 1e30))))
        if step > _COARSEST * np.ptp(points, axis=0).max() > 0:
            raise InputError(
                f"{name}: {what} cannot hold coordinates as large as {farthest:,.0f}: they were rounded to "
                f"{step:.2g}. Export it again, moved near the origin, or as OBJ or LAS."
            )


def coarse_step(points: Array) -> float:
    """The step of far coordinates that have six or seven digits alone, if that is too coarse; else 0."""
    size = np.ptp(points, axis=0).max()
    for along in points.T:
        if (farthest := np.abs(along).max()) > 100 * size > 0:
            for step in 10.0 ** (np.floor(np.log10(farthest)) - np.array([5, 6])):
                if step > _COARSEST * size and np.abs(along / step - np.round(along / step)).max() < 1e-4:
                    return float(step)
    return 0.0
