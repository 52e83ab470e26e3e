"""A plan in plain words, for the pages, the report and the command line alike."""

from typing import Any

import numpy as np
import pandas as pd

from stylobate.core.errors import some_of
from stylobate.core.planning.action_plan import ActionPlan, Effect
from stylobate.core.planning.benefits import Basis
from stylobate.core.risk.priorities import NO_VERDICT, VERDICTS
from stylobate.core.structures import works
from stylobate.core.structures.asset import Asset
from stylobate.core.workspace.findings import FOR_REVIEW
from stylobate.dashboard import theme, words
from stylobate.dashboard.figures.places import rank_text
from stylobate.dashboard.rows import Row

TITLES = {
    works.PLUMB: "Set it plumb",
    works.FILL_BASE: "Fill its base",
    works.RESTORE_BEAMS: "Put its beams back",
    works.INSPECT: "Look at its lean and its base",
    works.GROUND: "Find out its ground",
    works.SURVEY: "Have it surveyed",
    works.CAMPAIGN: "Have an engineer simulate it in 3D",
    works.SITE_STUDY: "Have a seismologist study the site",
}
_OPEN = {
    works.INSPECT: "Its lean or its base is not recorded. A plumb line and a tape tell both in an hour.",
    works.GROUND: "How much its ground strengthens the shaking is in doubt.",
    works.SURVEY: "Its sizes or its drums are only roughly known.",
    works.CAMPAIGN: "A DEM campaign for its site, or a longer one, would narrow its estimate.",
    works.SITE_STUDY: "How often the ground shakes there is in doubt.",
}
_BASES = {
    Basis.FORMULA: "by the instant formula",
    Basis.CLOSED_FORM: "by the closed form",
    Basis.RATIO: "by the formula's ratio, on its adopted fragility",
    Basis.CAMPAIGNS: "by its campaigns, as found and as repaired",
    Basis.STATICS: "it would not stand",
    Basis.UNSEEN: "the closed form sees neither lean nor lost stone",
    Basis.NO_RATE: "it has no rate",
    Basis.FALLEN: "it was found fallen",
}
_VERDICTS = {
    VERDICTS[0]: "its risk is above the tolerable",
    VERDICTS[1]: "its risk is too close to call",
    VERDICTS[2]: "its risk is within the tolerable",
}
_SETTLED = {
    VERDICTS[0]: "its risk may be tolerable after all",
    VERDICTS[1]: "whether its risk is tolerable",
    VERDICTS[2]: "its risk may not be tolerable after all",
}
METHOD = (
    "A work's gain is the fall in its monument's chance, in points of a hundred, times its importance. Its "
    "range leaves out the doubts that are the same before and after. Works on one monument overlap, so their "
    "gains do not add up. Works are on paper: an engineer must design them."
)
_WITHIN_ERROR = " That is within the model's error, so it may not help: have an engineer simulate it first."
_FALLEN = "Found fallen, and so left out of the plan until an engineer has reviewed them"
_CHANGED = "Found changed after an earthquake, and not yet reviewed, so their figures may be out of date"
_WORTH_ASKING = 0.025
_POOR_VALUE = 0.02
"""Of the whole plan's gain for its cost."""


def money(amount: float, currency: str) -> str:
    return f"{amount:,.{0 if amount == round(amount) else 2}f} {currency}".strip()


def points(gain: float) -> str:
    return "under 0.01" if 0 < abs(gain) < 1e-4 else words.rounded(100 * abs(gain))


def _gain(gain: float, low: float, high: float) -> str:
    return f"{points(gain)} points (range {'−' * (low < 0)}{points(low)} to {points(high)})"


def _asset(plan: ActionPlan, step: Any) -> Asset:
    return plan.actions.risk.portfolio.asset(step.asset_id)


def title(plan: ActionPlan, step: Any) -> str:
    if step.action == works.GROUND and _asset(plan, step).ground:
        return "Have its ground's stiffness measured"
    return TITLES[step.action]


def _named(plan: ActionPlan, step: Any) -> str:
    what = title(plan, step)
    return f"{step.name}: {what[0].lower()}{what[1:]}"


