"""Seeded scans of columns whose every size is known, and files of them."""

from dataclasses import dataclass

import numpy as np
import trimesh
from scipy.spatial.transform import Rotation

from stylobate.core import api
from stylobate.core.formats.meshes import read_mesh
from stylobate.core.formats.scans import inspect_scan
from stylobate.core.structures.column import Capital
from stylobate.core.structures.condition import lean_of

TARGETS = {"size": 0.02, "lean": 0.1, "shift": 0.005, "base loss": 0.03, "other losses": 0.03}
"""The most that each of ``errors_of`` may be."""
GRID = np.array([476_123.0, 4_203_456.0, 152.0])


@dataclass
class Look:
    """How the stone is carved and broken, and what the scanner made of it."""

    flutes: int = 0
    groove: float = 0.0
    break_height: float = 0.25
    wedge: bool = False
    noise: float = 0.003
    unseen: float = 0.25
    unseen_towards: float = 90.0
    pavement: float = 0.25
    strays: float = 0.02


def some_column(random, loss=None):
    count, base = int(random.integers(3, 10)), random.uniform(0.7, 1.9)
    heights = random.uniform(0.7, 1.3, count)
    heights *= base * random.uniform(4.5, 7.5) / heights.sum()
    diameters = base * (1 - random.uniform(0.1, 0.25) * np.cumsum([0, *heights]) / heights.sum())
    shifts = (
        random.uniform(0.006, 0.025, count)
        * np.exp(2j * np.pi * random.random(count))
        * (np.arange(count) > 0)
    )
    chips = base * random.uniform(0.06, 0.15, count) * (random.random(count) < 0.2)
    chips[0] = base * (random.choice([0, 0.1, 0.2, 0.3]) if loss is None else loss)
    drums = [
        api.Drum(
            height=heights[n],
            bottom_diameter=diameters[n],
            top_diameter=diameters[n + 1],
            offset_x=shifts[n].real,
            offset_y=shifts[n].imag,
            chip_depth=chips[n],
            chip_direction=random.uniform(-170, -10),
        )
        for n in range(count)
    ]
    capital = Capital(height=base * random.uniform(0.3, 0.6), width=diameters[-1] * random.uniform(1.15, 1.5))
    return api.Column(
        drums=tuple(drums),
        capital=capital if random.random() < 0.6 else None,
        tilt=random.choice([0, 0.4, 1, 2]),
        tilt_direction=random.uniform(-180, 180),
    )


def some_look(random):
    return Look(
        flutes=int(random.choice([0, 20, 24])),
        groove=random.choice([0, 0.008]),
        wedge=bool(random.integers(2)),
        break_height=random.uniform(0.12, 0.4),
        unseen_towards=random.uniform(30, 150),
        pavement=random.choice([0.1, 0.25, 0.5]),
    )


def _drum(drum, count, look, random):
    rise, turn = random.uniform(0, drum.height, count), random.uniform(0, 2 * np.pi, count)
    radius = np.interp(rise, [0, drum.height], [drum.bottom_diameter, drum.top_diameter]) / 2
    if look.flutes:
        radius *= 1 - 0.07 * np.abs(np.sin(look.flutes * turn / 2))
    radius -= look.groove * (np.minimum(rise, drum.height - rise) < 0.005)
    if drum.chip_depth:
        share = np.maximum(1 - rise / look.break_height, 0) if look.wedge else rise < look.break_height
        facing = np.maximum(np.cos(turn - np.radians(drum.chip_direction)), 1e-9)
        radius = np.minimum(radius, (drum.bottom_diameter / 2 - drum.chip_depth * share) / facing)
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), rise])


