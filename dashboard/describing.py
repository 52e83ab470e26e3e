"""A monument as it stands, in plain words: its ground, its condition, and the facts behind them."""

import datetime
import re
from collections.abc import Callable
from itertools import compress
from typing import Any

import pandas as pd

from stylobate.core.errors import some_of
from stylobate.core.language.phrases import arranged, continued, figure, joined, moment, numeral, phrase, term
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.updating import ANSWERED
from stylobate.core.workspace.uploads import Upload
from stylobate.dashboard.words import dimensions

FACT_TITLES = {
    "lon": phrase("Longitude"),
    "lat": phrase("Latitude"),
    "height_m": phrase("Height, m"),
    "base_diameter_m": phrase("Base diameter, m"),
    "top_diameter_m": phrase("Top diameter, m"),
    "drums": phrase("Drums"),
    "capital_height_m": phrase("Capital's height, m"),
    "columns": phrase("Columns under beams"),
    "lone_columns": phrase("Lone columns"),
    "layout": phrase("Layout"),
    "spacing_m": phrase("Axis to axis, m"),
    "beam_height_m": phrase("Beams' height, m"),
    "beam_mass_ratio": phrase("Beams' mass over the columns'"),
    "ground": phrase("Ground"),
    "lean_deg": phrase("Lean, °"),
    "base_loss": phrase("Lost share of the base"),
    "local_name": phrase("Local name"),
    "geology": phrase("Geology"),
    "condition": phrase("Condition"),
    "dispute": phrase("In dispute"),
    "model": phrase("How it is modelled"),
}
TITLES = FACT_TITLES | {
    "id": phrase("Id"),
    "name": term("of a monument", "Name"),
    "site": phrase("Site"),
    "source": phrase("Source"),
    "importance": phrase("Importance"),
    "approximate": phrase("Approximate sizes"),
    "measured": phrase("Marked as measured"),
    "survey": phrase("Its drums or its drawing"),
    "blocks": phrase("Its drums or its drawing"),
    "standing_since": phrase("Standing since"),
    "capital_width_m": phrase("Capital's width, m"),
    "beam_depth_m": phrase("Beams' depth, m"),
    "vs30": "Vs30",
    "map_vs30": phrase("Vs30 of a site model"),
    "lean_deg": phrase("Lean"),
    "base_loss": phrase("Base lost"),
}
_BARE = {
    "height_m": phrase("Height"),
    "base_diameter_m": phrase("Base diameter"),
    "top_diameter_m": phrase("Top diameter"),
    "capital_height_m": phrase("Capital's height"),
    "capital_width_m": phrase("Capital's width"),
    "spacing_m": phrase("Spacing"),
    "beam_height_m": phrase("Beams' height"),
    "beam_depth_m": phrase("Beams' depth"),
    "beam_mass_ratio": phrase("Beams' mass"),
}
_WITH_UNITS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(("vs30", "map_vs30"), lambda value: arranged("{value:,.0f} m/s", value=value)),
    "lean_deg": lambda value: arranged("{value:.3g}°", value=value),
    "base_loss": lambda value: numeral(f"{100 * value:.3g}%"),
    "approximate": lambda value: phrase("Yes") if value else phrase("No"),
}
HOW = {
    "ground": (
        phrase(
            "Rock: it stands on bedrock, or on foundations that reach it. Stiff: hard clay, marl, dense "
            "sand or gravel. Soft: river or marsh deposits, or deep fill."
        )
    ),
    "lean": (
        phrase(
            "Stand back, and hold a plumb line so that it covers the middle of the top. Have a helper "
            "measure from where it crosses the foot to the foot's middle (a). Walk round, and take the "
            "largest. Lean = 57 × a ÷ h, in degrees."
        )
    ),
    "base": (
        phrase(
            "At the foot, measure how deep the stone is missing (d), where it is worst, and the whole width "
            "(D). Lost = 100 × d ÷ D, in %."
        )
    ),
}
"""How anyone on site can tell each."""
BASES = {
    "measured": term("a fact's basis", "Measured"),
    "sourced": term("a fact's basis", "Sourced"),
    "model-labelled": term("a fact's basis", "Model-labelled"),
    "assumed": term("a fact's basis", "Assumed"),
}
LAYOUTS = {
    "row": term("a layout", "Row"),
    "corner": term("a layout", "Corner"),
    "peristyle": term("a layout", "Peristyle"),
}
_GROUNDS = {
    "rock": term("a ground", "Rock"),
    "stiff": term("a ground", "Stiff"),
    "soft": term("a ground", "Soft"),
}


