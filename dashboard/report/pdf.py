"""The report's content, long-term or for one earthquake."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from stylobate.core.aftershocks.outlook import keep_away
from stylobate.core.defaults import REPORT_PAGES
from stylobate.core.errors import InputError
from stylobate.core.fragility.limit_states import SHIFT_STATES
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import (
    Language,
    arranged,
    continued,
    figure,
    joined,
    phrase,
    plural,
    sentence,
    term,
)
from stylobate.core.planning.action_plan import ActionPlan
from stylobate.core.risk.priorities import Ranking, RankingRule
from stylobate.core.risk.scenario import PRIORITIES
from stylobate.core.structures.found import DAMAGE, OUTCOMES
from stylobate.core.study.explanation import explanations
from stylobate.core.study.hinges import hinges_of, likeliest_to_move
from stylobate.core.study.since import Changes
from stylobate.core.study.statement import DEMONSTRATION
from stylobate.core.study.study import Aftermath
from stylobate.core.workspace.frozen import Frozen
from stylobate.core.workspace.store import utc_now
from stylobate.dashboard import (
    differences,
    explaining,
    inspections,
    looks,
    plans,
    rows,
    theme,
    verdicts,
    words,
)
from stylobate.dashboard.figures.places import places_of
from stylobate.dashboard.report.parts import ASSUMPTIONS, LISTED, asset_page, own_notes, typeset_report
from stylobate.dashboard.report.sheet_map import sheet_map
from stylobate.dashboard.standing import Standing
from stylobate.dashboard.steps import cost_of, enquiry_rows, work_rows

_BRIEF, _NAMED, _EXAMINED = 30, 3, 100
_BRIEF_MAP_MM = 84.0


def _brief(ranking: pd.DataFrame, lines: Sequence[rows.Row], rule: RankingRule) -> list[dict[str, Any]]:
    """The first page's rows, of one line each."""
    return [
        {
            **vars(line),
            "weight": joined(
                [
                    rows.importance(row, rule),
                    continued(OUTCOMES[row.found]) if row.found in DAMAGE[:2] else "",
                ],
                ", ",
            ),
            "cells": [
                words.once_in(row.return_period, rule, roughly=False),
                words.span(*ends) if (ends := words.period_ends(row, rule)) else "",
            ],
        }
        for row, line in zip(ranking.head(_BRIEF).itertuples(), lines, strict=False)
    ]


def _plan_page(plan: ActionPlan) -> dict[str, Any]:
    works, asked, risk = plans.proposed(plan), plans.questions(plan), plan.actions.risk
    questioned = len(
        risk.doubts.keys()
        | {key for key, each in zip(risk.portfolio.ids, risk.fragilities, strict=True) if each.notes}
    )
    more = plural(
        "Cautions apply to {count:,} monument: the annex or the dashboard has them.",
        "Cautions apply to {count:,} monuments: the annex or the dashboard has them.",
        questioned,
    )
    return {
        "lead": plans.lead(plan),
        "summary": joined([looks.route(plan, _BRIEF), plans.summary(plan)], "\n"),
        "works": [
            {**vars(row), "cost": cost_of(plan, step)}
            for row, step in zip(
                work_rows(plan, works if plan.budget is not None else works.head(LISTED)),
                works.itertuples(),
                strict=False,
            )
        ],
        "enquiries": [vars(row) for row in enquiry_rows(plan, asked.head(_BRIEF))],
        "title": phrase("Works") if plan.budget is None else phrase("Works that the budget buys"),
        "counts": [len(works), len(asked)],
        "signed": len(works) if plan.budget is not None else min(len(works), _BRIEF),
        "cautions": plans.cautions(plan),
        "basis": joined(
            [plans.METHOD, *words.provenance(risk)[1:], more if questioned else "", ASSUMPTIONS[-1]]
        ),
    }


def _changes_page(changes: Changes | InputError) -> dict[str, Any]:
    if isinstance(changes, InputError):
        return {"title": differences.TITLE, "summary": sentence(changes.message), "table": [[]], "basis": ""}
    return {
        "title": differences.TITLE,
        "summary": joined([changes.frozen.words, *differences.summary(changes)], "\n"),
        "table": differences.listed(changes, _BRIEF),
        "count": len(differences.changed(changes)),
        "basis": joined([differences.MEANING, changes.assumptions]),
    }


