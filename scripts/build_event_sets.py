"""Rebuild the bundled event sets. Usage: build_event_sets.py [FOLDER OF THE attica_10k OPENQUAKE EXPORT]"""

import sys
from dataclasses import replace

import numpy as np

from stylobate.core import api
from stylobate.core.formats.saved_event_set import write_event_set
from stylobate.core.hazard.event_set import RUPTURE_COLUMNS
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.workspace import bundled
from stylobate.core.workspace.bundled import demonstration_model

YEARS = {"attica": 3_000_000, "aegean": 1_500_000}

for name, years in YEARS.items():
    event_set = simulate_event_set(bundled.portfolio(name), demonstration_model(), years, compact=True)
    write_event_set(event_set, bundled.ROOT / name / bundled.DEMONSTRATION)

if len(sys.argv) > 1:
    export = api.read_fields(sys.argv[1])
    events = export.events.astype(dict.fromkeys(RUPTURE_COLUMNS, np.float32))
    label = "OpenQuake 3.26 fields for Attica, 10,000 years"
    cut_down = replace(export, label=label, demonstration=True, events=events)
    write_event_set(cut_down, bundled.ROOT / "attica" / bundled.OPENQUAKE_SET)
