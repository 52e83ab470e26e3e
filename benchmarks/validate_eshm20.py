"""The classical integrator against OpenQuake, on ESHM20's four parts at ten sites.

Usage: validate_eshm20 DATA. That folder has public/eshm20, with the jobs check_*.ini, and
openquake/eshm20_rates.csv.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.computed import CURVE_LEVELS
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.tree.classical import classical_hazard
from stylobate.core.risk.long_term import mean_annual_frequency

PARTS = ("area", "faults", "deep", "interface")
SPAN = 1e-5, 1e-2


def check_sites(folder):
    sites = pd.read_csv(folder / "check_sites.csv").itertuples()
    sizes = {"height_m": 6, "base_diameter_m": 1}
    assets = (
        api.Asset(id=s.custom_site_id, name=s.custom_site_id, lon=s.lon, lat=s.lat, **sizes) for s in sites
    )
    return api.Portfolio("check sites", tuple(assets))


def compared(data):
    """OpenQuake's rates, with ours beside them."""
    folder = data / "public" / "eshm20"
    table = pd.read_csv(data / "openquake" / "eshm20_rates.csv").assign(ours=0.0)
    for part in PARTS:
        model = read_hazard_model(folder / f"check_{part}.ini")
        hazard = classical_hazard(check_sites(folder), model, skip_unsupported=True)
        for (site, measure), rows in table[table["family"] == part].groupby(["site", "im"]):
            if site in hazard.sites.ids:
                rates = hazard.tables.mean[hazard.sites.ids.index(site), hazard.measures.index(measure)]
                logs = np.interp(np.log(rows["level"]), np.log(CURVE_LEVELS[measure]), np.log(rates + 1e-30))
                table.loc[rows.index, "ours"] = np.exp(logs)
    return table


def sums(table):
    total = table.groupby(["im", "site", "level"])[["rate", "ours"]].sum()
    return total[total["rate"].between(*SPAN)].eval("ours / rate")


def event_set_errors(data):
    """An event set's rates less the curves', in standard errors, on the whole model."""
    sites, model = check_sites(data / "public" / "eshm20"), read_hazard_model(data / "public" / "eshm20")
    hazards = (
        classical_hazard(sites, model, skip_unsupported=True),
        simulate_event_set(sites, model, 100_000, compact=True, skip_unsupported=True),
    )
    curves, events = (mean_annual_frequency(sites, closed_form(sites.assets), h).table for h in hazards)
    return (events["maf"] - curves["maf"]) / events["maf_std_error"]


if __name__ == "__main__":
    table = compared(Path(sys.argv[1]))
    total = sums(table)
    table["share"] = table["rate"] / table.groupby(["im", "site", "level"])["rate"].transform("sum")
    counting = table.set_index(["im", "site", "level"]).loc[total.index].query("share > 0.05")

    def span(ratios):
        return f"{ratios.min():.2f}-{ratios.max():.2f}"

    parts = counting.assign(ratio=counting["ours"] / counting["rate"]).groupby(["im", "site", "family"])[
        "ratio"
    ]
    print("Ours over OpenQuake's, for rates from 1e-2 to 1e-5; a part is shown where it gives over 5%")
    print(parts.agg(span).unstack(fill_value="").assign(sum=total.groupby(["im", "site"]).agg(span)))
    error = (total - 1).abs()
    print(
        f"The sum: median error {error.median():.1%}, largest {error.max():.1%}, {(error < 0.05).mean():.0%} "
        f"within 5%"
    )

    errors = event_set_errors(Path(sys.argv[1]))
    print(f"An event set less the curves: {errors.min():.1f} to {errors.max():.1f} standard errors")
