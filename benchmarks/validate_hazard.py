"""The hazard figures of docs/validation.md. Usage: validate_hazard.py [SOURCE_MODEL.xml [STATIONS ...]]"""

import sys

import numpy as np
from samples import expected, rates

from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.formats.stations import read_stations
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.what_if import PRESETS, conditioner
from stylobate.core.workspace import bundled
from stylobate.core.workspace.own_hazard import compute_hazard

TABLE_3 = np.array([340, 545, 903, 543, 1303, 4681, 618, 1057, 1963])
attica, classical = bundled.portfolio("attica"), expected("classical")["value"]
ours = rates(attica, compute_hazard(attica, None, None))
print("Return periods, the cells by classical hazard:", ours["return_period"].round(-1).tolist())
print("over Table 3:", (ours["return_period"][:9] / TABLE_3).round(1).tolist())
print("rates over classical:", (ours["maf"] / classical).round(2).tolist())

for seed in range(5) if sys.argv[1:] else ():
    found = rates(attica, simulate_event_set(attica, read_hazard_model(sys.argv[1]), 1e6, seed=seed))
    ratio, used = (
        found["maf"] / classical,
        (found["maf"] - classical).abs() / (0.03 * classical + 3 * found["maf_std_error"]),
    )
    print(
        f"seed {seed}: {ratio.min():.3f} to {ratio.max():.3f} of classical; worst share of the tolerance "
        f"{used.max():.2f}"
    )

for path in sys.argv[2:]:
    for gmm in ("eshm20", "ba08", "asb14", "bssa14"):
        errors = conditioner(PRESETS["athens-1999"], "PGA", gmm, read_stations(path)).leave_one_out()
        print(
            path.rpartition("/")[2],
            gmm,
            len(errors),
            "places:",
            np.sqrt((errors**2).mean()).round(2).to_dict(),
        )
