"""What has changed since a frozen assessment, and why.

The frozen inputs are assessed again today. Today's monuments, hazard and assumptions then take their places,
in that order, and each step's factor is put down to what it replaced.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.quantities import Array
from stylobate.core.risk.priorities import Ranking, RankingRule
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.fragilities import own_fits
from stylobate.core.study.freezing import assumed_by, hazard_named, thawed
from stylobate.core.study.study import Study
from stylobate.core.workspace.adoption import Adoption
from stylobate.core.workspace.changes import Edit, edits_between
from stylobate.core.workspace.frozen import Frozen, find_frozen
from stylobate.core.workspace.portfolios import Choices

CAUSES = ("by_software", "by_monument", "by_hazard", "by_assumptions")
"""In the order of the steps."""
KEPT, RENAMED, ADDED, REMOVED = "kept", "renamed", "added", "removed"

_NOISE = 1e-4
"""A rate moves by a tenth of this with the monuments that are worked out beside it."""
_COLUMNS = [
    "asset_id", "maf_before", "maf", "by_monument", "by_hazard", "by_assumptions", "by_software",
    "verdict_before", "verdict", "verdict_moved", "status", "id_before", "name", "rank_before", "rank",
    "firm_before", "firm", "found_before", "found", "model_before", "model", "refitted", "lon", "lat", "key",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Changes:
    """``table`` has a row for each monument of then or now, and ``edits`` are by its ``key``.

    ``before`` has the frozen inputs, and ``rule_before`` their rule.
    """

    frozen: Frozen
    before: Mapping[str, Any]
    ranking: Ranking
    table: pd.DataFrame
    edits: Mapping[str, list[Edit]]
    has_other_assumptions: bool

    @property
    def rule_before(self) -> RankingRule:
        return RankingRule(**self.before["assumed"]["ranking"])

    @property
    def portfolio(self) -> Portfolio:
        return self.ranking.portfolio

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.ranking.notes

    @property
    def assumptions(self) -> str:
        then = phrase("Then: {assumptions}", assumptions=self.before["statement"])
        now = phrase("Now: {assumptions}", assumptions=self.ranking.assumptions)
        is_same = self.before["statement"] == self.ranking.assumptions
        return self.ranking.assumptions if is_same else joined([then, now])


def factors(steps: Array) -> Array:
    """From rates of shape (monuments, 1 + causes): a factor for each cause. They multiply to the whole.

    A step that has no rate leaves its part to the next. There are none where either end has no rate.
    """
    logs = np.log(pd.DataFrame(steps).where(lambda rates: rates > 0)).ffill(axis=1).to_numpy()
    parts = np.nan_to_num(np.diff(logs, axis=1))
    parts[np.abs(parts) < _NOISE] = 0
    noise = np.where(parts.any(axis=1), logs[:, -1] - logs[:, 0] - parts.sum(axis=1), 0)
    parts[np.arange(len(parts)), np.abs(parts).argmax(axis=1)] += noise
    has_ends = (steps[:, [0, -1]] > 0).all(axis=1) | (steps[:, [0, -1]] == 0).all(axis=1)
    return np.where(has_ends[:, None], np.exp(parts), np.nan)


def _rates(study: Study) -> pd.Series:
    """By key."""
    rows = study.ranked_rates().of_state(study.assumptions.ranking.state)
    return rows["maf"].set_axis(rows["asset_id"].map(study.recorded.key_of))


def _bridged(rates: pd.Series, before: pd.Series, after: pd.Series, swapped: Study) -> pd.Series:
    """The old hazard may not cover a monument as it now is, on softer ground or at another place.

    Its data's part is then found on the new hazard, with the ``swapped`` study: the frozen monuments on that.
    """
    lost = rates.index[rates.isna() & ((before * after).reindex(rates.index) > 0)]
    if lost.empty:
        return rates
    own = swapped.recorded
    earlier = _rates(swapped.of(*(own.asset(own.ids_by_key[key]) for key in lost)))
    return rates.fillna(before * after / earlier.where(earlier > 0))


def _fits(study: Study) -> dict[str, str]:
    """By key, something that differs if the fit does."""

    def mark(fit: Adoption | Fragility) -> str:
        own = fit if isinstance(fit, Fragility) else fit.fragility
        return json.dumps([own.model, own.measure, [float(each.median) for each in own.curves.values()]])

    found = own_fits(study.portfolio, study.saved, study.assumptions.fragility)
    return {study.recorded.key_of(asset_id): mark(each) for asset_id, each in found.items()}


def _both(then: pd.DataFrame, now: pd.DataFrame) -> pd.DataFrame:
    table = now.join(then.add_suffix("_before"), how="outer").rename(columns={"asset_id_before": "id_before"})
    is_gone, is_new = table["asset_id"].isna(), table["id_before"].isna()
    is_renamed = (table["asset_id"] != table["id_before"]) | (table["name"] != table["name_before"])
    table["status"] = np.select([is_gone, is_new, is_renamed], [REMOVED, ADDED, RENAMED], KEPT)
    table["verdict_moved"] = ~is_gone & ~is_new & (table["verdict"] != table["verdict_before"])
    earlier = {"asset_id": table["id_before"], **{n: table[f"{n}_before"] for n in ("name", "lon", "lat")}}
    texts = ("id_before", *(n + end for n in ("verdict", "found", "model") for end in ("", "_before")))
    return table.fillna(earlier).fillna(dict.fromkeys(texts, ""))


def changes_since(study: Study, name: str) -> Changes:
    """Those whose verdict moved come first; then the added, removed and renamed; then by the change."""
    if not (log := study.saved.log):
        raise InputError(phrase("only a saved or bundled portfolio can be frozen. Save it first."))
    frozen = find_frozen(study.workspace, study.recorded.name, name)
    inputs, ranking = frozen.inputs, study.rank()
    then, named = thawed(frozen, inputs, study.workspace, study.recorded.name), hazard_named(study)
    hazard = study.chosen_hazard
    is_same_hazard = bool(named) and named.items() <= inputs["hazard"].items()
    is_same_rule = assumed_by(study) == inputs["assumed"]
    if is_same_hazard:  # It may already have been read.
        then = then.assuming(hazard=hazard)
    saved = replace(study.saved, choices=Choices(fragility=then.instant_model))
    todays = study.knowing(saved).assuming(**vars(then.assumptions))
    now = ranking.table.set_index(ranking.table["asset_id"].map(study.recorded.key_of).rename("key"))
    table, again = _both(frozen.table.set_index("key"), now), _rates(then)
    on_new_hazard = on_old_hazard = now["maf"] if is_same_rule else _rates(todays.assuming(hazard=hazard))
    if not is_same_hazard:
        on_old_hazard = _bridged(_rates(todays), again, on_new_hazard, then.assuming(hazard=hazard))
    steps = table["maf_before"], again, on_old_hazard, on_new_hazard, now["maf"]
    table[list(CAUSES)] = factors(np.column_stack([each.reindex(table.index) for each in steps]))
    fits = _fits(then), _fits(todays)
    table["refitted"] = [fits[0].get(key) != fits[1].get(key) for key in table.index]
    table["size"] = np.abs(np.log(table[list(CAUSES)])).sum(axis=1)
    table["is_listed"] = table["status"] != KEPT
    table = table.sort_values(["verdict_moved", "is_listed", "size", "rank"], ascending=[False] * 3 + [True])
    edits = edits_between(log, then.recorded, study.recorded)
    return Changes(frozen, inputs, ranking, table.reset_index()[_COLUMNS], edits, not is_same_rule)
