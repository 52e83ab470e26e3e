"""All that stands behind one monument's number."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.language.notes import Note, monuments
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.quantities import UNITS
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.priorities import Ranking, RankingRule
from stylobate.core.risk.sums import sums_behind
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.hinges import Hinge, hinges_of
from stylobate.core.study.inputs import Input, inputs_of


@dataclass(frozen=True, eq=False)
class Explanation:
    """``table`` has the bands of shaking, whose contributions add up to the rate in the monument's ``row``.

    ``hinges`` are for the ranking's ``rule``, whatever the state.
    """

    risk: LongTermRisk
    rule: RankingRule
    asset: Asset
    row: Any
    table: pd.DataFrame
    inputs: Sequence[Input]
    hinges: Sequence[Hinge]

    @property
    def portfolio(self) -> Portfolio:
        return self.risk.portfolio

    @property
    def fragility(self) -> Fragility:
        return self.risk.fragilities[self.portfolio.index(self.asset.id)]

    @property
    def assumptions(self) -> str:
        return self.risk.basis

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(
            each for each in self.risk.notes if self.asset.id in each.monuments or not each.monuments
        )


def explanations(
    risk: LongTermRisk, rule: RankingRule, ids: Sequence[str], state: str, hinges: Sequence[Hinge]
) -> dict[str, Explanation]:
    """By id, for those that are covered."""
    portfolio, rows = risk.portfolio, list(risk.of_state(state).itertuples())
    positions = [at for at in map(portfolio.index, ids) if rows[at].maf >= 0]
    if not positions:
        return {}
    parts = zip(positions, sums_behind(risk, positions, state), inputs_of(portfolio, positions), strict=True)
    found = {}
    for at, table, inputs in parts:
        asset, row = portfolio.assets[at], rows[at]
        table = table.assign(im=row.im, unit=UNITS[row.im], limit_state=state, asset_id=asset.id)
        own = [each for each in hinges if each.asset_id == asset.id]
        found[asset.id] = Explanation(risk, rule, asset, row, table, inputs, own)
    return found


def explanation_of(alone: LongTermRisk, ranking: Ranking, state: str) -> Explanation:
    """``alone`` is the risk of one monument of the ranking."""
    (asset_id,), (fragility,) = alone.portfolio.ids, alone.fragilities
    if state not in fragility.curves or state not in LIMIT_STATES:
        raise InputError(f"{asset_id} has no curve for '{state}'. Choose from {', '.join(fragility.states)}.")
    found = explanations(alone, ranking.rule, [asset_id], state, hinges_of(ranking, [asset_id]))
    if not found:
        none = phrase(
            "{monument} is not covered, so there is no sum to show.", monument=monuments([asset_id])
        )
        raise InputError(joined([none, *alone.match.notes, *alone.doubts.get(asset_id, ())]))
    return found[asset_id]
