"""Verdicts in words: one monument's, and what those of a portfolio come to."""

from typing import Any

import pandas as pd

from stylobate.core.language.phrases import SEMICOLON, Some, Words, joined, phrase, plural, term
from stylobate.core.risk.priorities import REVIEW, VERDICTS, RankingRule
from stylobate.core.risk.verdicts import SCIENCE
from stylobate.core.structures import works
from stylobate.core.structures.found import FALLEN, FOUND_FALLEN
from stylobate.core.structures.portfolio import Portfolio
from stylobate.dashboard import words

ABOVE, WITHIN = VERDICTS
_TAGS = {
    (ABOVE, True): term("a verdict", "Above tolerable risk, firm"),
    (ABOVE, False): term("a verdict", "Above tolerable risk, provisional"),
    (WITHIN, True): term("a verdict", "Within tolerable risk, firm"),
    (WITHIN, False): term("a verdict", "Within tolerable risk, provisional"),
}
_FIRMED_BY = {
    works.INSPECT: phrase("A look at its lean and its base would do most to firm the verdict."),
    works.GROUND: phrase("Knowing its ground better would do most to firm the verdict."),
    works.SURVEY: phrase("A survey would do most to firm the verdict."),
    works.CAMPAIGN: phrase("A simulation in 3D would do most to firm the verdict."),
    works.SITE_STUDY: phrase("A seismologist's study of the site would do most to firm the verdict."),
    REVIEW: phrase("The estimate leaves out that damage, until an engineer has described it."),
    SCIENCE: phrase("Only better hazard science can firm the verdict."),
}
MEANING = phrase(
    "A verdict sets the estimate against the tolerable risk. It is firm if the whole range agrees, and else "
    "provisional: it may change as more is known."
)
NAMED = 12


def tag(row: Any) -> str:
    """For a row of a ranking or of a plan. Empty where there is no verdict."""
    if row.verdict == FOUND_FALLEN:
        return FOUND_FALLEN
    return _TAGS[row.verdict, bool(row.firm)] if row.verdict in VERDICTS else ""


def firmed_by(row: Any) -> str:
    """Empty unless its verdict is provisional."""
    return _FIRMED_BY.get(row.firmed_by, "")


def _titles(rows: pd.DataFrame, portfolio: Portfolio, shown: int) -> str:
    """Parted by semicolons, as a name often has a comma."""
    return Words(Some(tuple(map(portfolio.title_of, rows["asset_id"])), shown, SEMICOLON))


def _above(
    judged: pd.DataFrame, total: int, rule: RankingRule, portfolio: Portfolio, named: int
) -> list[str]:
    above = judged[judged["verdict"] == ABOVE]
    firm, provisional = above[above["firm"]], above[~above["firm"]]
    return [
        plural(
            "Above the tolerable risk ({state} more often than once in {period:,.9g} years): {above:,} of "
            "{count:,} monument.",
            "Above the tolerable risk ({state} more often than once in {period:,.9g} years): {above:,} of "
            "{count:,} monuments.",
            total,
            state=words.in_chance(rule.state),
            period=rule.tolerable_period,
            above=len(above),
        ),
        phrase("Firm ({number:,}): {monuments}.", number=len(firm), monuments=_titles(firm, portfolio, named))
        if len(firm)
        else "",
        phrase(
            "Provisional, so the verdict may change ({number:,}): {monuments}.",
            number=len(provisional),
            monuments=_titles(provisional, portfolio, named),
        )
        if len(provisional)
        else "",
    ]


def _rest(ranking: pd.DataFrame) -> str:
    firm, unknown = ranking["firm"][ranking["verdict"] == WITHIN], ranking["maf"].isna().sum()
    within = phrase(
        "Within the tolerable risk: {number:,}, of which {provisional:,} provisional.",
        number=len(firm),
        provisional=len(firm) - firm.sum(),
    )
    return joined(
        [
            within if len(firm) else "",
            phrase("Not covered, so the risk is unknown: {number:,}.", number=unknown) if unknown else "",
        ]
    )


def fallen_line(monuments: str) -> str:
    return phrase(
        "Found fallen, and ranked as they stood until an engineer has reviewed them: {monuments}.",
        monuments=monuments,
    )


def summary(
    ranking: pd.DataFrame,
    rule: RankingRule,
    portfolio: Portfolio,
    named: int = NAMED,
) -> list[str]:
    """Lines that say how many are above the tolerable risk, and name up to ``named`` of each kind."""
    down, damaged = ranking[ranking["found"] == FALLEN], ranking[~ranking["found"].isin(["", FALLEN])]
    covered = ranking[ranking["maf"].notna()].drop(down.index, errors="ignore")
    if len(down) == len(ranking):
        lines = []
    elif covered.empty:
        lines = [phrase("The hazard covers none of these monuments, so their risk is unknown.")]
    elif (first := next(covered.itertuples())).verdict in VERDICTS:
        lines = [*_above(covered, len(ranking), rule, portfolio, named), _rest(ranking)]
    else:
        lines = [
            phrase(
                "{monument} comes first: {state} {estimate}.",
                monument=portfolio.title_of(first.asset_id),
                state=words.in_chance(rule.state),
                estimate=words.estimate(first, rule),
            )
        ]
    if len(down):
        lines.append(fallen_line(_titles(down, portfolio, 4)))
    if len(damaged):
        lines.append(
            phrase(
                "Found shifted or damaged, so the risk may be higher than is shown: {monuments}.",
                monuments=_titles(damaged, portfolio, 4),
            )
        )
    return [line for line in lines if line]
