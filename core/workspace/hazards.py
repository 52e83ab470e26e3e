"""A hazard in a folder of the workspace."""

from functools import lru_cache
from pathlib import Path

from stylobate.core.formats.saved_computed import write_computed
from stylobate.core.formats.saved_curves import read_saved_curves, write_saved_curves
from stylobate.core.formats.saved_event_set import write_event_set
from stylobate.core.hazard.computed import ComputedCurves
from stylobate.core.hazard.curves import HazardCurves
from stylobate.core.hazard.event_set import EventSet, Hazard

_CURVES = "curves.json"


def kind_of(hazard: Hazard) -> str:
    return "events" if isinstance(hazard, EventSet) else "curves"


def write_hazard(hazard: Hazard, folder: Path) -> None:
    if isinstance(hazard, EventSet):
        write_event_set(hazard, folder)
    elif isinstance(hazard, ComputedCurves):
        write_computed(hazard, folder)
    else:
        assert isinstance(hazard, HazardCurves)
        write_saved_curves(hazard, folder / _CURVES)


@lru_cache(maxsize=8)
def stored_hazard(folder: Path, kind: str) -> Hazard:
    """Stored folders never change, so this cannot go stale."""
    from stylobate.core.formats.fields import read_fields
    from stylobate.core.formats.hazard_curves import read_curves

    if kind == "events":
        return read_fields(folder)
    return read_saved_curves(folder / _CURVES) if (folder / _CURVES).exists() else read_curves(folder)
