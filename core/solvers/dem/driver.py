"""Running a queue of records through the lanes: each lane takes the next record when its run ends."""

import hashlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba import float32, int64, njit, uint64

from stylobate.core.compiled import compiled
from stylobate.core.quantities import GRAVITY, Array
from stylobate.core.solvers.dem.dynamics import advance
from stylobate.core.solvers.dem.layout import (
    BEAT,
    COLLAPSED,
    RUNNING,
    STANDING,
    STRIDE,
    UNSTABLE,
    Motion,
    Settings,
    Shared,
    State,
    Track,
)
from stylobate.core.solvers.dem.overlap import place_points
from stylobate.core.solvers.dem.pace import choose_pace, goes_on, must_repeat
from stylobate.core.solvers.dem.survey import survey
from stylobate.core.solvers.dem.vectors import inlined

RESIDUAL_SECONDS = 2.0
"""u_d is the mean over this last stretch of a run."""

_ON_EDGE = 2
"""A block has uplifted once it bears on no more points than this: an edge or a corner."""

_UNSTABLE_ENERGY = 0.25
"""A run is unstable once it has made this fraction of its energy out of nothing."""

_called = njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload]


class Model(NamedTuple):
    """The assembly, as the kernel takes it. ``start`` is the state in which every run begins."""

    settings: Array
    shapes: Array
    links: Array
    faces: Array
    start: State


class Queue(NamedTuple):
    """Records in, results out. ``shifts`` is (runs, beds, 2); run 0's ``frames`` (frames, bodies, 12)."""

    motions: Array
    samples: Array
    outcomes: Array
    shifts: Array
    frames: Array


class Scratch(NamedTuple):
    """``numbers`` is the whole state as one flat array, and ``start_numbers`` its start."""

    tracks: Array
    rings: Array
    numbers: Array
    start_numbers: Array


@inlined
def _fill_shaking(
    settings: Settings, motion: Motion, samples: Array, track: Track, shared: Shared, lane: int
) -> None:
    """A stride of the record, on its own axes."""
    shared.dt[0, lane] = track.pace * settings.dt
    samples_in_step = settings.dt / motion.dt
    first, last = motion.first, motion.samples - 1
    steps, pace = track.strides * STRIDE, track.pace
    for step in range(STRIDE):
        position = (steps + step * pace) * samples_in_step
        sample = int(position)
        row, after = uint64(first + min(sample, last - 1)), float32(position - sample)
        within = float32(sample < last)
        for axis in range(3):
            before = samples[row, axis]
            value = before + after * (samples[row + uint64(1), axis] - before)
            shared.shaking[3 * step + axis, lane] = value * within


@inlined
def _aim_shaking(settings: Settings, motion: Motion, shared: Shared, lane: int) -> None:
    gain, turn = -GRAVITY * motion.scale, settings.to_base
    for axis in range(3):
        shared.aim[axis, lane] = gain * (turn[axis, 0] * motion.cos + turn[axis, 1] * motion.sin)
        shared.aim[3 + axis, lane] = gain * (turn[axis, 1] * motion.cos - turn[axis, 0] * motion.sin)
        shared.aim[6 + axis, lane] = gain * turn[axis, 2]


@inlined
def _add_shifts(model: Model, joints: Array, lane: int, weight: float, shifts: Array) -> None:
    for index in range(len(shifts)):
        now, start, diameter = joints[index], model.start.joints[index], model.links[index].diameter
        for axis in range(2):
            shifts[index, axis] += weight * (now.pose[axis, lane] - start.pose[axis, lane]) / diameter


@inlined
def _forget_shifts(shifts: Array) -> None:
    for index in range(len(shifts)):
        shifts[index, 0] = shifts[index, 1] = 0


@inlined
def _keep_frame(bodies: Array, lane: int, frame: Array) -> None:
    for index in range(len(bodies)):
        for row in range(3):
            frame[index, row] = bodies[index].displacement[row, lane]
        for row in range(9):
            frame[index, 3 + row] = bodies[index].turn[row, lane]


