"""An event's shaking from the best that is known of it: a ShakeMap, or else its bulletin and any stations."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.reader import read_bulletins
from stylobate.core.formats.shakemap import read_shakemap
from stylobate.core.formats.stations import read_stations
from stylobate.core.hazard.bulletin import Bulletin, ShakeMapProduct
from stylobate.core.hazard.reported import reported_scenario
from stylobate.core.hazard.scenario import Scenario, correlated_field
from stylobate.core.hazard.shaking_grid import scenario_from_grid
from stylobate.core.storage import atomically
from stylobate.core.structures.asset import Portfolio
from stylobate.core.watch.client import Client
from stylobate.core.workspace.earthquakes import Event

_WANTED = (
    ("grid.xml.zip", "grid.xml"),
    ("uncertainty.xml.zip", "uncertainty.xml"),
    ("stationlist.json",),
    ("rupture.json",),
)
"""Of each group, the first that a ShakeMap has."""


def preferred(event: Event, feeds: Sequence[str]) -> tuple[str, Bulletin] | None:
    """A moment magnitude before any other, and then the feeds in the operator's order. None if withdrawn."""
    living = [(feed, each) for feed, each in event.bulletins.items() if each.can_be_assessed]
    order = {feed: place for place, feed in enumerate(feeds)}
    return min(living, key=lambda pair: (not pair[1].is_moment, order.get(pair[0], len(order))), default=None)


def download(client: Client, product: ShakeMapProduct, folder: Path) -> None:
    """All of its files, or the folder stays as it was."""
    with atomically(folder) as scratch:
        scratch.mkdir()
        for names in _WANTED:
            if name := next((each for each in names if each in product.files), None):
                client.fetch(product.files[name], scratch / name, large=True)


def forget_files(folder: Path, kept: set[str]) -> None:
    """Those of events that are no longer followed."""
    for each in folder.glob("*/"):
        if each.name not in kept:
            shutil.rmtree(each, ignore_errors=True)


def _filled(mapped: Scenario, modelled: Scenario, portfolio: Portfolio) -> Scenario:
    """The map where it reaches, and the model elsewhere."""
    fields, beyond = {}, np.zeros(len(portfolio), bool)
    for measure, own in mapped.fields.items():
        other, beyond = modelled.fields[measure], np.isnan(own.median)
        median, sigma = np.where(beyond, other.median, own.median), np.where(beyond, other.sigma, own.sigma)
        fields[measure] = correlated_field(portfolio, measure, median, sigma)
    notes = tuple(note for note in mapped.notes if not note.startswith("Not covered"))
    label = mapped.label + (f"; the model for {beyond.sum():,} beyond it" if beyond.any() else "")
    return replace(
        mapped,
        label=label,
        fields=fields,
        notes=notes,
        magnitude=modelled.magnitude,
        epicentre=modelled.epicentre,
    )


def scenario_of(portfolio: Portfolio, bulletin: Bulletin, files: Path | None, gmm: str) -> Scenario:
    """``files`` is the folder of its ShakeMap. One that cannot be used is passed over, and that is said."""
    present = {path.name: path for path in files.iterdir()} if files and files.is_dir() else {}
    problems = []
    if "rupture.json" in present:
        try:
            bulletin = bulletin.replace(
                fault=next((b.fault for b in read_bulletins(present["rupture.json"])), ())
            )
        except InputError as error:
            problems.append(f"Its rupture was not used: {error}")
    scenario = reported_scenario(portfolio, bulletin, gmm)
    if "stationlist.json" in present:
        try:
            scenario = reported_scenario(portfolio, bulletin, gmm, read_stations(present["stationlist.json"]))
        except InputError as error:
            problems.append(f"Its stations were not used: {error}")
    if grids := [path for name, path in present.items() if name.startswith(("grid", "uncertainty"))]:
        try:
            return _filled(scenario_from_grid(portfolio, read_shakemap(grids)), scenario, portfolio)
        except InputError as error:
            problems.append(f"Its ShakeMap was not used: {error}")
    return replace(scenario, notes=(*scenario.notes, *problems))
