"""Every model's return periods on the atlas, the record of Athens 1999, and the survival check."""

import numpy as np
import pandas as pd

from stylobate.core import api
from stylobate.core.formats.ground_map import with_unknown_ground
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.hazard.curves import HazardCurves
from stylobate.core.hazard.scenario import Scenario, correlated_field
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace import bundled
from stylobate.core.workspace.atlas import atlas_hazard
from stylobate.dashboard import words

attica, monuments = bundled.portfolio("attica"), bundled.portfolio(bundled.MEDITERRANEAN)
hazard = atlas_hazard(with_unknown_ground(attica, "rock"))
for asset in attica.assets:
    campaigns = {
        f.name: api.Campaign.open(f) for f in bundled.campaign_folders(attica) if f.name.startswith(asset.id)
    }
    fits = {"closed form": closed_form([asset])[0], "formula": dem_formula([asset])[0]}
    for name, campaign in campaigns.items():
        fits |= {f"{name}, {m}": campaign.fit("mle", m).to_geometric_mean() for m in ("PGA", "PGV")}
    for name, fit in fits.items():
        rates = mean_annual_frequency(api.Portfolio("one", (asset,)), [fit], hazard).of_asset(asset.id)
        print(
            f"{asset.id}, {name}:",
            " / ".join(map(words.rounded, rates.loc[list(ROCKING_STATES), "return_period"])),
        )

study = api.Study(monuments)
names = "parthenon", "parthenon_peristyle", "erechtheion_north", "olympieion", "hephaisteion"
athens = study.of(*map(monuments.asset, names))
shaking = correlated_field(athens.portfolio, "PGV", np.full(len(names), 11.5), np.full(len(names), 0.3))
for source in ("athens-1999", Scenario("11.5 cm/s, as recorded nearby", {"PGV": shaking}, magnitude=6.0)):
    after = athens.after(source)
    print(f"{after.scenario.label}\n{after.probabilities().T.round(3).to_string()}")

standing = {
    model: study.assuming(fragility=model).rank().table.set_index("name")["p_still_standing"]
    for model in ("dem_formula", "closed_form")
}
print(f"The chance of still standing\n{pd.DataFrame(standing).dropna().round(2)}")

bare = HazardCurves(
    label="No magnitudes",
    sites=(own := atlas_hazard(monuments)).sites,
    measures=own.measures,
    curves=own.curves,
)
told, untold = (
    mean_annual_frequency(monuments, dem_formula(monuments.assets), each).of_state("near_collapse")["maf"]
    for each in (own, bare)
)
print(
    "Near collapse by the usual mix over the sites' own:",
    (untold / told).quantile([0, 0.5, 1]).round(2).tolist(),
)
