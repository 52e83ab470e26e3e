"""The formula against fresh DEM runs, real records and site campaigns.

Usage: validate_formula [REFERENCE.csv], with asset_id, limit_state and median_pgv_cms for aegean.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import ROOT, timed

from stylobate.core import api
from stylobate.core.fragility.runs import fit_runs
from stylobate.core.workspace import bundled

sys.path.insert(0, str(ROOT / "scripts"))
from formula_runs import all_runs, geometries

SITES = ("aphaia", "olympieion", "olympia_zeus", "olympia_hera", "didyma_apollo", "rome_castor")


def medians(fragilities):
    return pd.DataFrame(
        [{state: curve.median for state, curve in each.curves.items()} for each in fragilities]
    )


def report(title, ratios):
    logs = np.log(ratios)
    table = pd.DataFrame(
        {"mean": np.exp(logs.mean()), "rms": np.sqrt((logs**2).mean()), "worst": (ratios - 1).abs().max()}
    )
    print(f"{title}\n{table.round(3)}")


def held_out():
    assets = geometries(20, seed=2)
    fits = [fit_runs(runs, api.Fragility("dem", "PGV", {})) for runs in all_runs(assets, 1000, seed=2)]
    report("Over fresh runs on 20 other geometries", medians(api.dem_formula(assets)) / medians(fits))


def against_real_records(path):
    aegean = bundled.portfolio("aegean")
    known = pd.read_csv(path).pivot(index="asset_id", columns="limit_state", values="median_pgv_cms")
    report(
        "Over runs on real records",
        medians(api.dem_formula(aegean.assets)).set_axis(aegean.ids)[known.columns] / known,
    )


def at_sites():
    monuments = bundled.portfolio(bundled.MEDITERRANEAN)
    paphos = monuments.asset("sounion").replace(
        id="paphos", name="A like column at Paphos", lon=32.41, lat=34.76
    )
    portfolio = api.Portfolio("sites", (*map(monuments.asset, SITES), paphos))
    hazard = api.atlas_hazard(portfolio)
    risk = api.mean_annual_frequency(portfolio, api.dem_formula(portfolio.assets), hazard)
    for asset in portfolio.assets:
        with tempfile.TemporaryDirectory() as folder:
            campaign = api.Campaign.create(
                Path(folder), api.plan_campaign(asset, "dem", "site", hazard=hazard)
            )
            seconds, _ = timed(lambda campaign=campaign: api.execute(campaign))
            counted, fit = api.counted_rates(campaign.runs).set_index("limit_state"), campaign.fit()
        fitted = api.mean_annual_frequency(api.Portfolio("one", (asset,)), [fit], hazard).of_asset(asset.id)
        own = risk.of_asset(asset.id)
        table = {
            "counted, years": counted["return_period"].round(-1),
            "its error": (counted["maf_std_error"] / counted["maf"]).round(2),
            "its fit, years": fitted["return_period"].round(-1),
            "formula, years": own["return_period"].round(-1),
            "closed form, years": (1 / own["maf_closed_form"]).round(-1),
            "formula over counted": (own["maf"] / counted["maf"]).round(2),
        }
        print(f"{asset.name}, {seconds:.0f} s\n{pd.DataFrame(table).to_string()}", flush=True)


if __name__ == "__main__":
    held_out()
    for reference in sys.argv[1:]:
        against_real_records(reference)
    at_sites()
