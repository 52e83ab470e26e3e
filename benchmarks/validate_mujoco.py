"""Median PGV of a monolith, and of a row of three under beams, by our DEM and by MuJoCo.

Both take the 22 far-field pairs of FEMA P695, in the same directions.
"""

from concurrent.futures import ProcessPoolExecutor

import mujoco_peer
import numpy as np
import pandas as pd

from stylobate.core import api
from stylobate.core.campaigns.batches import excitations, run_batch
from stylobate.core.campaigns.plan import plan_campaign, planned_runs
from stylobate.core.formats.records import read_suite
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.runs import fit_runs

STEP, LEVELS = 2e-3, (12.0, 18.0, 27.0, 40.0, 60.0, 90.0)
ALONE = api.Asset(id="a", name="a", lon=0, lat=0, height_m=5.27, base_diameter_m=0.99)
ROW = ALONE.replace(columns=3, spacing_m=2.6, beam_height_m=0.85, beam_depth_m=0.9)


def medians(runs):
    curves = fit_runs(runs, Fragility("dem", "PGV", {})).curves
    return " / ".join(f"{curves[state].median:.0f}" for state in list(curves)[:3])


def in_mujoco(assembly, shaking):
    model = mujoco_peer.build(assembly, STEP)
    return [mujoco_peer.u_top(model, assembly, each) for each in shaking]


if __name__ == "__main__":
    suite = read_suite("p695-farfield")
    for name, asset in (("A monolith", ALONE), ("A row of three", ROW)):
        plan = plan_campaign(asset, "dem", "stripes", suite=suite, measure="PGV", levels=LEVELS)
        rows = planned_runs(plan, suite)
        ours, shaking = run_batch(plan, suite, rows), list(excitations(plan, suite, rows))
        with ProcessPoolExecutor(2) as pool:
            halves = shaking[: len(rows) // 2], shaking[len(rows) // 2 :]
            tops = np.concatenate(list(pool.map(in_mujoco, [plan.structure.assembly] * 2, halves)))
        theirs = pd.DataFrame({"u_top": tops, "collapsed": tops >= 1, "unstable": False})
        print(
            f"{name}: ours {medians(ours)}, MuJoCo {medians(theirs.join(ours[['record', 'pgv_cms']]))} cm/s"
        )
