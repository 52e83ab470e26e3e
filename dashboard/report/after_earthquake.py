"""The report of one earthquake, which is also the teams' sheet."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from stylobate.core.aftershocks.outlook import keep_away
from stylobate.core.defaults import REPORT_PAGES
from stylobate.core.errors import InputError
from stylobate.core.fragility.limit_states import SHIFT_STATES
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import (
    Language,
    figure,
    phrase,
    term,
)
from stylobate.core.risk.scenario import PRIORITIES
from stylobate.core.study.statement import DEMONSTRATION
from stylobate.core.study.study import Aftermath
from stylobate.core.workspace.store import utc_now
from stylobate.dashboard import (
    inspections,
    rows,
    words,
)
from stylobate.dashboard.report.parts import LISTED, asset_page, own_notes, typeset_report
from stylobate.dashboard.report.sheet_map import sheet_map
from stylobate.dashboard.standing import Standing


def _danger(after: Aftermath | Standing, ids: Sequence[str]) -> str:
    """To those who visit these. Shaking that comes without its earthquake gives the distance alone."""
    try:
        return after.outlook.danger(after.outlook.days_until(utc_now()), ids) if ids else ""
    except InputError:
        return keep_away(after.study.assumptions.cordon, list(map(after.portfolio.asset, ids)))


def scenario_report(
    after: Aftermath | Standing,
    pages: int = REPORT_PAGES,
    annex: bool = True,
    language: str | Language | None = None,
) -> bytes:
    """The inspection order after one earthquake, or as it now stands."""
    standing, risk = (after, after.risk) if isinstance(after, Standing) else (None, after)
    portfolio, count = risk.portfolio, max(LISTED, pages)
    is_withdrawn = standing and standing.event.withdrawn
    lines = standing.rows(count) if standing else rows.inspection_rows(risk, risk.listed.head(count))
    several = risk.chance_of_at_least().head(0 if is_withdrawn else 3)
    sources = {each.asset_id: standing.risks.get(each.event.id) for each in standing.owed} if standing else {}

    def page(row: rows.Row) -> dict[str, Any]:
        source = sources.get(row.id) or risk
        index, own = portfolio.index(row.id), source.table[source.table["asset_id"] == row.id]
        chances = [
            [
                words.title_of(r.limit_state),
                words.percent(r.probability, risk.rule),
                words.percent_range(r, risk.rule),
            ]
            for r in own.itertuples()
            if r.limit_state not in SHIFT_STATES
        ]
        table = [[phrase("Limit state"), phrase("Chance"), phrase("Range")], *chances]
        return asset_page(
            row, portfolio.assets[index], source.fragilities[index], table, (), own["intensity"].iloc[0]
        )

    counts = [
        [words.title_of(state), figure(count, ".2f"), *map(words.percent, several[state])]
        for state, count in risk.expected_counts().items()
    ]
    places = standing.places() if standing else inspections.places(risk)
    called = risk.order["asset_id"][risk.order["priority"].isin(PRIORITIES[:3])].tolist()
    content = {
        "title": phrase("Inspection order after an earthquake"),
        "danger": _danger(after, list(sources) if standing else called),
        "summary": standing.summary if standing else rows.inspection_summary(risk),
        "warning": DEMONSTRATION if risk.scenario.demonstration else "",
        "demonstration": risk.scenario.demonstration,
        "basis": risk.basis,
        "rule": risk.rule.description,
        "legend": [phrase("Monuments:"), inspections.legend(places)],
        "page_prefix": "",
        "header": [term("of inspection", "Order"), phrase("Monument"), phrase("Chance"), phrase("Priority")],
        "rows": [vars(row) for row in lines],
        "counts": [
            [
                phrase("Monuments reaching"),
                phrase("Expected number"),
                *(phrase("At least {number}", number=k) for k in several.index),
            ],
            *counts,
        ]
        if len(several)
        else None,
        "pages": [page(row) for row in lines[: pages * annex] if row.headline],
        "notes": own_notes(risk),
        "assumptions": [words.SCENARIO_RANGES],
    }
    if is_withdrawn:
        content["warning"] = inspections.WITHDRAWN
    if standing and len(standing.found):
        header, found = standing.findings()
        content["findings"] = [header, *found]
    scenario = replace(risk.scenario, pga_at=None, epicentre=None) if is_withdrawn else risk.scenario
    drawn = sheet_map(places, scenario, inspections.shaken_area(risk, list(sources)))
    return typeset_report(portfolio, drawn, content, language_of(language))
