"""Event sets and what-ifs. Usage: hazard_speed.py [SOURCE MODEL]; by default the demonstration cells."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import STYLOBATE, in_a_process, scattered, timed, write_portfolio

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.formats.saved_event_set import write_event_set
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.what_if import what_if
from stylobate.core.risk.scenario import scenario_probabilities
from stylobate.core.workspace import bundled

sources = Path(sys.argv[1]) if sys.argv[1:] else bundled.ROOT / "aegean" / "cells.csv"
with tempfile.TemporaryDirectory() as name:
    folder, five = Path(name), api.Portfolio("five", bundled.portfolio("aegean").assets[:5])

    def ten_thousand_years():
        write_event_set(simulate_event_set(five, read_hazard_model(sources), 10_000), folder / "small")

    print(
        "10,000 years at 5 sites, read and written: "
        f"{np.median([timed(ten_thousand_years)[0] for _ in range(5)]):.2f} s"
    )
    command = STYLOBATE, "hazard", write_portfolio(scattered(100), folder / "p.csv"), "--sources", sources
    for cores in (1, 2):
        seconds, megabytes, _ = in_a_process(
            *command, "--years", "1000000", "--out", folder / "large", cores=cores
        )
        print(f"A million years at 100 sites, on {cores} cores: {seconds:.0f} s, {megabytes:.0f} MB")

thousand = scattered(1000)
curves = closed_form(thousand.assets)


def update(magnitude):
    scenario = what_if(thousand, api.Earthquake(magnitude=magnitude, lon=23.6, lat=38), "eshm20")
    return scenario_probabilities(thousand, curves, scenario, api.InspectionRule()).chance_of_at_least()


print(
    "A what-if for 1,000 assets, with counts: "
    f"{np.median([timed(lambda m=m: update(m))[0] for m in np.linspace(6, 7, 7)]):.2f} s"
)
