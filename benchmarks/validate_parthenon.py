"""The bundled Parthenon study beside Psycharis et al. (2013), with the figures of docs/validation.md.

With --sensitivity, also its worst pair under other seeds, and its statistics in float64, at half the step
and in whole runs.
"""

import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from measuring import ROOT

from stylobate.core import api
from stylobate.core.campaigns.batches import excitations
from stylobate.core.campaigns.plan import plan_campaign, planned_runs
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.fragility.runs import fragility_surfaces
from stylobate.core.solvers.dem.solver import DemSolver
from stylobate.core.workspace import bundled

study = api.Campaign.open(bundled.ROOT / "attica" / "campaigns" / "parthenon-psycharis2013")
runs = study.runs
fell, six, worst = (
    runs["collapsed"].astype(bool),
    runs["magnitude"] == 6,
    (runs["magnitude"] == 7.5) & (runs["distance_km"] == 5),
)
at_20_km = runs[~fell & (runs["distance_km"] == 20)].groupby("magnitude")["u_top"].mean()
for name, value in {
    "collapse at M 7.5, 5 km": fell[worst].mean(),
    "collapse at M <= 6": fell[runs["magnitude"] <= 6].mean(),
    "u_top > 0.15 at M 7.5, 5 km": (runs["u_top"][worst] > 0.15).mean(),
    "u_top > 0.15 at M 6": (runs["u_top"][six] > 0.15).mean(),
    "u_d > 0.005 at M 6": ((runs["u_d"] > 0.005) | fell)[six].mean(),
    "u_top > 0.35 at 0.25-0.35 g": (runs["u_top"][runs["pga_g"].between(0.25, 0.35)] > 0.35).mean(),
    "largest u_top without collapse": runs["u_top"][~fell].max(),
    "mean u_top at 20 km, M 6.5": at_20_km[6.5],
    "mean u_top at 20 km, M 7.5": at_20_km[7.5],
    "mean PGA at M 7.5, 5 km": runs["pga_g"][worst].mean(),
    "energy error, median": runs["energy_error"].abs().median(),
    "energy error, largest": runs["energy_error"].abs().max(),
    "unstable runs": runs["unstable"].sum(),
}.items():
    print(f"{name}: {value:.4f}")

surfaces = fragility_surfaces(runs)
panels = [
    (title, "collapse", value)
    for title, value in (
        ("Mean u_top", "mean_u_top"),
        ("Mean u_d", "mean_u_d"),
        ("Collapse", "collapse_share"),
    )
]
panels += [
    (f"P({'u_d' if s.demand == 'u_d' else 'u_top'} > {s.threshold:g})", s.name, "probability")
    for s in list(LIMIT_STATES.values())[:6]
]
figure, axes = plt.subplots(3, 3, figsize=(10, 7.5), layout="constrained", sharex=True, sharey=True)
for axis, (title, state, value) in zip(axes.flat, panels, strict=True):
    grid = surfaces[surfaces["limit_state"] == state].pivot(
        index="magnitude", columns="distance_km", values=value
    )
    top = None if value.startswith("mean") else 1
    figure.colorbar(axis.pcolormesh(grid.columns, grid.index, grid, cmap="YlOrBr", vmin=0, vmax=top))
    axis.set(title=title)
figure.supxlabel("Distance, km")
figure.supylabel("Magnitude")
figure.savefig(ROOT / "docs" / "images" / "parthenon-surfaces.png", dpi=90)

figure, axes = plt.subplots(1, 2, figsize=(10, 3.5), layout="constrained", sharey=True)
for axis, measure, unit in zip(axes, ("PGA", "PGV"), ("g", "cm/s"), strict=True):
    for state, points in study.fit("stripes-lognormal", measure).points().groupby("limit_state", sort=False):
        axis.plot(
            points["intensity"],
            points["probability"],
            "--" if "deformation" in state else "-",
            marker=".",
            label=state.replace("_", " "),
        )
    axis.set(xlabel=f"{measure}, {unit}")
axes[0].set(ylabel="Probability of exceedance")
axes[1].legend(fontsize=8)
figure.savefig(ROOT / "docs" / "images" / "parthenon-curves.png", dpi=90)


def run_with(solver, **options):
    plan = plan_campaign(study.plan.structure, "dem", "psycharis2013", **options)
    batches = [rows for _, rows in planned_runs(plan, None).groupby(lambda run: run // 50)]
    with ThreadPoolExecutor(2) as pool:
        return pd.concat(pool.map(lambda rows: solver.run(list(excitations(plan, None, rows))), batches))


if "--sensitivity" in sys.argv:
    column = study.plan.structure.column
    usual = DemSolver(column)
    shares = [
        run_with(usual, magnitudes=(7.5,), distances=(5.0,), seed=seed)["collapsed"].mean()
        for seed in range(1, 7)
    ]
    print("collapse at M 7.5, 5 km, seeds 1 to 6:", np.round(shares, 2), f"mean {np.mean(shares):.3f}")
    for name, solver in {
        "production": usual,
        "float64": DemSolver(column, precision=np.float64),
        "half the step": DemSolver(column, usual.step / 2),
        "whole runs": DemSolver(column, whole=True),
    }.items():
        table = run_with(solver, magnitudes=(6.5,), distances=(10.0,), runs=400)
        stood = table[~table["collapsed"]]
        means = ", ".join(
            f"mean {key} {stood[key].mean():.4f} ± {stood[key].sem():.4f}" for key in ("u_top", "u_d")
        )
        print(f"{name}: {means}, collapses {table['collapsed'].sum()} of 400")
