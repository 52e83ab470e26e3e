"""The DEM against MuJoCo and against its own single lane, and on two cores. With --study, the whole study too."""

import sys
import tempfile
import time

import mujoco_peer
import numpy as np
from measuring import STYLOBATE, in_a_process, timed

from stylobate.core import api
from stylobate.core.motions.synthetic import near_fault_record
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.solvers.interface import Excitation
from stylobate.core.workspace import bundled

STEP, ROUNDS = 5e-4, 7
parthenon = bundled.portfolio("attica").asset("parthenon")
motions = [
    Excitation(near_fault_record(m, 10, n, 32, 0, False), azimuth=37.0 * n)
    for m in (6.0, 6.5)
    for n in range(32)
]
variants = {
    "production (8 lanes, float32)": (DemSolver(parthenon.column, STEP), motions),
    "16 lanes, float32": (DemSolver(parthenon.column, STEP, lanes=16), motions),
    "4 lanes, float64": (DemSolver(parthenon.column, STEP, np.float64), motions[::2]),
    "1 lane, float32": (DemSolver(parthenon.column, STEP, lanes=1), motions[::8]),
}
peer = mujoco_peer.build(parthenon.column, STEP)
costs = {name: [] for name in ("MuJoCo", *variants)}
for turn in range(ROUNDS):  # In turns, so that all feel the same load on the machine.
    spent, simulated, _ = mujoco_peer.shake(peer, motions[9 * turn], 10)
    costs["MuJoCo"].append(spent / simulated)
    for name, (solver, sample) in variants.items():
        spent, runs = timed(lambda: solver.run(sample), time.process_time)  # noqa: B023
        costs[name].append(spent / runs["seconds"].sum())
ours = np.array(costs["production (8 lanes, float32)"])
for name, values in costs.items():
    ratios = np.array(values) / ours
    print(
        f"{name}: {np.median(values):.5f} CPU s per simulated s; {np.median(ratios):.2f} times production ({ratios.min():.2f} to {ratios.max():.2f})"
    )


def campaign_seconds(workers):
    with tempfile.TemporaryDirectory() as folder:
        plan = api.plan_campaign(
            parthenon, "dem", "psycharis2013", runs=96, magnitudes=(6.0,), distances=(5.0, 10.0, 15.0, 20.0)
        )
        return timed(lambda: api.execute(api.Campaign.create(folder, plan), workers))[0]


gains = [campaign_seconds(1) / campaign_seconds(2) for _ in range(5)]
print(
    f"Two cores over one, for a whole campaign: {np.median(gains):.2f} ({min(gains):.2f} to {max(gains):.2f})"
)

if "--study" in sys.argv:
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes, _ = in_a_process(
            STYLOBATE,
            "campaign",
            "attica",
            "parthenon",
            "--model",
            "dem",
            "--plan",
            "psycharis2013",
            "--out",
            folder,
        )
    print(f"The 3,500-run study: {seconds:.0f} s, {megabytes:.0f} MB")
