"""What is measured and renewed in all lanes after each stride."""
# mypy: disable-error-code="operator, arg-type, assignment"

from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.dynamics import face_to_face, into_joint, plane_of, upper_axis
from stylobate.core.solvers.dem.lanes import (
    Lanes,
    absolute,
    constant,
    exceeds,
    larger,
    load,
    smaller,
    sqrt,
    store,
)
from stylobate.core.solvers.dem.layout import Body, Joint, Link, Shape, Shared, State
from stylobate.core.solvers.dem.vectors import (
    Vector,
    dot,
    inlined,
    load_turn,
    load_vector,
    store_vector,
    swept,
    times,
)

SLIDE_TOLERANCE = 2e-3
"""A joint's points are placed again once it has slid by this fraction of its diameter."""

STEEPEST_RAMP = 0.7
"""Where two edges cross at a fine angle, their common normal can lean without bound."""


@inlined
def _note_pose(link: Link, joint: Joint, lower: Body, upper: Body) -> None:
    """Record where the upper face lies, and how far that has outdated the contact points."""
    frame, turn = load_turn(lower.turn), load_turn(upper.turn)
    origin = into_joint(link, frame, face_to_face(link, lower, upper)[2])
    x_axis, y_axis = upper_axis(link, frame, turn, 0), upper_axis(link, frame, turn, 1)
    store_vector(joint.plane, 0, plane_of(joint, origin, upper_axis(link, frame, turn, 2)))
    moved = constant(origin.x, 0)
    for row, value in enumerate((origin.x, origin.y, x_axis.x, x_axis.y, y_axis.x, y_axis.y)):
        store(joint.pose, row, value)
        change = absolute(value - load(joint.placed, row))
        moved = larger(moved, change / link.diameter if row < 2 else change * 0.5)
    store(joint.stale, 0, moved * (1 / SLIDE_TOLERANCE))


@inlined
def _renew_points(link: Link, joint: Joint, state: State) -> Lanes:
    """A point that carries nothing forgets its offset, which costs no energy. Returns the springs' energy."""
    slope_x, slope_y, gap = load_vector(joint.plane, 0)
    touching = compressed = sheared = constant(gap, 0)
    for index in range(link.first_point, link.first_point + link.points):
        point, follows = state.points[index], state.anchors[index].follows
        depth = slope_x * load(point.place, 0) - gap + slope_y * load(point.place, 1)
        compression = larger(depth + load(point.offset, 0), 0)
        loaded = exceeds(compression, 0)
        store(point.offset, 0, loaded * load(point.offset, 0) - (1 - loaded) * larger(depth, 0))
        for row in range(2):
            ramp = load(follows, 2 * row) * slope_x + load(follows, 2 * row + 1) * slope_y
            store(point.ramp, row, smaller(larger(ramp, -STEEPEST_RAMP), STEEPEST_RAMP))
            sheared += load(point.shear, row) * load(point.shear, row)
        touching += loaded
        compressed += compression * compression
    store(joint.touching, 0, touching)
    return (compressed * link.normal_stiffness + sheared / link.shear_stiffness) * 0.5


@inlined
def _top(shape: Shape, body: Body) -> Vector:
    return load_vector(body.displacement, 0) + swept(load_turn(body.turn), shape.top)


@inlined
def survey(shapes: Array, links: Array, state: State, start: State, shared: Shared) -> None:
    """After a stride: the joints' poses, the energy, and the extremes that end or describe a run."""
    energy = stalest = top = zero = constant(load(shared.work, 0), 0)
    for index in range(len(links)):
        link, joint = links[index], state.joints[index]
        _note_pose(link, joint, state.bodies[link.lower], state.bodies[link.upper])
        energy += _renew_points(link, joint, state)
        stalest = larger(stalest, load(joint.stale, 0))

    fewest_touching, least_upright = zero + 99, zero + 1
    for index in range(1, len(shapes)):
        shape, body, touching = shapes[index], state.bodies[index], zero
        for bed in range(shape.first_bed, shape.first_bed + shape.beds):
            touching += load(state.joints[bed].touching, 0)
        fewest_touching = smaller(touching, fewest_touching)
        least_upright = smaller(load(body.turn, 8) + 1, least_upright)
        if shape.watch > 0:
            away = _top(shape, body) - _top(shape, start.bodies[index])
            top = larger(sqrt(away.x * away.x + away.y * away.y) * shape.watch, top)

        velocity, momentum = load_vector(body.velocity, 0), load_vector(body.momentum, 0)
        moved = load_vector(body.displacement, 0)
        drop = moved.x * shared.gravity[0] + moved.y * shared.gravity[1] + moved.z * shared.gravity[2]
        kinetic = dot(velocity, velocity) * shape.mass + dot(momentum, times(shape.inverse_inertia, momentum))
        energy += kinetic * 0.5 - drop * shape.mass
    store(shared.energy, 0, energy)
    store(shared.top, 0, top)
    store(shared.stalest, 0, stalest)
    store(shared.fewest_touching, 0, fewest_touching)
    store(shared.least_upright, 0, least_upright)
