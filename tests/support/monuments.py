"""Small monuments of boxes, as objects and as files."""

from itertools import product

import numpy as np

from stylobate.core.structures.monument import Monument, Stone

_QUADS = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])


def box(x, z, size, y=0.0):
    """The corners of one whose bottom face is centred on (x, y, z)."""
    return np.array(list(product([-0.5, 0.5], [-0.5, 0.5], [0, 1]))) * size + [x, y, z]


TRILITHON = {
    "left post": box(-1, 0, [0.6, 0.6, 1.5]),
    "left head": box(-1, 1.5, [0.6, 0.6, 1.5]),
    "right post": box(1, 0, [0.6, 0.6, 3]),
    "lintel": box(0, 3, [2.8, 0.5, 0.4]),
}


def monument(boxes, **options):
    stones = (Stone(name=name, corners=tuple(map(tuple, corners))) for name, corners in boxes.items())
    return Monument(stones=tuple(stones), **options)


def triangles(corners):
    return corners[np.vstack([_QUADS[:, :3], _QUADS[:, [0, 2, 3]]])]


def obj(boxes):
    lines = []
    for number, (name, corners) in enumerate(boxes.items()):
        lines += [f"o {name}", *("v {:.6f} {:.6f} {:.6f}".format(*corner) for corner in corners)]
        lines += ["f {} {} {} {}".format(*quad) for quad in _QUADS + 8 * number + 1]
    return "\n".join(lines) + "\n"
