"""From a column to what the kernel needs: faces, masses, the stable step and the precision."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvalsh

from stylobate.core.quantities import GRAVITY, Array
from stylobate.core.solvers.dem.layout import FACES, records
from stylobate.core.structures.blocks import Block, blocks_of, contact_areas, tipping_accelerations
from stylobate.core.structures.column import Column

STEP_SAFETY = 0.3
"""The step over the critical one.

Contacts that open and close need this margin to keep their energy within 1%.
"""

LONGEST_STEP = 3e-4
"""s. Points are placed once in a stride at most, and in a longer one a wobbling block outruns them."""


_RESOLVED = 50
"""Single precision is used if the least loaded joint closes by this many roundings of a block's size."""

_GAP_TOLERANCE = 0.1
"""The error of gap, over a joint's closure at rest, that a misplaced contact point may have."""

_FEW_BLOCKS = 5
_WOBBLING_GAP_TOLERANCE = 1e-4
"""A column of few blocks loses little energy, and wobbles round its rim for many seconds.

Points that trail their corners would do work on it all that time, so its points are placed far more often.
"""


def _area(face: Array) -> float:
    after = np.roll(face, -1, axis=0)
    return float(np.sum(face[:, 0] * after[:, 1] - face[:, 1] * after[:, 0]) / 2)


def _describe_face(record: np.void, corners: Array) -> None:
    sides = np.roll(corners, -1, axis=0) - corners
    normals = np.column_stack([sides[:, 1], -sides[:, 0]]) / np.linalg.norm(sides, axis=1, keepdims=True)
    record["count"] = len(corners)
    record["edges"][: len(corners)] = np.column_stack([normals, (normals * corners).sum(axis=1)])
    record["corners"][: len(corners)] = normals + np.roll(normals, 1, axis=0)


@dataclass(frozen=True, eq=False)
class Stack:
    """A column that can stand. Arrays have a value per block, and so per joint under a block."""

    column: Column
    blocks: list[Block]
    faces: Array
    stiffness: Array
    """Normal, N/m."""
    carried: Array
    """The mass above each joint."""
    frequencies: Array
    """Of the closed stack, rad/s, rising."""

    @classmethod
    def of(cls, column: Column) -> "Stack":
        """Raises :class:`InputError` for impossible geometry, or a column that cannot stand."""
        tipping_accelerations(column)
        blocks = blocks_of(column)
        faces = np.zeros(len(blocks), FACES)
        faces["normal_stiffness"], faces["shear_stiffness"] = (
            column.joints.normal_stiffness,
            column.joints.shear_stiffness,
        )
        faces["upper_leads"][0] = True  # The base is a plane without edges.
        for index, block in enumerate(blocks):
            _describe_face(faces[index]["upper"], block.bearing)
            if index:
                _describe_face(faces[index]["lower"], blocks[index - 1].top)
                # A chipped face leads unless much the larger, so that each end of the chip has a point.
                margin = 1.25 if block.bearing is not block.bottom else 1 - 1e-9
                faces["upper_leads"][index] = _area(block.bearing) < margin * _area(blocks[index - 1].top)
        stiffness = column.joints.normal_stiffness * np.array([area.area for area in contact_areas(blocks)])
        carried = np.cumsum([block.mass for block in reversed(blocks)])[::-1]
        return cls(column, blocks, faces, stiffness, carried, _frequencies(column, blocks, faces))

    @property
    def closure(self) -> Array:
        """How far each joint closes under the weight above it, m."""
        return self.carried * GRAVITY / self.stiffness

    @property
    def damping_time(self) -> Array:
        """Each joint's dashpot over its spring, s."""
        return 2 * self.column.joints.damping * np.sqrt(self.carried / self.stiffness)

    @property
    def critical_step(self) -> float:
        """The longest step at which central differences are stable, s."""
        highest = self.frequencies[-1]
        ratio = self.damping_time.max() * highest / 2
        return float(2 / highest * (math.hypot(1, ratio) - ratio))

    @property
    def stable_step(self) -> float:
        """Rounded down to two digits, so that it is the same on every machine."""
        step = min(STEP_SAFETY * self.critical_step, LONGEST_STEP)
        unit = 10.0 ** (math.floor(math.log10(step)) - 1)
        return float(f"{math.floor(step / unit + 1e-9) * unit:.2g}")

    @property
    def wobbles(self) -> bool:
        return len(self.blocks) <= _FEW_BLOCKS

    @property
    def precision(self) -> type:
        size = max(max(block.height, np.ptp(block.bottom)) for block in self.blocks)
        return np.float32 if self.closure.min() > _RESOLVED * np.finfo(np.float32).eps * size else np.float64

    def shapes(self, real: type, dt: float) -> Array:
        """The kernel's record for the base and each block."""
        table = np.zeros(len(self.blocks) + 1, records(real, 1).shape)
        shapes, faces = table[1:], self.faces
        shapes["mass"], shapes["inertia"] = (
            [block.mass for block in self.blocks],
            [block.inertia for block in self.blocks],
        )
        shapes["inverse_mass"], shapes["inverse_inertia"] = 1 / shapes["mass"], 1 / shapes["inertia"]
        shapes["below"] = [block.centre_height for block in self.blocks]
        shapes["above"] = [block.height - block.centre_height for block in self.blocks]
        shapes["separation"] = np.diff([np.zeros(3), *(block.centre for block in self.blocks)], axis=0)
        shapes["points"] = np.where(faces["upper_leads"], faces["upper"]["count"], faces["lower"]["count"])
        shapes["first_point"] = np.cumsum(shapes["points"]) - shapes["points"]
        shapes["friction"] = math.tan(math.radians(self.column.joints.friction_angle))
        shapes["damping_steps"] = self.damping_time / dt
        drums = self.column.drums
        shapes["diameter"] = [*(drum.bottom_diameter for drum in drums), drums[-1].top_diameter][
            : len(shapes)
        ]
        shapes["gap_tolerance"] = (_WOBBLING_GAP_TOLERANCE if self.wobbles else _GAP_TOLERANCE) * self.closure
        return table


def _frequencies(column: Column, blocks: list[Block], faces: Array) -> Array:
    """With every joint closed over the whole of its leading face, which is as stiff as it can become."""
    size = 6 * (len(blocks) + 1)
    stiffness = np.zeros((size, size))
    springs = np.diag(
        [column.joints.shear_stiffness, column.joints.shear_stiffness, column.joints.normal_stiffness]
    )
    for index, block in enumerate(blocks):
        lower = blocks[index - 1] if index else block
        corners = block.bearing + block.axis if faces["upper_leads"][index] else lower.top + lower.axis
        both = slice(6 * index, 6 * index + 12)
        for corner in corners:
            point = np.array([*corner, block.base_level])
            rigid = [
                np.hstack([np.eye(3), np.cross(point - each.centre, np.eye(3))]) for each in (lower, block)
            ]
            relative = np.hstack([-rigid[0], rigid[1]])
            stiffness[both, both] += relative.T @ springs @ relative * _area(corners) / len(corners)
    inertia = np.concatenate([[*[block.mass] * 3, *block.inertia] for block in blocks])
    return np.sqrt(eigvalsh(stiffness[6:, 6:], np.diag(inertia)))
