"""What the product expects the real earthquakes since 1904 to have done to the bundled monuments.

Usage: validate_hindcast CATALOGUE, a CSV with time, lon, lat, depth_km and mw. Each row is taken as a report.
"""

import sys

import pandas as pd

from stylobate.core import api
from stylobate.core.hazard.bulletin import Bulletin

STATES = ["significant_damage", "near_collapse", "collapse", "significant_deformation"]
KNOWN = (
    ("parthenon_peristyle", "1999-09-07"),
    ("didyma_apollo", "1955-07-16"),
    ("didyma_apollo", "2020-10-30"),
)
"""Monuments that stood through the earthquake of that day."""


def chances(study, catalogue):
    """A row for each earthquake and monument, and a column for each state."""
    found = {}
    for row in catalogue.itertuples():
        depth = None if pd.isna(row.depth_km) else row.depth_km
        report = Bulletin(
            id=row.time,
            time=row.time,
            lon=row.lon,
            lat=row.lat,
            depth=depth,
            magnitude=row.mw,
            magnitude_type="Mw",
        )
        found[row.time, row.mw] = study.after(report).probabilities()[STATES]
    return pd.concat(found, names=["time", "mw"])


def main(path):
    catalogue = pd.read_csv(path, dtype={"time": str})
    years = int(catalogue["time"].max()[:4]) + 1 - int(catalogue["time"].min()[:4])
    recorded = api.Study("mediterranean")
    sound = recorded.of(*(each.replace(lean_deg=0, base_loss=0) for each in recorded.recorded.assets))
    print(f"{len(catalogue):,} earthquakes in {years} years")
    for title, study in (("As recorded", recorded), ("Taken as sound", sound)):
        table = chances(study, catalogue)
        long_term = years * study.rates().table.groupby("limit_state")["maf"].sum()[STATES]
        print(f"\n{title}")
        print(pd.DataFrame({"expected": table.sum(), "from the long-term rates": long_term}).round(2))
        print(f"The chance of no collapse, if all were independent: {(1 - table['collapse']).prod():.0%}")
        print(table.nlargest(6, "near_collapse").round(3).to_string())
        for asset, day in KNOWN:
            own = table.xs(asset, level="asset_id")
            print(
                asset,
                own[own.index.get_level_values("time").str.startswith(day)].round(4).to_string(header=False),
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
