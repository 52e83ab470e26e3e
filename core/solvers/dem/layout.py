"""The records that the kernel reads and writes. In the state, the last axis of every field is the lanes.

Body 0 is the base. A body's own axes are those that it has at rest.
"""

from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from stylobate.core.quantities import Array

MAX_CORNERS = 26
STRIDE = 8
"""Steps between two looks at the runs: their contacts, their peaks and whether they have ended."""

BEAT = 6
"""Runs start, end and keep frames at multiples of this many strides, which every pace divides."""

RUNNING, STANDING, COLLAPSED, UNSTABLE = range(4)

# numba's records have no Python class. Each alias names the record below whose fields it has.
Shape: TypeAlias = Any
Link: TypeAlias = Any
Body: TypeAlias = Any
Joint: TypeAlias = Any
Point: TypeAlias = Any
Shared: TypeAlias = Any
Faces: TypeAlias = Any
Settings: TypeAlias = Any
Motion: TypeAlias = Any
Track: TypeAlias = Any


def _record(**fields: Any) -> np.dtype:
    return np.dtype(
        [(name, *(kind if isinstance(kind, tuple) else (kind,))) for name, kind in fields.items()], align=True
    )


FACES = _record(
    lower_count=np.int64,
    lower=(np.float64, (MAX_CORNERS, 3)),  # Each edge's outward normal x, y, and distance from the origin.
    upper_count=np.int64,
    upper=(np.float64, (MAX_CORNERS, 2)),  # Corners, anticlockwise.
    aims=(np.float64, (MAX_CORNERS, 2)),  # For each point, the direction in which it seeks its corner.
    upper_leads=np.bool_,  # Whether the aims turn with the upper face, as it is the smaller.
    closure=np.float64,  # m, at rest.
)
SETTINGS = _record(
    dt=np.float64,  # The short step. Times are counted in strides of it.
    longest_pace=np.int64,
    to_base=(np.float64, (3, 3)),  # From east, north and up.
    fallen_cosine=np.float64,  # A block tilted further than this has fallen.
    leaning_cosine=np.float64,  # In a collapse, a block tilted further than this is among the falling.
    start_energy=np.float64,
    energy_floor=np.float64,  # J: errors are judged against at least this much.
    frame_strides=np.int64,
)
MOTION = _record(
    first=np.int64,  # Where the record lies among the packed samples.
    samples=np.int64,
    dt=np.float64,
    scale=np.float64,
    cos=np.float64,
    sin=np.float64,
    start=np.int64,  # Strides: when the shaking begins to matter,
    quiet=np.int64,  # when the run may first end,
    faded=np.int64,  # when the last of the shaking that can raise a peak is over,
    end=np.int64,  # and when it ends unless it is falling.
)
TRACK = _record(
    run=np.int64,  # -1 while the lane is idle.
    strides=np.int64,
    pace=np.int64,  # Its step over the short one: 1, 2 or 3.
    longest_pace=np.int64,
    drift=np.float64,  # Its energy error, smoothed.
    power=np.float64,  # The rate at which it makes heat, smoothed.
    end=np.int64,
    extensions=np.int64,
    work=np.float64,  # Done on the blocks by the shaking.
    heat=np.float64,  # Lost to friction and damping.
    late_heat=np.float64,  # Of that, in the last stretch.
    late_top=np.float64,  # The farthest that a top has been in that stretch.
    turnover=np.float64,  # The largest energy that the run has handled.
)
OUTCOME = _record(
    status=np.int64,
    uplifted=np.bool_,
    u_top=np.float64,
    fallen_joint=np.int64,
    seconds=np.float64,
    energy_error=np.float64,
    steps=np.int64,
)


class Records(NamedTuple):
    shape: np.dtype
    link: np.dtype
    body: np.dtype
    joint: np.dtype
    point: np.dtype
    anchor: np.dtype
    trial: np.dtype
    shared: np.dtype


