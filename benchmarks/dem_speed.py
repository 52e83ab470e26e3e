"""What a run costs, against MuJoCo, on the Parthenon's site motions. Usage: dem_speed [MESH.obj]

With a mesh, that monument too.
"""

import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context

import mujoco_peer
import numpy as np
from measuring import timed

from stylobate.core.campaigns.batches import excitations
from stylobate.core.campaigns.plan import plan_campaign, planned_runs
from stylobate.core.formats.meshes import read_mesh
from stylobate.core.solvers.dem.layout import STRIDE
from stylobate.core.solvers.dem.schedule import schedule
from stylobate.core.solvers.dem.solver import TAIL_SECONDS, DemSolver
from stylobate.core.workspace import bundled
from stylobate.core.workspace.atlas import atlas_hazard

ROUNDS, BATCH = 3, 128
VARIANTS = {"8 lanes of float32": (np.float32, 8), "float64": (np.float64, None)}
ATTICA = bundled.portfolio("attica")


@cache
def motions():
    hazard = atlas_hazard(ATTICA)
    plan = plan_campaign(ATTICA.asset("parthenon"), "dem", "site", hazard=hazard, runs=ROUNDS * BATCH)
    return list(excitations(plan, None, planned_runs(plan, None)))


@cache
def solver_of(mesh, precision=None, lanes=None):
    structure = read_mesh(mesh) if mesh else ATTICA.asset("parthenon").structure
    return DemSolver(structure.assembly, None, precision, lanes)


def ours(mesh, turn, *variant):
    """Seconds for a run and for a step; and the stretch of each record that MuJoCo must step through.

    MuJoCo is spared the quiet ends of every record, any extension, and all that follows a collapse.
    """
    solver, batch = solver_of(mesh, *variant), motions()[turn * BATCH :][:BATCH]
    spent, runs = timed(lambda: solver.run(batch), time.process_time)
    height, width = solver.assembly.slenderest
    spans = schedule(batch, width / height, STRIDE * solver.step, TAIL_SECONDS)[0]
    start, end = (spans[name] * STRIDE * solver.step for name in ("start", "faded"))
    end = np.where(runs["collapsed"].fillna(True), np.minimum(runs["seconds"], end), end)
    return spent / BATCH, spent / runs["steps"].sum(), start, end


def peer(mesh, turn, start, end):
    """Seconds for a run and for a step, from the run of median length; for a mesh, from a second of it."""
    solver, run = solver_of(mesh), np.argsort(end - start)[BATCH // 2]
    span = start[run], end[run]
    if mesh:
        span = np.mean(span) + np.array([-0.5, 0.5])
    model = mujoco_peer.build(solver.assembly, solver.step)
    second = mujoco_peer.cost(model, motions()[turn * BATCH + run], *span)
    return second * np.mean(end - start), second * solver.step


def compare(mesh, variants):
    # Each has a process of its own, as a second kernel in one process can run slower. They take turns,
    # so that all feel the same load on the machine.
    pools = {name: ProcessPoolExecutor(1, get_context("spawn")) for name in ("shipped", "MuJoCo", *variants)}
    costs = {name: [] for name in pools}
    for turn in range(ROUNDS):
        *cost, start, end = pools["shipped"].submit(ours, mesh, turn).result()
        costs["shipped"].append(cost)
        costs["MuJoCo"].append(pools["MuJoCo"].submit(peer, mesh, turn, start, end).result())
        for name, variant in variants.items():
            costs[name].append(pools[name].submit(ours, mesh, turn, *variant).result()[:2])
    solver = solver_of(mesh)
    print(f"{mesh or 'Parthenon'}: {len(solver.assembly.blocks)} blocks, a step of {1e3 * solver.step:g} ms")
    for name, cost in costs.items():
        for column, what in enumerate(("run", "step")):
            own = np.array(cost)[:, column]
            ratios = own / np.array(costs["shipped"])[:, column]
            digits = max(2 - math.floor(math.log10(ratios.min())), 0)
            low, middle, high = (f"{each:.{digits}f}" for each in np.quantile(ratios, [0, 0.5, 1]))
            print(f"  {name}, a {what}: {np.median(own):.3g} s; {middle} ({low} to {high}) times shipped")


if __name__ == "__main__":
    compare(None, VARIANTS)
    for mesh in sys.argv[1:]:
        compare(mesh, {})
