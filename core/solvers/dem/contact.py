"""The forces in one joint: springs at its points, with Coulomb friction and no tension.

Everything is in the lower face's frame. The work is split into short loops, which the processor overlaps
better than one long chain; indices are unsigned, which spares numba's test for negative ones.
"""
# mypy: disable-error-code="operator, arg-type, assignment"

from typing import Any

from numba import uint64

from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.lanes import (
    Lanes,
    constant,
    exceeds,
    larger,
    load,
    smaller,
    sqrt,
    store,
)
from stylobate.core.solvers.dem.vectors import (
    Vector,
    inlined,
    load_vector,
    store_vector,
)


@inlined
def _stretch(shape: Any, joint: Any, points: Array, trials: Array) -> Lanes:
    """Each point's normal force, and its shear force if it were to stick.

    Returns the energy lost to damping.
    """
    normal, shear = load(joint.normal_stiffness, 0), load(joint.shear_stiffness, 0)
    slope_x, slope_y, gap = load_vector(joint.plane, 0)
    squeeze = Vector(slope_x, slope_y, gap) * normal
    move, turn = load_vector(joint.move, 0) * shear, load_vector(joint.turn, 0) * shear
    damped = zero = constant(normal, 0)
    for index in range(uint64(shape.points)):
        point, trial = points[uint64(shape.first_point) + index], trials[index]
        x, y = load(point.place, 0), load(point.place, 1)
        # The normal is the lower face's under a corner of the upper block, and the upper face's over a corner
        # of the lower one. Only this choice makes the spring conserve energy while the joint slides.
        lean_x = load(point.lean, 0) * slope_x + load(point.lean, 1) * slope_y
        lean_y = load(point.lean, 2) * slope_x + load(point.lean, 3) * slope_y
        drag = Vector(move.x - turn.z * y, move.y + turn.z * x, move.z + turn.x * y - turn.y * x)
        pressed = larger(squeeze.x * x - squeeze.z + squeeze.y * y, 0)
        store(point.spring, 0, pressed)
        if shape.damping_steps > 0:
            opening = (drag.z + lean_x * drag.x + lean_y * drag.y) / shear
            dashpot = zero - smaller(normal * shape.damping_steps * opening, pressed) * exceeds(pressed, 0)
            damped -= (dashpot + load(point.dashpot, 0)) * 0.5 * opening
            store(point.dashpot, 0, dashpot)
            pressed += dashpot
        sticking_x = load(point.shear, 0) - drag.x + lean_x * drag.z
        sticking_y = load(point.shear, 1) - drag.y + lean_y * drag.z
        store_vector(trial.force, 0, Vector(sticking_x, sticking_y, pressed))
        store(trial.lean, 0, lean_x)
        store(trial.lean, 1, lean_y)
    return damped


@inlined
def _limit_by_friction(shape: Any, trials: Array) -> None:
    """The fraction of each point's shear force that Coulomb friction can hold."""
    for index in range(uint64(shape.points)):
        force = load_vector(trials[index].force, 0)
        shear = sqrt(force.x * force.x + 1e-12 + force.y * force.y)
        store(trials[index].held, 0, smaller(shape.friction * force.z / shear, 1))


@inlined
def _resultant(shape: Any, joint: Any, points: Array, trials: Array) -> tuple[Vector, Vector, Lanes]:
    """The force on the upper block, its moment about the lower face's centre, and the work of friction."""
    stiffness = load(joint.shear_stiffness, 0)
    rubbed = zero = constant(stiffness, 0)
    force, moment = Vector(zero, zero, zero), Vector(zero, zero, zero)
    for index in range(uint64(shape.points)):
        point, trial = points[uint64(shape.first_point) + index], trials[index]
        sticking_x, sticking_y, pressed = load_vector(trial.force, 0)
        held, lean_x, lean_y = load(trial.held, 0), load(trial.lean, 0), load(trial.lean, 1)
        shear_x, shear_y = sticking_x * held, sticking_y * held
        rubbed += (1 - held) * (
            (load(point.shear, 0) + shear_x) * sticking_x + (load(point.shear, 1) + shear_y) * sticking_y
        )
        store(point.shear, 0, shear_x)
        store(point.shear, 1, shear_y)
        x, y = load(point.place, 0), load(point.place, 1)
        here = Vector(
            shear_x + pressed * lean_x,
            shear_y + pressed * lean_y,
            pressed - lean_x * shear_x - lean_y * shear_y,
        )
        force = force + here
        moment = Vector(moment.x + y * here.z, moment.y - x * here.z, moment.z + (x * here.y - y * here.x))
    return force, moment, rubbed * 0.5 / stiffness


@inlined
def contact_forces(shape: Any, joint: Any, points: Array, trials: Array) -> Lanes:
    """From the joint's plane and motion to its force and moment. Returns the energy lost in this step."""
    damped = _stretch(shape, joint, points, trials)
    _limit_by_friction(shape, trials)
    force, moment, rubbed = _resultant(shape, joint, points, trials)
    store_vector(joint.force, 0, force)
    store_vector(joint.moment, 0, moment)
    return damped + rubbed
