"""The same blocks in MuJoCo, whose contacts are inelastic."""

import math
import time

import mujoco
import numpy as np

from stylobate.core.quantities import GRAVITY


def build(assembly, step):
    meshes, bodies = [], []
    for number, block in enumerate(assembly.blocks):
        corners, place = (
            " ".join(map(str, np.ravel(each))) for each in (block.corners - block.centre, block.centre)
        )
        meshes.append(f'<mesh name="m{number}" vertex="{corners}"/>')
        bodies.append(f'<body pos="{place}"><freejoint/><geom type="mesh" mesh="m{number}"/></body>')
    density = assembly.blocks[0].density
    friction = math.tan(math.radians(assembly.materials.friction_angle))
    return mujoco.MjModel.from_xml_string(
        f'<mujoco><size memory="500M"/><option timestep="{step}"/>'
        f'<default><geom density="{density}" friction="{friction}" solref="0.005 1"/></default>'
        f"<asset>{''.join(meshes)}</asset>"
        f'<worldbody><geom type="plane" size="50 50 1"/>{"".join(bodies)}</worldbody></mujoco>'
    )


def _gravities(excitation, times):
    """The shaking as a body force, as in our solver."""
    axes, turn = excitation.record.axes() * excitation.scale, math.radians(excitation.azimuth)
    x, y, z = (
        np.interp(times / excitation.record.dt, np.arange(len(axes)), each, right=0) for each in axes.T
    )
    east, north = x * math.cos(turn) - y * math.sin(turn), x * math.sin(turn) + y * math.cos(turn)
    return -GRAVITY * np.column_stack([east, north, 1 + z])


def cost(model, excitation, start, end):
    """Seconds inside MuJoCo's own step for each simulated second, between two times of a record."""
    data, spent = mujoco.MjData(model), 0.0
    for gravity in _gravities(excitation, np.arange(start, end, model.opt.timestep)):
        model.opt.gravity = gravity
        before = time.perf_counter()
        mujoco.mj_step(model, data)
        spent += time.perf_counter() - before
    return spent / (end - start)


def u_top(model, assembly, excitation):
    """It stops at 1, which is near collapse. The record's weak ends are left out."""
    record, data, largest = excitation.record, mujoco.MjData(model), 0.0
    energy = np.cumsum((record.axes() ** 2).sum(axis=1))
    start, end = np.searchsorted(energy, energy[-1] * np.array([1e-3, 0.99])) * record.dt
    watched, widths = np.array(list(assembly.watched)), np.array(list(assembly.watched.values()))
    tops, centres = (
        np.array([getattr(assembly.blocks[n], name) for n in watched]) for name in ("top", "centre")
    )
    for number, gravity in enumerate(_gravities(excitation, np.arange(start, end + 3, model.opt.timestep))):
        model.opt.gravity = gravity
        mujoco.mj_step(model, data)
        if number % 20 == 0:
            now = data.xpos[watched + 1] + np.einsum(
                "bij,bj->bi", data.xmat[watched + 1].reshape(-1, 3, 3), tops - centres
            )
            largest = max(largest, (np.linalg.norm((now - tops)[:, :2], axis=1) / widths).max())
            if largest >= 1:
                break
    return largest
