"""Vectors and rotations whose components are lanes."""

import operator
from typing import Any, NamedTuple

from numba import njit
from numba.extending import overload

from stylobate.core.quantities import Array
from stylobate.core.solvers.dem.lanes import Lanes, load, store

inlined = njit(forceinline=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload]
"""For the kernel's helpers: they cost no call, and neither allocate nor count references."""


class Vector(NamedTuple):
    x: Lanes
    y: Lanes
    z: Lanes


class Turn(NamedTuple):
    """How far the tips of a block's axes have moved. Unlike the axes, this is precise for a small turn."""

    x: Vector
    y: Vector
    z: Vector


def _is_vector(kind: Any) -> bool:
    return getattr(kind, "instance_class", None) is Vector


@overload(operator.add, jit_options={"forceinline": True})
def _add(a, b):  # type: ignore[no-untyped-def]
    return (lambda a, b: Vector(a.x + b.x, a.y + b.y, a.z + b.z)) if _is_vector(a) and _is_vector(b) else None


@overload(operator.sub, jit_options={"forceinline": True})
def _subtract(a, b):  # type: ignore[no-untyped-def]
    return (lambda a, b: Vector(a.x - b.x, a.y - b.y, a.z - b.z)) if _is_vector(a) and _is_vector(b) else None


@overload(operator.mul, jit_options={"forceinline": True})
def _scale(a, b):  # type: ignore[no-untyped-def]
    return (lambda a, b: Vector(a.x * b, a.y * b, a.z * b)) if _is_vector(a) else None


@inlined
def dot(a: Vector, b: Vector) -> Lanes:
    return a.x * b.x + a.y * b.y + a.z * b.z


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return Vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@inlined
def plus(a: Vector, fixed: Array) -> Vector:
    return Vector(a.x + fixed[0], a.y + fixed[1], a.z + fixed[2])


@inlined
def _along(a: Vector, fixed: Array) -> Lanes:
    return a.x * fixed[0] + a.y * fixed[1] + a.z * fixed[2]


@inlined
def times(matrix: Array, a: Vector) -> Vector:
    return Vector(_along(a, matrix[0]), _along(a, matrix[1]), _along(a, matrix[2]))


@inlined
def transposed_times(matrix: Array, a: Vector) -> Vector:
    return Vector(_along(a, matrix[:, 0]), _along(a, matrix[:, 1]), _along(a, matrix[:, 2]))


@inlined
def swept(turn: Turn, fixed: Array) -> Any:
    """How far the tip of a vector that is fixed in a block has moved."""
    return turn.x * fixed[0] + turn.y * fixed[1] + turn.z * fixed[2]


@inlined
def into(turn: Turn, a: Vector) -> Vector:
    """The components along a block's own axes."""
    return Vector(
        a.x + turn.x.x * a.x + turn.x.y * a.y + turn.x.z * a.z,
        a.y + turn.y.x * a.x + turn.y.y * a.y + turn.y.z * a.z,
        a.z + turn.z.x * a.x + turn.z.y * a.y + turn.z.z * a.z,
    )


@inlined
def out_of(turn: Turn, own: Vector) -> Any:
    return own + turn.x * own.x + turn.y * own.y + turn.z * own.z


@inlined
def load_vector(field: Array, row: int) -> Vector:
    return Vector(load(field, row), load(field, row + 1), load(field, row + 2))


@inlined
def store_vector(field: Array, row: int, vector: Vector) -> None:
    store(field, row, vector.x)
    store(field, row + 1, vector.y)
    store(field, row + 2, vector.z)


@inlined
def add_to(field: Array, vector: Vector) -> None:
    store_vector(field, 0, load_vector(field, 0) + vector)


@inlined
def load_turn(field: Array) -> Turn:
    return Turn(load_vector(field, 0), load_vector(field, 3), load_vector(field, 6))


@inlined
def store_turn(field: Array, w: Lanes, v: Vector) -> None:
    """That of the unit quaternion (w, v)."""
    x, y, z = v.x + v.x, v.y + v.y, v.z + v.z
    xx, yy, zz = x * v.x, y * v.y, z * v.z
    store_vector(field, 0, Vector(0 - yy - zz, x * v.y + z * w, x * v.z - y * w))
    store_vector(field, 3, Vector(x * v.y - z * w, 0 - xx - zz, y * v.z + x * w))
    store_vector(field, 6, Vector(x * v.z + y * w, y * v.z - x * w, 0 - xx - yy))
