"""Site campaigns as shipped, against the same runs whole and at the short step. Usage: [FOLDER]

Runs are kept in FOLDER, so that the command resumes.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core import api
from stylobate.core.campaigns.batches import excitations
from stylobate.core.campaigns.plan import plan_campaign, planned_runs
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.fragility.runs import demand_of, on_the_safe_side
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.threads import usable_cores
from stylobate.core.workspace.atlas import atlas_hazard

RUNS, BATCH = 625, 125
CORINTH, ATHENS, EPHESUS = (22.879, 37.906), (23.7266, 37.9716), (27.36, 37.94)
BEAMS = {"beam_mass_ratio": 0.6}
BUILDS = {
    "monolith": (CORINTH, 800, 7.2, 1.75, {}),
    "4 drums": (CORINTH, 300, 6, 1.1, {"drums": 4}),
    "8 drums, leaning": (EPHESUS, 400, 12, 1.3, {"drums": 8, "lean_deg": 1.0}),
    "Parthenon": (ATHENS, 800, 10.08, 1.65, {"drums": 12, "top_diameter_m": 1.28, "capital_height_m": 0.7}),
    "Nemea": ((22.71048, 37.80956), 250, 10.36, 1.6, {"drums": 13}),
    "row of 3": (EPHESUS, 500, 6, 0.9, {"drums": 4, "columns": 3, **BEAMS}),
    "corner of 3": (CORINTH, 500, 9, 1.4, {"drums": 6, "columns": 3, "layout": "corner", **BEAMS}),
    "peristyle of 8": (ATHENS, 600, 5.71, 1.02, {"columns": 8, "layout": "peristyle", **BEAMS}),
    "3 drums, leaning far": (ATHENS, 500, 4.5, 1, {"drums": 3, "lean_deg": 6.0}),
    "5 drums, a broken base": (CORINTH, 500, 7, 1.1, {"drums": 5, "base_loss": 0.3}),
}


def runs_of(name, folder):
    """The runs as shipped, and whole."""
    paths = [Path(folder, f"{name} {way}.parquet") for way in ("shipped", "whole")]
    if not all(path.exists() for path in paths):
        (lon, lat), vs30, height, width, more = BUILDS[name]
        asset = api.Asset(
            id="a", name=name, lon=lon, lat=lat, vs30=vs30, height_m=height, base_diameter_m=width, **more
        )
        hazard = atlas_hazard(api.Portfolio(name, (asset,)))
        plan = plan_campaign(asset, "dem", "site", hazard=hazard, runs=RUNS, seed=list(BUILDS).index(name))
        rows = planned_runs(plan, None)
        batches = [list(excitations(plan, None, part)) for _, part in rows.groupby(rows["run"] // BATCH)]
        for path, whole in zip(paths, (False, True), strict=True):
            solver = DemSolver(plan.structure.assembly, whole=whole)
            pd.concat(map(solver.run, batches), ignore_index=True).assign(rate=rows["rate"]).to_parquet(path)
    return [pd.read_parquet(path) for path in paths]


def terms(runs, state):
    return runs["rate"].to_numpy() * (demand_of(on_the_safe_side(runs), state) >= state.threshold)


def standard_error(values):
    return values.std() * np.sqrt(len(values))


with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(usable_cores()) as pool:
    folder = sys.argv[1] if sys.argv[1:] else scratch
    Path(folder).mkdir(exist_ok=True)
    pairs = dict(zip(BUILDS, pool.map(lambda name: runs_of(name, folder), BUILDS), strict=True))

for state in LIMIT_STATES.values():
    # Each structure counts alike: its terms are shares of its own rate from whole runs.
    shares = {
        name: [terms(runs, state) / terms(pair[1], state).sum() for runs in pair]
        for name, pair in pairs.items()
    }
    apart = {
        name: (short.sum() - 1) / np.hypot(standard_error(short), standard_error(whole))
        for name, (short, whole) in shares.items()
    }
    ratio = np.mean([short.sum() for short, _ in shares.values()])
    error = np.linalg.norm([standard_error(whole) for _, whole in shares.values()]) / len(shares)
    paired = np.linalg.norm([standard_error(short - whole) for short, whole in shares.values()]) / len(shares)
    counts = [sum(np.count_nonzero(pair[side]) for pair in shares.values()) for side in (0, 1)]
    worst = max(apart, key=lambda name: abs(apart[name]))
    print(
        f"{state.title}: {ratio:.3f} times the rate of whole runs, whose standard error is {error:.3f}; that "
        f"of the difference is {paired:.3f}. Farthest apart: {worst}, by {apart[worst]:+.1f} errors. "
        f"Reached by {counts[0]} runs, and by {counts[1]} whole ones"
    )
for side, way in enumerate(("As shipped", "Whole")):
    runs = pd.concat([pair[side].assign(build=name) for name, pair in pairs.items()], ignore_index=True)
    percent = 100 * runs["energy_error"].abs()
    print(
        f"{way}: {len(runs)} runs of {runs['steps'].mean():,.0f} steps; energy out by "
        f"{percent.median():.2f}% in the median and {percent.max():.2f}% at most, over 1% in "
        f"{(percent > 1).sum()} {runs['build'][percent > 1].value_counts().to_dict()}; "
        f"unstable {runs['unstable'].sum()}"
    )
