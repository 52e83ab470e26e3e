"""The DEM's energy balance on columns of 1 to 20 blocks and on colonnades, from uplift to past collapse."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.formats.records import read_suite
from stylobate.core.workspace import bundled

random, real = np.random.default_rng(0), read_suite("p695-farfield")


def drawn(drums, **more):
    height = random.uniform(3, 10) if drums < 8 else random.uniform(6, 20)
    base = height / random.uniform(4, 10)
    sizes = {"height_m": height, "base_diameter_m": base, "top_diameter_m": base * random.uniform(0.75, 1)}
    capital = 0.4 * base if drums % 2 == 0 else None
    return api.Asset(id="a", name="a", lon=0, lat=0, drums=drums, capital_height_m=capital, **sizes, **more)


assets = [
    *(drawn(drums) for drums in (1, 1, 1, *range(1, 20))),
    *(bundled.portfolio("aegean").asset(key) for key in ("parthenon", "hephaisteion")),
    *(drawn(drums, columns=3, beam_mass_ratio=0.5) for drums in (1, 2, 6)),
    drawn(4, columns=3, beam_mass_ratio=0.3, layout="corner"),
    drawn(1, columns=2, beam_mass_ratio=1),
    drawn(2, columns=6, beam_mass_ratio=0.6, layout="peristyle"),
]
tables = []
with tempfile.TemporaryDirectory() as folder:
    for number, asset in enumerate(assets):
        blocks = len(asset.structure_for("dem").assembly.blocks)
        build = "1" if blocks == 1 else "2 to 5" if blocks <= 5 else "6 to 20"
        for name, suite in (("real", real), ("synthetic", None)):
            levels = tuple(np.array([12, 25, 50, 120]) * asset.base_diameter_m**0.8)
            plan = plan_campaign(
                asset, "dem", "stripes", suite=suite, runs=22, seed=number, measure="PGV", levels=levels
            )
            api.execute(campaign := api.Campaign.create(Path(folder, f"{number}-{name}"), plan, suite))
            runs = campaign.runs[["collapsed", "unstable", "energy_error"]]
            tables.append(runs.assign(build="colonnade" if asset.is_colonnade else build))

runs = pd.concat(tables, ignore_index=True).assign(percent=lambda table: 100 * table["energy_error"].abs())
for build, some in [*runs.groupby("build"), ("all", runs)]:
    print(
        f"{build}: {len(some)} runs, {some['collapsed'].sum()} collapses, median "
        f"{some['percent'].median():.2f}%, largest {some['percent'].max():.2f}%, over 1% "
        f"{(some['percent'] > 1).sum()}, unstable {some['unstable'].sum()}"
    )
