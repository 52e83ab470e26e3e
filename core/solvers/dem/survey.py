"""What is measured in all lanes after each stride."""
# mypy: disable-error-code="operator, arg-type, assignment"

from typing import Any

from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.dynamics import face_to_face
from stylobate.core.solvers.dem.lanes import (
    absolute,
    constant,
    exceeds,
    larger,
    load,
    smaller,
    store,
)
from stylobate.core.solvers.dem.vectors import (
    dot,
    each_times,
    inlined,
    into,
    load_axes,
    load_vector,
)

_SLIDE_TOLERANCE = 2e-3
"""A closed joint's points are placed again once it has slid by this fraction of its diameter."""


@inlined
def _note_pose(shape: Any, below: Any, lower: Any, upper: Any, joint: Any) -> None:
    """Record where the upper face lies, and how far that has outdated the contact points."""
    lower_axes, upper_axes = load_axes(lower.axes), load_axes(upper.axes)
    reach, normal = face_to_face(shape, below, lower, upper, lower_axes, upper_axes)
    centre, x_axis, y_axis = (
        reach - normal * shape.below,
        into(lower_axes, upper_axes.x),
        into(lower_axes, upper_axes.y),
    )
    moved = constant(normal.x, 0)
    for row, value in enumerate((centre.x, centre.y, x_axis.x, x_axis.y, y_axis.x, y_axis.y)):
        store(joint.pose, row, value)
        change = absolute(value - load(joint.placed, row))
        moved = larger(moved, change if row < 2 else change * shape.diameter * 0.5)
    # A misplaced point misjudges its gap by the error of place times the joint's opening angle.
    opening = absolute(normal.x) + absolute(normal.y)
    store(
        joint.stale, 0, moved * larger(opening / shape.gap_tolerance, 1 / (_SLIDE_TOLERANCE * shape.diameter))
    )


@inlined
def survey(shapes: Array, bodies: Array, joints: Array, points: Array, shared: Any) -> None:
    """After a stride: the joints' poses, the energy, the most open joint and the most tilted block."""
    dt, zero = shared.dt, constant(load(shared.work, 0), 0)
    energy, fewest_touching, least_upright = zero, zero + 99, zero + 1
    for index in range(len(joints)):
        shape, body, joint = shapes[index + 1], bodies[index + 1], joints[index]
        _note_pose(shape, shapes[index], bodies[index], body, joint)
        least_upright = smaller(load(body.axes, 8), least_upright)

        touching, pressed_squared, shear_squared = zero, zero, zero
        for point in range(shape.first_point, shape.first_point + shape.points):
            pressed = load(points[point].spring, 0)
            shear_x, shear_y = load(points[point].shear, 0), load(points[point].shear, 1)
            touching += exceeds(pressed, 0)
            pressed_squared += pressed * pressed
            shear_squared += shear_x * shear_x + shear_y * shear_y
        fewest_touching = smaller(touching, fewest_touching)

        velocity, spin = load_vector(body.velocity, 0), load_vector(body.spin, 0)
        moved = load_vector(body.displacement, 0) - velocity * dt * 0.5
        drop = moved.x * shared.gravity[0] + moved.y * shared.gravity[1] + moved.z * shared.gravity[2]
        kinetic = dot(velocity, velocity) * shape.mass + dot(spin, each_times(spin, shape.inertia))
        elastic = pressed_squared / load(joint.normal_stiffness, 0) + shear_squared / load(
            joint.shear_stiffness, 0
        )
        energy += (kinetic + elastic) * 0.5 - drop * shape.mass
    store(shared.energy, 0, energy)
    store(shared.fewest_touching, 0, fewest_touching)
    store(shared.least_upright, 0, least_upright)
