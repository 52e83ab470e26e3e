"""An earthquake's order beside what the teams found, for the pages, the report and the exports alike."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from stylobate.core.language.phrases import SEMICOLON, joined, moment, phrase, term
from stylobate.core.risk.assets import APPROXIMATE
from stylobate.core.risk.scenario import PRIORITIES, ScenarioRisk
from stylobate.core.structures.asset import Portfolio
from stylobate.core.workspace.earthquakes import Event
from stylobate.core.workspace.findings import DAMAGE, NOT_REACHED, OUTCOMES, latest
from stylobate.dashboard import rows, theme, words
from stylobate.dashboard.figures.places import Bounds, Place, bounds_of, places_of

_SHAKEN_DEGREES_AT_6 = 0.25
"""About how far an earthquake of M 6 does damage. That doubles with each unit of magnitude."""
_INSPECTED = {OUTCOMES[0]: theme.UNCHANGED, **dict.fromkeys(DAMAGE, theme.CHANGED)}
FOUND = dict(
    zip(
        OUTCOMES,
        (
            term("a finding", "No change"),
            term("a finding", "Shifted"),
            term("a finding", "Damaged"),
            term("a finding", "Fallen"),
            term("a finding", "Not reached"),
        ),
        strict=True,
    )
)
WITHDRAWN = phrase("Its agencies have withdrawn this earthquake. No visit is called for.")


def tally(visits: Sequence[int]) -> str:
    return joined(rows.visits_counted(visits), SEMICOLON) or term("of an earthquake", "no visit")


def standing(event: Event) -> str:
    return term("of an earthquake", "withdrawn") if event.withdrawn else tally(event.revisions[-1].visits)


def cautions(risk: ScenarioRisk) -> list[str]:
    """Without those on how the portfolio was read and measured, which do not bear on whom to send."""
    own = (note for note in risk.notes if note not in risk.portfolio.notes)
    return words.named((note for note in own if note.kind != APPROXIMATE.kind), risk.portfolio)


def left_to_visit(risk: ScenarioRisk, found: pd.DataFrame) -> pd.DataFrame:
    """The rows of the order that call for a visit or are not covered, and that no team has yet seen."""
    order, seen = risk.order, found["asset_id"][found["finding"] != NOT_REACHED]
    return order[(order["priority"] != PRIORITIES[3]) & ~order["asset_id"].isin(seen)]


def remaining_rows(risk: ScenarioRisk, found: pd.DataFrame) -> list[rows.Row]:
    tried = set(found["asset_id"])
    return [
        replace(row, detail=joined([phrase("Not reached so far."), row.detail])) if row.id in tried else row
        for row in rows.inspection_rows(risk, left_to_visit(risk, found))
    ]


def places(risk: ScenarioRisk, found: pd.DataFrame | None = None) -> list[Place]:
    """In the order, but the inspected last, in the colour of what was found."""
    order = risk.order
    seen = {} if found is None else latest(found)["finding"].to_dict()
    levels = [
        _INSPECTED.get(seen.get(key, ""), level)
        for key, level in zip(order["asset_id"], theme.priority_levels(order["priority"]), strict=True)
    ]
    return sorted(places_of(order, risk.portfolio, levels), key=lambda place: place[5] > theme.NOT_COVERED)


def shaken_area(risk: ScenarioRisk) -> Bounds:
    """The epicentre's surroundings and the monuments that call for a visit, or else the first in reach."""
    order, portfolio = risk.listed, risk.portfolio
    called = order[order["priority"].isin(PRIORITIES[:3])]
    epicentre = risk.scenario.epicentre
    ids = (called if len(called) else order.head(1 if epicentre else 8))["asset_id"].tolist()
    points = [
        (each.lon, each.lat) for each in map(portfolio.asset, ids or ([] if epicentre else portfolio.ids))
    ]
    if epicentre:
        reach = _SHAKEN_DEGREES_AT_6 * 2 ** ((risk.scenario.magnitude or 6) - 6)
        points += [(epicentre[0] + side * reach, epicentre[1] + side * reach) for side in (-1, 1)]
    return bounds_of(points)


def summary(risk: ScenarioRisk, found: pd.DataFrame) -> str:
    if found.empty:
        return rows.inspection_summary(risk)
    left, last = left_to_visit(risk, found), latest(found)["finding"]
    start = phrase("Every visit that was called for is done.")
    if len(left):
        start = phrase("Go next to {monument}.", monument=risk.portfolio.title_of(left["asset_id"].iloc[0]))
    seen, changed = (last != NOT_REACHED).sum(), last.isin(DAMAGE).sum()
    counts = phrase(
        "{left:,} left; {seen:,} inspected, {changed:,} of them changed.",
        left=len(left),
        seen=seen,
        changed=changed,
    )
    return joined([start, counts])


def findings_table(found: pd.DataFrame, portfolio: Portfolio) -> tuple[list[str], list[list[str]]]:
    """A header, and a line for each finding, the latest first."""
    lines = [
        [
            portfolio.title_of(r.asset_id),
            FOUND[r.finding],
            moment(datetime.datetime.fromisoformat(r.time)),
            r.inspector,
            r.note,
        ]
        for r in found[::-1].itertuples()
    ]
    return [
        phrase("Monument"),
        phrase("Found"),
        phrase("When"),
        term("who inspected it", "By"),
        phrase("Note"),
    ], lines


def with_findings(risk: ScenarioRisk, found: pd.DataFrame) -> pd.DataFrame:
    """A row per asset of the order, or one for each of its findings."""
    table = risk.order.merge(
        found.drop(columns="earthquake").rename(columns={"time": "inspected"}), "outer", "asset_id"
    )
    table["name"] = table["asset_id"].map(dict(zip(risk.portfolio.ids, risk.portfolio.names, strict=True)))
    return table.sort_values(["rank", "inspected"], ignore_index=True)
