"""For each enquiry, the chance that its answer gives or changes a monument's verdict."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy.special import gammainc, ndtr, ndtri

from stylobate.core.fragility.dem_formula import SHARE_OF_DRUMS
from stylobate.core.fragility.formula_doubts import SHARE_UNCOUNTED
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.planning import answers
from stylobate.core.planning.reassessing import reassessed
from stylobate.core.quantities import TAILS, Array
from stylobate.core.risk.capacity_doubts import capacity_doubts
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.risk.ranges import DOUBTS, reducible_doubts
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.ground import GROUNDS
from stylobate.core.structures.works import CAMPAIGN, GROUND, INSPECT, SITE_STUDY, SURVEY
from stylobate.core.workspace.atlas import AtlasCurves
from stylobate.core.workspace.workspace import INSTANT_MODELS

ASSESSED_ANEW = 60
"""For so many from the top of the ranking, every answer is assessed in full. The rest take their doubts."""

ANEW, BY_DOUBTS, NO_VERDICT = "answers assessed", "doubts", "no verdict"
CAMPAIGN_ERROR = 0.1
"""Of the logarithm of a rate, as a site's campaign leaves it."""

_EDGE = float(ndtri(TAILS[1]))
_LEAST_DOUBT = 0.02
_ANSWERS: dict[str, Callable[[Asset], Iterator[answers.Answer]]] = {
    INSPECT: answers.of_a_look,
    GROUND: answers.of_the_ground,
    SURVEY: answers.of_a_survey,
}


def _verdicts(rows: pd.DataFrame, tolerable: float) -> Array:
    """0 for above, 1 for too close to call, and 2 for within."""
    return (rows["maf_p05"].to_numpy() <= tolerable) * 1 + (rows["maf_p95"].to_numpy() <= tolerable)


@dataclass(frozen=True, eq=False)
class _Ranges:
    """In the logarithm of the rate, by asset. ``margin`` is from the range's middle up to the tolerable."""

    verdict: Array
    margin: Array
    sigma: Array
    weakening: Array
    condition: Array

    def settled(self, stays_under: Callable[[Array], Array], sigma: Array, weak: Array, wide: Array) -> Array:
        """``stays_under`` gives the chance that the answer moves the middle up by no more than so much."""
        above = 1 - stays_under(self.margin + _EDGE * sigma)
        within = stays_under(self.margin - weak - _EDGE * np.hypot(sigma, wide))
        return np.choose(self.verdict, [1 - above, above + within, 1 - within]).clip(0, 1)

    def without(self, doubt: Array, stays_under: Callable[[Array], Array] | None = None) -> Array:
        left = np.sqrt(np.maximum(self.sigma**2 - doubt**2, 0))
        normal = stays_under or (lambda shift: ndtr(shift / np.maximum(doubt, 1e-9)))
        return self.settled(normal, left, self.weakening, self.condition)


def _look(ranges: _Ranges, uncounted: Array) -> tuple[Array, Array]:
    """The doubt that it removes, and its chance. What it finds can only weaken: a gamma distribution."""
    weak = SHARE_UNCOUNTED * uncounted
    wide = np.sqrt(SHARE_UNCOUNTED * (1 - SHARE_UNCOUNTED)) * np.abs(uncounted)
    mean = np.maximum(ranges.weakening - weak, 1e-6)
    variance = np.maximum(ranges.condition**2 - wide**2, 1e-12)

    def stays_under(shift: Array) -> Array:
        return gammainc(mean**2 / variance, np.maximum(shift, 0) * mean / variance)

    return np.sqrt(mean**2 + variance), ranges.settled(stays_under, ranges.sigma, weak, wide)


def _ground(risk: LongTermRisk, ranges: _Ranges, doubt: Array) -> tuple[Array, Array]:
    """A class leaves some doubt, which only a measurement then removes."""
    believed = risk.portfolio.grounds
    classed = np.array([bool(asset.ground) for asset in risk.portfolio.assets])
    spread = np.maximum(believed.doubt, GROUNDS["stiff"].doubt)
    shifts = (doubt / spread)[:, None] * np.log(believed.vs30[:, None] / answers.CLASS_VS30)
    shares = answers.class_shares(np.where(believed.known, believed.vs30, np.nan), spread)
    removed = doubt * np.sqrt(1 - (GROUNDS["stiff"].doubt / spread) ** 2)
    by_class = ranges.without(removed, lambda shift: (shares * (shifts <= shift[:, None])).sum(axis=1))
    return np.where(classed, doubt, removed), np.where(classed, ranges.without(doubt), by_class)


def _survey(ranges: _Ranges, doubt: Array, approximate: Array, drums: Array, taper: Array) -> Array:
    """Drums and a taper, where they were not known, move it one way."""

    def stays_under(shift: Array) -> Array:
        whole, in_drums = (
            ndtr((shift - taper - more) / np.maximum(approximate, 1e-9)) for more in (0, drums)
        )
        return (1 - SHARE_OF_DRUMS) * whole + SHARE_OF_DRUMS * in_drums

    return ranges.without(doubt, stays_under)


