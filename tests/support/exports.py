"""Assemblies of blocks, written as programs export them: in any format, order, winding and grouping."""

import base64
import json

import numpy as np
import trimesh

FORMATS = ("obj", "stl", "stl_ascii", "ply", "glb", "gltf")


def prism(bottom, top):
    """The polygons of a block between two rings of corners."""
    sides = [np.array([bottom[n - 1], bottom[n], top[n], top[n - 1]]) for n in range(len(bottom))]
    return [bottom[::-1], top, *sides]


def ring(x, y, z, radius, sides, fluted=False):
    turn = np.arange(sides * (1 + fluted)) * 2 * np.pi / (sides * (1 + fluted))
    radius = radius * (1 - 0.12 * fluted * (np.arange(len(turn)) % 2))
    return np.column_stack([x + radius * np.cos(turn), y + radius * np.sin(turn), np.full(len(turn), z)])


def cuboid(west, east, south, north, low, high):
    plan = np.array([[west, south], [east, south], [east, north], [west, north]], float)
    return prism(*(np.column_stack([plan, np.full(4, level)]) for level in (low, high)))


def some_assembly(random, chipped=False):
    """A column whose drums share their rims, or do not; beside a wall whose blocks share faces and edges."""
    sides, fluted = int(random.choice([6, 12, 20, 32])), bool(random.integers(2))
    fluted &= sides >= 12
    levels, shift = np.cumsum([0, *random.uniform(0.3, 1.2, random.integers(1, 5))]), random.choice([0, 0.02])
    blocks = [
        prism(*(ring(-2 + shift * n, 0, z, 0.6 - 0.02 * z, sides, fluted) for z in levels[n : n + 2]))
        for n in range(len(levels) - 1)
    ]
    if chipped and not fluted and sides > 6:  # The top drum has lost a corner of its foot.
        foot, head = blocks[-1][0][::-1], blocks[-1][1]
        chip = [np.array([foot[-1], foot[1], head[0]]), np.array([foot[-1], head[0], head[-1]])]
        blocks[-1] = [foot[:0:-1], head, *chip, np.array([foot[1], head[1], head[0]]), *blocks[-1][4:]]
    for course in range(random.integers(1, 4)):
        for leaf in range(random.integers(1, 4) if course == 0 else 1):
            ends = np.unique([0, 3, *random.choice([0.5, 1, 1.5, 2], random.integers(0, 3))])
            blocks += [
                cuboid(*ends[n : n + 2], 0.6 * leaf, 0.6 * (leaf + 1), 0.5 * course, 0.5 * (course + 1))
                for n in range(len(ends) - 1)
            ]
    return blocks


def scrambled(blocks, random):
    """Groups of polygons: shuffled, flipped, doubled, started at any corner, and named by any rule."""
    doubling, rule = random.choice([0, 0.3, 1]), random.choice(["block", "material", "chance", "none"])
    faces = []
    for number, block in enumerate(blocks):
        for place, polygon in enumerate(block):
            name = {"block": number, "material": place < 2, "chance": random.integers(3), "none": 0}[rule]
            for _ in range(1 + (random.random() < doubling)):
                turned = np.roll(polygon, random.integers(len(polygon)), axis=0)
                faces.append((f"part {name}", turned[:: random.choice([1, -1])]))
    return [faces[each] for each in random.permutation(len(faces))]


def _fan(polygon):
    """From its first corner; or from its middle, if it is fluted."""
    if len(polygon) >= 24 and np.ptp(np.linalg.norm(polygon - polygon.mean(axis=0), axis=1)) > 0.04:
        polygon = np.vstack([polygon.mean(axis=0), polygon, polygon[0]])
    return [polygon[[0, n, n + 1]] for n in range(1, len(polygon) - 1)]


def _soup(polygons):
    corners = np.vstack([triangle for each in polygons for triangle in _fan(each)])
    return trimesh.Trimesh(corners, np.arange(len(corners)).reshape(-1, 3), process=False)


def exported(faces, form):
    """glTF has y up."""
    if form == "obj":
        lines = []
        for name, polygon in faces:
            lines += [f"g {name}", *("v {:.5f} {:.5f} {:.5f}".format(*corner) for corner in polygon)]
            lines.append("f " + " ".join(map(str, range(-len(polygon), 0))))
        return "\n".join(lines)
    if not form.startswith("gl"):
        return _soup([polygon for _, polygon in faces]).export(file_type=form)
    scene = trimesh.Scene(
        {
            name: _soup([polygon[:, [0, 2, 1]] * [1, 1, -1] for own, polygon in faces if own == name])
            for name in dict(faces)
        }
    )
    if form == "glb":
        return scene.export(file_type="glb")
    files = scene.export(file_type="gltf", merge_buffers=True)
    document = json.loads(files["model.gltf"])
    for buffer in document["buffers"]:
        buffer["uri"] = (
            f"data:application/octet-stream;base64,{base64.b64encode(files[buffer['uri']]).decode()}"
        )
    return json.dumps(document)
