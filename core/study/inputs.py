"""What an estimate takes of a monument, and on what basis each value stands."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import MEASURABLE, STONES, Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace import bundled
from stylobate.core.workspace.log import Route
from stylobate.core.workspace.workspace import Workspace

MEASURED, SOURCED, MODEL_LABELLED, ASSUMED = "measured", "sourced", "model-labelled", "assumed"

_OF_A_SCAN = (*STONES, "lean_deg", "base_loss")
_OF_THE_SITE = ("ground", "lean_deg", "base_loss")
"""A table's ``source`` is that of the sizes, and says nothing of these."""
_ALWAYS = ("top_diameter_m", "drums", *_OF_THE_SITE)
"""They count even where they are not recorded, as the estimate is a mean over them."""
_GROUNDS = ("vs30", "ground", "map_vs30")
"""The first that is known counts."""
_NOT_RECORDED, _UNMARKED = phrase("not recorded"), phrase("given, and not marked as measured")


class Input(NamedTuple):
    """``value`` is None where nothing is recorded. ``doubt`` says why a basis is weaker than its name."""

    field: str
    value: Any
    basis: str
    doubt: str = ""

    @property
    def is_verified(self) -> bool:
        return self.basis in (MEASURED, SOURCED) and not self.doubt


def _fields(asset: Asset) -> list[str]:
    ground = next((name for name in _GROUNDS if getattr(asset, name)), "ground")
    by_survey = {"lean_deg": asset.lean_is_known, "base_loss": asset.loss_is_known}
    return [
        name
        for name in (*MEASURABLE, "map_vs30", "survey", "blocks")
        if name == ground
        or (name not in _GROUNDS and getattr(asset, name) is not None)
        or (name not in _GROUNDS and name in _ALWAYS and not (asset.blocks or by_survey.get(name)))
    ]


def _input(asset: Asset, field: str, route: str | None, facts: Mapping[str, str] | None) -> Input:
    """``route`` is how this value came in, if it has changed. ``facts`` are a bundled monument's bases."""
    value = getattr(asset, field)
    if value is None:
        return Input(field, value, ASSUMED, _NOT_RECORDED)
    claimed = "height_m" if field in ("survey", "blocks") else field
    is_seen = route in (Route.FINDING, Route.PAGE) or (route == Route.SCAN and field in _OF_A_SCAN)
    if is_seen or claimed in asset.measured_fields or field == "vs30":
        return Input(field, value, MEASURED)
    if field == "map_vs30":
        return Input(field, value, SOURCED, phrase("from a site model"))
    has_source = asset.source and field not in _OF_THE_SITE and route in (None, Route.TABLE)
    basis = facts.get(field) if facts is not None else SOURCED if has_source else None
    if basis is None:
        return Input(field, value, ASSUMED, _UNMARKED)
    is_rough = (
        basis == SOURCED and asset.approximate and (field.endswith("_m") or field in ("survey", "blocks"))
    )
    return Input(field, value, basis, phrase("approximate") if is_rough else "")


def inputs_of(portfolio: Portfolio, positions: Sequence[int]) -> list[list[Input]]:
    """For each of those monuments."""
    log = Workspace(portfolio.home, read_only=True).log(portfolio.name) if portfolio.home else None
    found = []
    for asset in (portfolio.assets[each] for each in positions):
        routes = log.routes(portfolio.key_of(asset.id), asset) if log else {}
        facts = bundled.bases_of(asset)
        found.append([_input(asset, field, routes.get(field), facts) for field in _fields(asset)])
    return found