@inlined
def _upright(state: State, body: int, lane: int) -> float:
    return 1 + float(state.bodies[body].turn[8, lane])


@_called
def _renew_joints(model: Model, state: State, lane: int, rings: Array, afresh: bool) -> int:
    """Place the points that are due. Returns the lowest body that is left with nothing under it, or 0."""
    unsupported = 0
    for index in range(len(model.links) - 1, -1, -1):
        link, joint = model.links[index], state.joints[index]
        due = afresh or joint.stale[0, lane] > 1
        if due and not place_points(link, model.faces[index], joint, state, lane, rings):
            shape, holding = model.shapes[link.upper], 0
            for bed in range(shape.first_bed, shape.first_bed + shape.beds):
                holding += state.joints[bed].apart[0, lane] == 0
            unsupported = unsupported if holding else int64(link.upper)
    return unsupported


@inlined
def _fallen_joint(model: Model, state: State, lane: int, body: int) -> int:
    """Under the lowest leaning block among those that carry ``body``, or if that is 0 the most tilted."""
    if body == 0:
        for other in range(1, len(model.shapes)):
            body = other if _upright(state, other, lane) < _upright(state, body, lane) else body
    joint = model.shapes[body].first_bed
    while body:
        shape = model.shapes[body]
        if _upright(state, body, lane) < model.settings[0].leaning_cosine:
            joint = shape.first_bed
        body = int64(model.links[shape.first_bed].lower)
        for bed in range(shape.first_bed + 1, shape.first_bed + shape.beds):
            other = int64(model.links[bed].lower)
            body = other if _upright(state, other, lane) < _upright(state, body, lane) else body
    return int(joint)


