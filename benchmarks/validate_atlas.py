"""The atlas's method against ESHM20's published spectral average, and the atlas against other models.

Usage: validate_atlas DATA [CHECKS.json]. DATA has public/eshm20, public/gmm and public/eshm20_published.
The file, if named, gets each region's ratios for scripts/build_atlas.py.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from stylobate.core import api
from stylobate.core.formats.ground_map import with_unknown_ground
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.atlas_regions import region_of
from stylobate.core.hazard.gmm import bc_hydro, kotha_2020
from stylobate.core.hazard.tree.background import with_background
from stylobate.core.hazard.tree.classical import Integrator, at_each_site
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace import atlas, bundled

PUBLIC = Path(sys.argv[1]) / "public"
PUBLISHED_PERIODS = (0.3, 0.35, 0.6, 0.75, 1.0, 2.0, 3.0)
AVERAGED_PERIODS = (0, 0.33, 0.66, 0.99, 1.33, 1.67, 2, 2.33, 2.66, 3)
LEVELS = np.geomspace(0.003, 5, 40)
PER_REGION = 80


def coefficients(name, period):
    """A table's row for a period, interpolated in its logarithm."""
    table = pd.read_csv(PUBLIC / "gmm" / f"{name}.csv", index_col=0)
    table = table[~table.index.isin(["pga", "pgv"])]
    return table.apply(lambda column: np.interp(np.log(period), np.log(table.index.astype(float)), column))


def kotha_at(period):
    c, regions = coefficients("kotha2020_eshm20", period), coefficients("kotha2020_c3_regions", period)
    mu = coefficients("kotha2020_sigma_mu_coeffs", period)
    return replace(
        kotha_2020.TABLE["PGA"],
        **c[["e1", "b1", "b2", "b3", "c1", "c2", "tau_l2l"]],
        c3=(c["c3"], *regions.iloc[::2]),
        tau_c3=(c["tau_c3"], *regions.iloc[1::2]),
        sigma_mu_m8=tuple(mu.iloc[:3]),
        sigma_mu_m7p4=tuple(mu.iloc[3:]),
        measured=tuple(c[["d0_obs", "d1_obs", "phi_s2s_obs"]]),
        phi0=tuple(coefficients("kotha2020_hetero_phi0", period)),
    )


def bc_hydro_at(period):
    c, slab = coefficients("bchydro_eshm20_interface", period), coefficients("bchydro_eshm20_inslab", period)
    return bc_hydro.Coefficients(
        **c.drop(["theta6", "phi", "tau", "sigma", "sigma_ss"]),
        theta6=(c["theta6"], slab["theta6"]),
        interface_dc1=coefficients("bchydro_interface_dc1", period)["dc1"],
        sigma_mu=tuple(coefficients("bchydro_sigma_mu", period)),
    )


def with_spectra(model):
    tables = {
        module.TABLE["PGA"].__class__: {**module.TABLE, **{str(t): at(t) for t in PUBLISHED_PERIODS}}
        for module, at in ((kotha_2020, kotha_at), (bc_hydro, bc_hydro_at))
    }
    regions = {
        name: replace(
            region, branches=tuple(replace(b, table=tables[type(b.table["PGA"])]) for b in region.branches)
        )
        for name, region in model.regions.items()
    }
    return replace(model, regions=regions)


def level_at(rates, levels, years):
    return np.exp(np.interp(np.log(years), -np.log(np.maximum(rates, 1e-30)), np.log(levels)))


def spread(ratios, by):
    table = ratios.groupby(by).quantile([0.05, 0.5, 0.95]).unstack().round(2)
    return table.assign(places=ratios.groupby(by).size())


def spectral_average():
    nodes = pd.read_csv(PUBLIC / "eshm20_published" / "eshm20_avgsa_2500yr_nodes.csv").sample(
        frac=1, random_state=0
    )
    nodes["name"] = region_of(nodes["lon"], nodes["lat"])
    nodes = nodes.groupby("name").head(PER_REGION).reset_index()
    lon, lat = nodes["lon"].to_numpy(), nodes["lat"].to_numpy()
    model = with_spectra(with_background(read_hazard_model(PUBLIC / "eshm20").near(lon, lat)))
    integrator = Integrator(model, dict.fromkeys(["PGA", *map(str, PUBLISHED_PERIODS)], LEVELS))
    ground = model.ground_at(lon, lat)[0]

    def average(site):
        mean = integrator.mean(integrator.binned(lon[site], lat[site]), ground.take(site))
        logs = [np.log(level_at(rates, LEVELS, 2500)) for rates in mean]
        return np.exp(np.interp(AVERAGED_PERIODS, (0, *PUBLISHED_PERIODS), logs).mean())

    return spread(
        pd.Series(dict(at_each_site(average, ground))).sort_index() / nodes["avgsa_g"], nodes["name"]
    )


def against_a_map(title, places, pga):
    """``pga`` has the map's values by return period."""
    sizes = {"height_m": 6, "base_diameter_m": 1}
    inside = atlas.covers(*places.T)
    assets = (
        api.Asset(id=str(n), name="node", lon=x, lat=y, **sizes) for n, (x, y) in enumerate(places[inside])
    )
    curves = atlas.atlas_hazard(with_unknown_ground(api.Portfolio(title, tuple(assets)), "rock")).curves[
        "PGA"
    ]
    for years, values in pga.items():
        ours = np.array([level_at(curve.rates, curve.intensities, years) for curve in curves])
        known = values.to_numpy()[inside]
        classes = np.where(known < 0.1, "under 0.1 g", "0.1 g or more")
        print(f"The atlas over {title}, PGA at {years} years\n{spread(pd.Series(ours / known), classes)}")


checks = spectral_average()
print(f"The atlas's method over the published spectral average at 2,500 years\n{checks}")
if sys.argv[2:]:
    Path(sys.argv[2]).write_text(json.dumps({name: list(row)[:3] for name, row in checks.iterrows()}))
if atlas.FOLDER.exists():
    italy = pd.read_csv(PUBLIC / "eshm20_published" / "spettri2008.csv")
    against_a_map(
        "Italy's map", italy[["LON", "LAT"]].to_numpy(), {t: italy[f"T{t}ag"] / 10 for t in (475, 2475)}
    )
    turkey = pd.read_csv(PUBLIC / "eshm20_published" / "Parameters_TBDY2018.csv")
    land = shapely.from_geojson(
        (Path(__file__).parents[1] / "dashboard" / "static" / "land.json").read_text()
    )
    shapely.prepare(land)
    turkey = turkey[
        shapely.contains_xy(land, turkey["Longitude"], turkey["Latitude"]) & (turkey["Longitude"] > 26.5)
    ]
    against_a_map(
        "Türkiye's map", turkey.iloc[:, :2].to_numpy(), {475: turkey.iloc[:, 3], 2475: turkey.iloc[:, 2]}
    )
    attica = bundled.portfolio("attica")
    risk = mean_annual_frequency(
        attica, closed_form(attica.assets), atlas.atlas_hazard(with_unknown_ground(attica, "rock"))
    )
    print(risk.table.pivot(index="asset_id", columns="limit_state", values="return_period").round())
