"""Ranked results as lines of words, for the pages and the report alike."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stylobate.core.errors import some_of
from stylobate.core.risk.priorities import NO_VERDICT, VERDICTS, RankingRule
from stylobate.core.risk.scenario import PRIORITIES, ScenarioRisk
from stylobate.core.workspace.workspace import INSTANT_MODELS
from stylobate.dashboard import theme, words
from stylobate.dashboard.figures.places import rank_text

_UNKNOWN = "Not covered: its risk is unknown, which does not mean safe."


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


def _row(result: Any, level: int, headline: str, detail: str, tag: str) -> Row:
    urgent = tag in (VERDICTS[0], PRIORITIES[0])
    return Row(result.asset_id, result.name, rank_text(result.rank), level, headline, detail, tag, urgent)


def _sentence(*parts: str) -> str:
    joined = "; ".join(filter(None, parts))
    return joined[:1].upper() + joined[1:]


def ranking_rows(ranking: pd.DataFrame, rule: RankingRule) -> list[Row]:
    rows = []
    for row, level in zip(ranking.itertuples(), theme.period_levels(ranking["return_period"]), strict=True):
        if pd.isna(row.maf):
            nearest = (
                ""
                if pd.isna(row.site_distance_km)
                else f"The nearest hazard site is {words.rounded(row.site_distance_km)} km away."
            )
            rows.append(_row(row, level, _UNKNOWN, nearest, "Not covered"))
            continue
        above = "" if pd.isna(row.p_above_tolerable) else words.rough_percent(row.p_above_tolerable)
        details = [
            above and f"{above} chance of being above the tolerable risk",
            f"{words.chance_within(row.chance)} in {rule.horizon:g} years" if row.maf > 0 else "",
            words.rank_span(row),
            f"importance {row.importance:g}" if rule.weighted and row.importance != 1 else "",
            f"hazard site {row.site_distance_km:.1f} km away" if row.site_distance_km >= 0.05 else "",
            _own_model(row),
        ]
        tag = "" if row.verdict == NO_VERDICT else row.verdict
        rows.append(_row(row, level, _sentence(words.estimate(row)), _sentence(*details), tag))
    return rows


def _own_model(row: Any) -> str:
    return "" if row.model in INSTANT_MODELS else words.MODEL_TITLES[row.model].lower()


def inspection_rows(risk: ScenarioRisk, order: pd.DataFrame) -> list[Row]:
    """For some or all of the rows of ``risk.order``."""
    state, rows = words.title_of(risk.rule.state).lower(), []
    other = "near_collapse" if risk.rule.state != "near_collapse" else "significant_damage"
    chances = risk.table[risk.table["limit_state"] == other].set_index("asset_id")["probability"]
    for row, level in zip(order.itertuples(), theme.priority_levels(order["priority"]), strict=True):
        if pd.isna(row.probability):
            rows.append(_row(row, level, _UNKNOWN, "Judge it from its neighbours.", "Not covered"))
            continue
        spread = words.percent_range(row.probability_low, row.probability_high)
        detail = _sentence(
            spread and f"range {spread}",
            f"{words.title_of(other).lower()} {words.percent(chances[row.asset_id])}",
            words.shaking(row.intensity, row.im),
            _own_model(row),
        )
        headline = f"Chance of {state}: {words.percent(row.probability)}"
        if getattr(row, "probability_shift", 0) > row.probability:
            headline += f"; of shifted drums: {words.percent(row.probability_shift)}"
        rows.append(_row(row, level, headline, detail, row.priority))
    return rows


def ranking_summary(ranking: pd.DataFrame, rule: RankingRule, fallen: Collection[str] = ()) -> str:
    """Which comes first, how sure that is, and how many are above the tolerable risk.

    ``fallen`` are the ids of those that were found so.
    """
    down = ranking["name"][ranking["asset_id"].isin(fallen)]
    said = f"Found fallen, and ranked as they stood until an engineer has reviewed them: {some_of(down, 4)}."
    return f"{said}\n" * bool(len(down)) + _first_and_tally(ranking, rule)


def _first_and_tally(ranking: pd.DataFrame, rule: RankingRule) -> str:
    covered = ranking[ranking["maf"].notna()]
    if covered.empty:
        return "The hazard covers none of these monuments, so their risk is unknown."
    first, counts = covered.iloc[0], ranking["verdict"].value_counts()
    lines = [f"{first['name']} comes first: {words.title_of(rule.state).lower()} {words.estimate(first)}."]
    if len(covered) > 1:
        rival = covered.iloc[1:].nlargest(1, "p_first").iloc[0]
        other = (
            f", against {words.rough_percent(rival.p_first)} for {rival['name']}"
            if rival.p_first >= 0.05
            else ""
        )
        lines.append(f"The chance that it truly is first is {words.rough_percent(first.p_first)}{other}.")
    if first.verdict == NO_VERDICT:
        return " ".join(lines)
    unknown = len(ranking) - len(covered)
    tally = [
        f"{counts.get(VERDICTS[0], 0):,} surely above the tolerable risk",
        f"{counts[VERDICTS[1]]:,} too close to call" if VERDICTS[1] in counts else "",
        f"{unknown:,} not covered" if unknown else "",
    ]
    return (
        f"{' '.join(lines)}\nOf {words.counted(len(ranking), 'monument')}: {', '.join(filter(None, tally))}."
    )


def inspection_summary(risk: ScenarioRisk) -> str:
    order = risk.listed
    if order.empty:
        return "No monument lies within this earthquake's reach."
    counts, unknown = order["priority"].value_counts(), order["probability"].isna().sum()
    if unknown == len(order):
        return "This earthquake's data cover none of the monuments."
    tally = [f"{priority.lower()}: {counts[priority]:,}" for priority in PRIORITIES[:3] if priority in counts]
    start = f"Go first to {order['name'].iloc[0]}." if tally else "No covered monument needs a special visit."
    rest = _sentence(*tally, (f"not covered: {unknown:,}" if unknown else ""))
    return f"{start} {rest}." if rest else start
