"""What each set of works on a monument takes off its score, and how uncertain that is."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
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
from stylobate.core.planning.reassessing import reassessed
from stylobate.core.quantities import Array
from stylobate.core.risk.long_term import LongTermRisk, chance_in
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.risk.ranges import common_draws, log_spread
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.works import RESTORE_BEAMS, repaired, works_for
from stylobate.core.workspace.workspace import INSTANT_MODELS

ALIKE_WITHIN = 0.3
"""A judgement: the formula errs alike for columns whose footing in use differs by well under this share."""

_DRAWN = 2_000_000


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
    table = reassessed(risk, np.append(positions, positions[fitted]), variants, [state]).loc[state]
    after, before = table[: len(bundles)], rows.iloc[positions][["maf", "doubt_fit"]].to_numpy(copy=True)
    before[fitted] = table[len(bundles) :][["maf", "doubt_fit"]]
    closed = after["model"].to_numpy() == "closed_form"
    error = np.where(closed, after["doubt_model"], np.maximum(before[:, 1], after["doubt_fit"]))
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

    known = table["benefit"].notna().to_numpy()
    covered = rows["maf"].notna().to_numpy()
    count = int(np.clip(_DRAWN // max(known.sum(), covered.sum(), 1), 200, 2000))
    rates, row_of = common_draws(rows[covered], count), (np.cumsum(covered) - 1)[table["position"][known]]
    before = rates[row_of]
    errors = np.random.default_rng(1).standard_normal(rates.shape, np.float32)[row_of]
    after = before * ratio[known, None] * np.exp(table["doubt"].to_numpy()[known, None] * errors)
    draws = np.full((len(table), count), np.nan)
    draws[known] = weight[known, None] * (chance_in(rule.horizon, before) - chance_in(rule.horizon, after))
    standing = rows["weight"].where(~rows["fallen"], 0).to_numpy()[covered]
    return Benefits(table, draws, standing @ chance_in(rule.horizon, rates))