@cache
def records(real: type, width: int) -> Records:
    """The record types for a precision and a number of lanes."""

    def lanes(rows: int) -> tuple[type, tuple[int, int]]:
        return real, (rows, width)

    return Records(
        shape=_record(  # A block; the same for all lanes.
            mass=real,
            inverse_mass=real,
            inverse_inertia=(real, (3, 3)),
            top=(real, (3,)),  # From the centre of mass.
            watch=real,  # One over the width that its top is measured against; 0 if it is not watched.
            first_bed=np.int64,  # The joints that it rests on.
            beds=np.int64,
        ),
        link=_record(  # A joint; the same for all lanes.
            lower=np.uint64,
            upper=np.uint64,
            first_point=np.uint64,
            points=np.uint64,
            turned=np.bool_,  # False for a level joint, whose frame is its block's own.
            frame=(real, (3, 3)),
            lower_arm=(real, (3,)),  # From each centre of mass to its face's origin.
            upper_arm=(real, (3,)),
            gap=(real, (3,)),  # From one origin to the other, at rest.
            upper_axes=(real, (3, 3)),  # The upper face's x, y and normal.
            normal_stiffness=real,  # N/m of each point.
            shear_stiffness=real,
            friction=real,
            damping_time=real,  # A contact's dashpot over its spring, s.
            diameter=real,
        ),
        body=_record(
            displacement=lanes(3),  # From rest, so that single precision resolves the contacts.
            turn=lanes(9),  # How far the tip of each axis has moved from rest, likewise.
            velocity=lanes(3),
            spin=lanes(3),  # Angular velocity, in the base's axes.
            force=lanes(3),
            torque=lanes(3),
            momentum=lanes(3),  # Angular, in its own axes.
            gyration=lanes(3),  # The gyroscopic torque of the last step.
            quaternion=lanes(4),
        ),
        joint=_record(
            apart=lanes(1),  # Added to the gap: 0, or very much once the faces no longer overlap.
            plane=lanes(3),  # Slope x, slope y, gap: above (x, y) the gap is gap − x slope x − y slope y.
            pose=lanes(6),  # The upper face in the lower's plane: its origin, its x axis and its y axis.
            placed=lanes(6),  # The pose when the points were last placed.
            stale=lanes(1),  # Over 1 once they should be placed again.
            touching=lanes(1),
        ),
        point=_record(
            place=lanes(2),  # On the lower face.
            ramp=lanes(2),  # The upper face's slope less that of the contact's normal.
            offset=lanes(1),  # The spring's compression less the faces' own overlap at its place, m.
            shear=lanes(2),
        ),
        anchor=_record(  # The parts of a point that most steps do not need.
            follows=lanes(4),  # The matrix from the upper face's slope to the ramp.
            relief=lanes(1),  # What its dashpot took off its force in the last step.
        ),
        trial=_record(force=lanes(3), opening=lanes(1), inverse_shear=lanes(1)),  # A point, within a step.
        shared=_record(
            shaking=lanes(3 * STRIDE),  # The record's x, y and z, for each step of the stride.
            aim=lanes(9),  # What a unit of each takes from the ground's acceleration, in the base's axes.
            work=lanes(1),
            heat=lanes(1),
            energy=lanes(1),
            top=lanes(1),
            stalest=lanes(1),
            fewest_touching=lanes(1),
            least_upright=lanes(1),
            dt=lanes(1),  # The step of this stride,
            last_dt=lanes(1),  # and of the one before.
            gravity=(real, (3,)),
        ),
    )


class State(NamedTuple):
    bodies: Array
    joints: Array
    points: Array
    anchors: Array
    trials: Array


def allocate(real: type, width: int, blocks: int, joints: int, points: int) -> tuple[State, Array]:
    """A zeroed state that starts on a cache line, and the same memory as one flat array of numbers."""
    kinds = records(real, width)
    parts = (
        (kinds.body, blocks + 1),
        (kinds.joint, joints),
        (kinds.point, points),
        (kinds.anchor, points),
        (kinds.trial, MAX_CORNERS),
    )
    ends = np.cumsum([0, *(kind.itemsize * count for kind, count in parts)])
    raw = np.zeros(ends[-1] + 64, np.uint8)
    raw = raw[-raw.ctypes.data % 64 :][: ends[-1]]
    state = State(*(raw[ends[i] : ends[i + 1]].view(kind) for i, (kind, _) in enumerate(parts)))
    return state, raw.view(real)
