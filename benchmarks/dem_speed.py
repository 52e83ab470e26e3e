"""The DEM against MuJoCo, and with other lanes. Usage: dem_speed [MESH.obj] [--study [RELEASE]]

With a mesh, that monument too. With --study, the Parthenon study, in turn with the command RELEASE if given.
"""

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context

import mujoco_peer
import numpy as np
from measuring import STYLOBATE, in_a_process, timed

from stylobate.core import api
from stylobate.core.motions.synthetic import near_fault_record
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.solvers.interface import Excitation
from stylobate.core.workspace import bundled

STEP, ROUNDS = 5e-4, 3
VARIANTS = {"production": (None, None), "8 lanes, float32": (np.float32, 8), "float64": (np.float64, None)}


@cache
def motions():
    return [
        Excitation(near_fault_record(m, 10, n, 64, 0, False), azimuth=37.0 * n)
        for n in range(64)
        for m in (6.0, 6.5)
    ]


@cache
def assembly_of(mesh):
    return (
        api.read_mesh(mesh) if mesh else bundled.portfolio("attica").asset("parthenon").structure
    ).assembly


def cost(name, mesh, turn):
    """CPU seconds for each second that is stepped. All take 0.5 ms, but our DEM on a mesh its own step."""
    if name == "MuJoCo":
        return mujoco_peer.cost(
            mujoco_peer.build(assembly_of(mesh), STEP), motions()[turn], 0.5 if mesh else 5
        )
    solver, sample = (
        DemSolver(assembly_of(mesh), None if mesh else STEP, *VARIANTS[name]),
        motions()[: 32 if mesh else 128],
    )
    spent, runs = timed(lambda: solver.run(sample), time.process_time)
    return spent / (runs["seconds"] - runs["seconds_skipped"]).sum()


def compare(mesh, names):
    # Each has a process of its own, as a second kernel in one process can run slower. They take turns,
    # so that all feel the same load on the machine.
    pools = {name: ProcessPoolExecutor(1, get_context("spawn")) for name in names}
    rounds = [
        {name: pool.submit(cost, name, mesh, turn).result() for name, pool in pools.items()}
        for turn in range(ROUNDS)
    ]
    for name in names:
        ratios = [each[name] / each["production"] for each in rounds]
        print(
            f"{mesh or 'Parthenon'}, {name}: {np.median([each[name] for each in rounds]):.5f} CPU s per "
            f"simulated s; {np.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f}) times production"
        )


def campaign(program, *flags):
    with tempfile.TemporaryDirectory() as folder:
        command = program, "campaign", "attica", "parthenon", "--model", "dem", *flags, "--out", folder
        return "{:.0f} s, {:.0f} MB".format(*in_a_process(*command)[:2])


if __name__ == "__main__":
    compare(None, ("MuJoCo", *VARIANTS))
    for mesh in (each for each in sys.argv[1:] if each.endswith(".obj")):
        compare(mesh, ("MuJoCo", "production"))
        print(f"Its stripes: {campaign(STYLOBATE, '--plan', 'stripes', '--blocks', mesh)}")
    if "--study" in sys.argv:
        for program in (STYLOBATE, *sys.argv[sys.argv.index("--study") + 1 :]):
            print(f"The 3,500-run study by {program}: {campaign(program, '--plan', 'psycharis2013')}")
