"""The DEM's energy balance on columns of every build, from uplift to past collapse."""

import tempfile
from pathlib import Path

import pandas as pd

from stylobate.core import api
from stylobate.core.structures.column import equal_drums
from stylobate.core.workspace import bundled

assets = bundled.portfolio("aegean").assets
structures = [asset.structure for asset in assets] + [
    assets[0].structure.replace(column=api.Column(drums=equal_drums(5.3, 1.0, 0.8, drums), capital=capital))
    for drums in (1, 2, 3, 4, 5)
    for capital in (None, api.Capital(height=0.45, width=1.1))
]
tables = []
with tempfile.TemporaryDirectory() as folder:
    for number, structure in enumerate(structures):
        plan = api.plan_campaign(structure, "dem", "cloud", runs=80, seed=number)
        api.execute(campaign := api.Campaign.create(Path(folder, str(number)), plan))
        column = structure.column
        tables.append(campaign.runs.assign(blocks=len(column.drums) + (column.capital is not None)))

runs = pd.concat(tables, ignore_index=True)
runs["percent"] = 100 * runs["energy_error"].abs()
for build, some in runs.groupby(pd.cut(runs["blocks"], [0, 1, 5, 99]), observed=True):
    stable = some[~some["unstable"]]
    stood, fell = (stable["percent"][stable["collapsed"] == collapsed] for collapsed in (False, True))
    print(
        f"{build} blocks, {len(some)} runs: median {stable['percent'].median():.2f}%, "
        f"largest standing {stood.max():.1f}%, largest in a collapse {fell.max():.1f}%, "
        f"over 1% {(some['percent'] > 1).sum()}, unstable {some['unstable'].sum()}"
    )
print("PGA of the unstable runs, g:", runs["pga_g"][runs["unstable"]].round(2).tolist())