def _fault(asset: Asset, action: str) -> str:
    if action == works.PLUMB:
        return f"It leans by {asset.lean_deg:.3g}°" if asset.lean_deg else "Its survey shows a lean or shifts"
    if action == works.FILL_BASE and asset.base_loss:
        return f"It has lost {100 * asset.base_loss:.3g}% of its base's width"
    return "Its survey shows lost stone" if action == works.FILL_BASE else "Its beams are down"


def _chances(step: Any) -> str:
    before, after = words.percent(step.chance), words.percent(step.chance_after)
    if before == after and step.chance > 0:
        return f"by {words.rounded(100 * abs(1 - step.chance_after / step.chance))}% of itself, from {before}"
    return f"from {before} to {after}"


def _chance_of(plan: ActionPlan) -> str:
    rule = plan.actions.rule
    return f"chance of {words.title_of(rule.state).lower()} in {rule.horizon:g} years"


def effect(step: Any) -> str:
    """What a work does to its monument's chance."""
    if step.effect == Effect.UNKNOWN:
        return f"its effect is not known: {_BASES[step.basis]}"
    if step.basis == Basis.STATICS:
        return "harms: done alone, it would bring the monument down"
    if step.effect == Effect.NONE:
        return "no gain"
    if step.effect == Effect.HARMS:
        return f"harms: its chance rises {_chances(step)}"
    doubt = ", but it may not help" if step.effect == Effect.MAY_HELP else ""
    return f"its chance falls {_chances(step)}{doubt}"


def outcome(step: Any) -> str:
    """What an enquiry may bring."""
    if pd.isna(step.maf) or step.maf == 0:
        return "this hazard gives it no rate"
    if step.action == works.INSPECT and (step.verdict == VERDICTS[0] or step.p_settles < _WORTH_ASKING):
        return "it may show what to repair"
    if pd.isna(step.p_settles):
        return "it would narrow the range"
    shown = f"{'' if step.verdict == VERDICTS[1] else 'that '}{_SETTLED[step.verdict]}"
    return f"{words.rough_percent(step.p_settles)} chance of showing {shown}"


def _worth_asking(asked: pd.DataFrame) -> pd.DataFrame:
    """Those with some chance of settling anything; and looks that may find a work where one may be needed.

    Without a cost, the first is the quickest at its monument that is at least half as likely to settle it.
    """
    looks, unlikely = asked["action"] == works.INSPECT, asked["p_settles"] < _WORTH_ASKING
    finding = looks & (asked["verdict"] == VERDICTS[0])
    may_find = asked[looks & unlikely & (asked["verdict"] == VERDICTS[1])]
    telling = asked[~finding & ~unlikely]
    listed = pd.concat([asked[finding].sort_values("rank"), telling, may_find.sort_values("rank")])
    best = _first(listed)
    if best is None or finding.any() or pd.isna(best.p_settles) or not pd.isna(best.cost):
        return listed
    rivals = listed[(listed["asset_id"] == best.asset_id) & (listed["p_settles"] >= best.p_settles / 2)]
    quickest = rivals["action"].map(works.ENQUIRIES.index).idxmin()
    return pd.concat([listed.loc[[quickest]], listed.drop(quickest)])


def questions(plan: ActionPlan) -> pd.DataFrame:
    return _worth_asking(plan.enquiries)


def proposed(plan: ActionPlan) -> pd.DataFrame:
    """The works that the budget buys; without a budget, all that help."""
    return plan.helpful if plan.budget is None else plan.works[plan.works["chosen"]]


def _first(table: pd.DataFrame) -> Any:
    return next(table.head(1).itertuples(), None)


def first_step(plan: ActionPlan) -> str:
    """The first work, unless its monument is tolerable as it stands and a question is open."""
    work, question = _first(proposed(plan)), _first(questions(plan))
    if work and (work.chosen or work.verdict != VERDICTS[2] or not question):
        return f"{_named(plan, work)}. {effect(work).capitalize()}."
    return f"{_named(plan, question)}. {outcome(question).capitalize()}." if question else ""


def _standing(plan: ActionPlan, step: Any) -> str:
    if pd.isna(step.rank):
        return "Its risk is unknown."
    verdict = "" if step.verdict == NO_VERDICT else f", and {_VERDICTS[step.verdict]}"
    return f"It ranks {step.rank:,} of {len(plan.actions.rows):,}{verdict}."


