"""What an estimate takes of a monument, and on what basis each value stands."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from stylobate.core.formats.ground_map import GROUND_AS_ASKED
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import MEASURABLE, SCANNED, Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace import bundled
from stylobate.core.workspace.log import Entry, Kind, Route
from stylobate.core.workspace.workspace import Workspace

MEASURED, SOURCED, MODEL_LABELLED, ASSUMED = "measured", "sourced", "model-labelled", "assumed"

_ON_SITE = (Route.FINDING, Route.PAGE)
_OF_THE_SITE = ("ground", "vs30", "lean_deg", "base_loss")
"""A table's ``source`` is that of the sizes, and says nothing of these."""
_ALWAYS = ("top_diameter_m", "drums", "lean_deg", "base_loss")
"""They count even where they are not recorded, as the estimate is a mean over them."""
_GROUNDS = ("vs30", "ground", "map_vs30")
"""The first that is known counts."""
_NOT_RECORDED, _UNMARKED = phrase("not recorded"), phrase("given, and not marked as measured")


class Input(NamedTuple):
    """``value`` is None where it is averaged over. ``doubt`` says why a basis is weaker than its name."""

    field: str
    value: Any
    basis: str
    doubt: str = ""
    is_recorded: bool = True

    @property
    def is_verified(self) -> bool:
        return self.basis in (MEASURED, SOURCED) and not self.doubt


def _fields(asset: Asset) -> list[str]:
    ground = next((name for name in _GROUNDS if getattr(asset, name)), "ground")
    by_survey = {"lean_deg": asset.lean_is_known, "base_loss": asset.loss_is_known}
    return [
        name
        for name in (*MEASURABLE, "map_vs30", "survey", "blocks", "importance")
        if name == ground
        or (name not in _GROUNDS and getattr(asset, name) is not None)
        or (name not in _GROUNDS and name in _ALWAYS and not (asset.blocks or by_survey.get(name)))
    ]


class _Given(NamedTuple):
    value: Any
    basis: str | None


def _first(facts: Mapping[str, Any], route: str) -> dict[str, _Given]:
    """The values with which a monument came. A table's source vouches for its row."""
    asset = Asset(**facts)
    if (bases := bundled.bases_of(asset)) is None:
        is_sourced = asset.source and route in ("", Route.TABLE)
        bases = {name: SOURCED for name, _ in asset if is_sourced and name not in _OF_THE_SITE}
    bases |= dict.fromkeys(SCANNED if route == Route.SCAN else (), MEASURED)
    return {name: _Given(value, bases.get(name)) for name, value in _plain(asset).items()}


def _plain(asset: Asset) -> dict[str, Any]:
    return asset.model_dump(mode="json", exclude_defaults=True)


def _vouched(first: Mapping[str, Any], history: Sequence[Entry]) -> dict[str, _Given]:
    """Each value as it last came, with the basis that this gives it."""
    came = [each for each in history if each.kind == Kind.ADDED]
    given = _first(json.loads(came[0].facts), came[0].route) if came else _first(first, "")
    later = [(each, json.loads(each.facts)) for each in history if each.kind != Kind.ADDED]
    with_source = {each.entered for each, facts in later if each.route == Route.TABLE and facts.get("source")}
    for entry, facts in later:
        for name, value in facts.items():
            is_seen = entry.route in _ON_SITE or (entry.route == Route.SCAN and name in SCANNED)
            is_sourced = entry.entered in with_source and name not in _OF_THE_SITE
            given[name] = _Given(value, MEASURED if is_seen else SOURCED if is_sourced else None)
    return given


def _input(asset: Asset, field: str, basis: str | None) -> Input:
    """``basis`` is that which its way in gave the value."""
    value = getattr(asset, field)
    if value is None:
        return Input(field, value, ASSUMED, _NOT_RECORDED, is_recorded=False)
    if field == "importance":
        return Input(field, value, ASSUMED, phrase("the authority's own weight"))
    claimed = "height_m" if field in ("survey", "blocks") else field
    if claimed in asset.measured_fields or (field == "vs30" and asset.measured is None):
        return Input(field, value, MEASURED)
    if field == "map_vs30":
        return Input(field, value, SOURCED, phrase("from a site model"))
    if basis is None:
        return Input(field, value, ASSUMED, _UNMARKED)
    is_rough = basis == SOURCED and asset.approximate and claimed.endswith("_m")
    return Input(field, value, basis, phrase("approximate") if is_rough else "")


def inputs_of(portfolio: Portfolio, positions: Sequence[int]) -> list[list[Input]]:
    """For each of those monuments."""
    assets = {portfolio.key_of((own := portfolio.assets[each]).id): own for each in positions}
    log = Workspace(portfolio.home, read_only=True).log(portfolio.name) if portfolio.home else None
    histories, shipped = (log.histories(assets), log.shipped()) if log else ({}, {})
    taken = {key for note in portfolio.notes if note.kind == GROUND_AS_ASKED for key in note.monuments}
    found = []
    for key, asset in assets.items():
        values = _plain(asset)
        given = _vouched(shipped.get(key, values), histories.get(key, ()))
        bases = {name: each.basis for name, each in given.items() if each.value == values.get(name)}
        inputs = {field: _input(asset, field, bases.get(field)) for field in _fields(asset)}
        if asset.id in taken:
            inputs["ground"] = Input("ground", asset.ground, ASSUMED, _NOT_RECORDED, is_recorded=False)
        found.append(list(inputs.values()))
    return found
