"""Hazard from whatever model a user names, or from the demonstration model."""

from collections.abc import Callable
from pathlib import Path

from stylobate.core.errors import InputError
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.formats.recognition.kinds import TABLES, Kind
from stylobate.core.formats.recognition.recogniser import recognise
from stylobate.core.hazard.computed import ComputedCurves
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.hazard.gmm.catalogue import DEFAULT_MODEL, ground_motion
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.sources import SourceModel
from stylobate.core.hazard.tree.classical import classical_hazard
from stylobate.core.hazard.tree.model import HazardModel, of_one_branch
from stylobate.core.structures.asset import Portfolio
from stylobate.core.workspace import bundled

_READING = 0.3
"""The share of the progress that reading a model stands for."""


def _plain_sources(location: Path | None) -> SourceModel | None:
    """Cells, or area and point sources alone; None for anything more."""
    kind = Kind.TABLE if location is None else Kind.ZIP if location.is_dir() else recognise(location)
    if kind in TABLES:
        return bundled.source_model(location)
    try:
        return bundled.source_model(location) if kind == Kind.SOURCE_MODEL else None
    except InputError:  # The fuller reader takes more, and names what it does not.
        return None


def compute_hazard(
    portfolio: Portfolio,
    location: Path | None,
    years: float | None,
    gmm: str | None = None,
    seed: int = 0,
    compact: bool = False,
    job: str | None = None,
    skip_unsupported: bool = False,
    progress: Callable[[float], object] = lambda done: None,
) -> EventSet | ComputedCurves:
    """An event set of ``years``, or without them classical curves."""
    model: SourceModel | HazardModel | None = _plain_sources(location)
    start = 0.0
    if model is None:
        assert location
        model, start = read_hazard_model(location, job, gmm, lambda done: progress(_READING * done)), _READING

    def computed(done: float) -> None:
        progress(start + (1 - start) * done)

    if years is not None:
        return simulate_event_set(
            portfolio, model, years, gmm or DEFAULT_MODEL, seed, compact, computed, skip_unsupported
        )
    if isinstance(model, SourceModel):
        model = of_one_branch(model, ground_motion(gmm or DEFAULT_MODEL))
    return classical_hazard(portfolio, model, skip_unsupported, computed)
