"""Ranked results as lines of words, for the pages and the report alike."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stylobate.core.campaigns.plan import MODEL_NAMES
from stylobate.core.errors import some_of
from stylobate.core.language.phrases import (
    SEMICOLON,
    arranged,
    figure,
    joined,
    phrase,
    plural,
    sentence,
    term,
)
from stylobate.core.risk.priorities import NO_VERDICT, VERDICTS, RankingRule
from stylobate.core.risk.scenario import PRIORITIES, PRIORITIES_IN_TEXT, ScenarioRisk
from stylobate.core.structures.asset import Portfolio
from stylobate.core.workspace.workspace import INSTANT_MODELS
from stylobate.dashboard import theme, words
from stylobate.dashboard.figures.places import rank_text

NOT_COVERED = term("a monument's tag", "Not covered")
_TAGS: dict[str, str] = {tag: tag for tag in (*VERDICTS, *PRIORITIES, NOT_COVERED)} | {NO_VERDICT: ""}
_UNKNOWN = phrase("Not covered: its risk is unknown, which does not mean safe.")


@dataclass(frozen=True)
class Row:
    """``level`` indexes the colours; ``tag`` says the same in words."""

    id: str
    name: str
    rank: str
    level: int
    headline: str
    detail: str
    tag: str
    urgent: bool


def tag_of(value: str) -> str:
    """A verdict or a priority from a table, which holds plain strings, as words. No verdict has no tag."""
    return _TAGS.get(value, value)


def _name(result: Any, portfolio: Portfolio | None) -> str:
    return portfolio.title_of(result.asset_id) if portfolio else str(result.name)


def _row(result: Any, portfolio: Portfolio | None, level: int, headline: str, detail: str, tag: str) -> Row:
    urgent, name = tag in (VERDICTS[0], PRIORITIES[0]), _name(result, portfolio)
    return Row(result.asset_id, name, rank_text(result.rank), level, headline, detail, tag_of(tag), urgent)


def details(*parts: str) -> str:
    return sentence(joined(parts, SEMICOLON))


def _ranking_details(row: Any, rule: RankingRule) -> str:
    above = "" if pd.isna(row.p_above_tolerable) else words.rough_percent(row.p_above_tolerable)
    return details(
        above and phrase("{chance} chance of being above the tolerable risk", chance=above),
        words.in_years(row.chance, rule.horizon) if row.maf > 0 else "",
        words.rank_span(row),
        importance(row, rule),
        phrase("hazard site {km:.1f} km away", km=row.site_distance_km)
        if row.site_distance_km >= 0.05
        else "",
        _own_model(row),
    )


def importance(row: Any, rule: RankingRule) -> str:
    """Empty unless it counts."""
    return (
        phrase("importance {importance:g}", importance=row.importance)
        if rule.weighted and row.importance != 1
        else ""
    )


def ranking_rows(ranking: pd.DataFrame, rule: RankingRule, portfolio: Portfolio | None = None) -> list[Row]:
    """Given the ``portfolio``, each monument has its local name in its own country's language."""
    rows = []
    for row, level in zip(ranking.itertuples(), theme.period_levels(ranking["return_period"]), strict=True):
        if not pd.isna(row.maf):
            headline = sentence(words.estimate(row))
            rows.append(_row(row, portfolio, level, headline, _ranking_details(row, rule), row.verdict))
            continue
        km = "" if pd.isna(row.site_distance_km) else words.rounded(row.site_distance_km)
        nearest = km and phrase("The nearest hazard site is {km} km away.", km=km)
        rows.append(_row(row, portfolio, level, _UNKNOWN, nearest, NOT_COVERED))
    return rows


def _own_model(row: Any) -> str:
    return "" if row.model in INSTANT_MODELS else MODEL_NAMES[row.model]


def _chances(row: Any, state: str) -> str:
    chances = {"state": words.in_chance(state), "chance": words.percent(row.probability)}
    if getattr(row, "probability_shift", 0) > row.probability:
        return phrase(
            "Chance of {state}: {chance}; of shifted drums: {shift}",
            shift=words.percent(row.probability_shift),
            **chances,
        )
    return phrase("Chance of {state}: {chance}", **chances)


