"""Aftershocks against a simulation through the what-if, and their number against real sequences.

Usage: validate_aftershocks [FOLDER], which has aftershock_sequences.csv (sequence, days, lon, lat, depth_km
and mag, each main shock first) and comcat_1990_2025_m45_patchwork.csv (time, lon, lat, depth_km and mag).
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import poisson
from sequences import column, drawn, share_that_fall, shock, study_of

from stylobate.core.aftershocks.places import spread_km
from stylobate.core.aftershocks.regimes import regime_of
from stylobate.core.aftershocks.sequences import Sequence, Shock
from stylobate.core.geography import country_at, distance_km
from stylobate.core.hazard.origin import Origin

DAYS, SPREADS, LEAST_MAIN, POOL = 30, 4, 5.8, 4096
WITHIN = 1 - (1 + SPREADS**2) ** -1.5


def counted(main, later):
    """Observed and expected within some spreads of the epicentre. ``later`` has ``days`` from it."""
    origin = Origin(magnitude=main.mag, lon=main.lon, lat=main.lat, depth=main.depth_km)
    sequence, spread = Sequence(Shock("", 0, (origin,)), regime_of(origin)), spread_km(origin)
    later = later[(later["days"] > 0) & (later["days"] <= DAYS)]
    km = distance_km(later["lon"], later["lat"], main.lon, main.lat)
    sizes, found = later["mag"][km <= SPREADS * spread], {"M": main.mag, "regime": sequence.regime.name}
    for name, least in {"4.5": 4.5, "5": 5.0}.items():
        number = WITHIN * sequence.number(0, DAYS, least)
        low, high = poisson.ppf(0.5, number * sequence.productivity_range)
        found |= {f"seen {name}": (sizes >= least).sum(), f"mean {name}": number * sequence.mean_productivity}
        found |= {f"low {name}": low, f"high {name}": high}
    return found | {
        "larger": (sizes >= main.mag).any(),
        "p larger": float(sequence.chance(WITHIN * sequence.number(0, DAYS, main.mag))),
        "near": (km <= spread).sum(),
        "italy": country_at(main.lon, main.lat) == "it",
    }


def tell(name, rows):
    total = rows.sum(numeric_only=True)
    inside = rows["seen 4.5"].between(rows["low 4.5"], rows["high 4.5"]).sum()
    print(
        f"{name}, {len(rows)} main shocks:",
        *(
            f"M ≥ {m}: {total[f'seen {m}']:.0f} seen, {total[f'mean {m}']:.0f} expected;"
            for m in ("4.5", "5")
        ),
        f"{inside} within their ranges, {(rows['seen 4.5'] > rows['high 4.5']).sum()} above;",
        f"an equal or larger shock after {total['larger']:.0f}, against {total['p larger']:.1f};",
        f"{total['near'] / total['seen 4.5']:.0%} within d, against {(1 - 2**-1.5) / WITHIN:.0%}",
    )


def main_shocks(catalogue):
    """Shallow ones, that followed no larger one nearby within 90 days."""
    for main in catalogue[(catalogue["mag"] >= LEAST_MAIN) & (catalogue["depth_km"] <= 40)].itertuples():
        around = catalogue.assign(days=(catalogue["time"] - main.time) / pd.Timedelta(days=1))
        earlier = around[around["days"].between(-90, 0, "left") & (around["mag"] >= main.mag)]
        if not (distance_km(earlier["lon"], earlier["lat"], main.lon, main.lat) < 150).any():
            yield counted(main, around)


def against_real_sequences(folder):
    listed = pd.read_csv(folder / "aftershock_sequences.csv").groupby("sequence")
    ten = pd.DataFrame({name: counted(own.iloc[0], own) for name, own in listed}).T.infer_objects()
    print(ten.iloc[:, :8].round(1).to_string())
    tell("The listed sequences", ten)
    catalogue = pd.read_csv(folder / "comcat_1990_2025_m45_patchwork.csv", parse_dates=["time"])
    tell("The catalogue", every := pd.DataFrame(main_shocks(catalogue)))
    tell("Its Italy", every[every["italy"]])


def against_a_simulation(main):
    study = study_of(column(0), column(10), column(10, id="leaning", lean_deg=3), column(40), unseen_lean=0)
    magnitudes, weights, *rest = drawn(main, POOL)
    chances = []
    for magnitude, east, north, strike in zip(magnitudes, *rest, strict=True):
        place = column(north, east)
        after = study.after(shock(magnitude, lon=place.lon, lat=place.lat, strike=strike))
        chances.append(after.probabilities()["collapse"][study.portfolio.ids])
    outlook = study.after(shock(main)).outlook
    for start, end in ((0, 1), (1, 8), (30, 37)):
        simulated = [
            share_that_fall(own, weights, main, start, end, 2_000_000) for own in np.transpose(chances)
        ]
        ours = outlook.chance(start, end - start)
        print(
            f"M {main}, days {start} to {end}:",
            ours.round(5),
            "over the simulation's:",
            (ours / simulated).round(3),
        )


if sys.argv[1:]:
    against_real_sequences(Path(sys.argv[1]))
for size in (6.5, 7):
    against_a_simulation(size)
