"""The event set for mediterranean's joint rates. Usage: build_mediterranean_events.py ESHM20_FOLDER"""

import sys
from dataclasses import replace

from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.formats.saved_event_set import write_event_set
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.tree.background import with_background
from stylobate.core.workspace import bundled

YEARS = 200_000
AVERAGING_VS30 = 420.0
"""m/s. Fields take one ground at a site, and this gives about the rates of averaging over unknown ground."""

monuments = bundled.portfolio(bundled.MEDITERRANEAN)
portfolio = replace(
    monuments, assets=tuple(a if a.known_ground else a.replace(vs30=AVERAGING_VS30) for a in monuments.assets)
)
model = with_background(read_hazard_model(sys.argv[1]).near(portfolio.lon, portfolio.lat))
events = simulate_event_set(portfolio, model, YEARS, compact=True, skip_unsupported=True)
label = f"{YEARS:,} years of earthquakes derived from ESHM20, background approximated"
notes = ("Volcanic and cratonic earthquakes are left out, which matters round Rome.",)
write_event_set(
    replace(events, label=label, notes=notes),
    bundled.ROOT / bundled.MEDITERRANEAN / bundled.MEDITERRANEAN_EVENTS,
)
