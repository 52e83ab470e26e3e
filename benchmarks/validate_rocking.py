"""The rocking tables and figure of docs/validation.md. Needs the p695 extra."""

import tempfile

import matplotlib.pyplot as plt
import numpy as np
from measuring import ROOT

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.formats.records import read_suite
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.workspace import bundled

P695 = read_suite("p695-farfield")
column = api.Asset(id="column", name="Column", lon=0, lat=0, height_m=5, base_diameter_m=0.75)
colonnade = column.replace(id="colonnade", name="Colonnade", columns=3, beam_mass_ratio=1)


def fits(asset, kind="stripes", suite=P695, ways=(("mle", "PGA"),), **options):
    with tempfile.TemporaryDirectory() as folder:
        api.execute(
            campaign := api.Campaign.create(
                folder, plan_campaign(asset, "rocking", kind, suite=suite, **options), suite
            )
        )
        return [campaign.fit(*way) for way in ways]


def row(*cells):
    print(
        "|",
        " | ".join(
            cell if isinstance(cell, str) else " / ".join(f"{value:.2f}" for value in cell) for cell in cells
        ),
        "|",
    )


print(
    "Median PGA/(g tan alpha) by stripes, likelihood, cloud (scaled), cloud (unscaled); then median PGV in "
    "m/s"
)
figure, axes = plt.subplots(1, 2, figsize=(9, 3.3), layout="constrained")
for asset, dash in ((column, "--"), (colonnade, "-")):
    stripes, likelihood, cloud = fits(
        asset, ways=(("stripes-lognormal", "PGA"), ("mle", "PGA"), ("cloud", "PGA"))
    )
    (unscaled,), (by_pgv,) = (
        fits(asset, "cloud", ways=(("cloud", "PGA"),)),
        fits(asset, ways=(("mle", "PGV"),), measure="PGV"),
    )
    row(
        asset.name,
        *(f.table()["median"] / asset.block.tan_alpha for f in (stripes, likelihood, cloud, unscaled)),
        by_pgv.table()["median"] / 100,
    )
    for axis, fit, grid, unit in (
        (axes[0], likelihood, np.linspace(0.01, 12, 200), 0.15),
        (axes[1], by_pgv, np.linspace(1, 200, 200), 1),
    ):
        for number, (state, chance) in enumerate(fit.exceedance(grid * unit).items()):
            axis.plot(
                grid, chance, dash, color=f"C{number}", label=f"{asset.name}, {state.replace('_', ' ')}"
            )
axes[0].set(xlabel="PGA / (g tan α)", ylabel="Probability of exceedance")
axes[1].set(xlabel="PGV, cm/s")
axes[1].legend(fontsize=7)
figure.savefig(ROOT / "docs" / "images" / "colonnade.png", dpi=110)

print(
    "Closed-form medians in g; P695 over closed form at Housner's restitution and at 0.92; built-in over "
    "P695: medians, dispersions; P695 over closed form by first exceedance, at both restitutions"
)
for asset in (*bundled.portfolio("attica").assets[:3], colonnade):
    closed = closed_form([asset])[0].table()
    real, damped, built_in = (
        fits(asset, **options)[0].table() for options in ({}, {"restitution": 0.92}, {"suite": None})
    )
    ratios = (
        real["median"] / closed["median"],
        damped["median"] / closed["median"],
        built_in["median"] / real["median"],
        built_in["beta"] / real["beta"],
    )
    first = (
        fits(asset, "ida", **options)[0].table()["median"] / closed["median"]
        for options in ({}, {"restitution": 0.92})
    )
    row(asset.id, closed["median"], *ratios, *first)
