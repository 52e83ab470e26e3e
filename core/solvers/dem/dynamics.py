"""Explicit steps of the stack: contacts, then Newton's and Euler's equations.

The frame moves with the base, so the shaking is a body force. Velocities lie half a step behind positions.
"""
# mypy: disable-error-code="operator, arg-type, assignment"

from typing import Any

from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.contact import contact_forces
from stylobate.core.solvers.dem.lanes import (
    constant,
    load,
    store,
)
from stylobate.core.solvers.dem.layout import STRIDE
from stylobate.core.solvers.dem.vectors import (
    Axes,
    Vector,
    cross,
    dot,
    each_times,
    inlined,
    into,
    load_axes,
    load_vector,
    out_of,
    store_axes,
    store_vector,
)


@inlined
def face_to_face(
    shape: Any, below: Any, lower: Any, upper: Any, lower_axes: Axes, upper_axes: Axes
) -> tuple[Vector, Vector]:
    """The upper body in the lower's axes.

    First its centre of mass, from the centre of the lower's top face; then its normal.
    """
    moved = load_vector(upper.displacement, 0) - load_vector(lower.displacement, 0)
    between = into(
        lower_axes,
        Vector(moved.x + shape.separation[0], moved.y + shape.separation[1], moved.z + shape.separation[2]),
    )
    return Vector(between.x, between.y, between.z - below.above), into(lower_axes, upper_axes.z)


@inlined
def _approach(shape: Any, below: Any, lower: Any, upper: Any, joint: Any, dt: float) -> None:
    """The upper face as the lower one sees it: its plane, and how far it moves and turns in this step."""
    lower_axes, upper_axes = load_axes(lower.axes), load_axes(upper.axes)
    reach, normal = face_to_face(shape, below, lower, upper, lower_axes, upper_axes)
    lower_spin = load_vector(lower.spin, 0)
    upper_spin = into(lower_axes, out_of(upper_axes, load_vector(upper.spin, 0)))
    drift = into(lower_axes, load_vector(upper.velocity, 0) - load_vector(lower.velocity, 0)) - cross(
        upper_spin, reach
    )
    drift = Vector(drift.x - lower_spin.y * below.above, drift.y + lower_spin.x * below.above, drift.z)
    steepness = 1 / normal.z
    store_vector(joint.reach, 0, reach)
    store_vector(joint.plane, 0, Vector(normal.x, normal.y, dot(normal, reach) - shape.below) * steepness)
    store_vector(joint.move, 0, drift * dt)
    store_vector(joint.turn, 0, (upper_spin - lower_spin) * dt)


@inlined
def _share_out(below: Any, lower: Any, upper: Any, joint: Any) -> None:
    """The joint's force in the base's frame, and its torque about each block's centre in its own axes."""
    lower_axes, upper_axes = load_axes(lower.axes), load_axes(upper.axes)
    force, moment = load_vector(joint.force, 0), load_vector(joint.moment, 0)
    about_upper = moment - cross(load_vector(joint.reach, 0), force)
    store_vector(joint.force, 0, out_of(lower_axes, force))
    store_vector(joint.upper_torque, 0, into(upper_axes, out_of(lower_axes, about_upper)))
    store_vector(
        joint.moment, 0, Vector(moment.x - below.above * force.y, moment.y + below.above * force.x, moment.z)
    )


@inlined
def _move(shape: Any, body: Any, force: Vector, torque: Vector, field: Vector, dt: float) -> Vector:
    """Advance one block under a force, a torque and a field of acceleration.

    Returns twice its mean momentum.
    """
    before = load_vector(body.velocity, 0)
    velocity = before + (force * shape.inverse_mass + field) * dt
    store_vector(body.velocity, 0, velocity)
    store_vector(body.displacement, 0, load_vector(body.displacement, 0) + velocity * dt)

    spin = load_vector(body.spin, 0)
    spin = (
        spin + each_times(torque - cross(spin, each_times(spin, shape.inertia)), shape.inverse_inertia) * dt
    )
    store_vector(body.spin, 0, spin)

    w, v, half_turn = load(body.quaternion, 0), load_vector(body.quaternion, 1), spin * dt * 0.5
    w, v = w - dot(v, half_turn), v + half_turn * w + cross(v, half_turn)
    unit = 1.5 - (w * w + dot(v, v)) * 0.5  # One Newton step towards unit length, from very near it.
    store(body.quaternion, 0, w * unit)
    store_vector(body.quaternion, 1, v * unit)
    store_axes(body.axes, w * unit, v * unit)
    return (before + velocity) * shape.mass


@inlined
def advance(shapes: Array, bodies: Array, joints: Array, points: Array, trials: Array, shared: Any) -> None:
    """A stride of steps, which leaves the work of the shaking and the energy lost in ``shared``."""
    work = heat = zero = constant(load(shared.work, 0), 0)
    dt, count, nothing = shared.dt, len(joints), Vector(zero, zero, zero)
    for step in range(STRIDE):
        for index in range(count):
            _approach(shapes[index + 1], shapes[index], bodies[index], bodies[index + 1], joints[index], dt)
        for index in range(count):
            heat += contact_forces(shapes[index + 1], joints[index], points, trials)
        for index in range(count):
            _share_out(shapes[index], bodies[index], bodies[index + 1], joints[index])

        shaking = load_vector(shared.shaking, 3 * step)
        field = Vector(
            shaking.x + shared.gravity[0], shaking.y + shared.gravity[1], shaking.z + shared.gravity[2]
        )
        momentum = force_above = torque_above = nothing
        for index in range(count, 0, -1):
            under = joints[index - 1]
            force, torque = load_vector(under.force, 0), load_vector(under.upper_torque, 0)
            momentum = momentum + _move(
                shapes[index], bodies[index], force - force_above, torque - torque_above, field, dt
            )
            force_above, torque_above = force, load_vector(under.moment, 0)
        work += dot(shaking, momentum)
    store(shared.work, 0, work * dt * 0.5)
    store(shared.heat, 0, heat)
