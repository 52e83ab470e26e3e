"""What can be done to a monument, or asked about it, and the monument as a work leaves it."""

from collections.abc import Collection

from stylobate.core.structures.asset import Asset
from stylobate.core.structures.column import Column

PLUMB, FILL_BASE, RESTORE_BEAMS = WORKS = ("plumb", "fill_base", "restore_beams")
INSPECT, GROUND, SURVEY, CAMPAIGN, SITE_STUDY = ENQUIRIES = (
    "inspect",
    "ground",
    "survey",
    "campaign",
    "site_study",
)
"""The quickest first."""


def set_plumb(column: Column) -> Column:
    return column.realigned().replace(tilt=0.0, tilt_direction=0.0)


def filled(column: Column) -> Column:
    """With the stone that is lost at every joint put back."""
    return column.replace(drums=tuple(d.replace(chip_depth=0.0, chip_direction=0.0) for d in column.drums))


def _leans(column: Column) -> bool:
    return bool(column.tilt) or column != column.realigned()


def has_beams_down(asset: Asset) -> bool:
    """And of a known height, with columns to carry them."""
    return bool(asset.beam_height_m and not asset.is_colonnade and asset.standing_free > 1)


def works_for(asset: Asset) -> tuple[str, ...]:
    """Those that would change what is recorded of it."""
    survey = asset.survey
    called_for = (
        asset.lean_deg or (survey and _leans(survey)),
        asset.base_loss or (survey and any(drum.chip_depth for drum in survey.drums)),
        has_beams_down(asset),
    )
    return tuple(work for work, wanted in zip(WORKS, called_for, strict=True) if wanted)


def repaired(asset: Asset, works: Collection[str]) -> Asset:
    """All its columns are mended. Raises :class:`InputError` if a stated lean would then bring it down."""
    changes: dict[str, object] = {}
    survey = asset.survey
    if PLUMB in works:
        changes["lean_deg"] = 0.0
        survey = survey and set_plumb(survey)
    if FILL_BASE in works:
        changes["base_loss"] = 0.0
        survey = survey and filled(survey)
    if RESTORE_BEAMS in works:
        changes["beam_mass_ratio"] = None
        if (asset.columns or 0) < 2:
            changes |= {"columns": asset.standing_free, "lone_columns": 0}
    return asset.replace(survey=survey, **changes)
