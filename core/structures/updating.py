"""What an answer or a table's row makes of a monument that is already on record."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import SIZES, Asset
from stylobate.core.structures.condition import MOST_BASE_LOSS, lean_of, unexplained_lean

ANSWERED = ("ground", "lean_deg", "base_loss")


class Change(NamedTuple):
    asset_id: str
    field: str
    old: Any
    new: Any


def answered(asset: Asset, answers: Mapping[str, Any]) -> Asset:
    """With these values of :data:`ANSWERED`; None is unknown. One that could have no effect is refused."""
    if other := answers.keys() - set(ANSWERED):
        raise InputError(
            f"{', '.join(sorted(other))} cannot be answered here, but only {', '.join(ANSWERED)}."
        )
    changed = {name: value for name, value in answers.items() if value != getattr(asset, name)}
    if changed.get("ground") and asset.vs30:
        raise InputError(
            phrase("its measured Vs30 goes before a class of ground. Change that on the Workbench.")
        )
    found = asset.replace(**changed)
    if found.model_copy(update={name: changed.get(name) for name in ANSWERED}).survey_is_worse:
        raise InputError(
            phrase(
                "its survey shows more lean or loss than that, and would still count. Change its drums on "
                "the Workbench."
            )
        )
    return found


def agreeing(before: Asset, after: Asset) -> Asset:
    """A survey and the stated lean and loss are the same facts: where one was edited, the other follows."""
    if not (survey := after.survey):
        return after
    foot, was = survey.drums[0], before.survey or survey.restored()
    lost, had_lost = (each.drums[0].chip_depth / each.drums[0].bottom_diameter for each in (survey, was))
    changes: dict[str, Any] = {}
    if after.base_loss is not None and after.base_loss != before.base_loss and lost == had_lost > 0:
        foot = foot.replace(chip_depth=after.base_loss * foot.bottom_diameter)
        changes["survey"] = survey.replace(drums=(foot, *survey.drums[1:]))
    elif after.base_loss is not None and lost != had_lost and after.base_loss < max(lost, had_lost) + 0.01:
        changes["base_loss"] = min(round(lost, 9), MOST_BASE_LOSS)
    if after.lean_deg is not None and after.lean_deg == before.lean_deg and lean_of(survey) != lean_of(was):
        changes["lean_deg"] = round(lean_of(survey) + unexplained_lean(was, before.lean_deg), 7)
    return after.replace(**changes) if before.survey or "base_loss" in changes else after


def marked_as(asset: Asset, claim: Asset) -> Asset:
    """Those of its values are measured that are so in the ``claim``, and are the same there."""
    if claim.measured is None:
        return asset
    same = ", ".join(name for name in claim.measured_fields if getattr(asset, name) == getattr(claim, name))
    return asset if same == (asset.measured or "") else asset.replace(measured=same)


def with_row(saved: Asset, row: Asset, is_old_news: Callable[[str, Any], bool]) -> tuple[Asset, list[Change]]:
    """The monument with what the row says, and the changes that were not made.

    An empty cell says nothing. Saved stones go before other sizes, and before a smaller lean or loss.
    """
    said = {
        name: value
        for name, value in row
        if name in row.model_fields_set and value not in (None, "", getattr(saved, name))
    }
    said.pop("measured", None)
    if row.name == row.id:
        said.pop("name", None)
    taken = {name: value for name, value in said.items() if not is_old_news(name, value)}
    if taken.keys() & {"survey", "blocks"}:
        taken |= {name: getattr(row, name) for name in ("survey", "blocks", *SIZES)}
    elif saved.survey or saved.blocks:
        bare = saved.model_copy(update={"lean_deg": None, "base_loss": None})
        taken = {
            n: v
            for n, v in taken.items()
            if n not in SIZES and not bare.model_copy(update={n: v}).survey_is_worse
        }
    try:
        updated = saved.replace(**taken) if taken else saved
    except InputError as error:
        raise InputError(
            phrase(
                "{monument}, with what the table and the record say together: {error}",
                monument=saved.id,
                error=error,
            )
        ) from None
    return marked_as(updated, saved if row.measured is None else row), [
        Change(saved.id, name, getattr(saved, name), said[name]) for name in said if name not in taken
    ]
