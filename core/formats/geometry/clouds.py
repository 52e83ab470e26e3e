"""A scan's points, from whichever file: those that were measured, thinned as they are read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.geometry.surface import Surface
from stylobate.core.language.notes import Note, in_english
from stylobate.core.quantities import Array

KEPT, BLOCK, _SAMPLED = 4_000_000, 500_000, 400_000
_NOISE = (7, 18)
SEED = 518_203_947  # An uncommon one, which cannot have made the points too.


@dataclass(frozen=True, eq=False)
class Cloud:
    """Some or all of the ``count`` points that were read, in the file's coordinates."""

    points: Array
    count: int
    stated_units: str | None = None
    notes: tuple[Note, ...] = ()


def gathered(name: str, blocks: Iterable[Array], expected: float, units: str | None = None) -> Cloud:
    """A seeded sample, so that memory does not grow with the file. No return is NaN, or 0 0 0."""
    limits.check(name, expected, limits.SCAN_POINTS, "points")
    random = np.random.default_rng(SEED)
    kept, count, empty = [np.zeros((0, 3))], 0, 0
    for block in blocks:
        sound = (np.abs(block) < 1e12).all(axis=1) & (block != 0).any(axis=1)
        count, empty = count + len(block), empty + int((~sound).sum())
        kept.append(block[sound & (random.random(len(block)) < KEPT / max(expected, 1))])
    note = in_english(f"Points with no return, withheld or marked as noise were passed over: {empty:,}.")
    return Cloud(np.vstack(kept, dtype=float), count, units, (note,) if empty else ())


def is_flag(name: str) -> bool:
    return bool(re.search("(?i)classification$|withheld$", name))


def unflagged(points: Array, flags: Mapping[str, Any]) -> Array:
    """With NaN for those that are withheld or classed as noise, by the columns of such names."""
    unused = np.zeros(len(points), bool)
    for name, values in flags.items():
        unused |= (
            np.asarray(values).ravel() > 0
            if "withheld" in name.lower()
            else np.isin(np.ravel(values), _NOISE)
        )
    return np.where(unused[:, None], np.nan, points) if unused.any() else points


def check_whole(name: str, stated: float, found: int, things: str = "points") -> None:
    if found < stated:
        raise InputError(f"{name}: it is cut short. It states {stated:,.0f} {things}, and has {found:,}.")


def sampled(name: str, surface: Surface) -> Cloud:
    """Points spread evenly over its faces; or its vertices, if they have no area."""
    import trimesh

    mesh = trimesh.Trimesh(surface.vertices, surface.faces, process=False)
    if not (len(surface.faces) and mesh.area):
        return gathered(name, [surface.vertices], len(surface.vertices), surface.stated_units)
    points = trimesh.sample.sample_surface(mesh, _SAMPLED, seed=0)[0]
    return Cloud(np.asarray(points), len(surface.vertices), surface.stated_units)
