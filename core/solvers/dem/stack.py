"""From an assembly to what the kernel needs: its springs, the stable step and the precision."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.linalg import eigsh, splu

from stylobate.core.quantities import GRAVITY, Array
from stylobate.core.solvers.dem.layout import FACES, records
from stylobate.core.structures.assembly import GROUND, Assembly, Joint, Solid, thinned

STEP_SAFETY = 0.3
"""The step over the critical one. Contacts that open and close need this margin to keep their energy."""

LONGEST_STEP = 5e-4
"""s. In a longer one, a wobbling block's corners would land too hard."""

_LONGEST_TREBLED_STEP = 1.2e-3

_RESOLVED = 50
"""Single precision is used if the least loaded joint closes by this many roundings of a column's width."""


def _outward(ring: Array) -> Array:
    sides = np.roll(ring, -1, axis=0) - ring
    return np.column_stack([sides[:, 1], -sides[:, 0]]) / np.linalg.norm(sides, axis=1, keepdims=True)


def _points_of(joint: Joint) -> Array:
    """The overlap's corners, but no more of them than a face has."""
    return thinned(joint.overlap, max(len(joint.lower_face), len(joint.upper_face)))


def _motion_of(assembly: Assembly, joint: Joint, places: Array) -> sparse.csr_array:
    """From all blocks' displacements and rotations to the joint's slip and opening at each place."""
    rows, columns, values = [], [], []
    for block, sign in ((joint.lower, -1), (joint.upper, 1)):
        if block != GROUND:
            arms = joint.in_space(places) - assembly.blocks[block].centre
            along = np.broadcast_to(joint.frame, (len(places), 3, 3))
            values.append(sign * np.concatenate([along, np.cross(arms[:, None], along)], axis=2).ravel())
            rows.append(np.repeat(np.arange(3 * len(places)), 6))
            columns.append(np.tile(6 * block + np.arange(6), 3 * len(places)))
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array(entries, shape=(3 * len(places), 6 * len(assembly.blocks)))


def _inverse_root(block: Solid) -> Array:
    """Of the block's matrix of mass."""
    moments, axes = np.linalg.eigh(block.inertia)
    root = np.eye(6) / math.sqrt(block.mass)
    root[3:, 3:] = axes / np.sqrt(moments) @ axes.T
    return root


