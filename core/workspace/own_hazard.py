"""Hazard from whatever model a user names, or from the demonstration model."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.hazard.computed import ComputedCurves
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.tree.classical import classical_hazard
from stylobate.core.hazard.tree.model import HazardModel
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace import bundled

_READING = 0.3
"""The share of the progress that reading a model stands for."""


@cache
def demonstration_model(gmm: str | None = None) -> HazardModel:
    """The bundled cells of the Aegean, under the ground-motion model ``gmm``."""
    cells = read_hazard_model(bundled.ROOT / "aegean" / "cells.csv", gmm=gmm)
    return replace(cells, name=phrase("Aegean demonstration model"), demonstration=True)


def _content(model: HazardModel) -> dict[str, bytes]:
    return {source.id: source.rates.tobytes() for source in model.sources}


def _model_at(
    location: Path | None, job: str | None, gmm: str | None, progress: Callable[[float], object]
) -> HazardModel:
    """The demonstration model stays labelled so under any file name."""
    if location is None:
        return demonstration_model(gmm)
    model = read_hazard_model(location, job, gmm, progress)
    return demonstration_model(gmm) if _content(model) == _content(demonstration_model()) else model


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
    """An event set of ``years``, or without them classical curves. No ``location`` is the demonstration."""
    model = _model_at(location, job, gmm, lambda done: progress(_READING * done))

    def computed(done: float) -> None:
        progress(_READING + (1 - _READING) * done)

    if years is None:
        return classical_hazard(portfolio, model, skip_unsupported, computed)
    return simulate_event_set(
        portfolio,
        model,
        years,
        seed=seed,
        compact=compact,
        progress=computed,
        skip_unsupported=skip_unsupported,
    )
