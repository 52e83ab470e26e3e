"""Running a queue of records through the lanes: each lane takes the next record when its run ends."""

import hashlib
import math
from pathlib import Path
from typing import Any, NamedTuple

from numba import njit

from stylobate.core.compiled import compiled
from stylobate.core.quantities import GRAVITY, Array
from stylobate.core.solvers.dem.dynamics import advance
from stylobate.core.solvers.dem.layout import COLLAPSED, RUNNING, STANDING, STRIDE, UNSTABLE, State
from stylobate.core.solvers.dem.overlap import place_points
from stylobate.core.solvers.dem.survey import survey
from stylobate.core.solvers.dem.vectors import inlined

RESIDUAL_SECONDS = 2.0
"""u_d is the mean over this last stretch of a run."""

_ON_EDGE = 2
"""A joint has uplifted once it bears on no more points than this: an edge or a corner."""

_FAR_OUT, _EXTENSIONS = 0.6, 5
"""A run that ends with its top farther out than this many diameters may be falling,
and is given more time.
"""

_UNSTABLE_ENERGY = 0.25
"""A run is unstable once it has made this fraction of its energy out of nothing."""


class Model(NamedTuple):
    """The column, as the kernel takes it. ``start`` is the state in which every run begins."""

    settings: Array
    shapes: Array
    faces: Array
    start: State


class Queue(NamedTuple):
    """Records in, results out.

    ``shifts`` is (runs, joints, 2); ``frames`` is (frames, bodies, 12), of run 0.
    """

    motions: Array
    samples: Array
    outcomes: Array
    shifts: Array
    frames: Array


class Scratch(NamedTuple):
    """``numbers`` is the whole state as one flat array, and ``start_numbers`` its start."""

    tracks: Array
    edges: Array
    numbers: Array
    start_numbers: Array


@inlined
def _reset_lane(target: Array, source: Array, lane: int, width: int) -> None:
    for index in range(lane, len(target), width):
        target[index] = source[index]


@inlined
def _fill_shaking(settings: Any, motion: Any, samples: Array, strides: int, shared: Any, lane: int) -> None:
    gain = -GRAVITY * motion.scale
    for step in range(STRIDE):
        position = (strides * STRIDE + step) * (settings.dt / motion.dt)
        sample, east, north, up = int(position), 0.0, 0.0, 0.0
        if sample < motion.samples - 1:
            row, after = motion.first + sample, gain * (position - sample)
            x = (gain - after) * samples[row, 0] + after * samples[row + 1, 0]
            y = (gain - after) * samples[row, 1] + after * samples[row + 1, 1]
            up = (gain - after) * samples[row, 2] + after * samples[row + 1, 2]
            east, north = motion.cos * x - motion.sin * y, motion.sin * x + motion.cos * y
        for axis in range(3):
            turn = settings.to_base
            shared.shaking[3 * step + axis, lane] = (
                turn[axis, 0] * east + turn[axis, 1] * north + turn[axis, 2] * up
            )


@inlined
def _top_displacement(model: Model, bodies: Array, lane: int) -> float:
    """Of the centre of the top face, from where it started, over the base diameter."""
    top = len(bodies) - 1
    now, start, above = bodies[top], model.start.bodies[top], model.shapes[top].above
    x = (
        now.displacement[0, lane]
        - start.displacement[0, lane]
        + above * (now.axes[6, lane] - start.axes[6, lane])
    )
    y = (
        now.displacement[1, lane]
        - start.displacement[1, lane]
        + above * (now.axes[7, lane] - start.axes[7, lane])
    )
    return math.sqrt(x * x + y * y) / model.settings[0].base_diameter


@inlined
def _add_shifts(model: Model, joints: Array, lane: int, weight: float, shifts: Array, run: int) -> None:
    for index in range(len(joints)):
        now, start, diameter = joints[index], model.start.joints[index], model.shapes[index + 1].diameter
        for axis in range(2):
            shifts[run, index, axis] += weight * (now.pose[axis, lane] - start.pose[axis, lane]) / diameter


@inlined
def _keep_frame(bodies: Array, lane: int, frames: Array, frame: int) -> None:
    for index in range(len(bodies)):
        for row in range(3):
            frames[frame, index, row] = bodies[index].displacement[row, lane]
        for row in range(9):
            frames[frame, index, 3 + row] = bodies[index].axes[row, lane]


@inlined
def _lowest_fallen(model: Model, state: State, lane: int, parted: int) -> int:
    for index in range(parted):
        if state.bodies[index + 1].axes[8, lane] < model.settings[0].leaning_cosine:
            return index
    return parted


