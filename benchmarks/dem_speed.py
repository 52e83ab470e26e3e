"""The DEM against MuJoCo and its own single lane, and on two cores. With --study, the whole study too."""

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

STEP, ROUNDS = 5e-4, 9
PARTHENON = bundled.portfolio("attica").asset("parthenon")
PRODUCTION = "8 lanes, float32 (production)"
VARIANTS = {
    PRODUCTION: (np.float32, 8),
    "16 lanes, float32": (np.float32, 16),
    "4 lanes, float64": (np.float64, 4),
    "1 lane, float32": (np.float32, 1),
}


@cache
def motions():
    return [
        Excitation(near_fault_record(m, 10, n, 64, 0, False), azimuth=37.0 * n)
        for n in range(64)
        for m in (6.0, 6.5)
    ]


def cost(name, turn):
    """CPU seconds per simulated second."""
    if name == "MuJoCo":
        spent, simulated, _ = mujoco_peer.shake(
            mujoco_peer.build(PARTHENON.column, STEP), motions()[turn], 10
        )
        return spent / simulated
    precision, lanes = VARIANTS[name]
    solver, sample = DemSolver(PARTHENON.column, STEP, precision, lanes), motions()[: 8 * lanes]
    spent, runs = timed(lambda: solver.run(sample), time.process_time)
    return spent / runs["seconds"].sum()


def campaign_seconds(workers):
    with tempfile.TemporaryDirectory() as folder:
        plan = api.plan_campaign(
            PARTHENON, "dem", "psycharis2013", runs=192, magnitudes=(6.0,), distances=(5.0, 10.0, 15.0, 20.0)
        )
        return timed(lambda: api.execute(api.Campaign.create(folder, plan), workers))[0]


def spread(ratios):
    return f"{np.median(ratios):.2f} ({np.min(ratios):.2f} to {np.max(ratios):.2f})"


if __name__ == "__main__":
    # Each has a process of its own, as a second kernel in one process can run slower. They take turns,
    # so that all feel the same load on the machine.
    pools = {name: ProcessPoolExecutor(1, get_context("spawn")) for name in ("MuJoCo", *VARIANTS)}
    rounds = [
        {name: pool.submit(cost, name, turn).result() for name, pool in pools.items()}
        for turn in range(ROUNDS)
    ]
    for name in pools:
        ratios = [each[name] / each[PRODUCTION] for each in rounds]
        print(
            f"{name}: {np.median([each[name] for each in rounds]):.5f} CPU s per simulated s; "
            f"{spread(ratios)} times production"
        )
    DemSolver(PARTHENON.column)
    print(
        "Two cores over one, for a whole campaign: "
        f"{spread([campaign_seconds(1) / campaign_seconds(2) for _ in range(5)])}"
    )
    if "--study" in sys.argv:
        with tempfile.TemporaryDirectory() as folder:
            flags = "--model", "dem", "--plan", "psycharis2013", "--out", folder
            seconds, megabytes, _ = in_a_process(STYLOBATE, "campaign", "attica", "parthenon", *flags)
        print(f"The 3,500-run study: {seconds:.0f} s, {megabytes:.0f} MB")
