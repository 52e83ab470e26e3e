"""A whole monument as it was drawn: a convex solid for each block."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
from pydantic import Field, model_validator
from scipy.spatial import QhullError

from stylobate.core import limits
from stylobate.core.errors import some_of
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.model import Model
from stylobate.core.structures.assembly import FLAT, GROUND, Assembly, BlockError, Joint, Solid
from stylobate.core.structures.column import Joints
from stylobate.core.structures.touching import TOUCHING, ground_joints, in_order, joints_among, width_of

_WARPED = 0.05
"""The overlap, as a share of a block's size, that a warped face can give its convex hull."""


class Stone(Model):
    """The convex hull of its corners: metres east, north and up."""

    name: str = Field(min_length=1, max_length=200)
    corners: tuple[tuple[float, float, float], ...] = Field(min_length=4, max_length=limits.BLOCK_CORNERS)


class Monument(Model):
    """The ground is the level plane under its lowest stone."""

    stones: tuple[Stone, ...] = Field(min_length=1)
    density: float = Field(default=2750.0, ge=500, le=10_000)
    joints: Joints = Joints()

    @model_validator(mode="after")
    def _within_limits(self) -> "Monument":
        limits.check("the monument", len(self.stones), limits.BLOCKS, "blocks")
        return self

    def solids(self) -> list[Solid]:
        """About the middle of its plan, from the ground up, whatever the order of the stones."""
        corners = [np.unique(stone.corners, axis=0) for stone in self.stones]
        low, high = np.vstack(corners).min(axis=0), np.vstack(corners).max(axis=0)
        origin = np.array([*(low + high)[:2] / 2, low[2]])
        solids = [
            Solid(s.name, each - origin, self.density) for s, each in zip(self.stones, corners, strict=True)
        ]
        if flat := [solid.name for solid in solids if not _has_volume(solid)]:
            raise BlockError(f"{some_of(flat)}: flat, and so no solid. Draw each block as one closed solid.")
        return sorted(solids, key=lambda solid: tuple(solid.centre[::-1].round(6)))

    @property
    def assembly(self) -> Assembly:
        """Raises :class:`BlockError` for blocks that float or overlap."""
        return _assembled(self)

    @property
    def cautions(self) -> tuple[Note, ...]:
        """What every result on it must say."""
        return _cautions(self)


def _uneven(assembly: Assembly) -> tuple[Note, ...]:
    if not (beds := sorted(assembly.uneven_beds, key=lambda joint: -joint.uneven)):
        return ()
    names = dict.fromkeys(assembly.blocks[joint.upper].name for joint in beds)
    return (
        caution(
            "uneven_bed",
            "The bed under {names} is uneven, by up to {uneven:.0f} mm, and was taken as flat. A stone on a "
            "rounded bed can be 2 to 3 times weaker than this result says.",
            names=some_of(names, 4),
            uneven=1000 * beds[0].uneven,
        ),
    )


@lru_cache(maxsize=256)
def _cautions(monument: Monument) -> tuple[Note, ...]:
    with suppress(BlockError):
        return _uneven(monument.assembly)
    return ()


def _has_volume(solid: Solid) -> bool:
    try:
        return bool(solid.hull.volume > TOUCHING * solid.hull.area / 2)
    except QhullError:
        return False


def _watched(blocks: Sequence[Solid], beds: Sequence[Joint]) -> dict[int, float]:
    """The tops of stacks, and the blocks under beams, each with the width of the joint that it tips on.

    That is the joint below it whose width is least for the height above. A beam is a block on several.
    """
    under: list[list[Joint]] = [[] for _ in blocks]
    for joint in beds:
        under[joint.upper].append(joint)
    carrying = {joint.lower for joint in beds}
    heads = {joint.lower for joint in beds if len(under[joint.upper]) > 1 and joint.lower != GROUND}
    heads |= {index for index in range(len(blocks)) if index not in carrying and len(under[index]) == 1}
    watched = {}
    for head in sorted(heads):
        options, block = [], head
        while block != GROUND:
            joint = max(under[block], key=lambda each: each.area)
            width = joint.diameter if len(under[block]) == 1 else width_of(joint.upper_face)
            options.append((width / (blocks[head].top[2] - joint.origin[2]), width))
            block = joint.lower
        watched[head] = min(options)[1]
    return watched


@lru_cache(maxsize=8)
def _assembled(monument: Monument) -> Assembly:
    blocks = monument.solids()
    found, overlapping = joints_among(blocks, range(len(blocks)))
    described = {
        pair: phrase(
            "{block} with {other} by {depth:.1f} cm",
            block=blocks[pair[0]].name,
            other=blocks[pair[1]].name,
            depth=100 * depth,
        )
        for pair, depth in overlapping.items()
    }
    sizes = np.cbrt([block.hull.volume for block in blocks])
    if deep := [pair for pair, depth in overlapping.items() if depth > _WARPED * sizes[list(pair)].min()]:
        raise BlockError(
            f"blocks overlap: {some_of([described[pair] for pair in deep])}. Trim them to meet.",
            tuple(blocks[index].name for pair in deep for index in pair),
        )
    notes = (
        (
            remark(
                "slight_overlaps",
                "Slight overlaps were taken as joints: {names}.",
                names=some_of(list(described.values())),
            ),
        )
        if described
        else ()
    )
    joints = in_order([*ground_joints(blocks), *found])
    beds = [joint for joint in joints if joint.bears]
    resting = {joint.upper for joint in beds}
    rough = {joint.upper for joint in joints if joint.uneven > FLAT and joint.frame[2, 2] > 0.9} - resting
    if perched := tuple(blocks[index].name for index in sorted(rough)):
        raise BlockError(
            f"{some_of(perched)}: on so uneven a bed that no face of it bears. Draw the face that it rests "
            "on as flat.",
            perched,
        )
    if floating := tuple(block.name for index, block in enumerate(blocks) if index not in resting):
        raise BlockError(
            f"{some_of(floating)}: floating. Each block needs a face within {1000 * TOUCHING:g} mm of one "
            f"under it, or of the ground, which is level with the lowest block. Is the up axis right?",
            floating,
        )
    assembly = Assembly(tuple(blocks), joints, _watched(blocks, beds), monument.joints)
    return replace(assembly, notes=(*_uneven(assembly), *notes))
