"""Compute the hazard atlas. Usage: build_atlas.py ESHM20_FOLDER [CHECKS.json]

Finished blocks are kept in build/atlas, so a second run resumes; delete it after changing the method.
CHECKS.json is what `benchmarks/run validate_atlas` writes: how each region compares with published values.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.formats.saved_computed import BLOCK, Steps, packed_block, write_blocks
from stylobate.core.geography import chord_to_km, unit_vectors
from stylobate.core.hazard.computed import CAUSE_RATES, CURVE_LEVELS
from stylobate.core.hazard.gmm.kotha_2020 import Kotha2020
from stylobate.core.hazard.tree.background import with_background
from stylobate.core.hazard.tree.classical import Integrator, at_each_site
from stylobate.core.hazard.tree.model import Region
from stylobate.core.workspace import atlas

ROOT = Path(__file__).parents[1]
PROGRESS = ROOT / "build" / "atlas"
NORTHERN_LIMIT = 47.15
STEPS = Steps(mean=0.01, fractiles=0.03, causes=0.035, ground=0.01, least_rate=1e-8)
LEFT_OUT_MATTERS = 0.1
"""The share by which the sources that are left out would raise the rate at 2,475 years."""


def nodes(site_model):
    """The site model's places, and one on each stretch of island shore that they leave bare."""
    places = np.column_stack([site_model.lon, site_model.lat])
    places = places[places[:, 1] <= NORTHERN_LIMIT]
    land = shapely.get_parts(shapely.from_geojson((ROOT / "dashboard" / "static" / "land.json").read_text()))
    shores = shapely.get_coordinates(land[shapely.area(land) < 0.1])
    away = chord_to_km(KDTree(unit_vectors(*places.T)).query(unit_vectors(*shores.T))[0])
    origin = np.median(places % 0.1, axis=0)
    bare = shores[(away > 8) & (away < 60) & (shores[:, 1] <= NORTHERN_LIMIT)]
    places = np.vstack([places, np.unique(np.round((bare - origin) / 0.1), axis=0) * 0.1 + origin]).round(5)
    band = np.floor(places[:, 0] / 3.2)
    row = np.round(places[:, 1] * 10)
    return places[np.lexsort([places[:, 0] * (-1) ** row, row, band])]  # To and fro, so each has a neighbour.


def log_levels(mean, rates):
    """Shape (measures, rates)."""
    curves = zip(CURVE_LEVELS.values(), np.log(np.maximum(mean, 1e-30)), strict=True)
    return np.array([np.interp(-np.log(rates), -logs, np.log(levels)) for levels, logs in curves])


def gauge(model):
    """The sources that lack a ground-motion model, under that for the crust: to see where they matter."""
    reach = {"Volcanic": 50.0, "Craton": 400.0}
    regions = {name: Region((Kotha2020(),), np.ones(1), km) for name, km in reach.items()}
    return Integrator(replace(model, sources=model.without_ground_motion, regions=regions))


def block(model, integrator, left_out, places):
    ground = model.ground_at(*places.T)[0]

    def at(site):
        binned, rock = integrator.binned(*places[site]), ground.take(site)
        found = integrator.hazard(binned, rock)
        others = [integrator.mean(binned, replace(rock, vs30=vs30)) for vs30 in atlas.OTHER_VS30]
        shifts = [log_levels(mean, CAUSE_RATES) - log_levels(found.mean, CAUSE_RATES) for mean in others]
        lost = left_out.mean(left_out.binned(*places[site]), rock)[0]
        at_stake = (
            np.interp(log_levels(found.mean, [1 / 2475])[0, 0], np.log(CURVE_LEVELS["PGA"]), lost) * 2475
        )
        return found.mean, found.fractiles, found.shares(), np.array(shifts), at_stake

    results = dict(at_each_site(at, ground))
    columns = zip(*(results[site] for site in range(len(places))), strict=True)
    names = "mean", "fractiles", "causes", "ground", "left_out"
    return {name: np.array(values, np.float32) for name, values in zip(names, columns, strict=True)}


published = read_hazard_model(sys.argv[1])
places = nodes(published.site_model)
model = with_background(published.near(*places.T))
integrator, left_out = Integrator(model), gauge(model)
PROGRESS.mkdir(parents=True, exist_ok=True)
blocks, pga, lacking = [], [], []
for number, start in enumerate(range(0, len(places), BLOCK)):
    if not (path := PROGRESS / f"{number}.npz").exists():
        np.savez(
            PROGRESS / "partial.npz", **block(model, integrator, left_out, places[start : start + BLOCK])
        )
        (PROGRESS / "partial.npz").rename(path)
        print(f"{min(start + BLOCK, len(places)):,} of {len(places):,} nodes", flush=True)
    tables = dict(np.load(path))
    blocks.append(packed_block(tables, STEPS))
    pga += [np.exp(log_levels(mean, [1 / atlas.MAP_YEARS])[0, 0]) for mean in tables["mean"]]
    lacking += (tables["left_out"] > LEFT_OUT_MATTERS).tolist()
sites = pd.DataFrame(
    {"lon": places[:, 0], "lat": places[:, 1], "map_pga": np.round(pga, 3), "incomplete": lacking}
)
checks = json.loads(Path(sys.argv[2]).read_text()) if sys.argv[2:] else {}
write_blocks(atlas.FOLDER, sites, blocks, STEPS, {"checks": checks})
