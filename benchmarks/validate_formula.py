"""The formula against site campaigns that were kept out of its fit, and against runs on real records.

Usage: validate_formula [REFERENCE.csv], with asset_id, limit_state and median_pgv_cms for aegean.
The campaigns are kept in build/held-out, so a second run resumes; delete it after changing the solver.
"""

import itertools
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from measuring import ROOT

from stylobate.core import api
from stylobate.core.campaigns.plan import plan_campaign
from stylobate.core.campaigns.site import counted_rates
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.threads import usable_cores
from stylobate.core.workspace import bundled
from stylobate.core.workspace.atlas import atlas_hazard

FOLDER = ROOT / "build" / "held-out"
COUNTED_TO = 0.10
DECIDING = ["significant_damage", "near_collapse"]
SHIFTS = ["limited_deformation", "light_deformation", "significant_deformation"]
PLACES = {
    "Rome": (12.486, 41.892),
    "Agrigento": (13.592, 37.290),
    "Olympia": (21.630, 37.638),
    "Nemea": (22.710, 37.810),
    "Athens": (23.727, 37.972),
    "Assos": (26.337, 39.491),
    "Didyma": (27.256, 37.385),
    "Sardis": (28.031, 38.480),
    "Paphos": (32.410, 34.760),
}
"""None is among the places of the fit."""


def case(title, place, ground, height, base, taper=1.0, drums=1, **more):
    lon, lat = PLACES[place]
    sizes = {"height_m": height, "base_diameter_m": base, "top_diameter_m": taper * base, "drums": drums}
    key = f"{place}-{title}".lower().replace(" ", "-").replace(",", "").replace("°", "").replace("%", "")
    return api.Asset(id=key, name=title, source=place, lon=lon, lat=lat, ground=ground, **sizes, **more)


def shifted(asset, share):
    """Each drum above the first by that share of the base's width, all one way."""
    first, *others = asset.column.drums
    moved = [drum.replace(offset_y=share * asset.base_diameter_m) for drum in others]
    return asset.surveyed(asset.column.replace(drums=(first, *moved)))


def beams(layout, columns, **more):
    return {"layout": layout, "columns": columns, **more}


CASES = (
    case("Squat monolith", "Athens", "stiff", 5.3, 1.25, 0.75),
    case("Slender monolith", "Rome", "rock", 11.8, 1.2, 0.88),
    case("Squat monolith", "Paphos", "soft", 7.2, 1.7, 0.78),
    case("Slender monolith", "Olympia", "rock", 16.0, 1.6, 0.85, capital_height_m=1.6),
    case("Small monolith", "Assos", None, 3.5, 0.5, 0.85),
    case("Drums", "Rome", "soft", 8.0, 1.2, 0.82, 5),
    case("Drums and a capital", "Nemea", "soft", 10.36, 1.6, 0.82, 13, capital_height_m=0.6),
    case("Slender drums", "Sardis", "stiff", 18.0, 1.95, 0.86, 9, capital_height_m=0.9),
    case("Squat drums", "Didyma", "rock", 6.4, 1.45, 0.7, 3),
    case("Drums", "Agrigento", "soft", 6.8, 1.3, 0.85, 2, capital_height_m=0.6),
    case("Lean of 2°", "Athens", "stiff", 9.0, 1.5, 0.8, 7, lean_deg=2),
    case("Lean of 3°", "Nemea", "rock", 6.5, 1.3, 0.8, 1, lean_deg=3),
    case("Lean of 1°", "Paphos", "rock", 10.0, 1.15, 0.86, 1, lean_deg=1),
    case("Lean of 4°", "Olympia", "soft", 7.0, 1.4, 0.78, 5, lean_deg=4),
    case("Loss of 25%", "Didyma", "soft", 6.0, 1.1, 0.8, 1, base_loss=0.25),
    case("Loss of 15%", "Rome", "stiff", 9.0, 1.2, 0.85, 4, base_loss=0.15),
    case("Lean of 1°, loss of 20%", "Sardis", "rock", 8.0, 1.45, 0.8, 6, lean_deg=1, base_loss=0.2),
    shifted(case("Drums shifted by 3%", "Olympia", "stiff", 6.0, 1.05, 0.8, 5), 0.03),
    case("6 lone", "Assos", "soft", 4.8, 0.91, 0.72, 1, lone_columns=6),
    case("4 lone", "Athens", "rock", 8.5, 1.3, 0.85, 4, lone_columns=4),
    case("2 lone, lean of 1.5°", "Paphos", "stiff", 9.0, 1.7, 0.8, 3, lone_columns=2, lean_deg=1.5),
    case("Row of 3", "Rome", "stiff", 12.5, 1.35, 0.88, 2, **beams("row", 3, beam_height_m=2.8)),
    case("Row of 6", "Nemea", "soft", 6.1, 1.0, 0.8, **beams("row", 6, beam_mass_ratio=0.5)),
    case(
        "Row of 2, lean of 1°",
        "Didyma",
        "rock",
        11.0,
        1.5,
        0.85,
        4,
        lean_deg=1,
        **beams("row", 2, beam_height_m=1.2),
    ),
    case(
        "Corner of 5",
        "Paphos",
        "rock",
        7.0,
        0.85,
        0.88,
        **beams("corner", 5, beam_height_m=1.4, spacing_m=2.8),
    ),
    case(
        "Corner of 4 and 3 lone",
        "Athens",
        "soft",
        6.0,
        1.2,
        0.76,
        lone_columns=3,
        **beams("corner", 4, beam_height_m=1.2),
    ),
    case(
        "Corner of 3, loss of 15%",
        "Olympia",
        "stiff",
        9.0,
        1.4,
        0.82,
        3,
        base_loss=0.15,
        **beams("corner", 3, beam_mass_ratio=0.6),
    ),
    case("Peristyle of 14", "Agrigento", "stiff", 6.5, 1.3, 0.8, **beams("peristyle", 14, beam_height_m=2.2)),
    case("Peristyle of 8", "Nemea", "rock", 8.0, 1.1, 0.84, 3, **beams("peristyle", 8, beam_mass_ratio=0.7)),
    case(
        "Peristyle of 10", "Sardis", "soft", 10.0, 1.9, 0.78, 2, **beams("peristyle", 10, beam_height_m=3.0)
    ),
)


