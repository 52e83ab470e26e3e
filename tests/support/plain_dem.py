"""The discrete-element model written plainly and slowly, to check the kernel against.

It shares none of the kernel's shortcuts: everything is in world coordinates and double precision, shapely
finds the overlap afresh at every step, and a contact's normal is the cross product of the edges that meet in
it.
"""

import math

import numpy as np
import shapely
from scipy.spatial.transform import Rotation

from stylobate.core.quantities import GRAVITY
from stylobate.core.structures.blocks import blocks_of

UP = np.array([0.0, 0.0, 1.0])


class PlainDem:
    def __init__(self, column, centres, rotations):
        self.blocks, self.joints = blocks_of(column), column.joints
        self.position, self.rotation = centres.copy(), rotations.copy()
        self.velocity, self.spin = np.zeros((2, len(centres), 3))
        self.shear = {}

    def _face(self, index, corners, level):
        block = self.blocks[index]
        own = np.column_stack([corners, np.full(len(corners), level - block.centre_height)])
        return self.position[index] + own @ self.rotation[index].T

    def _contacts(self, index):
        """Each point in the lower face's frame, with its normal, and the area that it stands for."""
        upper = self.blocks[index]
        frame, origin, lower = np.eye(3), np.zeros(3), None
        if index:
            below = self.blocks[index - 1]
            frame, origin, lower = (
                self.rotation[index - 1],
                self._face(index - 1, [[0, 0]], below.height)[0],
                below.top,
            )
        face = (self._face(index, upper.bearing, 0) - origin) @ frame
        overlap = shapely.Polygon(face[:, :2])
        leader = face[:, :2]
        if index:
            overlap = overlap.intersection(shapely.Polygon(lower))
            leader = (
                lower
                if shapely.Polygon(lower).area <= shapely.Polygon(upper.bearing).area * (1 + 1e-9)
                else leader
            )
        corners = np.array(overlap.exterior.coords)
        sides = np.roll(leader, -1, axis=0) - leader
        outward = sides[:, ::-1] * [1, -1] / np.linalg.norm(sides, axis=1, keepdims=True)
        points = corners[(corners @ (outward + np.roll(outward, 1, axis=0)).T).argmax(axis=0)]
        edges = [
            (a, b)
            for ring in (face, *([np.column_stack([lower, 0 * lower[:, 0]])] if index else []))
            for a, b in zip(ring, np.roll(ring, -1, axis=0), strict=True)
        ]
        lines = shapely.linestrings(np.array(edges)[..., :2])
        normals = []
        for point in points:
            first, second = np.argsort(shapely.distance(lines, shapely.Point(point)))[:2]
            along = [edges[k][1] - edges[k][0] for k in (first, second)]
            normal = UP if max(first, second) < len(face) else frame.T @ self.rotation[index][:, 2]
            if min(first, second) < len(face) <= max(first, second):
                normal = np.cross(*along)
            normals.append(normal / normal[2])
        return frame, origin, face[0], points, normals, shapely.Polygon(points).area / len(points)

    def _velocity_at(self, index, point):
        if index < 0:
            return np.zeros(3)
        return self.velocity[index] + np.cross(
            self.rotation[index] @ self.spin[index], point - self.position[index]
        )

    def step(self, ground, dt):
        """``ground`` is the base's acceleration in g."""
        force, torque = np.zeros((2, len(self.blocks), 3))
        friction = math.tan(math.radians(self.joints.friction_angle))
        for index in range(len(self.blocks)):
            frame, origin, corner, points, normals, area = self._contacts(index)
            upper_normal = frame.T @ self.rotation[index][:, 2]
            for number, (place, normal) in enumerate(zip(points, normals, strict=True)):
                gap = upper_normal @ (corner - [*place, 0]) / upper_normal[2]
                pressed = max(-self.joints.normal_stiffness * area * gap, 0)
                point = origin + frame @ [*place, 0]
                slip = frame.T @ (self._velocity_at(index, point) - self._velocity_at(index - 1, point)) * dt
                tangents = np.array([[1, 0, -normal[0]], [0, 1, -normal[1]]])
                shear = (
                    self.shear.get((index, number), 0) - self.joints.shear_stiffness * area * tangents @ slip
                )
                shear = self.shear[index, number] = shear * min(
                    1, friction * pressed / max(np.linalg.norm(shear), 1e-9)
                )
                push = frame @ (pressed * normal + shear @ tangents)
                for body, sign in ((index, 1), (index - 1, -1))[: 1 + bool(index)]:
                    force[body] += sign * push
                    torque[body] += sign * np.cross(point - self.position[body], push)
        for index, block in enumerate(self.blocks):
            self.velocity[index] += dt * (force[index] / block.mass - GRAVITY * (UP + ground))
            spin = self.spin[index]
            spin += (
                dt
                * (self.rotation[index].T @ torque[index] - np.cross(spin, block.inertia * spin))
                / block.inertia
            )
            self.position[index] += dt * self.velocity[index]
            self.rotation[index] = self.rotation[index] @ Rotation.from_rotvec(dt * spin).as_matrix()
