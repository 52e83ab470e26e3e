"""The rocking solver against scipy's solve_ivp with events, and 44 records by 30 stripes.

Needs the p695 extra.
"""

import tempfile
import time

import numpy as np
from measuring import timed
from scipy_rocking import peak_tilt

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.formats.records import read_suite
from stylobate.core.solvers.interface import Excitation
from stylobate.core.solvers.rocking import RockingSolver
from stylobate.core.workspace import bundled

aphaia, suite = bundled.portfolio("attica").asset("aphaia"), read_suite("p695-farfield")
sample = [
    Excitation(record, level / record.intensity["PGA"])
    for record in suite.records[:8]
    for level in (0.25, 0.4)
]
solver = RockingSolver(aphaia.block)


def by_scipy(**options):
    return np.array(
        [
            peak_tilt(aphaia.block, e.scale * e.record.components[0].acceleration, e.record.dt, **options)
            for e in sample
        ]
    )


truth = by_scipy(rtol=1e-11)
ours = solver.run(sample)["theta_over_alpha"].to_numpy()
each = timed(lambda: solver.run(sample * 50), time.process_time)[0] / 50
print(
    f"Ours: {len(sample) / each:,.0f} runs/s, median error of the peak "
    f"{np.median(np.abs(ours / truth - 1)):.1e}"
)
for rtol in (1e-4, 1e-6, 1e-8):
    spent, peaks = timed(lambda: by_scipy(rtol=rtol), time.process_time)  # noqa: B023
    print(
        f"solve_ivp, rtol {rtol:g}: {len(sample) / spent:.1f} runs/s, error "
        f"{np.median(np.abs(peaks / truth - 1)):.1e}; we are {spent / each:,.0f} times faster"
    )

with tempfile.TemporaryDirectory() as folder:
    plan = plan_campaign(aphaia, "rocking", "stripes", suite=suite)
    print(
        f"{plan.size} runs, stored: "
        f"{timed(lambda: api.execute(api.Campaign.create(folder, plan, suite)))[0]:.2f} s"
    )
