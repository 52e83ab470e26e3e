"""An event's shaking from the best that is known of it: a ShakeMap, or else its bulletin and any stations."""

import datetime
import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from stylobate.core.aftershocks.outlook import keep_away
from stylobate.core.errors import InputError
from stylobate.core.formats.feeds.reader import read_bulletins
from stylobate.core.formats.saved_fragility import fragility_document
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.reported import check_fault
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.hazard.shaking_grid import scenario_from_grid
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.stored import unpacked
from stylobate.core.risk.scenario import ScenarioRisk
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.study import Study
from stylobate.core.watch.evidence import Evidence, Reading
from stylobate.core.watch.owed import Owed
from stylobate.core.watch.products import grid_in
from stylobate.core.workspace.earthquakes import Event


def _on_its_fault(bulletin: Bulletin, path: Path) -> Bulletin:
    rupture = next(iter(read_bulletins(path)), bulletin)
    found = bulletin.replace(
        fault=rupture.fault, rake=bulletin.rake if rupture.rake is None else rupture.rake
    )
    check_fault(found)
    return found


def scenario_of(study: Study, bulletin: Bulletin, files: Path | None) -> Scenario:
    """``files`` is the folder of its ShakeMap. One that cannot be used is passed over, and that is said."""
    present = {path.name: path for path in files.iterdir()} if files and files.is_dir() else {}
    problems: list[Note] = []
    if "rupture.json" in present:
        try:
            bulletin = _on_its_fault(bulletin, present["rupture.json"])
        except InputError as error:
            problems.append(caution("rupture_unused", "Its rupture was not used: {error}", error=error))
    scenario = study.shaking(bulletin)
    if "stationlist.json" in present:
        try:
            scenario = study.shaking(bulletin, present["stationlist.json"])
        except InputError as error:
            problems.append(caution("stations_unused", "Its stations were not used: {error}", error=error))
    try:
        if files and (grid := grid_in(files)):
            return scenario_from_grid(study.portfolio, grid, modelled=scenario)
    except InputError as error:
        problems.append(caution("map_unused", "Its ShakeMap was not used: {error}", error=error))
    return replace(scenario, notes=(*scenario.notes, *problems))


@lru_cache(maxsize=4)
def _digest(portfolio: Portfolio) -> str:
    documents = (asset.model_dump_json(exclude_defaults=True) for asset in portfolio.assets)
    keys = (key for asset_id, key in portfolio.keys.items() if key != asset_id)
    return hashlib.sha256("".join([*documents, *keys]).encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class Assessor:
    """What turns a report into chances. ``maps`` is the folder of kept maps.

    ``key`` differs whenever the study does, and is the same after a restart.
    """

    study: Study
    maps: Path
    key: str
    _earlier: dict[datetime.datetime | None, "Assessor"] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Study, maps: Path) -> "Assessor":
        adopted = {
            key: unpacked(fragility_document(each.fragility)) | {"written_by": ""}
            for key, each in study.saved.adoptions.items()
        }
        rule, gmm = study.assumptions.inspection.model_dump(), study.assumptions.gmm
        parts = [_digest(study.portfolio), study.instant_model, adopted, rule, gmm]
        parts += [[key, each.outcome] for key, each in sorted(study.portfolio.found.items())]
        return cls(study, maps, hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16])

    def meeting(self, event: Event, evidence: Evidence) -> "Assessor":
        """With the monuments as that earthquake met them."""
        time = evidence.counted[0].bulletin.time if evidence.counted else event.time
        if time not in self._earlier:
            then = self.study.at(time)
            self._earlier[time] = self if then is self.study else Assessor.of(then, self.maps)
        return self._earlier[time]

    def danger(self, visits: Sequence[Owed], now: datetime.datetime) -> str:
        """One line for those who make these visits. If the chance cannot be had, it has the distance."""
        ids, rule = [each.asset_id for each in visits], self.study.assumptions.cordon
        assets = [self.study.recorded.asset(each) for each in ids]
        try:
            event = next((each.event for each in visits if each.event.origins), visits[0].event)
            outlook = self.study.of(*assets).forecaster.of_recorded(event, now)
            return outlook.danger(outlook.days_until(now), ids)
        except Exception:  # Nothing may hold up a notice.
            return keep_away(rule, assets)

    def risk(self, reading: Reading) -> ScenarioRisk:
        files = self.maps / reading.folder if reading.folder else None
        return self.study.after(scenario_of(self.study, reading.bulletin, files))