def _work_lines(plan: ActionPlan, work: Any) -> tuple[str, str, str]:
    priced = plan.budget is None and plan.helpful["cost"].notna().all()
    best = "Of the works that the budget buys" if plan.budget is not None else "Of all the works"
    cost = "" if pd.isna(work.cost) else f" It costs {money(work.cost, plan.costs.currency)}."
    why = (
        f"{_fault(_asset(plan, work), work.action)}. {_standing(plan, work)} "
        f"{best}, it gains most{' for its cost' if priced else ''}.{cost}"
    )
    doubt = _WITHIN_ERROR if work.effect == Effect.MAY_HELP else ""
    gain = (
        f"Its {_chance_of(plan)} falls {_chances(work)}. That removes "
        f"{words.percent(work.benefit / plan.total_score)} of the portfolio's risk.{doubt}"
    )
    return _named(plan, work), why, gain


def _no_work(plan: ActionPlan) -> str:
    if plan.works.empty:
        return "No work can be proposed: no monument has a recorded lean, lost stone or fallen beams."
    if plan.helpful.empty:
        return "None of the possible works is known to help."
    none = (
        f"A budget of {money(plan.budget or 0, plan.costs.currency)} buys none of the works that have a cost."
    )
    if not (work := _first(plan.helpful.dropna(subset="cost").nsmallest(1, "cost"))):
        return none
    return f"{none} The cheapest that helps {cost_of(plan, work)}. {_named(plan, work)}."


def lead(plan: ActionPlan) -> list[tuple[str, str, str]]:
    """Cards of a label, a value and a detail: the first work and the first question, why, and the gain."""
    cards = []
    if work := _first(proposed(plan)):
        what, why, gain = _work_lines(plan, work)
        risk = plan.actions.risk
        own = risk.fragilities[risk.portfolio.index(work.asset_id)].notes
        caution = f"\nCaution: {' '.join(own)}" if own else ""
        cards.append(("Do first", what, f"Why: {why}\nWhat it gains: {gain}{caution}"))
    if question := _first(questions(plan)):
        detail = (
            f"Why: {_standing(plan, question)} {_OPEN[question.action]}\nWhat it gains: {outcome(question)}."
        )
        cards.append(("Find out first", _named(plan, question), detail))
    return cards


def summary(plan: ActionPlan) -> str:
    """What the works come to."""
    chosen, currency = plan.works["chosen"].sum(), plan.costs.currency
    if proposed(plan).empty:
        lines = [_no_work(plan)]
    elif plan.budget is None:
        lines = [f"{words.counted(len(plan.helpful), 'work')} should lower the risk. No budget is set."]
    else:
        spread = " to ".join("none" if end <= 0 else words.percent(end) for end in plan.share_range)
        lines = [
            f"A budget of {money(plan.budget, currency)} buys {words.counted(chosen, 'work')}, for "
            f"{money(plan.spent, currency)}, and removes {words.percent(plan.gain / plan.total_score)} "
            f"of the portfolio's risk (range {spread})."
        ]
    if questions(plan).empty:
        lines.append("No enquiry is likely to settle anything.")
    return "\n".join(lines)


def cautions(plan: ActionPlan, by_name: bool = True) -> list[str]:
    def listed(steps: pd.DataFrame) -> str:
        labels = steps["name" if by_name else "asset_id"] + " (" + steps["action"].str.replace("_", " ") + ")"
        return some_of(labels.tolist(), 4)

    notes, unknown = list(plan.costs.notes), plan.works[plan.works["effect"] == Effect.UNKNOWN]
    if plan.budget is not None and len(unpriced := plan.helpful[plan.helpful["cost"].isna()]):
        notes.append(f"No cost was given for these works, so the budget leaves them out: {listed(unpriced)}.")
    bought = plan.works[plan.works["chosen"]]
    if len(poor := bought[bought["benefit_added"] * plan.spent < _POOR_VALUE * plan.gain * bought["cost"]]):
        notes.append(
            f"The budget reaches these works, but they add very little for their cost: {listed(poor)}."
        )
    if (unknown["basis"] == Basis.UNSEEN).any():
        notes.append("The closed form sees neither lean nor lost stone. Plan with the formula (dem_formula).")
    if len(unrated := unknown[unknown["basis"] == Basis.NO_RATE]):
        notes.append(f"Without a rate, the gain of these works is unknown, and not nil: {listed(unrated)}.")
    rows = plan.actions.rows
    changed = np.array([FOR_REVIEW in each.notes for each in plan.actions.risk.fragilities]) & ~rows["fallen"]
    for applies, said in ((rows["fallen"], _FALLEN), (changed, _CHANGED)):
        if applies.any():
            notes.append(f"{said}: {some_of(rows['name' if by_name else 'asset_id'][applies], 4)}.")
    if plan.idle_costs:
        idle = some_of([f"{key} ({action})" for key, action in plan.idle_costs], 4)
        notes.append(f"These costs are for works that nothing on record calls for: {idle}.")
    if plan.shortfall:
        notes.append(f"Another choice might gain up to {points(plan.shortfall)} points more.")
    return notes


