"""An event's shaking from the best that is known of it: a ShakeMap, or else its bulletin and any stations."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.reader import read_bulletins
from stylobate.core.formats.saved_fragility import fragility_document
from stylobate.core.formats.stations import read_stations
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.reported import check_fault, reported_scenario
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.hazard.shaking_grid import scenario_from_grid
from stylobate.core.language.notes import caution
from stylobate.core.language.stored import unpacked
from stylobate.core.risk.scenario import InspectionRule, ScenarioRisk, scenario_probabilities
from stylobate.core.structures.asset import Portfolio
from stylobate.core.watch.evidence import Reading, standing_reports
from stylobate.core.watch.products import download as download
from stylobate.core.watch.products import forget_files as forget_files
from stylobate.core.watch.products import grid_in
from stylobate.core.workspace.earthquakes import Event
from stylobate.core.workspace.models import fragilities_for
from stylobate.core.workspace.workspace import Workspace


def preferred(event: Event, feeds: Sequence[str]) -> tuple[str, Bulletin] | None:
    """A moment magnitude before any other, and then the feeds in the operator's order. None if withdrawn."""
    return next(((each.feed, each.bulletin) for each in standing_reports(event, feeds)), None)


def _on_its_fault(bulletin: Bulletin, path: Path) -> Bulletin:
    rupture = next(iter(read_bulletins(path)), bulletin)
    found = bulletin.replace(
        fault=rupture.fault, rake=bulletin.rake if rupture.rake is None else rupture.rake
    )
    check_fault(found)
    return found


def scenario_of(portfolio: Portfolio, bulletin: Bulletin, files: Path | None, gmm: str) -> Scenario:
    """``files`` is the folder of its ShakeMap. One that cannot be used is passed over, and that is said."""
    present = {path.name: path for path in files.iterdir()} if files and files.is_dir() else {}
    problems: list[str] = []
    if "rupture.json" in present:
        try:
            bulletin = _on_its_fault(bulletin, present["rupture.json"])
        except InputError as error:
            problems.append(caution("rupture_unused", "Its rupture was not used: {error}", error=error))
    scenario = reported_scenario(portfolio, bulletin, gmm)
    if "stationlist.json" in present:
        try:
            scenario = reported_scenario(portfolio, bulletin, gmm, read_stations(present["stationlist.json"]))
        except InputError as error:
            problems.append(caution("stations_unused", "Its stations were not used: {error}", error=error))
    try:
        if files and (grid := grid_in(files)):
            return scenario_from_grid(portfolio, grid, modelled=scenario)
    except InputError as error:
        problems.append(caution("map_unused", "Its ShakeMap was not used: {error}", error=error))
    return replace(scenario, notes=(*scenario.notes, *problems))


@dataclass(frozen=True, eq=False)
class Study:
    """The monuments, and all that turns a report into their chances. ``maps`` is the folder of kept maps.

    ``key`` differs whenever any of these does, and is the same after a restart.
    """

    portfolio: Portfolio
    fragilities: Sequence[Fragility]
    rule: InspectionRule
    gmm: str
    maps: Path
    key: str

    def risk(self, reading: Reading) -> ScenarioRisk:
        files = self.maps / reading.folder if reading.folder else None
        scenario = scenario_of(self.portfolio, reading.bulletin, files, self.gmm)
        return scenario_probabilities(self.portfolio, self.fragilities, scenario, self.rule)


@lru_cache(maxsize=4)
def _digest(portfolio: Portfolio) -> str:
    documents = (asset.model_dump_json(exclude_defaults=True) for asset in portfolio.assets)
    return hashlib.sha256("".join(documents).encode()).hexdigest()


def study_of(workspace: Workspace, portfolio: Portfolio, rule: InspectionRule | None, maps: Path) -> Study:
    rule = rule or workspace.usual_rule(portfolio)
    gmm = workspace.usual_gmm(portfolio)
    adoptions = workspace.adoptions(portfolio.name) if portfolio.stored else {}
    adopted = {
        key: unpacked(fragility_document(each.fragility)) | {"written_by": ""}
        for key, each in adoptions.items()
    }
    parts = [_digest(portfolio), workspace.usual_fragility(portfolio), adopted, rule.model_dump(), gmm]
    key = hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
    return Study(portfolio, fragilities_for(workspace, portfolio), rule, gmm, maps, key)
