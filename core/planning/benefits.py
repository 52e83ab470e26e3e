"""What each set of works on a monument takes off its score, and how uncertain that is."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from stylobate.core.campaigns.campaign import Campaign
from stylobate.core.errors import InputError
from stylobate.core.planning.from_campaigns import (
    campaigns_by_position,
    change_by_campaigns,
    with_beams_as_shaken,
)
from stylobate.core.planning.reassessing import model_error, reassessed
from stylobate.core.quantities import Array
from stylobate.core.risk import lattice
from stylobate.core.risk.draws import ends
from stylobate.core.risk.intervals import log_spread
from stylobate.core.risk.long_term import LongTermRisk, chance_in
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.works import RESTORE_BEAMS, repaired, works_for
from stylobate.core.workspace.portfolios import INSTANT_MODELS

ALIKE_WITHIN = 0.3
"""A judgement: the formula errs alike for columns whose footing in use differs by well under this share."""


_ROWS = 256


class Basis(StrEnum):
    """What a benefit rests on."""

    FORMULA = "formula"
    CLOSED_FORM = "closed form"
    RATIO = "formula's ratio"
    CAMPAIGNS = "campaigns"
    STATICS = "would not stand"
    NO_RATE = "no rate"
    FALLEN = "found fallen"


class _Bundle(NamedTuple):
    """Works that are done together. ``mended`` is None if the monument would not then stand."""

    position: int
    works: tuple[str, ...]
    mended: Asset | None


@dataclass(frozen=True, eq=False)
class Benefits:
    """``table`` has a row for each set of ``works`` at a ``position``, and ``draws`` their benefits.

    ``total_draws`` are those of the score of all that stand, before any work.
    """

    table: pd.DataFrame
    draws: Array
    total_draws: Array

    @cached_property
    def ends(self) -> Array:
        """Of each row's draws: shape (2, rows)."""
        return np.hstack([ends(part) for part in np.array_split(self.draws, 1 + len(self.draws) // _ROWS)])


def _bundles(assets: Sequence[Asset], campaigns: dict[int, list[Campaign]]) -> Iterator[_Bundle]:
    for position, found in enumerate(assets):
        asset = with_beams_as_shaken(found, campaigns.get(position, ()))
        works = works_for(asset)
        for count in range(1, len(works) + 1):
            for chosen in itertools.combinations(works, count):
                try:
                    mended = repaired(asset if RESTORE_BEAMS in chosen else found, chosen)
                    if mended.survey:
                        mended.stance  # noqa: B018 - it refuses a survey that cannot stand.
                except InputError:
                    yield _Bundle(position, chosen, None)
                else:
                    yield _Bundle(position, chosen, mended)


def _unlikeness(found: Asset, bundle: _Bundle) -> float:
    """From 0 for the same monument, to 1 for one whose error has nothing to do with the other's."""
    if RESTORE_BEAMS in bundle.works or bundle.mended is None:
        return 1.0
    freed = sum(found.stance) - sum(bundle.mended.stance)
    return -float(np.expm1(-((freed / ALIKE_WITHIN) ** 2)))


def _by_formula(
    risk: LongTermRisk, rows: pd.DataFrame, bundles: Sequence[_Bundle], state: str
) -> pd.DataFrame:
    """The ``ratio`` of the rate after to that before, the ``doubt`` of its logarithm, and its ``basis``."""
    positions = np.array([each.position for each in bundles])
    found = [risk.portfolio.assets[each.position] for each in bundles]
    fitted = ~rows["model"].isin(INSTANT_MODELS).to_numpy()[positions]
    variants = [each.mended for each in bundles if each.mended] + list(itertools.compress(found, fitted))
    table = reassessed(risk, np.append(positions, positions[fitted]), variants, state)
    before = np.column_stack([rows["maf"], model_error(risk.draws_of(state))])[positions]
    after, before[fitted] = table[: len(bundles)], table[len(bundles) :][["maf", "error"]]
    closed, error = after["model"].to_numpy() == "closed_form", np.maximum(before[:, 1], after["error"])
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = after["maf"].to_numpy() / before[:, 0]
    unlike = np.array([_unlikeness(*pair) for pair in zip(found, bundles, strict=True)])
    basis = np.select(
        [~np.isfinite(ratio), fitted, closed],
        [Basis.NO_RATE, Basis.RATIO, Basis.CLOSED_FORM],
        Basis.FORMULA,
    )
    ratio[~np.isfinite(ratio)] = np.nan
    return pd.DataFrame({"ratio": ratio, "doubt": error * np.sqrt(2 * unlike), "basis": basis})


def _ratios(
    risk: LongTermRisk, rows: pd.DataFrame, state: str, shaken: Sequence[tuple[str, Campaign]]
) -> pd.DataFrame:
    campaigns = campaigns_by_position(shaken, risk)
    bundles = list(_bundles(risk.portfolio.assets, campaigns))
    table = pd.DataFrame(
        {
            "position": np.array([each.position for each in bundles], int),
            "works": pd.Series([each.works for each in bundles], dtype=object),
            "ratio": np.nan,
            "doubt": 0.0,
            "basis": Basis.NO_RATE.value,
        }
    )
    fallen = rows["fallen"].to_numpy()[table["position"]]
    table.loc[fallen, "basis"] = Basis.FALLEN.value
    rated = (rows["maf"].to_numpy()[table["position"]] > 0) & ~fallen
    stands = np.array([each.mended is not None for each in bundles], bool)
    table.loc[rated & ~stands, ["ratio", "basis"]] = np.inf, Basis.STATICS.value
    if len(wanted := np.flatnonzero(rated & stands)):
        found = _by_formula(risk, rows, [bundles[row] for row in wanted], state)
        table.loc[wanted, found.columns] = found.set_axis(wanted)
    for row in wanted.tolist():
        position, works, mended = bundles[row]
        own = campaigns.get(position)
        if own and mended and (change := change_by_campaigns(risk, position, works, mended, own, state)):
            doubt = log_spread(*np.array([change.ratio, change.low, change.high]))[1]
            table.loc[row, ["ratio", "doubt", "basis"]] = change.ratio, doubt, Basis.CAMPAIGNS.value
    return table


def benefits_of(
    risk: LongTermRisk, rows: pd.DataFrame, rule: RankingRule, campaigns: Sequence[tuple[str, Campaign]]
) -> Benefits:
    """``rows`` are the ranking's, in the portfolio's order, with ``weight`` and whether each has ``fallen``.

    A draw's rate after the works is its rate before, times their ratio. So what both share cancels.
    """
    table = _ratios(risk, rows, rule.state, campaigns)
    own = rows.iloc[table["position"]]
    rate, weight, ratio = own["maf"].to_numpy(), own["weight"].to_numpy(), table["ratio"].to_numpy()
    table["maf_after"] = rate * ratio
    table["benefit"] = weight * (chance_in(rule.horizon, rate) - chance_in(rule.horizon, rate * ratio))

    ids, positions = risk.portfolio.ids, table["position"].to_numpy()
    exposure = risk.draws_of(rule.state).together(ids)
    exposure *= rule.horizon * rows["maf"].fillna(0).to_numpy(np.float32)[:, None]
    draws = np.empty((len(table), lattice.COUNT), np.float32)
    for start in range(0, len(table), _ROWS):
        part = slice(start, start + _ROWS)
        before, keys = exposure[positions[part]], [ids[at] for at in positions[part].tolist()]
        errors = lattice.in_own_order(np.outer(table["doubt"][part], lattice.NORMAL["repair"]), keys)
        draws[part] = weight[part, None] * (
            np.expm1(-before * ratio[part, None] * np.exp(errors)) - np.expm1(-before)
        )
    standing = rows["weight"].where(~rows["fallen"], 0).to_numpy(np.float32)
    exposure *= -1
    return Benefits(table, draws, -standing @ np.expm1(exposure, out=exposure))
