"""A plan in plain words, for the pages, the report and the command line alike."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import (
    arranged,
    joined,
    phrase,
    plural,
    sentence,
    term,
)
from stylobate.core.planning.action_plan import ActionPlan, Effect
from stylobate.core.risk.verdicts import WORTH_ASKING
from stylobate.core.structures import works
from stylobate.core.structures.asset import Asset
from stylobate.dashboard import looks, verdicts, words
from stylobate.dashboard.steps import (
    asset_of,
    at,
    change_of,
    effect,
    money,
    outcome,
    title,
)

_OPEN = {
    works.GROUND: phrase("How much its ground strengthens the shaking is in doubt."),
    works.SURVEY: phrase("Its sizes or its drums are only roughly known."),
    works.CAMPAIGN: phrase("A DEM campaign for its site, or a longer one, would narrow its estimate."),
    works.SITE_STUDY: phrase("How often the ground shakes there is in doubt."),
}
METHOD = phrase(
    "A work's gain is the fall in its monument's chance, in points of a hundred, times its importance. Its "
    "range leaves out the doubts that are the same before and after. Works on one monument overlap, so "
    "their gains do not add up. Works are on paper: an engineer must design them."
)
_WITHIN_ERROR = phrase(
    "That is within the model's error, so it may not help: have an engineer simulate it first."
)


def _named(plan: ActionPlan, step: Any) -> str:
    return at(asset_of(plan, step).title, title(plan, step))


def _fault(asset: Asset, action: str) -> str:
    if action == works.PLUMB:
        return (
            phrase("It leans by {lean:.3g}°.", lean=asset.lean_deg)
            if asset.lean_deg
            else phrase("Its survey shows a lean or shifts.")
        )
    if action == works.FILL_BASE and asset.base_loss:
        return phrase("It has lost {lost:.3g}% of its base's width.", lost=100 * asset.base_loss)
    return (
        phrase("Its survey shows lost stone.") if action == works.FILL_BASE else phrase("Its beams are down.")
    )


def questions(plan: ActionPlan) -> pd.DataFrame:
    """The enquiries that have some chance of settling anything. The looks have a round of their own."""
    asked = plan.enquiries
    return asked[(asked["action"] != works.INSPECT) & ~(asked["p_settles"] < WORTH_ASKING)]


def proposed(plan: ActionPlan) -> pd.DataFrame:
    """The works that the budget buys; without a budget, all that help."""
    return plan.helpful if plan.budget is None else plan.works[plan.works["chosen"]]


def _first(table: pd.DataFrame) -> Any:
    return next(table.head(1).itertuples(), None)


def first_step(plan: ActionPlan) -> str:
    """The first work, unless its monument is within the tolerable risk and something is still to find out."""
    work, question, look = _first(proposed(plan)), _first(questions(plan)), looks.headline(plan)
    if work and (work.chosen or work.verdict != verdicts.WITHIN or not (look or question)):
        gain = sentence(effect(work, plan.actions.rule))
        return arranged("{step}. {gain}.", step=_named(plan, work), gain=gain)
    if look:
        return arranged("{step}.", step=look)
    if question:
        return arranged("{step}. {gain}.", step=_named(plan, question), gain=sentence(outcome(question)))
    return ""


def _standing(plan: ActionPlan, step: Any) -> str:
    if pd.isna(step.rank):
        return phrase("Its risk is unknown.")
    place = phrase("It ranks {rank:,} of {total:,}.", rank=step.rank, total=len(plan.actions.rows))
    return joined([place, (tag := verdicts.tag(step)) and arranged("{tag}.", tag=tag)])


def _why_first(plan: ActionPlan, work: Any) -> str:
    if plan.budget is not None:
        best = phrase("Of the works that the budget buys, it gains most.")
    elif plan.helpful["cost"].notna().all():
        best = phrase("Of all the works, it gains most for its cost.")
    else:
        best = phrase("Of all the works, it gains most.")
    cost = (
        "" if pd.isna(work.cost) else phrase("It costs {cost}.", cost=money(work.cost, plan.costs.currency))
    )
    return joined([_fault(asset_of(plan, work), work.action), _standing(plan, work), best, cost])


def _what_it_gains(plan: ActionPlan, work: Any) -> str:
    rule = plan.actions.rule
    falls = plural(
        "Its chance of {state} in {count:g} year falls {change}.",
        "Its chance of {state} in {count:g} years falls {change}.",
        rule.horizon,
        state=words.in_chance(rule.state),
        change=change_of(work, rule),
    )
    removes = phrase(
        "That removes {share} of the portfolio's risk.", share=words.percent(work.benefit / plan.total_score)
    )
    return joined([falls, removes, _WITHIN_ERROR if work.effect == Effect.MAY_HELP else ""])


def _no_work(plan: ActionPlan) -> str:
    if plan.works.empty:
        nothing = phrase("No monument has a recorded lean, lost stone or fallen beams, so none needs a work.")
        return nothing if plan.looks.empty else phrase("Works are proposed once a look finds damage.")
    if plan.helpful.empty:
        return phrase("None of the possible works is known to help.")
    currency = plan.costs.currency
    none = phrase(
        "A budget of {budget} buys none of the works that have a cost.",
        budget=money(plan.budget or 0, currency),
    )
    if not (work := _first(plan.helpful.dropna(subset="cost").nsmallest(1, "cost"))):
        return none
    return joined(
        [
            none,
            phrase(
                "The cheapest that helps costs {cost}. {work}.",
                cost=money(work.cost, currency),
                work=_named(plan, work),
            ),
        ]
    )


def _reasons(why: str, gain: str, cautions: Sequence[Note] = ()) -> str:
    doubts = phrase("Caution: {cautions}", cautions=joined(cautions)) if cautions else ""
    return joined([phrase("Why: {why}", why=why), phrase("What it gains: {gain}", gain=gain), doubts], "\n")


def lead(plan: ActionPlan) -> list[tuple[str, str, str]]:
    """Cards of a label, a value and a detail: what to do and to find out first, why, and the gain."""
    cards: list[tuple[str, str, str]] = []
    if work := _first(proposed(plan)):
        risk = plan.actions.risk
        own = risk.fragilities[risk.portfolio.index(work.asset_id)].notes
        cards.append(
            (
                phrase("Do first"),
                _named(plan, work),
                _reasons(_why_first(plan, work), _what_it_gains(plan, work), own),
            )
        )
    if look := looks.headline(plan):
        cards.append((looks.TITLE, look, _reasons(looks.WHY, looks.gain(plan))))
    elif question := _first(questions(plan)):
        why = joined([_standing(plan, question), _OPEN[question.action]])
        gain = arranged("{outcome}.", outcome=outcome(question))
        cards.append((phrase("Find out first"), _named(plan, question), _reasons(why, gain)))
    return cards


def _bought(plan: ActionPlan, budget: float) -> str:
    low, high = (
        term("a share of the risk", "none") if end <= 0 else words.percent(end) for end in plan.share_range
    )
    return plural(
        "A budget of {budget} buys {count:,} work, for {spent}, and removes {share} of the portfolio's risk "
        "(range {low} to {high}).",
        "A budget of {budget} buys {count:,} works, for {spent}, and removes {share} of the portfolio's "
        "risk (range {low} to {high}).",
        plan.works["chosen"].sum(),
        budget=money(budget, plan.costs.currency),
        spent=money(plan.spent, plan.costs.currency),
        share=words.percent(plan.gain / plan.total_score),
        low=low,
        high=high,
    )


def summary(plan: ActionPlan) -> str:
    """What the works come to."""
    if proposed(plan).empty:
        line = _no_work(plan)
    elif plan.budget is None:
        line = plural(
            "{count:,} work should lower the risk. No budget is set.",
            "{count:,} works should lower the risk. No budget is set.",
            len(plan.helpful),
        )
    else:
        line = _bought(plan, plan.budget)
    is_settled = questions(plan).empty and plan.looks.empty
    return joined([line, phrase("No enquiry is likely to settle anything.") if is_settled else ""], "\n")


def next_steps(plan: ActionPlan, asset_id: str) -> list[str]:
    """One monument's works, helpful or not; any look; and the enquiry that would firm its verdict most."""
    own = plan.table[plan.table["asset_id"] == asset_id]
    own = own[
        (own["kind"] == "work") | (own["action"] == works.INSPECT) | (own["action"] == own["firmed_by"])
    ]
    return [
        arranged(
            "{action}: {result}.",
            action=title(plan, step),
            result=effect(step, plan.actions.rule) if step.kind == "work" else outcome(step),
        )
        for step in own.itertuples()
    ]


def cautions(plan: ActionPlan) -> list[str]:
    """Those on the plan itself, and not on the rates behind it."""
    risk = plan.actions.risk
    return words.named((note for note in plan.notes if note not in risk.notes), risk.portfolio)
