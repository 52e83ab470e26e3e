"""On the Asset page: its verdict, what could be done, and what makes its range."""

from stylobate.core.language.phrases import SEMICOLON, arranged, figure, joined, phrase, plural
from stylobate.core.planning.action_plan import ActionPlan
from stylobate.core.risk.priorities import Ranking
from stylobate.core.risk.verdicts import SCIENCE
from stylobate.core.structures import works
from stylobate.dashboard import plans, verdicts, words
from stylobate.dashboard.widgets import text

_DOUBTS = {
    works.INSPECT: (
        phrase("Its unrecorded lean or lost stone"),
        phrase("A look, with a plumb line and a tape"),
    ),
    works.GROUND: (phrase("Its ground"), phrase("Finding out its ground, or measuring its Vs30")),
    works.SURVEY: (phrase("Unknown or approximate sizes"), phrase("A survey")),
    works.CAMPAIGN: (phrase("The formula's or fit's error"), phrase("A DEM campaign for its site")),
    works.SITE_STUDY: (phrase("The hazard at this site"), phrase("A seismologist's study")),
    SCIENCE: (
        phrase("The ground-motion models, the simulation itself, and the effect of magnitude"),
        phrase("Nothing at this monument"),
    ),
}
"""What each is, and what lessens it."""
_LEAST_SHARE = 0.005


def show(plan: ActionPlan, ranking: Ranking) -> None:
    """The plan is for that monument alone, and the ranking of them all."""
    rule, row, asset = plan.actions.rule, plan.actions.rows.iloc[0], plan.portfolio.assets[0]
    ranked = next(ranking.table[ranking.table["asset_id"] == asset.id].itertuples())
    place = phrase("Rank {rank:,} of {total:,}", rank=ranked.rank, total=len(ranking.table))
    text.paragraph(arranged("{place}.", place=joined([place, words.rank_span(ranked)], SEMICOLON)))
    if found := plan.portfolio.found.get(asset.id):
        text.cautions([found.words])
    if plan.fallen:
        text.cautions([verdicts.fallen_line(asset.title)])
    elif tag := verdicts.tag(row):
        against = phrase(
            "That is for {state}, which is tolerable once in {period:,.9g} years or rarer.",
            state=words.in_chance(rule.state),
            period=rule.tolerable_period,
        )
        text.answer(arranged("{tag}.", tag=tag), joined([against, verdicts.firmed_by(row)]))
    if history := words.history(asset, row.p_still_standing):
        text.paragraph(history)
    if steps := plans.next_steps(plan, asset.id):
        text.paragraph(
            plural(
                "What could be done, for its chance of {state} in {count:g} year:",
                "What could be done, for its chance of {state} in {count:g} years:",
                rule.horizon,
                state=words.in_chance(rule.state),
            )
        )
        text.bullets(steps)


def show_doubts(plan: ActionPlan) -> None:
    row = plan.actions.rows.iloc[0]
    shares = sorted(((row[f"share_{name}"], *said) for name, said in _DOUBTS.items()), reverse=True)
    if lines := [
        [doubt, figure(share, ".0%"), cure] for share, doubt, cure in shares if share >= _LEAST_SHARE
    ]:
        text.heading(phrase("What makes the range"))
        text.table([phrase("Doubt"), phrase("Its share"), phrase("What would lessen it")], lines)
