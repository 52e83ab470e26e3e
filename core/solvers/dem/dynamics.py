"""Explicit steps of the assembly: contacts, then Newton's and Euler's equations.

The frame moves with the base, so the shaking is a body force. Velocities lie half a step behind positions.
"""
# mypy: disable-error-code="operator, arg-type, assignment"

from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.contact import contact_forces
from stylobate.core.solvers.dem.lanes import Lanes, constant, larger, load, store
from stylobate.core.solvers.dem.layout import STRIDE, Body, Joint, Link, Shape, Shared, State
from stylobate.core.solvers.dem.vectors import (
    Turn,
    Vector,
    add_to,
    cross,
    dot,
    inlined,
    into,
    load_turn,
    load_vector,
    out_of,
    plus,
    store_turn,
    store_vector,
    swept,
    times,
    transposed_times,
)

LEAST_FACING = 0.3
"""The cosine between two faces below which they no longer make a joint."""


@inlined
def into_joint(link: Link, lower: Turn, outside: Vector) -> Vector:
    own = into(lower, outside)
    return times(link.frame, own) if link.turned else own


@inlined
def _out_of_joint(link: Link, lower: Turn, own: Vector) -> Vector:
    return out_of(lower, transposed_times(link.frame, own) if link.turned else own)


@inlined
def upper_axis(link: Link, lower: Turn, upper: Turn, axis: int) -> Vector:
    """One of the upper face's axes, in the lower face's frame."""
    return into_joint(link, lower, plus(swept(upper, link.upper_axes[axis]), link.upper_axes[axis]))


@inlined
def face_to_face(link: Link, lower: Body, upper: Body) -> tuple[Vector, Vector, Vector]:
    """In the base's axes: to the joint's origin from each centre of mass, and on to the upper face's."""
    lower_sweep = swept(load_turn(lower.turn), link.lower_arm)
    upper_sweep = swept(load_turn(upper.turn), link.upper_arm)
    moved = load_vector(upper.displacement, 0) - load_vector(lower.displacement, 0)
    between = plus(moved + upper_sweep - lower_sweep, link.gap)
    return plus(lower_sweep, link.lower_arm), plus(upper_sweep, link.upper_arm) - between, between


@inlined
def plane_of(joint: Joint, origin: Vector, normal: Vector) -> Vector:
    """The upper face's two slopes, and its gap."""
    steepness = 1 / larger(normal.z, LEAST_FACING)
    slope_x, slope_y = normal.x * steepness, normal.y * steepness
    return Vector(slope_x, slope_y, origin.z + load(joint.apart, 0) + slope_x * origin.x + slope_y * origin.y)


@inlined
def _press(link: Link, joint: Joint, state: State, dt: Lanes) -> Lanes:
    """Add one joint's force and torque to its blocks, after a step of ``dt``. Returns the energy lost."""
    lower, upper = state.bodies[link.lower], state.bodies[link.upper]
    lower_arm, upper_arm, between = face_to_face(link, lower, upper)
    lower_spin, upper_spin = load_vector(lower.spin, 0), load_vector(upper.spin, 0)
    frame = load_turn(lower.turn)
    drift = load_vector(upper.velocity, 0) - load_vector(lower.velocity, 0)
    drift = drift + cross(upper_spin, upper_arm) - cross(lower_spin, lower_arm)
    plane = plane_of(
        joint, into_joint(link, frame, between), upper_axis(link, frame, load_turn(upper.turn), 2)
    )
    move, turn = into_joint(link, frame, drift * dt), into_joint(link, frame, (upper_spin - lower_spin) * dt)
    force, moment, lost = contact_forces(link, plane, move, turn, state, dt)
    frame = load_turn(lower.turn)
    force, moment = _out_of_joint(link, frame, force), _out_of_joint(link, frame, moment)
    add_to(upper.force, force)
    add_to(upper.torque, moment + cross(upper_arm, force))
    store_vector(lower.force, 0, load_vector(lower.force, 0) - force)
    store_vector(lower.torque, 0, load_vector(lower.torque, 0) - moment - cross(lower_arm, force))
    return lost


@inlined
def _move(shape: Shape, body: Body, field: Vector, kick: Lanes, dt: Lanes) -> Vector:
    """Advance one block under its force and torque, and a field of acceleration; twice its mean momentum.

    They act for ``kick``, from the middle of the last step to the middle of this one.
    """
    before = load_vector(body.velocity, 0)
    velocity = before + (load_vector(body.force, 0) * shape.inverse_mass + field) * kick
    store_vector(body.velocity, 0, velocity)
    add_to(body.displacement, velocity * dt)

    # The gyroscopic torque does no work if it is taken at the middle of the step.
    torque, momentum = into(load_turn(body.turn), load_vector(body.torque, 0)), load_vector(body.momentum, 0)
    middle = momentum + (torque - load_vector(body.gyration, 0)) * (kick * 0.5)
    gyration = cross(times(shape.inverse_inertia, middle), middle)
    momentum = momentum + (torque - gyration) * kick
    spin = times(shape.inverse_inertia, momentum)
    store_vector(body.gyration, 0, gyration)
    store_vector(body.momentum, 0, momentum)

    w, v, half_turn = load(body.quaternion, 0), load_vector(body.quaternion, 1), spin * (dt * 0.5)
    w, v = w - dot(v, half_turn), v + half_turn * w + cross(v, half_turn)
    unit = 1.5 - (w * w + dot(v, v)) * 0.5  # One Newton step towards unit length, from very near it.
    store(body.quaternion, 0, w * unit)
    store_vector(body.quaternion, 1, v * unit)
    store_turn(body.turn, w * unit, v * unit)
    store_vector(body.spin, 0, out_of(load_turn(body.turn), spin))
    return (before + velocity) * shape.mass


@inlined
def advance(shapes: Array, links: Array, state: State, shared: Shared) -> None:
    """A stride of steps, which leaves the work of the shaking and the energy lost in ``shared``."""
    work = heat = zero = constant(load(shared.work, 0), 0)
    dt, last_dt = load(shared.dt, 0), load(shared.last_dt, 0)
    nothing = Vector(zero, zero, zero)
    for step in range(STRIDE):
        for index in range(len(shapes)):
            store_vector(state.bodies[index].force, 0, nothing)
            store_vector(state.bodies[index].torque, 0, nothing)
        for index in range(len(links)):
            heat += _press(links[index], state.joints[index], state, last_dt)
        x, y, z = load_vector(shared.shaking, 3 * step)
        shaking = (
            load_vector(shared.aim, 0) * x + load_vector(shared.aim, 3) * y + load_vector(shared.aim, 6) * z
        )
        momentum = nothing
        field = plus(shaking, shared.gravity)
        kick = (last_dt + dt) * 0.5
        for index in range(1, len(shapes)):
            momentum = momentum + _move(shapes[index], state.bodies[index], field, kick, dt)
        work += dot(shaking, momentum) * kick
        last_dt = dt
    store(shared.last_dt, 0, dt)
    store(shared.work, 0, work * 0.5)
    store(shared.heat, 0, heat)