@inlined
def _observe(
    model: Model, state: State, shared: Any, queue: Queue, track: Any, lane: int, edges: Array
) -> int:
    """Bring one lane's contacts and results up to date after a stride. Returns the run's status."""
    settings, outcome, joints = model.settings[0], queue.outcomes[track.run], state.joints
    track.strides += 1
    outcome.seconds = track.strides * STRIDE * settings.dt
    track.work += shared.work[0, lane]
    track.heat += shared.heat[0, lane]
    track.turnover = max(track.turnover, abs(track.work), track.heat)
    created = shared.energy[0, lane] - settings.start_energy + track.heat - track.work
    outcome.energy_error = created / track.turnover
    if not abs(outcome.energy_error) < _UNSTABLE_ENERGY:
        return UNSTABLE

    top = _top_displacement(model, state.bodies, lane)
    outcome.u_top = max(outcome.u_top, top)
    outcome.uplifted |= shared.fewest_touching[0, lane] <= _ON_EDGE
    frame = track.strides // settings.frame_strides
    if track.run == 0 and frame < len(queue.frames) and track.strides % settings.frame_strides == 0:
        _keep_frame(state.bodies, lane, queue.frames, frame)

    parted = len(joints)
    for index in range(len(joints) - 1, -1, -1):
        joint = joints[index]
        if joint.stale[0, lane] > 1 and not place_points(
            model.shapes[index + 1], model.faces[index], joint, state.points, lane, settings.wobbles, edges
        ):
            parted = index
    if parted < len(joints) or shared.least_upright[0, lane] < settings.fallen_cosine:
        outcome.fallen_joint = _lowest_fallen(model, state, lane, parted)
        return COLLAPSED

    window = int(RESIDUAL_SECONDS / (STRIDE * settings.dt))
    if track.strides > track.end - window:
        _add_shifts(model, joints, lane, 1 / window, queue.shifts, track.run)
    if track.strides < track.end:
        return RUNNING
    if top < _FAR_OUT or track.extensions == _EXTENSIONS:
        return STANDING
    track.end, track.extensions = track.end + window, track.extensions + 1
    for index in range(len(joints)):
        queue.shifts[track.run, index, 0] = queue.shifts[track.run, index, 1] = 0
    return RUNNING


@njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload]
def _stride(model: Model, state: State, shared: Any, move: bool) -> None:
    if move:
        advance(model.shapes, state.bodies, state.joints, state.points, state.trials, shared)
    survey(model.shapes, state.bodies, state.joints, state.points, shared)


@njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload]
def _run_queue(model: Model, state: State, shared: Any, queue: Queue, work: Scratch) -> None:
    settings, tracks, width = model.settings[0], work.tracks, len(work.tracks)
    waiting = finished = 0
    while finished < len(queue.motions):
        for lane in range(width):
            track = tracks[lane]
            if track.run < 0 and waiting < len(queue.motions):
                motion = queue.motions[waiting]
                track.run, track.strides, track.extensions, waiting = waiting, 0, 0, waiting + 1
                track.end = int((motion.samples * motion.dt + settings.tail_seconds) / (STRIDE * settings.dt))
                track.work, track.heat, track.turnover = 0.0, 0.0, settings.energy_floor
            if track.run >= 0:
                _fill_shaking(settings, queue.motions[track.run], queue.samples, track.strides, shared, lane)
        _stride(model, state, shared, True)
        for lane in range(width):
            track = tracks[lane]
            if track.run >= 0:
                status = queue.outcomes[track.run].status = _observe(
                    model, state, shared, queue, track, lane, work.edges
                )
                if status != RUNNING:
                    track.run, finished = -1, finished + 1
                    _reset_lane(work.numbers, work.start_numbers, lane, width)
                    for row in range(3 * STRIDE):
                        shared.shaking[row, lane] = 0


@njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload]
def _settle(model: Model, state: State, shared: Any, work: Scratch, strides: int, kept: float) -> bool:
    """Stride under gravity alone, keeping the fraction ``kept`` of all velocities each time.

    False if it falls.
    """
    for stride in range(strides + 1):
        _stride(model, state, shared, stride > 0)
        for lane in range(len(work.tracks)):
            for index in range(len(state.joints)):
                joint, body = state.joints[index], state.bodies[index + 1]
                for row in range(3):
                    body.velocity[row, lane] *= kept
                    body.spin[row, lane] *= kept
                due = stride == 0 or joint.stale[0, lane] > 1
                if due and not place_points(
                    model.shapes[index + 1], model.faces[index], joint, state.points, lane, False, work.edges
                ):
                    return False
    _stride(model, state, shared, False)
    return True


def _compiled(sources: str) -> Any:
    """numba keys its cache on closure variables, so ``sources`` renews it when a kernel file changes."""

    @compiled(nogil=True)
    def kernel(
        model: Model, state: State, shared: Array, queue: Queue, work: Scratch, strides: int, kept: float
    ) -> bool:
        """Settle for ``strides`` if that is 0 or more, or else run the queue.

        One entry point compiles once.
        """
        if strides >= 0:
            return _settle(model, state, shared[0], work, strides, kept)
        _run_queue(model, state, shared[0], queue, work)
        return len(sources) > 0

    return kernel


_FILES = ("lanes", "vectors", "layout", "contact", "dynamics", "survey", "overlap")
kernel = _compiled(
    hashlib.sha256(b"".join(Path(__file__).with_stem(name).read_bytes() for name in _FILES)).hexdigest()
)
