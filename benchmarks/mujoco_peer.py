"""The same column in MuJoCo, as a yardstick for speed. Its contacts are inelastic, so not for response."""

import math
import time

import mujoco
import numpy as np

from stylobate.core.quantities import GRAVITY
from stylobate.core.structures.blocks import blocks_of


def build(column, step):
    meshes, bodies = [], []
    for number, block in enumerate(blocks_of(column)):
        corners = [(*xy, z) for face, z in ((block.bottom, 0), (block.top, block.height)) for xy in face]
        meshes.append(f'<mesh name="m{number}" vertex="{" ".join(map(str, np.ravel(corners)))}"/>')
        place = f"{block.axis[0]} {block.axis[1]} {block.base_level}"
        bodies.append(f'<body pos="{place}"><freejoint/><geom type="mesh" mesh="m{number}"/></body>')
    friction = math.tan(math.radians(column.joints.friction_angle))
    return mujoco.MjModel.from_xml_string(
        f'<mujoco><option timestep="{step}"/>'
        f'<default><geom density="{column.density}" friction="{friction}" solref="0.005 1"/></default>'
        f"<asset>{''.join(meshes)}</asset>"
        f'<worldbody><geom type="plane" size="50 50 1"/>{"".join(bodies)}</worldbody></mujoco>'
    )


def shake(model, excitation, seconds):
    """CPU seconds inside MuJoCo's own step, simulated seconds, and the top's largest displacement in m.

    The stretch of ``seconds`` round the record's peak is applied as a body force, as in our solver.
    """
    record, step = excitation.record, model.opt.timestep
    ground = record.axes()[:, 0] * excitation.scale
    start = max(np.abs(ground).argmax() * record.dt - seconds / 2, 0)
    shaking = np.interp(np.arange(start, start + seconds, step) / record.dt, np.arange(len(ground)), ground)
    data, turn = mujoco.MjData(model), math.radians(excitation.azimuth)
    spent = farthest = 0.0
    for value in shaking * GRAVITY:
        model.opt.gravity[:2] = -value * math.cos(turn), -value * math.sin(turn)
        before = time.process_time()
        mujoco.mj_step(model, data)
        spent += time.process_time() - before
        farthest = max(farthest, math.hypot(*data.qpos[-7:-5]))
    return spent, len(shaking) * step, farthest
