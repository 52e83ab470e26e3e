"""The records that the kernel reads and writes. In the state, the last axis of every field is the lanes.

Body 0 is the base. Joint j lies between bodies j and j + 1.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from stylobate.core.quantities import Array

MAX_CORNERS = 26
STRIDE = 8
"""Steps between two looks at the runs: their contacts, their peaks and whether they have ended."""

RUNNING, STANDING, COLLAPSED, UNSTABLE = range(4)


def _record(**fields: Any) -> np.dtype:
    return np.dtype(
        [(name, *(kind if isinstance(kind, tuple) else (kind,))) for name, kind in fields.items()], align=True
    )


FACE = _record(
    count=np.int64,
    edges=(np.float64, (MAX_CORNERS, 3)),  # Outward normal x, y and distance from the axis; anticlockwise.
    corners=(np.float64, (MAX_CORNERS, 2)),  # The direction halfway between the normals of edges k − 1 and k.
)
FACES = _record(
    lower=FACE, upper=FACE, upper_leads=np.bool_, normal_stiffness=np.float64, shear_stiffness=np.float64
)
"""A joint's two faces. The smaller leads: the joint has a contact point for each of its corners."""

SETTINGS = _record(
    dt=np.float64,
    to_base=(np.float64, (3, 3)),  # From east, north and up.
    fallen_cosine=np.float64,  # A block tilted further than this has fallen.
    leaning_cosine=np.float64,  # In a collapse, a block tilted further than this is among the falling.
    wobbles=np.bool_,  # Whether the contact points follow their corners closely.
    base_diameter=np.float64,
    start_energy=np.float64,
    energy_floor=np.float64,  # J: errors are judged against at least this much.
    tail_seconds=np.float64,
    frame_strides=np.int64,
)
MOTION = _record(
    first=np.int64, samples=np.int64, dt=np.float64, scale=np.float64, cos=np.float64, sin=np.float64
)
"""Where a run's record lies among the packed samples, and how it is scaled and turned."""

LANE = _record(
    run=np.int64,  # -1 while idle.
    strides=np.int64,
    end=np.int64,
    extensions=np.int64,
    work=np.float64,  # Done on the column by the shaking.
    heat=np.float64,  # Lost to friction and damping.
    turnover=np.float64,  # The largest energy that the run has handled.
)
OUTCOME = _record(
    status=np.int64,
    uplifted=np.bool_,
    u_top=np.float64,
    fallen_joint=np.int64,
    seconds=np.float64,
    energy_error=np.float64,
)


class Records(NamedTuple):
    shape: np.dtype
    body: np.dtype
    joint: np.dtype
    point: np.dtype
    trial: np.dtype
    shared: np.dtype


@cache
def records(real: type, width: int) -> Records:
    """The record types for a precision and a number of lanes."""

    def lanes(rows: int) -> tuple[type, tuple[int, int]]:
        return real, (rows, width)

    return Records(
        shape=_record(  # A block, and the joint under it; the same for all lanes.
            mass=real,
            inverse_mass=real,
            inertia=(real, (3,)),
            inverse_inertia=(real, (3,)),
            below=real,  # From the centre of mass to the bottom face.
            above=real,
            separation=(real, (3,)),  # From the centre of the body below, at rest.
            points=np.int64,
            first_point=np.int64,
            friction=real,
            damping_steps=real,  # A contact's dashpot over its spring, in steps.
            diameter=real,
            gap_tolerance=real,
        ),
        body=_record(
            displacement=lanes(3),  # From rest, so that single precision resolves the contacts.
            velocity=lanes(3),
            spin=lanes(3),  # Angular velocity, about the body's own axes.
            quaternion=lanes(4),
            axes=lanes(9),
        ),
        joint=_record(
            normal_stiffness=lanes(1),  # N/m of each point.
            shear_stiffness=lanes(1),
            reach=lanes(3),  # From the centre of the lower face to the upper block's centre of mass.
            plane=lanes(3),  # Slope x, slope y, gap: above (x, y) the gap is gap − x slope x − y slope y.
            move=lanes(3),  # Of the upper block in one step, at the centre of the lower face.
            turn=lanes(3),
            force=lanes(3),  # On the upper block.
            moment=lanes(3),
            upper_torque=lanes(3),
            pose=lanes(6),  # The upper face in the lower's plane: its centre, its x axis and its y axis.
            placed=lanes(6),  # The pose when the points were last placed.
            stale=lanes(1),  # Over 1 once they should be placed again.
        ),
        point=_record(
            place=lanes(2),  # On the lower face.
            lean=lanes(4),  # The matrix from the slope of the upper face to that of the contact's normal.
            shear=lanes(2),
            spring=lanes(1),  # The normal force of the spring, and of the dashpot beside it.
            dashpot=lanes(1),
        ),
        trial=_record(force=lanes(3), lean=lanes(2), held=lanes(1)),  # A point, within a step.
        shared=_record(
            shaking=lanes(3 * STRIDE),  # Minus the ground's acceleration, for each step of the stride.
            work=lanes(1),
            heat=lanes(1),
            energy=lanes(1),
            fewest_touching=lanes(1),
            least_upright=lanes(1),
            gravity=(real, (3,)),
            dt=real,
        ),
    )


class State(NamedTuple):
    bodies: Array
    joints: Array
    points: Array
    trials: Array


def allocate(real: type, width: int, joints: int, points: int) -> tuple[State, Array]:
    """A zeroed state that starts on a cache line, and the same memory as one flat array of numbers."""
    kinds = records(real, width)
    parts = (
        (kinds.body, joints + 1),
        (kinds.joint, joints),
        (kinds.point, points),
        (kinds.trial, MAX_CORNERS),
    )
    ends = np.cumsum([0, *(kind.itemsize * count for kind, count in parts)])
    raw = np.zeros(ends[-1] + 64, np.uint8)
    raw = raw[-raw.ctypes.data % 64 :][: ends[-1]]
    return State(*(raw[ends[i] : ends[i + 1]].view(kind) for i, (kind, _) in enumerate(parts))), raw.view(
        real
    )
