"""What would be lost if a table replaced a saved portfolio that has been worked on since."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import Asset, Portfolio
from stylobate.core.workspace.changes import changes_of
from stylobate.core.workspace.workspace import Workspace


class NewerAnswer(NamedTuple):
    asset_id: str
    field: str
    recorded: Any
    in_table: Any


def _pairs(workspace: Workspace, name: str, table: Portfolio) -> dict[str, tuple[Asset, Asset]]:
    """Each asset that both have, as it is saved and as the table has it."""
    if workspace.is_bundled(name) or name not in workspace.portfolio_names():
        return {}
    saved = workspace.portfolio(name).assets
    return {each.id: (each, table.asset(each.id)) for each in saved if each.id in table.positions}


def newer_answers(workspace: Workspace, name: str, table: Portfolio) -> list[NewerAnswer]:
    """The answers for which the table has an empty cell, or a value that they replaced."""
    pairs, found = _pairs(workspace, name, table), []
    for (key, field), log in changes_of(workspace, name).groupby(["asset_id", "field"], sort=False):
        if key in pairs and not log["from_table"].iloc[-1]:
            recorded, in_table = (getattr(each, field) for each in pairs[key])
            if recorded not in (None, in_table) and in_table in (None, *log["old"]):
                found.append(NewerAnswer(key, field, recorded, in_table))
    return found


def with_answers(table: Portfolio, answers: Sequence[NewerAnswer]) -> Portfolio:
    kept: dict[str, dict[str, Any]] = {}
    for each in answers:
        kept.setdefault(each.asset_id, {})[each.field] = each.recorded
    assets = list(table.assets)
    for key, values in kept.items():
        try:
            assets[table.index(key)] = table.asset(key).replace(**values)
        except InputError as error:
            raise InputError(
                phrase(
                    "{monument}, with the table's sizes and its recorded answers: {error}",
                    monument=key,
                    error=error,
                )
            ) from None
    return replace(table, assets=tuple(assets))


def dropped_surveys(workspace: Workspace, name: str, table: Portfolio) -> list[str]:
    """The ids of those whose drums or drawing are saved, and not in the table."""
    return [
        key
        for key, (saved, new) in _pairs(workspace, name, table).items()
        if (saved.survey or saved.blocks) and not (new.survey or new.blocks)
    ]
