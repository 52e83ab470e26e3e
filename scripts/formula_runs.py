"""The DEM runs behind the formula: monuments of every build and condition, each at a site of its own.

Each monument's runs are kept in build/formula, so a second run resumes; delete it after changing the solver.
"""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import qmc
from threadpoolctl import threadpool_limits

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.campaigns.site import COLUMNS, earthquakes_at, sample_site
from stylobate.core.motions.matched import Shaking, matched_record
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.solvers.interface import Excitation
from stylobate.core.threads import usable_cores
from stylobate.core.workspace.atlas import atlas_hazard

FOLDER = Path(__file__).parents[1] / "build" / "formula"
PLACES = {
    "Aegina": (23.53, 37.75),
    "Delphi": (22.50, 38.48),
    "Messene": (21.92, 37.18),
    "Ephesus": (27.34, 37.94),
    "Kourion": (32.89, 34.66),
    "Paestum": (15.01, 40.42),
    "Syracuse": (15.29, 37.06),
    "Pergamon": (27.18, 39.13),
    "Tivoli": (12.80, 41.97),
    "Gortyn": (24.95, 35.06),
    "Selinunte": (12.83, 37.58),
    "Side": (31.39, 36.76),
}
FAMILIES = {
    # Monuments, runs of each, the fewest and most columns, and the most drums of all columns together.
    "single": (1000, 64, 1, 1, 20),
    "lone": (140, 48, 2, 24, 48),
    "row": (280, 48, 2, 14, 48),
    "corner": (200, 48, 3, 20, 72),
    "peristyle": (140, 32, 6, 44, 130),
}
FURTHER = {"single": 450, "lone": 110, "row": 230, "corner": 170, "peristyle": 110}
"""More monuments, whose runs the formula itself guides, to the weak shaking that a rough law passes over."""
THINNEST_DRUM = 0.25
"""Base diameters."""
MOST_USED = 0.8
"""Of a column's footing, by its lean and its loss together."""
WIDE_SHARE = 0.25
"""Of the runs are spread evenly in log PGV, to past collapse. The rest are drawn as the plan site does."""


def _between(low, high, share):
    return low * (high / low) ** share


