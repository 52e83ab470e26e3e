"""The round of looks in words, for the pages, the report and the sheet that is taken to the field."""

from typing import Any

import pandas as pd

from stylobate.core.language.phrases import SEMICOLON, Some, Words, arranged, joined, phrase, plural
from stylobate.core.planning.action_plan import ActionPlan
from stylobate.core.structures.asset import Asset
from stylobate.dashboard import theme, verdicts, words
from stylobate.dashboard.figures.places import rank_text
from stylobate.dashboard.rows import Row
from stylobate.dashboard.steps import MAY_SHOW, asset_of, cost_of

TITLE = phrase("A round of looks")
WHY = phrase(
    "Nobody has recorded whether they lean or have lost stone at the foot. A plumb line and a tape tell "
    "both in an hour."
)
_TO_SEE = {
    (False, False): phrase("Look at its lean and its base"),
    (False, True): phrase("Look at its lean"),
    (True, False): phrase("Look at its base"),
}


def _place(plan: ActionPlan, look: Any) -> str:
    return asset_of(plan, look).site_title or asset_of(plan, look).title


def _stops(plan: ActionPlan, looks: pd.DataFrame) -> dict[int, str]:
    return {look.stop: _place(plan, look) for look in looks.drop_duplicates("stop").itertuples()}


def headline(plan: ActionPlan) -> str:
    """Empty if all is recorded."""
    if (looks := plan.looks).empty:
        return ""
    first = next(looks.itertuples())
    if len(looks) == 1:
        return phrase("Look at the lean and the base: {monument}", monument=asset_of(plan, first).title)
    return phrase(
        "Look at the lean and the base of {monuments}, starting at {place}",
        monuments=words.monuments_counted(len(looks)),
        place=_place(plan, first),
    )


def gain(plan: ActionPlan) -> str:
    """The published models already take a column to be sound."""
    if any(each.described is not each for each in plan.actions.risk.fragilities):
        return phrase(
            "one that is found sound has its risk lowered, and one that is not shows what to repair."
        )
    return arranged("{outcome}.", outcome=MAY_SHOW)


def route(plan: ActionPlan, shown: int) -> str:
    """The sites in their order."""
    if not (stops := _stops(plan, plan.looks)):
        return ""
    return plural(
        "The round of looks has {count:,} stop: {places}.",
        "The round of looks has {count:,} stops, those most at risk first: {places}.",
        len(stops),
        places=Words(Some(tuple(stops.values()), shown, SEMICOLON)),
    )


def to_see(asset: Asset) -> str:
    return _TO_SEE[asset.lean_is_known, asset.loss_is_known]


def rows(plan: ActionPlan, looks: pd.DataFrame) -> list[Row]:
    stops = _stops(plan, looks)
    return [
        Row(
            look.asset_id,
            asset_of(plan, look).title,
            rank_text(look.rank),
            level,
            joined([to_see(asset_of(plan, look)), cost_of(plan, look)], SEMICOLON),
            "",
            verdicts.tag(look) or (words.NOT_COVERED if pd.isna(look.maf) else ""),
            look.verdict == verdicts.ABOVE,
            arranged("{stop:,}. {place}", stop=look.stop, place=stops[look.stop]),
        )
        for look, level in zip(looks.itertuples(), theme.period_levels(1 / looks["maf"]), strict=True)
    ]