def _rows(plan: ActionPlan, steps: pd.DataFrame, lines: list[tuple[str, list[str], str]]) -> list[Row]:
    levels = theme.period_levels(1 / steps["maf"])
    return [
        Row(
            step.asset_id,
            step.name,
            rank_text(step.rank),
            level,
            f"{title(plan, step)}: {headline}",
            "; ".join(filter(None, details)),
            tag,
            bool(step.chosen),
        )
        for step, level, (headline, details, tag) in zip(steps.itertuples(), levels, lines, strict=True)
    ]


def cost_of(plan: ActionPlan, step: Any) -> str:
    return "" if pd.isna(step.cost) else f"costs {money(step.cost, plan.costs.currency)}"


def _is_joint(step: Any) -> bool:
    """Whether it is bought together with another work on its monument."""
    return bool(step.chosen and step.chance_in_plan != step.chance_after)


def _in_the_plan(step: Any) -> str:
    if not _is_joint(step):
        return effect(step)
    before, after = words.percent(step.chance), words.percent(step.chance_in_plan)
    return f"with its other works, its chance falls from {before} to {after}"


def _gains(step: Any) -> str:
    alone = _gain(step.benefit, step.benefit_low, step.benefit_high) if step.benefit > 0 else ""
    if not _is_joint(step):
        return alone and f"Gains {alone}"
    otherwise = f"done alone it gains {alone}" if alone else f"done alone, {effect(step)}"
    return f"Adds {points(step.benefit_added)} points to them; {otherwise}"


def work_rows(plan: ActionPlan, steps: pd.DataFrame) -> list[Row]:
    def line(step: Any) -> tuple[str, list[str], str]:
        known = step.effect != Effect.UNKNOWN and step.basis != Basis.STATICS
        weighted = plan.actions.rule.weighted and step.importance != 1
        details = [
            _gains(step),
            f"points count {step.importance:g} times, for its importance" if weighted else "",
            cost_of(plan, step),
            ""
            if pd.isna(step.p_chosen)
            else f"{words.rough_percent(step.p_chosen)} chance of being in the best plan",
            _BASES[step.basis] if known else "",
        ]
        return _in_the_plan(step), details, "In the budget" if step.chosen else ""

    return _rows(plan, steps, [line(step) for step in steps.itertuples()])


def enquiry_rows(plan: ActionPlan, steps: pd.DataFrame) -> list[Row]:
    lines = [
        (outcome(step), ["" if step.verdict == NO_VERDICT else step.verdict, cost_of(plan, step)], "")
        for step in steps.itertuples()
    ]
    return _rows(plan, steps, lines)


def next_steps(plan: ActionPlan, asset_id: str) -> list[str]:
    """One monument's works, helpful or not, and its likeliest enquiry."""
    own_works = plan.works[plan.works["asset_id"] == asset_id]
    asked = plan.enquiries[plan.enquiries["asset_id"] == asset_id]
    lines = [f"{title(plan, step)}: {effect(step)}." for step in own_works.itertuples()]
    if step := _first(_worth_asking(asked)):
        lines.append(f"{title(plan, step)}: {outcome(step)}.")
    elif works.INSPECT in asked["action"].tolist():
        lines.append(f"{TITLES[works.INSPECT]}: it may show what to repair.")
    return lines