def long_term_report(
    plan: ActionPlan,
    pages: int = REPORT_PAGES,
    annex: bool = True,
    language: str | Language | None = None,
    changes: Changes | InputError | None = None,
    sealed: Frozen | None = None,
) -> bytes:
    """Two pages to sign, the ranking and the plan; and an ``annex`` with a page for ``pages`` assets.

    ``language`` is a code, such as "el"; by default it is in English. Any ``changes`` have a page, and
    the report of an assessment that is being ``sealed`` carries its fingerprint.
    """
    risk, rule, portfolio = plan.actions.risk, plan.actions.rule, plan.portfolio
    ranking = plan.actions.rows.sort_values("rank", kind="stable", ignore_index=True)
    lines = rows.ranking_rows(ranking.head(max(LISTED, pages)), rule, portfolio)

    ranked, paged = Ranking(risk, rule, ranking), [row.id for row in lines[: pages * annex]]
    examined = likeliest_to_move(ranked, _BRIEF, _EXAMINED)
    hinges = hinges_of(ranked, [*examined, *paged])
    explained = explanations(risk, rule, paged, rule.state, hinges)
    hinging = explaining.to_sign(
        ranked, [each for each in hinges if each.asset_id in examined], len(examined)
    )

    def page(row: rows.Row) -> dict[str, Any]:
        index = portfolio.index(row.id)
        rates = [
            [
                words.title_of(r.Index),
                words.once_in(r.return_period, rule),
                words.period_range(r, rule),
                words.in_50_years(r, rule),
            ]
            for r in risk.of_asset(row.id).itertuples()
        ]
        table = [[phrase("Limit state"), phrase("How often"), phrase("Range"), phrase("In 50 years")], *rates]
        asset, falls = portfolio.assets[index], risk.of_asset(row.id).loc[rule.state]
        page = asset_page(row, asset, risk.fragilities[index], table, risk.doubts.get(row.id, ()))
        if history := words.history(asset, falls.p_still_standing):
            page["facts"].append([phrase("History"), history])
        if steps := plans.next_steps(plan, row.id):
            page["facts"].append([phrase("To do"), joined(steps)])
        if own := explained.get(row.id):
            page["facts"].append([explaining.HINGES, joined(explaining.hinge_lines(own))])
            page["sum"] = {
                "table": explaining.sum_table(own),
                "total": explaining.total(own),
                "inputs": explaining.inputs_table(own),
                "grounds": joined(explaining.grounds(own)),
            }
        return page

    content = {
        "title": phrase("Long-term seismic risk"),
        "summary": joined(verdicts.summary(ranking, rule, portfolio, _NAMED), "\n"),
        "warning": DEMONSTRATION if risk.hazard.demonstration else "",
        "demonstration": risk.hazard.demonstration,
        "basis": risk.basis,
        "rule": joined([rule.description, "" if risk.hazard.demonstration else verdicts.MEANING]),
        "legend": [words.period_legend(rule.state), theme.PERIOD_LEGEND],
        "header": [phrase("Rank"), phrase("Monument"), words.title_of(rule.state), phrase("Verdict")],
        "rows": [vars(row) for row in lines],
        "counts": None,
        "page_prefix": arranged("{state}: ", state=words.title_of(rule.state)),
        "pages": [page(row) for row in lines[: pages * annex]],
        "annex": annex,
        "brief": _brief(ranking, lines, rule),
        "plan": _plan_page(plan),
        "hinges": hinging,
        "changes": changes and _changes_page(changes),
        "sealed": sealed.words if sealed else "",
        "notes": own_notes(risk),
        "assumptions": [
            *words.provenance(risk)[1:],
            phrase(
                "A monument 'could rank' anywhere within 90% of its ranks over draws of the doubts, which "
                "monuments share."
            ),
        ],
    }
    places = places_of(ranking, portfolio, theme.period_levels(ranking["return_period"]))
    return typeset_report(portfolio, sheet_map(places, height=_BRIEF_MAP_MM), content, language_of(language))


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
