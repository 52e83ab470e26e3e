"""One work or enquiry in plain words, and as a row of a list."""

from typing import Any

import pandas as pd

from stylobate.core.formats.costs import TITLES
from stylobate.core.language.phrases import (
    SEMICOLON,
    arranged,
    continued,
    figure,
    joined,
    phrase,
    term,
)
from stylobate.core.planning.action_plan import ActionPlan, Effect
from stylobate.core.planning.benefits import Basis
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.risk.verdicts import WORTH_ASKING
from stylobate.core.structures import works
from stylobate.core.structures.asset import Asset
from stylobate.dashboard import theme, verdicts, words
from stylobate.dashboard.figures.places import rank_text
from stylobate.dashboard.rows import Row

_BASES = {
    Basis.FORMULA: phrase("by the instant formula"),
    Basis.CLOSED_FORM: phrase("by the closed form"),
    Basis.RATIO: phrase("by the formula's ratio, on its adopted fragility"),
    Basis.CAMPAIGNS: phrase("by its campaigns, as found and as repaired"),
    Basis.STATICS: phrase("it would not stand"),
    Basis.NO_RATE: phrase("it has no rate"),
    Basis.FALLEN: phrase("it was found fallen"),
}
MAY_SHOW = phrase("it may show what to repair")


def money(amount: float, currency: str) -> str:
    return joined([figure(amount, ",.0f" if amount == round(amount) else ",.2f"), currency])


def points(gain: float) -> str:
    return phrase("under {least:g}", least=0.01) if 0 < abs(gain) < 1e-4 else words.rounded(100 * abs(gain))


def _gain(gain: float, low: float, high: float) -> str:
    least = joined(["−" * (low < 0), points(low)], "")
    return phrase(
        "{points} points (range {low} to {high})", points=points(gain), low=least, high=points(high)
    )


def asset_of(plan: ActionPlan, step: Any) -> Asset:
    return plan.actions.risk.portfolio.asset(step.asset_id)


def title(plan: ActionPlan, step: Any) -> str:
    if step.action == works.GROUND and asset_of(plan, step).ground:
        return phrase("Have its ground's stiffness measured")
    return TITLES[step.action]


def at(monument: str, action: str) -> str:
    return arranged("{monument}: {action}", monument=monument, action=continued(action))


def change_of(step: Any, rule: RankingRule) -> str:
    before, after = words.percent(step.chance, rule), words.percent(step.chance_after, rule)
    if before == after and step.chance > 0:
        share = words.rounded(100 * abs(1 - step.chance_after / step.chance))
        return term(
            "how a chance falls or rises", "by {share}% of itself, from {before}", share=share, before=before
        )
    return term("how a chance falls or rises", "from {before} to {after}", before=before, after=after)


def effect(step: Any, rule: RankingRule) -> str:
    """What a work does to its monument's chance."""
    if step.effect == Effect.UNKNOWN:
        return phrase("its effect is not known: {reason}", reason=_BASES[step.basis])
    if step.basis == Basis.STATICS:
        return phrase("harms: done alone, it would bring the monument down")
    if step.effect == Effect.NONE:
        return phrase("no gain")
    if step.effect == Effect.HARMS:
        return phrase("harms: its chance rises {change}", change=change_of(step, rule))
    if step.effect == Effect.MAY_HELP:
        return phrase("its chance falls {change}, but it may not help", change=change_of(step, rule))
    return phrase("its chance falls {change}", change=change_of(step, rule))


def outcome(step: Any) -> str:
    """What an enquiry may bring."""
    if pd.isna(step.maf) or step.maf == 0:
        return phrase("this hazard gives it no rate")
    if step.action == works.INSPECT and not step.p_settles >= WORTH_ASKING:
        return MAY_SHOW
    if pd.isna(step.p_settles):
        return phrase("it would narrow the range")
    chance = words.rough_percent(step.p_settles)
    if step.firm:
        return phrase("{chance} chance of changing its verdict", chance=chance)
    return phrase("{chance} chance of changing its verdict or making it firm", chance=chance)


def _rows(plan: ActionPlan, steps: pd.DataFrame, lines: list[tuple[str, list[str], str]]) -> list[Row]:
    levels = theme.period_levels(1 / steps["maf"])
    return [
        Row(
            step.asset_id,
            asset_of(plan, step).title,
            rank_text(step.rank),
            level,
            joined([title(plan, step), headline], ": "),
            joined(details, SEMICOLON),
            tag,
            bool(step.chosen),
        )
        for step, level, (headline, details, tag) in zip(steps.itertuples(), levels, lines, strict=True)
    ]


def cost_of(plan: ActionPlan, step: Any) -> str:
    return "" if pd.isna(step.cost) else phrase("costs {cost}", cost=money(step.cost, plan.costs.currency))


def _is_joint(step: Any) -> bool:
    """Whether it is bought together with another work on its monument."""
    return bool(step.chosen and step.chance_in_plan != step.chance_after)


def _in_the_plan(step: Any, rule: RankingRule) -> str:
    if not _is_joint(step):
        return effect(step, rule)
    before, after = words.percent(step.chance, rule), words.percent(step.chance_in_plan, rule)
    return phrase(
        "with its other works, its chance falls from {before} to {after}", before=before, after=after
    )


def _gains(step: Any, rule: RankingRule) -> str:
    alone = _gain(step.benefit, step.benefit_low, step.benefit_high) if step.benefit > 0 else ""
    if not _is_joint(step):
        return alone and phrase("Gains {gain}", gain=alone)
    added = points(step.benefit_added)
    if alone:
        return phrase("Adds {points} points to them; done alone it gains {gain}", points=added, gain=alone)
    return phrase(
        "Adds {points} points to them; done alone, {effect}", points=added, effect=effect(step, rule)
    )


def work_rows(plan: ActionPlan, steps: pd.DataFrame) -> list[Row]:
    def line(step: Any) -> tuple[str, list[str], str]:
        known = step.effect != Effect.UNKNOWN and step.basis != Basis.STATICS
        weighted = plan.actions.rule.weighted and step.importance != 1
        details = [
            _gains(step, plan.actions.rule),
            phrase("points count {importance:g} times, for its importance", importance=step.importance)
            if weighted
            else "",
            cost_of(plan, step),
            ""
            if pd.isna(step.p_chosen)
            else phrase(
                "{chance} chance of being in the best plan", chance=words.rough_percent(step.p_chosen)
            ),
            _BASES[step.basis] if known else "",
        ]
        return _in_the_plan(step, plan.actions.rule), details, phrase("In the budget") if step.chosen else ""

    return _rows(plan, steps, [line(step) for step in steps.itertuples()])


def enquiry_rows(plan: ActionPlan, steps: pd.DataFrame) -> list[Row]:
    lines = [(outcome(step), [verdicts.tag(step), cost_of(plan, step)], "") for step in steps.itertuples()]
    return _rows(plan, steps, lines)
