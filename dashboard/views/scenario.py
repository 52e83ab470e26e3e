"""What would this earthquake do, or what did it do?"""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from stylobate.core.errors import InputError, one_line
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.language.phrases import arranged, figure, joined, phrase, term
from stylobate.core.risk.scenario import InspectionRule, ScenarioRisk
from stylobate.core.study.study import Aftermath, Study
from stylobate.core.workspace import earthquakes
from stylobate.core.workspace.store import utc_now
from stylobate.dashboard import inspections, rows, theme, words
from stylobate.dashboard.figures import curves
from stylobate.dashboard.figures.places import (
    SHAKING_LEGEND,
    Place,
    rank_text,
    shaking_overlay,
)
from stylobate.dashboard.report.pdf import scenario_report
from stylobate.dashboard.views import days_after
from stylobate.dashboard.views.scenario_sources import SOURCES, Stated
from stylobate.dashboard.widgets import choices, condition, downloads, models, text, visit
from stylobate.dashboard.widgets.forms import Form
from stylobate.dashboard.widgets.map import LISTED, Overlay, legend, show_map, show_ranking
from stylobate.dashboard.widgets.speech import label, say, spoken
from stylobate.dashboard.widgets.study import STATES, bar

_THRESHOLDS = {
    "now": phrase("Inspect now from, %"),
    "within_days": phrase("Within days from, %"),
    "when_possible": phrase("When possible from, %"),
}


def _rule(study: Study) -> InspectionRule:
    usual = study.assumptions.inspection
    with st.popover(label("Priority rule")):
        state = choices.select(phrase("Order by the chance of"), "inspect", STATES, usual.state)
        chances = {
            name: choices.number(title, name, 100 * getattr(usual, name), (0.01, 100), 1) / 100
            for name, title in _THRESHOLDS.items()
        }
        shifts = choices.switch(
            phrase("Count shifted drums too, where the fragility has them"), "shifts", usual.shifts
        )
    return InspectionRule(state=state, shifts=shifts, **chances)


def _assess(slot: str, study: Study, scenario: Scenario) -> Aftermath:
    key = study.portfolio, study.fragilities, study.assumptions, study.saved.log, scenario
    return visit.memo(slot, key, lambda: study.after(scenario))


def _overlay(scenario: Scenario, stated: Stated, places: list[Place]) -> Overlay:
    marks = (
        [("station", lon, lat) for lon, lat in zip(stated.stations.lon, stated.stations.lat, strict=True)]
        if stated.stations
        else []
    )
    marks += [("star", *scenario.epicentre)] if scenario.epicentre else []
    legends, shaking = [legend(phrase("Monuments:"), inspections.legend(places))], None
    if (pga_at := scenario.pga_at) and (centre := scenario.epicentre):
        shaking = visit.memo("shaking", scenario, lambda: shaking_overlay(pga_at, centre))
        legends.append(legend(phrase("Median shaking (PGA), from g:"), SHAKING_LEGEND, theme.SHAKING))
    signs = joined([phrase("★ epicentre"), phrase("▲ station") if stated.stations else ""], "  ")
    return Overlay(marks, shaking, [*legends, *([(signs, [])] if marks else [])])


def _map_and_order(risk: ScenarioRisk, stated: Stated, picking: bool) -> None:
    order, scenario = risk.listed, risk.scenario
    left, right = st.container(key="list-first").columns([6, 5])
    with right:  # First, as it is the answer.
        opened = show_ranking(
            "order", phrase("Inspection order"), rows.inspection_rows(risk, order.head(LISTED)), 450
        )
        hint = phrase("Click the map to move the epicentre; its shaking is for rock.") if picking else ""
        text.small(joined([risk.rule.description, words.first_listed(LISTED, len(order)), hint]))
    with left:
        click = show_map(
            "scenario-map",
            places := inspections.places(risk),
            inspections.shaken_area(risk),
            f"{risk.portfolio.name} {stated.subject}",
            _overlay(scenario, stated, places),
            picking,
            450,
        )
    if click.place and picking:
        choices.put(lon=click.place[0], lat=click.place[1])
        st.rerun()
    if (asset_id := click.asset_id or opened) in risk.portfolio.positions:
        visit.go("asset", asset=asset_id)