def _by_doubts(risk: LongTermRisk, rows: pd.DataFrame, tolerable: float) -> pd.DataFrame:
    """Each answer moves the range by the doubt that it removes, and narrows it by as much."""
    positions = np.arange(len(rows))
    median = capacity_doubts(rows.assign(position=positions), risk.portfolio, risk.fragilities)
    steepness = rows["doubt_model"].to_numpy() / median.model
    sigma = np.linalg.norm(rows[[f"doubt_{name}" for name in DOUBTS if name != "condition"]], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        margin = np.log(tolerable / rows["maf_p05"].to_numpy()) - _EDGE * sigma
    ranges = _Ranges(
        _verdicts(rows, tolerable), margin, sigma, steepness * median.weakening, steepness * median.condition
    )
    lessened = {name: values.to_numpy() for name, values in reducible_doubts(rows).items()}
    by_campaign = np.sqrt(np.maximum(lessened["model"] ** 2 - CAMPAIGN_ERROR**2, 0))
    unrecorded = np.array([not (each.lean_is_known and each.loss_is_known) for each in risk.portfolio.assets])
    is_seen = rows["model"].to_numpy() != "closed_form"
    by_look, look = _look(ranges, steepness * median.uncounted)
    approximate, drums, taper = (steepness * each for each in median.size_effects)
    found = {
        INSPECT: (unrecorded * np.fmax(by_look, _LEAST_DOUBT), look),
        GROUND: _ground(risk, ranges, lessened["ground"]),
        SURVEY: (
            lessened["sizes"],
            _survey(ranges, lessened["sizes"], approximate, is_seen * drums, is_seen * taper),
        ),
        CAMPAIGN: (by_campaign, ranges.without(by_campaign)),
        SITE_STUDY: (lessened["hazard"], ranges.without(lessened["hazard"])),
    }
    table = pd.concat(
        pd.DataFrame({"position": positions, "action": action, "doubt": doubt, "p_settles": chance})
        for action, (doubt, chance) in found.items()
    )
    rated = rows["maf"].to_numpy()[table["position"]] > 0
    wanted = np.where(rated, table["doubt"] >= _LEAST_DOUBT, table["action"] == SITE_STUDY)
    table.loc[~rated, ["doubt", "p_settles"]] = np.nan
    return table[wanted].reset_index(drop=True)


def _assessed(risk: LongTermRisk, action: str, positions: Sequence[int]) -> pd.DataFrame:
    """The range that each answer would bring, with its ``share`` and its ``asset``'s position, by state."""
    found = [(at, *answer) for at in positions for answer in _ANSWERS[action](risk.portfolio.assets[at])]
    if not found:
        return pd.DataFrame()
    assets, shares, variants = zip(*found, strict=True)
    table = reassessed(risk, np.array(assets), variants, ROCKING_STATES, on_own_ground=action == GROUND)
    repeated = {"asset": np.tile(assets, len(ROCKING_STATES)), "share": np.tile(shares, len(ROCKING_STATES))}
    return table[["maf_p05", "maf_p95"]].assign(**repeated)


_kept: WeakKeyDictionary[LongTermRisk, Callable[[str, tuple[int, ...]], list[pd.DataFrame]]]
_kept = WeakKeyDictionary()


def _kept_answers(risk: LongTermRisk, action: str, positions: tuple[int, ...]) -> pd.DataFrame:
    """They do not depend on the rule, and so are kept for as long as the risk is."""
    slot = _kept.setdefault(risk, lru_cache(maxsize=24)(lambda *key: []))(action, positions)
    if not slot:
        slot.append(_assessed(risk, action, positions))
    return slot[0]


def _can_be_assessed(risk: LongTermRisk, action: str, position: int) -> bool:
    """An answer's effect on a campaign's fit is not known without another campaign."""
    asset = risk.portfolio.assets[position]
    if risk.fragilities[position].model not in INSTANT_MODELS:
        return False
    if action == GROUND:
        return isinstance(risk.hazard, AtlasCurves)
    return action == INSPECT or not (asset.survey or asset.blocks)


def enquiries_of(
    risk: LongTermRisk, rows: pd.DataFrame, rule: RankingRule, closely: Sequence[int] | None = None
) -> pd.DataFrame:
    """A row for each enquiry that would remove some ``doubt``, with ``p_settles`` and its ``basis``.

    ``rows`` are the ranking's, in the portfolio's order. The answers are assessed in full at the positions
    ``closely``: by default the first :data:`ASSESSED_ANEW` of the ranking.
    """
    tolerable = 1 / rule.tolerable_period
    table = _by_doubts(risk, rows, tolerable)
    if risk.hazard.demonstration:
        table["p_settles"] = np.nan
    table["basis"] = np.where(table["p_settles"].isna(), NO_VERDICT, BY_DOUBTS)
    if closely is None:
        closely = np.flatnonzero(rows["rank"].to_numpy(float, na_value=np.inf) <= ASSESSED_ANEW).tolist()
    close, now = (
        table[table["position"].isin(closely) & table["p_settles"].notna()],
        _verdicts(rows, tolerable),
    )
    for action in _ANSWERS:
        own = close["position"][close["action"] == action]
        possible = tuple(each for each in own.tolist() if _can_be_assessed(risk, action, each))
        if len(assessed := _kept_answers(risk, action, possible)):
            each = assessed.loc[rule.state]
            changed = _verdicts(each, tolerable) != now[each["asset"]]
            sums = each.assign(changed=changed * each["share"]).groupby("asset").sum()
            chances = own.map(sums["changed"] / sums["share"]).dropna()
            table.loc[chances.index, "p_settles"] = chances
            table.loc[chances.index, "basis"] = ANEW
    return table.round({"p_settles": 4})