@_called
def _begin(
    model: Model, shared: Shared, queue: Queue, work: Scratch, lane: int, run: int, longest_pace: int
) -> None:
    """Put a run in a lane, without any results but the steps that it has already cost."""
    settings, motion, track, outcome = (
        model.settings[0],
        queue.motions[run],
        work.tracks[lane],
        queue.outcomes[run],
    )
    for index in range(lane, len(work.numbers), len(work.tracks)):
        work.numbers[index] = work.start_numbers[index]
    _aim_shaking(settings, motion, shared, lane)
    shared.last_dt[0, lane] = settings.dt
    outcome.u_top, outcome.uplifted, outcome.fallen_joint = 0.0, False, 0
    _forget_shifts(queue.shifts[run])
    for frame in range(motion.start // settings.frame_strides + 1, len(queue.frames) if run == 0 else 0):
        queue.frames[frame, 0, 0] = np.nan
    track.run = run
    track.longest_pace = longest_pace
    track.strides = motion.start
    track.end = motion.quiet
    track.pace = 1
    track.extensions = 0
    track.turnover = settings.energy_floor
    track.work = track.heat = track.late_heat = track.late_top = track.power = track.drift = 0.0


@inlined
def _observe(
    model: Model, state: State, shared: Shared, queue: Queue, track: Track, lane: int, rings: Array
) -> int:
    """Bring one lane's contacts and results up to date after a stride. Returns the run's status."""
    settings, outcome = model.settings[0], queue.outcomes[track.run]
    track.strides += track.pace
    outcome.steps += STRIDE
    outcome.seconds = track.strides * STRIDE * settings.dt
    track.work += shared.work[0, lane]
    track.heat += shared.heat[0, lane]
    track.turnover = max(track.turnover, abs(track.work), track.heat)
    created = shared.energy[0, lane] - settings.start_energy + track.heat - track.work
    outcome.energy_error = created / track.turnover
    if not abs(outcome.energy_error) < _UNSTABLE_ENERGY:
        return UNSTABLE

    outcome.u_top = max(outcome.u_top, shared.top[0, lane])
    outcome.uplifted |= shared.fewest_touching[0, lane] <= _ON_EDGE
    if track.run == 0 and len(queue.frames) and track.strides % settings.frame_strides == 0:
        _keep_frame(state.bodies, lane, queue.frames[track.strides // settings.frame_strides])

    unsupported = _renew_joints(model, state, lane, rings, False) if shared.stalest[0, lane] > 1 else 0
    if unsupported or shared.least_upright[0, lane] < settings.fallen_cosine:
        outcome.fallen_joint = _fallen_joint(model, state, lane, unsupported)
        return COLLAPSED

    motion = queue.motions[track.run]
    window = BEAT * round(RESIDUAL_SECONDS / (BEAT * STRIDE * settings.dt))
    if track.strides > track.end - window:
        _add_shifts(model, state.joints, lane, track.pace / window, queue.shifts[track.run])
        track.late_heat += shared.heat[0, lane]
        track.late_top = max(track.late_top, shared.top[0, lane])
    choose_pace(settings, motion, track, shared.heat[0, lane], outcome.energy_error)
    if track.strides < track.end:
        return RUNNING
    if not goes_on(track, motion, shared.top[0, lane], outcome.u_top, settings.energy_floor):
        return STANDING
    track.end += window
    track.late_heat = track.late_top = 0.0
    _forget_shifts(queue.shifts[track.run])
    return RUNNING


@_called
def _stride(model: Model, state: State, shared: Shared, move: bool) -> None:
    if move:
        advance(model.shapes, model.links, state, shared)
    survey(model.shapes, model.links, state, model.start, shared)


@_called
def _run_queue(model: Model, state: State, shared: Shared, queue: Queue, work: Scratch) -> None:
    settings, tracks, width = model.settings[0], work.tracks, len(work.tracks)
    waiting = finished = 0
    while finished < len(queue.motions):
        for lane in range(width):
            track = tracks[lane]
            if track.run < 0 and waiting < len(queue.motions):
                _begin(model, shared, queue, work, lane, waiting, settings.longest_pace)
                waiting += 1
            if track.run >= 0:
                _fill_shaking(settings, queue.motions[track.run], queue.samples, track, shared, lane)
        _stride(model, state, shared, True)
        for lane in range(width):
            track = tracks[lane]
            if track.run >= 0:
                status = _observe(model, state, shared, queue, track, lane, work.rings)
                queue.outcomes[track.run].status = status
                if status != RUNNING and must_repeat(track, queue.outcomes[track.run].energy_error):
                    _begin(model, shared, queue, work, lane, track.run, int64(1))
                elif status != RUNNING:
                    track.run, finished = -1, finished + 1


@_called
def _settle(model: Model, state: State, shared: Shared, work: Scratch, strides: int, kept: float) -> None:
    """Stride under gravity alone, keeping the fraction ``kept`` of all velocities each time."""
    for stride in range(strides + 1):
        _stride(model, state, shared, stride > 0)
        for lane in range(len(work.tracks)):
            for body in state.bodies:
                for row in range(3):
                    body.velocity[row, lane] *= kept
                    body.spin[row, lane] *= kept
                    body.momentum[row, lane] *= kept
            if stride == 0 or shared.stalest[0, lane] > 1:
                _renew_joints(model, state, lane, work.rings, stride == 0)
            for index in range(len(state.points) if stride == 0 else 0):
                state.points[index].offset[0, lane] = 0
    _stride(model, state, shared, False)


def _compiled(sources: str) -> Any:
    @compiled(nogil=True)
    def kernel(
        model: Model, state: State, shared: Array, queue: Queue, work: Scratch, strides: int, kept: float
    ) -> int:
        """Settle for ``strides`` if that is 0 or more, or else run the queue. One entry compiles once."""
        if strides >= 0:
            _settle(model, state, shared[0], work, strides, kept)
        else:
            _run_queue(model, state, shared[0], queue, work)
        # numba keys its cache on what a closure uses. This use renews it when any of the files changes.
        return len(sources)

    return kernel


_FILES = ("lanes", "vectors", "layout", "contact", "dynamics", "survey", "overlap", "pace")
kernel = _compiled(
    hashlib.sha256(b"".join(Path(__file__).with_stem(name).read_bytes() for name in _FILES)).hexdigest()
)