def _how_many(risk: ScenarioRisk) -> None:
    text.heading(phrase("How many monuments"))
    chances = visit.memo("at-least", risk, risk.chance_of_at_least)
    if chances.empty:
        return
    left, right = st.columns(2)
    with left:
        lines = [
            [
                words.title_of(state),
                figure(count, ".2g" if count < 10 else ",.0f"),
                *(words.percent(chances[state][k]) for k in chances.index[:2]),
            ]
            for state, count in risk.expected_counts().items()
        ]
        text.table(
            [
                phrase("Reaching, or worse"),
                phrase("Expected number"),
                *(phrase("At least {number}", number=k) for k in chances.index[:2]),
            ],
            lines,
        )
        text.small(
            phrase(
                "Of the {number:,} that are covered. Neighbours tend to be shaken alike, and these chances "
                "allow for it.",
                number=len(chances),
            )
        )
    with right:
        reach = max(int((chances.max(axis=1) > 0.002).sum()) + 1, 3)
        models.chart(curves.at_least_curves(dict(chances.head(reach).items()), spoken()), "at-least")


def _comparison(study: Study, risk: ScenarioRisk) -> None:
    portfolio, scenario = st.session_state.get("kept-scenario", (None, None))
    if portfolio is not study.portfolio or scenario is None:
        return
    kept = _assess("kept-risk", study, scenario)
    text.heading(phrase("Compared with the kept scenario"))
    earlier = {row.asset_id: row for row in kept.order.itertuples()}

    def cell(row: Any) -> str:
        shift = getattr(row, "probability_shift", 0)
        chance = words.percent(max(row.probability, shift), risk.rule)
        return (
            arranged(
                "{rank}. {priority}: {chance}",
                rank=rank_text(row.rank),
                priority=rows.tag_of(row.priority),
                chance=phrase("{chance}, of shifted drums", chance=chance)
                if shift > row.probability
                else chance,
            )
            if row.priority
            else words.NOT_COVERED
        )

    lines = (
        [study.portfolio.title_of(row.asset_id), cell(row), cell(earlier[row.asset_id])]
        for row in risk.listed.head(LISTED).itertuples()
    )
    text.table(
        [
            phrase("Chance of {state}", state=words.in_chance(risk.rule.state)),
            phrase("Now: {scenario}", scenario=risk.scenario.label),
            phrase("Kept: {scenario}", scenario=scenario.label),
        ],
        lines,
    )


def _keep_as_event(study: Study, scenario: Scenario, stated: Stated) -> None:
    with st.popover(label("It has happened")):
        text.small(phrase("Keep it on the Events page, where the teams' findings are recorded."))
        form, bulletin = Form("event"), stated.bulletin
        title = form.text(
            "title", phrase("Its name"), shown=say(bulletin.title) if bulletin else "", max_chars=200
        )
        when = condition.time_box(form, phrase("Its time, UTC"), bulletin.time if bulletin else None)
        keep = label(term("an earthquake, on the Events page", "Keep it"))
        if st.button(keep, key="keep-event", type="primary", disabled=not title.strip()):
            with text.errors_shown():
                if (time := when()) > utc_now():
                    raise InputError(phrase("that time is yet to come. Give it in UTC."))
                then = study.after(replace(scenario, time=time))
                visit.go(
                    "events", quake=earthquakes.keep_scenario(study.workspace, then, one_line(title), time).id
                )


def show() -> None:
    study = bar(phrase("What to inspect first?"), with_hazard=choices.get("source") == "event")
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        source = choices.segments(
            phrase("What is known"), "source", {key: title for key, (title, _) in SOURCES.items()}
        )
        study = study.assuming(inspection=_rule(study))
    with st.container():
        stated = SOURCES[source][1](study)
    if stated.scenario is None:
        return text.callout("info", phrase("The inspection order appears here once the earthquake is given."))
    study = days_after.with_chosen_rule(study.assuming(gmm=stated.gmm or study.assumptions.gmm))
    risk = _assess("scenario-risk", study, stated.scenario)
    with st.container(key="answer"):
        text.lead(rows.inspection_summary(risk))
        text.small(arranged("{earthquake}.", earthquake=risk.scenario.label))
        _map_and_order(risk, stated, picking=source == "what-if")
    text.small(joined([risk.basis, words.SCENARIO_RANGES]))
    text.cautions(inspections.cautions(risk))
    with st.container(horizontal=True):
        downloads.button(
            phrase("Report (PDF)"),
            "stylobate-event-report.pdf",
            partial(scenario_report, risk, language=spoken()),
            primary=True,
        )
        downloads.table(
            "inspection-order", lambda: risk.table, study.portfolio, [risk.assumptions, *risk.notes]
        )
        if st.button(
            label("Keep for comparison"),
            help=label("Then change the earthquake, and see the two side by side."),
        ):
            st.session_state["kept-scenario"] = study.portfolio, risk.scenario
        if study.portfolio.stored and not study.workspace.read_only and source != "event":
            _keep_as_event(study, stated.scenario, stated)
    _comparison(study, risk)
    if risk.scenario.origins:
        days_after.show(study, risk, lambda: risk.outlook)
    _how_many(risk)