def inspection_rows(risk: ScenarioRisk, order: pd.DataFrame) -> list[Row]:
    """For some or all of the rows of ``risk.order``."""
    rows = []
    other = "near_collapse" if risk.rule.state != "near_collapse" else "significant_damage"
    chances = risk.table[risk.table["limit_state"] == other].set_index("asset_id")["probability"]
    for row, level in zip(order.itertuples(), theme.priority_levels(order["priority"]), strict=True):
        if pd.isna(row.probability):
            rows.append(
                _row(
                    row, risk.portfolio, level, _UNKNOWN, phrase("Judge it from its neighbours."), NOT_COVERED
                )
            )
            continue
        spread = words.percent_range(row.probability_low, row.probability_high)
        detail = details(
            spread and phrase("range {range}", range=spread),
            term(
                "'chance of' is understood",
                "{state} {chance}",
                state=words.in_chance(other),
                chance=words.percent(chances[row.asset_id]),
            ),
            words.shaking(row.intensity, row.im),
            _own_model(row),
        )
        rows.append(_row(row, risk.portfolio, level, _chances(row, risk.rule.state), detail, row.priority))
    return rows


def ranking_summary(
    ranking: pd.DataFrame, rule: RankingRule, fallen: Collection[str] = (), portfolio: Portfolio | None = None
) -> str:
    """Which comes first, how sure that is, and how many are above the tolerable risk.

    ``fallen`` are the ids of those that were found so.
    """
    down = [_name(row, portfolio) for row in ranking[ranking["asset_id"].isin(fallen)].itertuples()]
    said = phrase(
        "Found fallen, and ranked as they stood until an engineer has reviewed them: {monuments}.",
        monuments=some_of(down, 4),
    )
    covered = ranking[ranking["maf"].notna()]
    if covered.empty:
        lines = [phrase("The hazard covers none of these monuments, so their risk is unknown."), ""]
    else:
        lines = [
            _first(covered, rule, portfolio),
            "" if covered["verdict"].iloc[0] == NO_VERDICT else _tally(ranking),
        ]
    return joined([said if down else "", *lines], "\n")


def _first(covered: pd.DataFrame, rule: RankingRule, portfolio: Portfolio | None) -> str:
    first = next(covered.itertuples())
    lead = phrase(
        "{monument} comes first: {state} {estimate}.",
        monument=_name(first, portfolio),
        state=words.in_chance(rule.state),
        estimate=words.estimate(first),
    )
    if len(covered) == 1:
        return lead
    rival = next(covered.iloc[1:].nlargest(1, "p_first").itertuples())
    chance = words.rough_percent(first.p_first)
    if rival.p_first < 0.05:
        return joined([lead, phrase("The chance that it truly is first is {chance}.", chance=chance)])
    against = phrase(
        "The chance that it truly is first is {chance}, against {other_chance} for {other}.",
        chance=chance,
        other_chance=words.rough_percent(rival.p_first),
        other=_name(rival, portfolio),
    )
    return joined([lead, against])


def _tally(ranking: pd.DataFrame) -> str:
    above, close = ((ranking["verdict"] == verdict).sum() for verdict in VERDICTS[:2])
    unknown = ranking["maf"].isna().sum()
    counts = [
        plural(
            "{count:,} surely above the tolerable risk", "{count:,} surely above the tolerable risk", above
        ),
        plural("{count:,} too close to call", "{count:,} too close to call", close) if close else "",
        plural("{count:,} not covered", "{count:,} not covered", unknown) if unknown else "",
    ]
    return plural(
        "Of {count:,} monument: {verdicts}.",
        "Of {count:,} monuments: {verdicts}.",
        len(ranking),
        verdicts=joined(counts, ", "),
    )


def visits_counted(counts: Iterable[int]) -> list[str]:
    """For the number of each priority that asks for a visit."""
    return [
        arranged("{priority}: {number:,}", priority=priority, number=count)
        for priority, count in zip(PRIORITIES_IN_TEXT, counts, strict=False)
        if count
    ]


def inspection_summary(risk: ScenarioRisk) -> str:
    order = risk.listed
    if order.empty:
        return phrase("No monument lies within this earthquake's reach.")
    unknown = order["probability"].isna().sum()
    if unknown == len(order):
        return phrase("This earthquake's data cover none of the monuments.")
    tally = visits_counted((order["priority"] == priority).sum() for priority in PRIORITIES[:3])
    first = risk.portfolio.title_of(order["asset_id"].iloc[0])
    start = (
        phrase("Go first to {monument}.", monument=first)
        if tally
        else phrase("No covered monument needs a special visit.")
    )
    rest = details(*tally, joined([words.NOT_COVERED, figure(unknown, ",")], ": ") if unknown else "")
    return arranged("{start} {rest}.", start=start, rest=rest) if rest else start