@dataclass(frozen=True, eq=False)
class Stack:
    """An assembly on its springs. Lists and arrays have a value for each joint."""

    assembly: Assembly
    points: list[Array]
    stiffness: Array
    """Normal, N/m."""
    closure: Array
    """Under the weight that it carries, or at least under that of the lighter of its blocks, m."""
    sag: Array
    """Each block's displacement and rotation under gravity, were the joints to take tension."""
    slowest: float
    fastest: float
    """Of the assembly with its joints closed, rad/s."""

    @classmethod
    def of(cls, assembly: Assembly) -> "Stack":
        joints, materials, blocks = assembly.joints, assembly.materials, assembly.blocks
        points, areas = [_points_of(joint) for joint in joints], np.array([joint.area for joint in joints])
        counts = np.array([len(each) for each in points])
        motion = sparse.vstack([_motion_of(assembly, *pair) for pair in zip(joints, points, strict=True)])
        per_area = [materials.shear_stiffness, materials.shear_stiffness, materials.normal_stiffness]
        springs = np.outer(np.repeat(areas / counts, counts), per_area).ravel()
        bearing = np.repeat([joint.bears for joint in joints], 3 * counts)
        closed, resting = (
            motion.T @ sparse.diags_array(each) @ motion for each in (springs, springs * bearing)
        )
        root, solver = sparse.block_diag([_inverse_root(block) for block in blocks]), splu(resting.tocsc())
        masses = np.array([block.mass for block in blocks])
        sag = solver.solve(np.outer(masses, [*assembly.to_base @ [0, 0, -GRAVITY], 0, 0, 0]).ravel())
        start = np.cos(np.arange(len(sag)))
        fastest = eigsh(root @ closed @ root, 1, v0=start, tol=1e-8, return_eigenvectors=False)[0]
        inertia, mode = splu((root @ root).tocsc()), start
        for _ in range(20):  # Inverse iteration, to the slowest mode.
            mode = solver.solve(inertia.solve(mode / np.linalg.norm(mode)))
        stiffness = materials.normal_stiffness * areas
        pressed = -np.add.reduceat((motion @ sag)[2::3], np.cumsum(counts) - counts) / counts
        lighter = [min(masses[j.upper], masses[j.upper if j.bears else j.lower]) for j in joints]
        closure = np.maximum(
            pressed * bearing[3 * (np.cumsum(counts) - 1)], GRAVITY * np.divide(lighter, stiffness) / 2
        )
        slowest = 1 / math.sqrt(np.linalg.norm(mode))
        return cls(assembly, points, stiffness, closure, sag.reshape(-1, 6), slowest, math.sqrt(fastest))

    @property
    def blocks(self) -> tuple[Solid, ...]:
        return self.assembly.blocks

    @property
    def loads(self) -> Array:
        """The force across each joint that bears, at rest, N."""
        return (self.closure * self.stiffness)[: len(self.assembly.beds)]

    @property
    def damping_time(self) -> Array:
        """Each joint's dashpot over its spring, s."""
        return 2 * self.assembly.materials.damping * np.sqrt(self.closure / GRAVITY)

    @property
    def critical_step(self) -> float:
        """The longest step at which central differences are stable, s."""
        ratio = self.damping_time.max() * self.fastest / 2
        return float(2 / self.fastest * (math.hypot(1, ratio) - ratio))

    @property
    def stable_step(self) -> float:
        """Rounded down to two digits, so that it is the same on every machine."""
        step = min(STEP_SAFETY * self.critical_step, LONGEST_STEP)
        unit = 10.0 ** (math.floor(math.log10(step)) - 1)
        return float(f"{math.floor(step / unit + 1e-9) * unit:.2g}")

    @property
    def longest_pace(self) -> int:
        """How many stable steps a calm run may take in one: up to 0.9 of the critical step."""
        return 3 if 3 * self.stable_step <= _LONGEST_TREBLED_STEP else 2

    @property
    def precision(self) -> type:
        rounding = np.finfo(np.float32).eps * max(self.assembly.watched.values())
        return (
            np.float32 if self.closure[: len(self.assembly.beds)].min() > _RESOLVED * rounding else np.float64
        )

    def shapes(self, real: type) -> Array:
        """The kernel's record for the base and each block."""
        table, blocks = np.zeros(len(self.blocks) + 1, records(real, 1).shape), self.blocks
        shapes = table[1:]
        shapes["mass"] = [block.mass for block in blocks]
        shapes["inverse_mass"] = 1 / shapes["mass"]
        shapes["inverse_inertia"] = np.linalg.inv([block.inertia for block in blocks])
        shapes["top"] = [block.top - block.centre for block in blocks]
        shapes["watch"] = [1 / self.assembly.watched.get(index, np.inf) for index in range(len(blocks))]
        shapes["beds"] = np.bincount([joint.upper for joint in self.assembly.beds], minlength=len(blocks))
        shapes["first_bed"] = np.cumsum(shapes["beds"]) - shapes["beds"]
        return table

    def links(self, real: type) -> Array:
        """The kernel's record for each joint."""
        materials, links = self.assembly.materials, np.zeros(len(self.points), records(real, 1).link)
        centres = [*(block.centre for block in self.blocks), np.zeros(3)]  # The ground's is the last.
        for link, joint in zip(links, self.assembly.joints, strict=True):
            link["lower"], link["upper"], link["diameter"] = joint.lower + 1, joint.upper + 1, joint.diameter
            link["frame"], link["turned"] = joint.frame, not np.array_equal(joint.frame, np.eye(3))
            link["gap"] = gap = joint.gap[0] * joint.frame[2]
            link["lower_arm"] = joint.origin - centres[joint.lower]
            link["upper_arm"] = joint.origin + gap - centres[joint.upper]
            _, rise_x, rise_y = joint.gap
            link["upper_axes"] = (
                np.array([[1, 0, rise_x], [0, 1, rise_y], [-rise_x, -rise_y, 1]]) @ joint.frame
            )
        links["points"] = [len(each) for each in self.points]
        links["first_point"] = np.cumsum(links["points"]) - links["points"]
        links["normal_stiffness"] = share = self.stiffness / links["points"]
        links["shear_stiffness"] = share * materials.shear_stiffness / materials.normal_stiffness
        links["friction"] = math.tan(math.radians(materials.friction_angle))
        links["damping_time"] = self.damping_time
        return links

    def faces(self) -> Array:
        table = np.zeros(len(self.points), FACES)
        for faces, joint, points in zip(table, self.assembly.joints, self.points, strict=True):
            lower, upper = joint.lower_face, joint.upper_face
            faces["lower_count"], faces["upper_count"] = len(lower), len(upper)
            faces["lower"][: len(lower)] = np.column_stack(
                [_outward(lower), (_outward(lower) * lower).sum(axis=1)]
            )
            faces["upper"][: len(upper)] = upper
            faces["aims"][: len(points)] = _outward(points) + np.roll(_outward(points), 1, axis=0)
            faces["upper_leads"] = (
                not len(lower) or shapely.Polygon(upper).area < 0.999 * shapely.Polygon(lower).area
            )
        table["closure"] = self.closure
        return table