def monument(family, number):
    """Even in the logarithms of its sizes and counts. Half have a capital, and over half are damaged."""
    _, _, fewest, most, most_drums = FAMILIES[family]
    draws = iter(qmc.Halton(16, seed=list(FAMILIES).index(family)).fast_forward(number).random(1)[0])
    height = _between(2 if family == "single" else 4, 22, next(draws))  # Small stones need short steps.
    slender = _between(3.5, 12, next(draws))
    base, count = height / slender, round(_between(fewest - 0.4, most + 0.4, next(draws)))
    count += count % 2 * (family == "peristyle")
    finest = min(20, int(slender / THINNEST_DRUM), most_drums // count)
    drums = max(round(_between(0.7, finest + 0.45, next(draws))), 1)
    state, lean, loss = next(draws), next(draws), next(draws)
    top, capital = base * (0.68 + 0.32 * next(draws)), next(draws)
    sizes = {"height_m": height, "base_diameter_m": base, "top_diameter_m": top, "drums": drums}
    sizes["capital_height_m"] = base * _between(0.35, 1.2, 2 * capital) if capital < 0.5 else None
    lon, lat = list(PLACES.values())[int(next(draws) * len(PLACES))]
    sizes |= {"lon": lon, "lat": lat, "vs30": _between(230, 1000, next(draws))}
    if family in ("single", "lone"):
        sizes["lone_columns"] = count
    else:
        sizes |= {"columns": count, "layout": family}
        sizes["beam_height_m"] = min(base * _between(0.5, 3, next(draws)), 10)
        sizes["spacing_m"] = base * _between(2, 3.8, next(draws))
        sizes["beam_depth_m"] = top * _between(0.8, 1.3, 3 * deep) if (deep := next(draws)) < 1 / 3 else None
    leaning = 0.6 * lean * (0.45 < state < 0.65 or state > 0.83) * (0.7 if family == "row" else 1)
    losing = 0.75 * loss * (state > 0.65)
    leaning, losing = np.array([leaning, losing]) / max((leaning + losing) / MOST_USED, 1)
    sizes |= {"lean_deg": np.degrees(np.arctan(0.95 * leaning / slender)), "base_loss": 0.475 * losing}
    return api.Asset(id=f"{family}-{number}", name=family, **sizes)


def _rough_median(asset):
    """Of near collapse, cm/s. It only guides the sampling."""
    slender = asset.height_m / asset.base_diameter_m
    used = np.tan(np.radians(asset.lean_deg)) * slender + 4 * asset.base_loss**2
    layout = {"corner": 1.1, "peristyle": 1.2}.get(asset.layout, 1)
    return 80 * asset.base_diameter_m**1.08 * asset.height_m**-0.3 * (1 - used) * layout


def _earthquakes(asset, count, random):
    hazard, wide = atlas_hazard(api.Portfolio("one", (asset,))), round(WIDE_SHARE * count)
    middle = _rough_median(asset) / max(asset.standing_free, 1) ** 0.1

    def chances(pgv):
        return ndtr(np.log(pgv / (middle * np.array([[0.35], [0.6], [1], [1.1]]))) / 0.35)

    spread = middle * _between(0.25, 3, (np.arange(wide) + random.random(wide)) / wide)
    drawn = sample_site(hazard, 0, chances, count - wide, int(random.integers(2**31)))
    return pd.concat([drawn, earthquakes_at(hazard, 0, spread, random)], ignore_index=True)


def _guided_earthquakes(asset, count, random):
    hazard = atlas_hazard(api.Portfolio("one", (asset,)))
    plan = plan_campaign(asset, "dem", "site", hazard=hazard, runs=count, seed=int(random.integers(2**31)))
    return pd.DataFrame(plan.earthquakes, columns=COLUMNS)


def runs_of(family, number):
    """None for a monument that cannot stand."""
    path = FOLDER / f"{family}-{number}.parquet"
    if path.exists():
        return pd.read_parquet(path)
    random = np.random.default_rng([list(FAMILIES).index(family), number])
    with threadpool_limits(1):
        try:
            asset = monument(family, number)
            solver = DemSolver(asset.structure_for("dem").assembly)
        except api.InputError:
            return None
        first, count = FAMILIES[family][:2]
        table = (_earthquakes if number < first else _guided_earthquakes)(asset, count, random)
        shaking = [
            Excitation(matched_record(Shaking(*row[:5]), random), azimuth=random.uniform(0, 360))
            for row in table.itertuples(index=False)
        ]
        runs = table.join(solver.run(shaking)[["collapsed", "unstable", "u_top", "u_d", "energy_error"]])
    FOLDER.mkdir(parents=True, exist_ok=True)
    runs.to_parquet(path.with_suffix(".partial"))
    path.with_suffix(".partial").rename(path)
    return runs


def all_runs():
    """The monuments, and one table of runs, whose ``monument`` is a place among them."""
    first = {family: count for family, (count, *_) in FAMILIES.items()}
    turns = {(family, n): n / count for family, count in first.items() for n in range(count)}
    turns |= {
        (family, first[family] + n): 1 + n / more for family, more in FURTHER.items() for n in range(more)
    }
    keys = sorted(turns, key=turns.get)  # So that the families advance together.
    with ProcessPoolExecutor(usable_cores()) as pool:
        found = zip(keys, pool.map(runs_of, *zip(*keys, strict=True)), strict=True)
        ran = {key: runs for key, runs in found if runs is not None}
    tables = [runs.assign(monument=place) for place, runs in enumerate(ran.values())]
    return [monument(*key) for key in ran], pd.concat(tables, ignore_index=True)


if __name__ == "__main__":
    all_runs()
