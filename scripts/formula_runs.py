"""The DEM runs behind the formula: columns and rows of every build, under motions that the atlas expects.

Each geometry's runs are kept in build/formula, so a second run resumes; delete it after changing the solver.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import qmc

from stylobate.core import api
from stylobate.core.campaigns.site import earthquakes_at
from stylobate.core.compiled import usable_cores
from stylobate.core.motions.matched import Shaking, matched_record
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.solvers.interface import Excitation

FOLDER = Path(__file__).parents[1] / "build" / "formula"
PLACES = {
    "Athens": (23.73, 37.97),
    "Delphi": (22.50, 38.48),
    "Olympia": (21.63, 37.64),
    "Ephesus": (27.34, 37.94),
    "Paphos": (32.41, 34.76),
    "Paestum": (15.01, 40.42),
    "Syracuse": (15.29, 37.06),
    "Pergamon": (27.18, 39.13),
}
MOTIONS, PGV_SPAN = 4000, (1.5, 400.0)
THINNEST_DRUM = 0.25
"""Base diameters."""


def geometries(count, seed):
    """Even in log height, log slenderness, log drums and taper. Half have a capital, and a third are rows."""
    found = []
    for height, slender, drums, taper, capital, row, beams, spacing in qmc.Halton(8, seed=seed).random(count):
        height, slender = 2 * 11**height, 3.5 * (12 / 3.5) ** slender
        base = height / slender
        drums = round(np.clip(0.7 * (20.5 / 0.7) ** drums, 1, min(20, int(slender / THINNEST_DRUM))))
        sizes = {"height_m": height, "base_diameter_m": base, "top_diameter_m": base * (0.68 + 0.32 * taper)}
        sizes |= {"drums": drums, "capital_height_m": 0.45 * base if capital < 0.5 else None}
        if row < 1 / 3:
            sizes |= {"columns": 3, "beam_mass_ratio": 0.15 * 10**beams, "spacing_m": base * (2.1 + spacing)}
        found.append(api.Asset(id=f"{seed}-{len(found)}", name="any", lon=0, lat=0, **sizes))
    return found


@cache
def motions(seed):
    """Even in log PGV, each from the earthquakes that bring that PGV to one of the places."""
    sizes = {"height_m": 6, "base_diameter_m": 1}
    places = tuple(api.Asset(id=name, name=name, lon=x, lat=y, **sizes) for name, (x, y) in PLACES.items())
    hazard, random = api.atlas_hazard(api.Portfolio("places", places)), np.random.default_rng(seed)
    pgv = np.geomspace(*PGV_SPAN, MOTIONS)
    table = pd.concat(earthquakes_at(hazard, n, pgv[n :: len(places)], random) for n in range(len(places)))
    table = table.sort_values("pgv_cms", ignore_index=True)
    return table, [matched_record(Shaking(*row), random) for row in table.itertuples(index=False)]


def runs_of(asset, count, seed):
    """From well under the first shift to past collapse, by a rough law for near collapse."""
    if (path := FOLDER / f"{asset.id}-{count}.parquet").exists():
        return pd.read_parquet(path)
    table, records = motions(seed)
    random = np.random.default_rng([seed, int(asset.id.partition("-")[2])])
    middle = 80 * asset.base_diameter_m**1.08 * asset.height_m**-0.3
    within = np.flatnonzero(table["pgv_cms"].between(0.1 * middle, 2 * middle))
    chosen = random.choice(within, count, replace=False)
    shaking = [Excitation(records[index], azimuth=random.uniform(0, 360)) for index in chosen]
    outcomes = DemSolver(asset.structure_for("dem").assembly).run(shaking)
    kept = outcomes[["collapsed", "unstable", "u_top", "u_d", "energy_error"]]
    runs = table.iloc[chosen].reset_index(names="record").join(kept)
    FOLDER.mkdir(parents=True, exist_ok=True)
    runs.to_parquet(path.with_suffix(".partial"))
    path.with_suffix(".partial").rename(path)
    return runs


def all_runs(assets, count, seed):
    if not all((FOLDER / f"{asset.id}-{count}.parquet").exists() for asset in assets):
        motions(seed)
    with ThreadPoolExecutor(usable_cores()) as pool:
        return list(pool.map(lambda asset: runs_of(asset, count, seed), assets))
