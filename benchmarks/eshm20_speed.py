"""The whole of ESHM20 at 14 sites, and the atlas at 10,000. Usage: eshm20_speed ESHM20_FOLDER"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import STYLOBATE, in_a_process, scattered, timed, write_portfolio

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.tree.classical import classical_hazard
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace import bundled
from stylobate.core.workspace.atlas import atlas_hazard

folder, fourteen = Path(sys.argv[1]), api.Portfolio("fourteen", bundled.portfolio("aegean").assets[:14])
with tempfile.TemporaryDirectory() as name:
    sites = write_portfolio(fourteen, Path(name, "sites.csv"))
    flags = "--sources", folder, "--classical", "--skip-unsupported", "--out", Path(name, "curves")
    runs = [in_a_process(STYLOBATE, "hazard", sites, *flags)[:2] for _ in range(4)]
print("The command, start-up included: {:.1f} s, {:.0f} MB".format(*np.median(runs[1:], axis=0)))

reading, model = timed(lambda: read_hazard_model(folder))
seconds = [timed(lambda: classical_hazard(fourteen, model, True))[0] for _ in range(2)]
print(f"Reading {reading:.1f} s; integrating {seconds[0]:.1f} s, and {seconds[1]:.1f} s with its meshes made")

many = scattered(10_000, (27.5, 37.3, 42, 40))
seconds, _ = timed(lambda: mean_annual_frequency(many, closed_form(many.assets), atlas_hazard(many)).table)
print(f"Rates for 10,000 assets across Anatolia, from the atlas: {seconds:.1f} s")
