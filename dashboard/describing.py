"""A monument as it stands, in plain words: its ground, its condition, and the facts behind them."""

from collections.abc import Sequence
from typing import Any

from stylobate.core.errors import some_of
from stylobate.core.structures.asset import Asset
from stylobate.dashboard.words import dimensions

FACT_TITLES = {
    "lon": "Longitude",
    "lat": "Latitude",
    "height_m": "Height, m",
    "base_diameter_m": "Base diameter, m",
    "top_diameter_m": "Top diameter, m",
    "drums": "Drums",
    "capital_height_m": "Capital's height, m",
    "columns": "Columns under beams",
    "lone_columns": "Lone columns",
    "layout": "Layout",
    "spacing_m": "Axis to axis, m",
    "beam_height_m": "Beams' height, m",
    "beam_mass_ratio": "Beams' mass over the columns'",
    "ground": "Ground",
    "lean_deg": "Lean, °",
    "base_loss": "Lost share of the base",
    "local_name": "Local name",
    "geology": "Geology",
    "condition": "Condition",
    "dispute": "In dispute",
    "model": "How it is modelled",
}


def ground(asset: Asset) -> str:
    if asset.vs30:
        return f"Its ground has a Vs30 of {asset.vs30:,.0f} m/s."
    if asset.ground:
        kinds = {"rock": "rock", "stiff": "stiff ground", "soft": "soft ground"}
        return f"It stands on {kinds.get(asset.ground, f'ground of Eurocode 8 class {asset.ground}')}."
    if asset.map_vs30:
        return f"A site model gives its ground a Vs30 of {asset.map_vs30:,.0f} m/s."
    return "Its ground is not recorded."


def condition(asset: Asset) -> str:
    if asset.survey and asset.survey.is_damaged:
        taken = sum(asset.stance)
        return f"Its lean, shifts and chips take up to {min(taken, 1):.0%} of its resistance to tipping."
    if not (asset.lean_is_known or asset.loss_is_known):
        return "Its lean and its base are not recorded."
    leaning = f"It leans by {asset.lean_deg:.3g}°" if asset.lean_deg else "It stands plumb"
    lost = (
        f"{100 * asset.base_loss:.3g}% of its base's width is lost"
        if asset.base_loss
        else "its base is whole"
    )
    several = (asset.columns or 0) + (asset.lone_columns or 0) > 1 and (asset.lean_deg or asset.base_loss)
    return (
        f"{leaning if asset.lean_is_known else 'Its lean is not recorded'}, and "
        f"{lost if asset.loss_is_known else 'its base is not recorded'}."
        f"{' All its columns are taken to be as bad as the worst.' if several else ''}"
    )


def as_it_stands(asset: Asset) -> str:
    return " ".join(filter(None, (dimensions(asset), ground(asset), condition(asset))))


def ground_title(name: str | None) -> str:
    if name is None:
        return "Not known"
    return name.capitalize() if len(name) > 1 else f"Eurocode 8, {name}"


def change(field: str, old: Any, new: Any) -> str:
    """An entry of the log of changes."""
    title, shown = {
        "ground": ("Ground", ground_title),
        "vs30": ("Vs30", lambda value: f"{value:,.0f} m/s"),
        "lean_deg": ("Lean", lambda value: f"{value:.3g}°"),
        "base_loss": ("Base lost", lambda value: f"{100 * value:.3g}%"),
    }[field]
    before, after = ("not known" if value is None else shown(value) for value in (old, new))
    return f"{title}: from {before} to {after}"


def dropped_surveys(names: Sequence[str]) -> str:
    return (
        f"The table lacks the saved drums or drawing of {some_of(names)}, so they are dropped. A table that "
        "is downloaded from the saved portfolio has the drums; a drawing must be uploaded again."
    )
