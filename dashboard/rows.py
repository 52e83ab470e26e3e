"""Ranked results as lines of words, for the pages and the report alike."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from stylobate.core.campaigns.plan import MODEL_NAMES
from stylobate.core.language.phrases import (
    SEMICOLON,
    Some,
    Words,
    arranged,
    figure,
    joined,
    phrase,
    sentence,
    term,
)
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.risk.scenario import PRIORITIES, PRIORITIES_IN_TEXT, TAGS, InspectionRule, ScenarioRisk
from stylobate.core.structures.found import FALLEN
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace.portfolios import INSTANT_MODELS
from stylobate.dashboard import theme, verdicts, words
from stylobate.dashboard.figures.places import rank_text

NOT_COVERED = term("a monument's tag", "Not covered")
_PRIORITIES: dict[str, str] = {each: each for each in TAGS}
_UNKNOWN = phrase("Not covered: its risk is unknown, which does not mean safe.")


@dataclass(frozen=True)
class Row:
    """``level`` indexes the colours; ``tag`` says the same in words. A list heads each ``group``."""

    id: str
    name: str
    rank: str
    level: int
    headline: str
    detail: str
    tag: str
    urgent: bool
    group: str = ""


def tag_of(priority: str) -> str:
    """One from a table, which holds plain strings, as words."""
    return _PRIORITIES.get(priority, priority)


def _row(result: Any, portfolio: Portfolio, level: int, headline: str, detail: str, tag: str) -> Row:
    urgent = tag == PRIORITIES[0] or getattr(result, "verdict", "") == verdicts.ABOVE
    name = portfolio.title_of(result.asset_id)
    return Row(result.asset_id, name, rank_text(result.rank), level, headline, detail, tag, urgent)


def details(*parts: str) -> str:
    return sentence(joined(parts, SEMICOLON))


def _ranking_details(row: Any, rule: RankingRule) -> str:
    facts = details(
        words.in_years(words.percent(row.chance, rule), rule.horizon) if row.maf > 0 else "",
        words.rank_span(row),
        importance(row, rule),
        phrase("hazard site {km:.1f} km away", km=row.site_distance_km)
        if row.site_distance_km >= 0.05
        else "",
        _own_model(row),
    )
    return joined([facts and arranged("{facts}.", facts=facts), verdicts.firmed_by(row)])


def importance(row: Any, rule: RankingRule) -> str:
    """Empty unless it counts."""
    return (
        phrase("importance {importance:g}", importance=row.importance)
        if rule.weighted and row.importance != 1
        else ""
    )


def ranking_rows(ranking: pd.DataFrame, rule: RankingRule, portfolio: Portfolio) -> list[Row]:
    rows = []
    for row, level in zip(ranking.itertuples(), theme.period_levels(ranking["return_period"]), strict=True):
        if not pd.isna(row.maf):
            headline = sentence(words.estimate(row, rule))
            rows.append(_row(row, portfolio, level, headline, _ranking_details(row, rule), verdicts.tag(row)))
            continue
        km = "" if pd.isna(row.site_distance_km) else words.rounded(row.site_distance_km)
        nearest = km and phrase("The nearest hazard site is {km} km away.", km=km)
        rows.append(_row(row, portfolio, level, _UNKNOWN, nearest, NOT_COVERED))
    return [_with_finding(row, portfolio) for row in rows]


def _with_finding(row: Row, portfolio: Portfolio) -> Row:
    found = portfolio.found.get(row.id)
    return replace(row, detail=joined([found.words, row.detail])) if found else row


def _own_model(row: Any) -> str:
    return "" if row.model in INSTANT_MODELS else MODEL_NAMES[row.model]


def _chances(row: Any, rule: InspectionRule) -> str:
    chances = {"state": words.in_chance(rule.state), "chance": words.percent(row.probability, rule)}
    if getattr(row, "probability_shift", 0) > row.probability:
        return phrase(
            "Chance of {state}: {chance}; of shifted drums: {shift}",
            shift=words.percent(row.probability_shift, rule),
            **chances,
        )
    return phrase("Chance of {state}: {chance}", **chances)


def inspection_rows(risk: ScenarioRisk, order: pd.DataFrame) -> list[Row]:
    """For some or all of the rows of ``risk.order``."""
    return [_with_finding(row, risk.portfolio) for row in chance_rows(risk, order)]


def chance_rows(risk: ScenarioRisk, order: pd.DataFrame) -> list[Row]:
    """Without what was found."""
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
        spread = words.percent_range(row, risk.rule)
        detail = details(
            spread and phrase("range {range}", range=spread),
            term(
                "'chance of' is understood",
                "{state} {chance}",
                state=words.in_chance(other),
                chance=words.percent(chances[row.asset_id], risk.rule),
            ),
            words.shaking(row.intensity, row.im),
            _own_model(row),
        )
        rows.append(_row(row, risk.portfolio, level, _chances(row, risk.rule), detail, tag_of(row.priority)))
    return rows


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
    if order["probability"].isna().all():
        return phrase("This earthquake's data cover none of the monuments.")
    start = (
        phrase("Go first to {monument}.", monument=risk.portfolio.title_of(order["asset_id"].iloc[0]))
        if order["priority"].isin(PRIORITIES[:3]).any()
        else phrase("No covered monument needs a special visit.")
    )
    return joined([start, tally(order["priority"]), left_out(risk.portfolio)])


def tally(priorities: pd.Series) -> str:
    """A sentence that counts the visits, and the monuments that are not covered."""
    unknown = (priorities == "").sum()
    visits = visits_counted((priorities == priority).sum() for priority in PRIORITIES[:3])
    counted = details(*visits, joined([words.NOT_COVERED, figure(unknown, ",")], ": ") if unknown else "")
    return counted and arranged("{counted}.", counted=counted)


def left_out(portfolio: Portfolio) -> str:
    down = tuple(portfolio.title_of(key) for key, each in portfolio.found.items() if each.outcome == FALLEN)
    names = Words(Some(down, 4, SEMICOLON))
    return phrase("Found fallen, and so left out: {monuments}.", monuments=names) if down else ""