def _capital(capital, count, below, random):
    """Its four sides, and its underside as far as it overhangs."""
    along = capital.width / 2 * (1 + 1j * random.uniform(-1, 1, count)) * 1j ** random.integers(4, size=count)
    under = random.uniform(-0.5, 0.5, (count // 2, 2)) * capital.width
    under = under[np.hypot(*under.T) > below / 2]
    sides = np.column_stack([along.real, along.imag, random.uniform(0, capital.height, count)])
    return np.vstack([sides, np.column_stack([under, np.zeros(len(under))])])


def scan_of(column, count, random, look=None):
    """About ``count`` points, with the middle of its foot at the origin."""
    look, parts, place = look or Look(), [], np.zeros(3)
    each = count * (1 - look.pavement - look.strays) / (1 - look.unseen) / column.height
    for stone in (*column.drums, *filter(None, [column.capital])):
        place += [stone.offset_x, stone.offset_y, 0]
        if isinstance(stone, api.Drum):
            parts.append(place + _drum(stone, int(each * stone.height), look, random))
        else:
            parts.append(
                place + _capital(stone, int(each * stone.height), column.drums[-1].top_diameter, random)
            )
        place += [0, 0, stone.height]
    points = np.vstack(parts)
    off = np.angle((points[:, 0] + 1j * points[:, 1]) / np.exp(1j * np.radians(look.unseen_towards)))
    towards = np.radians(column.tilt_direction)
    leaning = Rotation.from_rotvec(np.radians(column.tilt) * np.array([-np.sin(towards), np.cos(towards), 0]))
    points = leaning.apply(points[np.abs(off) >= np.pi * look.unseen])
    reach = 2 * column.base_diameter
    floor = random.uniform(-reach, reach, (int(count * look.pavement), 3)) * [1, 1, 0]
    floor = floor[np.hypot(floor[:, 0], floor[:, 1]) > column.base_diameter / 2]
    strays = random.uniform(
        [-reach, -reach, -0.5], [reach, reach, column.height + 1], (int(count * look.strays), 3)
    )
    points = np.vstack([points[points[:, 2] > 0], floor, strays])
    return random.permutation(points + random.normal(0, look.noise, points.shape))


def write_scan(path, points):
    """In the format that the name's ending gives."""
    if path.suffix in (".las", ".laz"):
        import laspy

        header = laspy.LasHeader(point_format=2)
        header.offsets, header.scales = points.min(axis=0).round(), [1e-4] * 3
        cloud = laspy.LasData(header)
        cloud.x, cloud.y, cloud.z = points.T
        cloud.write(path)
    elif path.suffix == ".ply":
        axes = "".join(f"property double {axis}\n" for axis in "xyz")
        head = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n{axes}end_header\n"
        path.write_bytes(head.encode() + points.astype("<f8").tobytes())
    else:
        csv = path.suffix == ".csv"
        np.savetxt(path, points, "%.4f", "," if csv else " ", header="x,y,z" * csv, comments="")
    return path


def errors_of(fitted, true):
    """The largest of each kind: as shares for the sizes and the losses, and in degrees and metres."""

    def of(column, *names):
        return np.array([[getattr(drum, name) for name in names] for drum in column.drums])

    def whole(column):
        return np.array(
            [column.height, *([column.capital.height, column.capital.width] if column.capital else [])]
        )

    sizes, shifts = ("height", "bottom_diameter", "top_diameter"), ("offset_x", "offset_y")
    chips = np.abs(of(fitted, "chip_depth") - of(true, "chip_depth")) / of(true, "bottom_diameter")
    return {
        "size": max(
            np.abs(of(fitted, *sizes) / of(true, *sizes) - 1).max(),
            np.abs(whole(fitted) / whole(true) - 1).max(),
        ),
        "lean": abs(lean_of(fitted) - lean_of(true)),
        "shift": np.hypot(*(of(fitted, *shifts) - of(true, *shifts)).T).max(),
        "base loss": chips[0, 0],
        "other losses": chips[1:].max(initial=0),
    }


def evora_columns(location):
    """Each column's stones from the ground up, by its name. Beams are left out."""
    found = {}
    for solid in read_mesh(location).solids():
        if solid.centre[2] < 7.7:
            found.setdefault(solid.name[:2], []).append(solid)
    return found


def evora_errors(stones, path):
    """Of the fit to a column's sampled surface, with its joints. A drawn diameter is a face's mean width."""
    meshes = [trimesh.Trimesh(stone.corners, stone.triangles) for stone in stones]
    points = trimesh.sample.sample_surface(trimesh.util.concatenate(meshes), 300_000, seed=1)[0]
    write_scan(path, points + np.random.default_rng(1).normal(0, 0.003, points.shape))
    sides = [[s.corners[(s.corners[:, 2] > s.centre[2]) == upper] for s in stones] for upper in (False, True)]
    levels = sorted({round(float(s.top[2]), 2) for s in stones if s.top[2] > 0.1})
    levels = [level for level, below in zip(levels, [0, *levels], strict=False) if level - below > 0.05]
    fitted, unaided = inspect_scan(path, joints=levels[:-1]).column, inspect_scan(path).column
    ways = np.exp(1j * np.linspace(0, np.pi, 90))

    def width(level):
        """Of the wider side of a joint. A base may be in two halves."""
        near = ([face for face in faces if abs(face[:, 2].mean() - level) < 0.03] for faces in sides)
        beds = (np.vstack(faces)[:, :2] @ [1, 1j] for faces in near if faces)
        return max(np.ptp(np.outer(bed, ways).real, axis=0).mean() for bed in beds)

    tops = np.array([drum.top_diameter for drum in fitted.drums])
    off = np.abs(tops / [width(level) for level in levels[: len(tops)]] - 1)
    return {
        "height": abs(fitted.height / levels[-1] - 1),
        "median diameter": np.median(off),
        "worst diameter": off.max(),
        "largest loss": max(drum.chip_depth / drum.bottom_diameter for drum in unaided.drums),
        "stones drawn": len(levels),
        "stones shown": len(unaided.drums) + bool(unaided.capital),
    }