def counted(asset):
    """The mean of default site campaigns, with one more seed until both deciding states are counted well."""
    hazard, tables = atlas_hazard(api.Portfolio("one", (asset,))), []
    for seed in itertools.count():
        if (folder := FOLDER / f"{asset.id}-{seed}").exists():
            campaign = api.Campaign.open(folder)
        else:
            campaign = api.Campaign.create(
                folder, plan_campaign(asset, "dem", "site", hazard=hazard, seed=seed)
            )
        api.execute(campaign, workers=1)
        tables.append(counted_rates(campaign.runs).set_index("limit_state"))
        total = sum(table["maf"] for table in tables)
        error = np.sqrt(sum(table["maf_std_error"] ** 2 for table in tables)) / total
        if (error[DECIDING] <= COUNTED_TO).all():
            return total / len(tables), error, len(tables) * campaign.plan.size


def at_sites():
    with ProcessPoolExecutor(usable_cores()) as pool:
        counts = list(pool.map(counted, CASES))
    portfolio = api.Portfolio("held out", CASES)
    risk = mean_annual_frequency(portfolio, dem_formula(CASES), atlas_hazard(portfolio))
    ratios = pd.DataFrame(
        [risk.of_asset(a.id)["maf"] / rates for a, (rates, _, _) in zip(CASES, counts, strict=True)]
    )
    for asset, (rates, error, runs), (_, ratio) in zip(CASES, counts, ratios.iterrows(), strict=True):
        drums = f", {asset.drums} drums" if asset.drums > 1 else ""
        cells = [
            f"{asset.name}; {asset.height_m:g} × {asset.base_diameter_m:g} m{drums}",
            f"{asset.source}, {asset.ground or 'unknown'}",
            f"{float(f'{1 / rates.near_collapse:.2g}'):,.0f}",
            *(f"{ratio[state]:.2f}" for state in ("damage_limitation", *DECIDING)),
            f"{ratio[SHIFTS].min():.2f}-{ratio[SHIFTS].max():.2f}",
            f"{runs:,}; {error[DECIDING].max():.0%}",
        ]
        print(f"| {' | '.join(cells)} |")
    off = np.log(ratios)
    summary = {
        "mean": np.exp(off.mean()),
        "rms of ln": np.sqrt((off**2).mean()),
        "worst": np.exp(off.abs().max()),
    }
    summary |= {f"within {factor}": (off.abs() <= np.log(factor)).sum() for factor in (1.4, 1.8, 2)}
    print(f"Of {len(CASES)} cases\n{pd.DataFrame(summary).round(2).to_string()}")
    print(
        f"Largest error of a count of shifted drums: {max(error[SHIFTS].max() for _, error, _ in counts):.0%}"
    )


def against_real_records(path):
    """The reference took the 50 real pairs of FEMA P695, whose mean magnitude is about 7."""
    aegean = bundled.portfolio("aegean")
    known = pd.read_csv(path).pivot(index="asset_id", columns="limit_state", values="median_pgv_cms")
    ours = [{state: each.curves[state].median for state in known} for each in dem_formula(aegean.assets, 7.0)]
    off = np.log(pd.DataFrame(ours, aegean.ids) / known)
    table = {
        "mean": np.exp(off.mean()),
        "rms of ln": np.sqrt((off**2).mean()),
        "worst": np.exp(off.abs().max()),
    }
    print(f"Medians at M 7 over those of runs on real records\n{pd.DataFrame(table).round(2)}")


if __name__ == "__main__":
    for reference in sys.argv[1:]:
        against_real_records(reference)
    at_sites()
