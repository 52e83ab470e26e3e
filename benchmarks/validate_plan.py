"""The formula's gain from a repair, against two DEM site campaigns on the same motions.

The campaigns are kept in build/repairs, so a second run resumes; delete it after changing the solver.
"""

import itertools
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from measuring import ROOT
from validate_formula import case, shifted

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.campaigns.site import counted_rates
from stylobate.core.risk.long_term import chance_in
from stylobate.core.threads import usable_cores
from stylobate.core.workspace.atlas import atlas_hazard

FOLDER = ROOT / "build" / "repairs"
SEEDS = 6
AS_SHAKEN = {"lean_deg": 0.0, "base_loss": 0.0}
CASES = (
    case("Lean of 2.5°", "Nemea", "rock", 7.0, 1.1, 0.8, 6, lean_deg=2.5),
    case("Loss of 25%", "Athens", "stiff", 8.5, 1.4, 0.8, 4, base_loss=0.25),
    case("Lean of 1.5°, loss of 20%", "Assos", "soft", 6.0, 1.0, 0.85, 1, lean_deg=1.5, base_loss=0.2),
    shifted(case("Drums shifted by 4%", "Agrigento", "stiff", 9.0, 1.5, 0.8, 7), 0.04),
)


def counted_pair(asset, seed):
    """Rates of near collapse as found and as repaired."""
    hazard = atlas_hazard(api.Portfolio("one", (asset,)))
    plan = plan_campaign(asset, "dem", "site", hazard=hazard, seed=seed)
    repaired = plan.replace(structure=plan.structure.replace(column=asset.column.restored()))
    rates = []
    for name, each in (("found", plan), ("repaired", repaired)):
        folder = FOLDER / f"{asset.id}-{seed}-{name}"
        campaign = api.Campaign.open(folder) if folder.exists() else api.Campaign.create(folder, each)
        api.execute(campaign, workers=1)
        rates.append(counted_rates(campaign.runs).set_index("limit_state")["maf"]["near_collapse"])
    return rates


def by_formula(asset):
    """Its rates before and after all its works, as the plan has them."""
    stated = asset.model_dump(include=set(AS_SHAKEN), exclude_none=True)
    actions = api.Study(api.Portfolio("one", (asset.replace(**AS_SHAKEN | stated),))).plan().actions
    return np.array([actions.rows["maf"].iloc[0], actions.benefits.table["maf_after"].iloc[-1]])


if __name__ == "__main__":
    assets, seeds = zip(*itertools.product(CASES, range(SEEDS)), strict=True)
    with ProcessPoolExecutor(usable_cores()) as pool:
        pairs = np.reshape(list(pool.map(counted_pair, assets, seeds)), (len(CASES), SEEDS, 2))
    for asset, counted in zip(CASES, pairs, strict=True):
        rates = np.array([by_formula(asset), counted.mean(axis=0)])
        chances, falls = chance_in(50, rates), counted @ [1, -1]
        benefit, fall = (np.divide(*(each @ [1, -1])) for each in (chances, rates))
        formula, dem = (f"{before:.2%} to {after:.2%}" for before, after in chances)
        error = falls.std(ddof=1) / np.sqrt(SEEDS) / falls.mean()
        print(f"| {asset.name} | {formula} | {dem} | {benefit:.2f} | {fall:.2f} | {error:.0%} |")
