"""The DEM against a boulder's falls on a shake table. Give the folder of its scans, motions and outcomes.

Nothing is tuned: the joints are the defaults, and the density is the weighed 354 kg over the hull's volume.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.stats import norm

from stylobate.core.formats.meshes import read_mesh
from stylobate.core.motions.record import Record
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.solvers.interface import Excitation

folder = Path(sys.argv[1])
tests, motions = pd.read_csv(folder / "outcomes.csv"), np.load(folder / "motions_g_200Hz.npz")
records = [Record.of(str(test), 0.005, motions[str(test)].astype(float)) for test in tests["test"]]


def median(fell):
    """Of a lognormal in PGV, by maximum likelihood."""
    side, level = np.where(fell, 1, -1), np.log(tests["pgv_cms"])
    fit = minimize(lambda p: -norm.logcdf(side * (level - p[0]) / np.exp(p[1])).sum(), [3, -1])
    return np.exp(fit.x[0])


for number in (1, 2):
    stone = read_mesh(folder / f"specimen{number}.obj")
    assembly = stone.replace(density=354 / stone.solids()[0].hull.volume).assembly
    observed = tests[f"specimen{number}_fell"] > 0
    print(
        f"Specimen {number}: {observed.sum()} falls in {len(tests)} tests, median {median(observed):.0f} cm/s"
    )
    print(" ", *assembly.notes)
    for sign in (1, -1):
        runs = DemSolver(assembly).run([Excitation(record, sign) for record in records])
        fell = runs["collapsed"].to_numpy(bool)
        print(
            f"  Sign {sign:+}: {fell.sum()} falls, median {median(fell):.0f} cm/s, or "
            f"{median(fell) / median(observed):.1f} times; {runs['unstable'].sum()} unstable"
        )