def fact(field: str, value: str) -> str:
    """The value of one of the bundled facts. Those in prose stay as their sources have them."""
    if field == "ground":
        return ground_title(value)
    if field == "layout":
        return LAYOUTS.get(value, value)
    return numeral(value) if re.fullmatch(r"-?[\d.]+", value) else value


def in_a_list(field: str) -> str:
    """Its title, without a unit."""
    return continued(_BARE.get(field, TITLES[field]))


def ground(asset: Asset) -> str:
    if asset.vs30:
        return phrase("Its ground has a Vs30 of {vs:,.0f} m/s.", vs=asset.vs30)
    if asset.ground:
        kinds = {
            "rock": phrase("It stands on rock."),
            "stiff": phrase("It stands on stiff ground."),
            "soft": phrase("It stands on soft ground."),
        }
        return kinds.get(
            asset.ground, phrase("It stands on ground of Eurocode 8 class {ground}.", ground=asset.ground)
        )
    if asset.map_vs30:
        return phrase("A site model gives its ground a Vs30 of {map_vs:,.0f} m/s.", map_vs=asset.map_vs30)
    return phrase("Its ground is not recorded.")


def _lean(asset: Asset) -> str:
    if not asset.lean_is_known:
        return phrase("Its lean is not recorded.")
    return (
        phrase("It leans by {lean:.3g}°.", lean=asset.lean_deg)
        if asset.lean_deg
        else phrase("It stands plumb.")
    )


def _base(asset: Asset) -> str:
    if not asset.loss_is_known:
        return phrase("Its base is not recorded.")
    return (
        phrase("It has lost {lost:.3g}% of its base's width.", lost=100 * asset.base_loss)
        if asset.base_loss
        else phrase("Its base is whole.")
    )


def condition(asset: Asset) -> str:
    if asset.survey and asset.survey.is_damaged:
        taken = sum(asset.stance)
        return phrase(
            "Its lean, shifts and chips take up to {taken:.0%} of its resistance to tipping.",
            taken=min(taken, 1),
        )
    if not (asset.lean_is_known or asset.loss_is_known):
        return phrase("Its lean and its base are not recorded.")
    several = (asset.columns or 0) + (asset.lone_columns or 0) > 1 and (asset.lean_deg or asset.base_loss)
    return joined(
        [
            _lean(asset),
            _base(asset),
            phrase("All its columns are taken to be as bad as the worst.") if several else "",
        ]
    )


def as_it_stands(asset: Asset) -> str:
    return joined([dimensions(asset), ground(asset), condition(asset)])


def ground_title(name: str | None) -> str:
    if name is None:
        return phrase("Not known")
    return _GROUNDS.get(name) or phrase("Eurocode 8, {kind}", kind=name)


def shown(field: str, value: Any) -> str:
    if value in (None, ""):
        return phrase("not known")
    if field in _WITH_UNITS:
        return _WITH_UNITS[field](value)
    return fact(field, value) if isinstance(value, str) else figure(value, ".8g")


def change(field: str, old: Any, new: Any) -> str:
    """An entry of the log, or one that a table would make."""
    if field in ("survey", "blocks"):
        return TITLES[field]
    before, after = (shown(field, value) for value in (old, new))
    return phrase("{title}: from {before} to {after}", title=TITLES[field], before=before, after=after)


def measured(finding: Any) -> str:
    """For a row of findings."""
    values = ((name, getattr(finding, name)) for name in ANSWERED)
    return joined(
        (
            joined([continued(TITLES[name]), shown(name, value)], ": ")
            for name, value in values
            if pd.notna(value)
        ),
        ", ",
    )


def visit(finding: Any, earthquake: str | None = None) -> str:
    """Who made it, and when."""
    who = joined([finding.inspector, moment(datetime.datetime.fromisoformat(finding.time))], ", ")
    return phrase("{who}, after {earthquake}", who=who, earthquake=earthquake) if earthquake else who


def upload(made: Upload, title_of: Callable[[str], str] = str) -> list[str]:
    """What a table adds to a saved portfolio."""
    counts = (len(made.new), len(made.brought_back), len(made.changed))
    lines = (
        phrase("New: {monuments}.", monuments=some_of(map(title_of, made.new))),
        phrase("Brought back: {monuments}.", monuments=some_of(map(title_of, made.brought_back))),
        phrase("Values that change: {number:,}.", number=len(made.changed)),
    )
    return list(compress(lines, counts))
