"""The forces in one joint: springs at its points, with Coulomb friction and no tension.

A spring's compression changes only by the motion of the blocks along its own force. So it returns exactly the
work that was done on it, wherever its point is placed. Everything is in the lower face's frame. The work is
split into short loops, which the processor overlaps better than one long chain.
"""
# mypy: disable-error-code="operator, arg-type, assignment"

from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.lanes import (
    Lanes,
    constant,
    exceeds,
    inverse_sqrt,
    larger,
    load,
    smaller,
    store,
)
from stylobate.core.solvers.dem.layout import Link, State
from stylobate.core.solvers.dem.vectors import Vector, inlined, load_vector, store_vector


@inlined
def _stretch(link: Link, plane: Vector, move: Vector, turn: Vector, state: State) -> None:
    """Each point's compression, how fast it opens, and its shear force if it were to stick."""
    slope_x, slope_y, gap = plane
    shear = link.shear_stiffness
    for number in range(link.points):
        point, trial = state.points[link.first_point + number], state.trials[number]
        x, y = load(point.place, 0), load(point.place, 1)
        ramp_x, ramp_y = load(point.ramp, 0), load(point.ramp, 1)
        drag = Vector(move.x - turn.z * y, move.y + turn.z * x, move.z + turn.x * y - turn.y * x)
        # A corner of the upper block slides along the lower face, and sinks no deeper for it, though the
        # upper face passes over the point's place at a slope.
        offset = load(point.offset, 0) + ramp_x * drag.x + ramp_y * drag.y
        store(point.offset, 0, offset)
        lean_x, lean_y = slope_x - ramp_x, slope_y - ramp_y
        sticking_x = load(point.shear, 0) - (drag.x - lean_x * drag.z) * shear
        sticking_y = load(point.shear, 1) - (drag.y - lean_y * drag.z) * shear
        compression = larger(slope_x * x - gap + slope_y * y + offset, 0)
        store_vector(trial.force, 0, Vector(sticking_x, sticking_y, compression))
        store(trial.opening, 0, drag.z + lean_x * drag.x + lean_y * drag.y)


@inlined
def _press(link: Link, trials: Array) -> None:
    """From each compression to its force, and the inverse of each shear force's size.

    A contact that closes or opens within a step acts for a part of it. Its force is cut so that the step's
    work is what the spring stores.
    """
    half = link.normal_stiffness * 0.5
    for number in range(link.points):
        trial = trials[number]
        sticking_x, sticking_y, compression = load_vector(trial.force, 0)
        opening = load(trial.opening, 0)
        acting = smaller(compression * inverse_sqrt(opening * opening + 1e-30), 1)
        store(trial.force, 2, compression * (acting * half + half))
        store(trial.inverse_shear, 0, inverse_sqrt(sticking_x * sticking_x + 1e-12 + sticking_y * sticking_y))


@inlined
def _damp(link: Link, state: State, dt: Lanes, lost: Lanes) -> Lanes:
    """Add the dashpots, which never pull. Returns ``lost`` with the energy that they took."""
    dashpot = link.normal_stiffness * link.damping_time / dt
    for number in range(link.points):
        anchor, trial = state.anchors[link.first_point + number], state.trials[number]
        pressed, opening = load(trial.force, 2), load(trial.opening, 0)
        relief = smaller(dashpot * opening, pressed) * exceeds(pressed, 0)
        lost += (relief + load(anchor.relief, 0)) * opening * 0.5
        store(anchor.relief, 0, relief)
        store(trial.force, 2, pressed - relief)
    return lost


@inlined
def contact_forces(
    link: Link, plane: Vector, move: Vector, turn: Vector, state: State, dt: Lanes
) -> tuple[Vector, Vector, Lanes]:
    """The force on the upper block, its moment about the origin, and the energy lost in this step.

    ``move`` and ``turn`` are the upper block's in this step, at the origin.
    """
    _stretch(link, plane, move, turn, state)
    _press(link, state.trials)
    rubbed = zero = constant(plane.x, 0)
    damped = _damp(link, state, dt, zero) if link.damping_time > 0 else zero
    force, moment, friction = Vector(zero, zero, zero), Vector(zero, zero, zero), link.friction
    for number in range(link.points):
        point, trial = state.points[link.first_point + number], state.trials[number]
        sticking_x, sticking_y, pressed = load_vector(trial.force, 0)
        held = smaller(pressed * friction * load(trial.inverse_shear, 0), 1)
        shear_x, shear_y = sticking_x * held, sticking_y * held
        rubbed += (1 - held) * (
            (load(point.shear, 0) + shear_x) * sticking_x + (load(point.shear, 1) + shear_y) * sticking_y
        )
        store(point.shear, 0, shear_x)
        store(point.shear, 1, shear_y)
        x, y = load(point.place, 0), load(point.place, 1)
        lean_x, lean_y = plane.x - load(point.ramp, 0), plane.y - load(point.ramp, 1)
        here = Vector(
            shear_x + pressed * lean_x,
            shear_y + pressed * lean_y,
            pressed - lean_x * shear_x - lean_y * shear_y,
        )
        force = force + here
        moment = Vector(moment.x + y * here.z, moment.y - x * here.z, moment.z + x * here.y - y * here.x)
    return force, moment, rubbed * (0.5 / link.shear_stiffness) + damped
