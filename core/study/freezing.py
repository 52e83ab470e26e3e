"""A study as a frozen assessment, and a frozen assessment as a study again."""

import json
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from stylobate.core.errors import InputError, one_line
from stylobate.core.formats.ground_map import GroundMap
from stylobate.core.formats.saved_fragility import fragility_document, read_fragility
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.language.phrases import phrase
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.storage import atomically
from stylobate.core.structures.asset import Asset, Structure
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.assumptions import Assumptions
from stylobate.core.study.fragilities import own_fits
from stylobate.core.study.saved import Saved
from stylobate.core.study.study import Study
from stylobate.core.workspace import atlas
from stylobate.core.workspace.adoption import Adoption
from stylobate.core.workspace.frozen import HAZARD, KIND, Frozen, write_frozen
from stylobate.core.workspace.hazards import kind_of, stored_hazard, write_hazard
from stylobate.core.workspace.portfolios import BUNDLED_HAZARDS, Choices
from stylobate.core.workspace.workspace import Workspace

_PLAIN = ("max_distance_km", "fragility", "dispersion", "unknown_ground")
_OF_A_MAP = ("lon", "lat", "vs30", "gaps")


def assumed_by(study: Study) -> dict[str, Any]:
    """All that bears on a ranking, but the monuments and the hazard."""
    assumed, mapped = study.assumptions, study.assumptions.site_model
    return {
        **{name: getattr(assumed, name) for name in _PLAIN},
        "instant_model": study.instant_model,
        "ranking": assumed.ranking.model_dump(),
        "site_model": mapped and {"name": mapped.name, **{n: getattr(mapped, n).tolist() for n in _OF_A_MAP}},
    }


def _fit(fit: Adoption | Fragility) -> dict[str, Any]:
    """A fragility is a document of its own, with its own version."""
    if isinstance(fit, Fragility):
        return {"fragility": json.dumps(fragility_document(fit))}
    shaken = fit.structure.model_dump(mode="json", exclude_defaults=True)
    return {**_fit(fit.fragility), "campaign": fit.campaign, "structure": shaken, "place": fit.place}


def hazard_named(study: Study) -> dict[str, str]:
    """By its ``name`` if it is bundled, and by its ``item`` if it is saved. One from a file has neither."""
    chosen = study.chosen_hazard
    if not isinstance(chosen, str):
        return {"name": atlas.NAME} if isinstance(chosen, atlas.AtlasCurves) else {}
    return (
        {"name": chosen} if chosen in BUNDLED_HAZARDS else {"item": study.workspace.saved_hazard(chosen).id}
    )


def _with_own_hazard(study: Study, named: Mapping[str, str], folder: Path) -> Study:
    """One that is written anew is read back, so that the results are those of the copy."""
    if "item" in named:
        shutil.copytree(study.workspace.item_folder(named["item"]), folder)
    if named:
        return study
    write_hazard(study.hazard, folder)
    return study.assuming(hazard=stored_hazard(folder, kind_of(study.hazard)))


def store_frozen(study: Study, name: str, by: str, report: Callable[[Study, Frozen], bytes]) -> Frozen:
    """Whole or not at all. ``report`` makes the PDF, which is to carry the fingerprint."""
    recorded, named = study.recorded, hazard_named(study)
    if not recorded.stored:
        raise InputError(phrase("only a saved or bundled portfolio can be frozen. Save it first."))
    if not 0 < len(by := one_line(by).strip()) <= 200:
        raise InputError(phrase("say who freezes it, in at most 200 characters."))
    fits = own_fits(study.portfolio, study.saved, study.assumptions.fragility)
    with study.workspace.adding(KIND, name, recorded.name) as item, atomically(item.folder) as folder:
        folder.mkdir()
        ranking = (study := _with_own_hazard(study, named, folder / HAZARD)).rank()
        inputs = {
            "monuments": {
                recorded.key_of(each.id): each.model_dump(mode="json", exclude_defaults=True)
                for each in recorded.assets
            },
            "fits": {recorded.key_of(asset_id): _fit(each) for asset_id, each in fits.items()},
            "hazard": {**named, "kind": kind_of(study.hazard), "title": study.hazard.title},
            "assumed": assumed_by(study),
            "statement": ranking.assumptions,
        }
        table = ranking.table.assign(key=ranking.table["asset_id"].map(recorded.key_of))
        return write_frozen(item, folder, by, inputs, table, lambda frozen: report(study, frozen))


def _read_fit(stored: Mapping[str, Any], origin: str) -> Adoption | Fragility:
    fit = read_fragility(stored["fragility"], origin)
    if "structure" not in stored:
        return fit
    return Adoption(stored["campaign"], Structure(**stored["structure"]), fit, stored["place"])


def thawed(frozen: Frozen, inputs: Mapping[str, Any], workspace: Workspace, portfolio: str) -> Study:
    """Its frozen ``inputs``, for today's software to assess."""
    assets = {key: Asset(**facts) for key, facts in inputs["monuments"].items()}
    recorded = Portfolio(portfolio, tuple(assets.values()), keys={a.id: key for key, a in assets.items()})
    stated, named = inputs["assumed"], inputs["hazard"]
    hazard: Hazard | str = named.get("name") or stored_hazard(frozen.folder / HAZARD, named["kind"])
    if mapped := stated["site_model"]:
        lon, lat, vs30, gaps = (np.array(mapped[name], float) for name in _OF_A_MAP)
        mapped = GroundMap(mapped["name"], lon, lat, vs30, gaps.reshape(-1, 3))
    assumed = Assumptions(
        hazard=hazard,
        site_model=mapped,
        ranking=RankingRule(**stated["ranking"]),
        **{name: stated[name] for name in _PLAIN},
    )
    fits = {assets[key].id: _read_fit(each, frozen.name) for key, each in inputs["fits"].items()}
    saved = Saved(Choices(fragility=stated["instant_model"]), fits=fits)
    return Study(recorded, assumed, workspace).knowing(saved)
