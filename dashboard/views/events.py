"""What has happened, what is left to inspect, and what the teams found."""

import datetime
from functools import partial

import pandas as pd
import streamlit as st

from stylobate.core.errors import some_of
from stylobate.core.language.phrases import (
    SEMICOLON,
    arranged,
    continued,
    joined,
    moment,
    phrase,
    plural,
    term,
)
from stylobate.core.risk.scenario import ScenarioRisk
from stylobate.core.study.study import Study
from stylobate.core.watch.health import FeedHealth, health_of
from stylobate.core.workspace import earthquakes, findings
from stylobate.core.workspace.changes import answered, check_latest
from stylobate.core.workspace.earthquakes import Event
from stylobate.dashboard import inspections, theme, words
from stylobate.dashboard.report.pdf import scenario_report
from stylobate.dashboard.widgets import choices, condition, downloads, text, visit
from stylobate.dashboard.widgets.map import LISTED, Overlay, legend, show_map, show_ranking
from stylobate.dashboard.widgets.speech import label, say, spoken
from stylobate.dashboard.widgets.study import bar, may_edit

_RECENT = 300
_REFRESH_SECONDS = 30


def _heard(feed: str, health: FeedHealth) -> str:
    data = (
        phrase("{feed} last had data at {time}", feed=feed, time=health.last_data)
        if health.last_data
        else phrase("{feed} has had no data yet", feed=feed)
    )
    return arranged("{data} ({error})", data=data, error=health.error) if health.error else data


def _watch_status(study: Study, shown: str) -> None:
    """It also brings the page up to date, once the watch has found something new."""
    workspace, name, now = study.workspace, study.portfolio.name, earthquakes.utc_now()
    if earthquakes.latest_change(workspace, name) != shown:
        st.rerun()
    if (health := health_of(workspace, name)) is None:
        return text.callout(
            "warning",
            phrase("Nobody is watching this portfolio: an earthquake would not appear here by itself."),
        )
    if health.has_stopped(now):
        text.callout(
            "error",
            phrase(
                "The watch has not run since {last_round}. An earthquake would be missed.",
                last_round=health.last_round,
            ),
        )
    elif health.failure:
        text.callout(
            "error",
            phrase(
                "The watch is failing, so an earthquake would be missed: {failure}", failure=health.failure
            ),
        )
    elif health.is_blind(now):
        text.callout(
            "error", phrase("No feed has answered with data for too long. An earthquake would be missed.")
        )
    if waiting := health.unsent:
        failing = some_of(each.name for each in health.recipients.values() if each.failed_rounds)
        unsent = plural(
            "{count:,} notice could not be sent yet.", "{count:,} notices could not be sent yet.", waiting
        )
        text.callout(
            "warning",
            joined([unsent, failing and phrase("Not reached: address {numbers}.", numbers=failing)]),
        )
    heard = phrase(
        "Watch: {feeds}.", feeds=joined((_heard(*each) for each in health.feeds.items()), SEMICOLON)
    )
    text.small(joined([heard, "" if health.has_addresses else phrase("No notices are set up.")]))


def _pick_event(study: Study) -> Event | None:
    """At first, the latest that called for a visit."""
    events = earthquakes.recent_events(study.workspace, study.portfolio.name, most=_RECENT)
    asked = earthquakes.find_event(study.workspace, choices.get("quake"))
    if asked and asked.portfolio == study.portfolio.name:
        choices.put(quake=asked.id)
        events += [] if asked in events else [asked]
    elif choices.get("quake"):
        text.callout("warning", phrase("The earthquake in this link is not here."))
    for event in [each for each in events if each.verdict and each.verdict.failure][:3]:
        text.callout(
            "error",
            phrase(
                "{event}: its latest report could not be assessed. Judge it by other means.",
                event=event.title,
            ),
        )
    if not (listed := {event.id: event for event in events if event.revisions}):
        return None
    titles = {key: joined([event.title, inspections.standing(event)], ": ") for key, event in listed.items()}
    telling = next((key for key, event in listed.items() if any(event.revisions[-1].visits)), None)
    choices.put(
        quake=(chosen := choices.select(phrase("Earthquake"), "quake", titles, telling, ["inspected"]))
    )
    return listed[chosen]


def _record(study: Study, event: Event, risk: ScenarioRisk, left: pd.DataFrame) -> None:
    text.heading(phrase("Record a finding"))
    if not may_edit(study.workspace, term("follows 'nobody can'", "record a finding")):
        return
    ordered = dict.fromkeys([*left["asset_id"], *risk.order["asset_id"], *study.portfolio.ids[:2000]])
    asset = choices.select(
        phrase("Monument"), "inspected", {key: study.portfolio.title_of(key) for key in ordered}
    )
    # With keys, what is typed outlasts a change of language.
    form = f"finding-{st.session_state.setdefault('findings-made', 0)}"
    with st.form(form, border=False, enter_to_submit=False):
        outcome = st.radio(
            label("What was found"),
            findings.OUTCOMES,
            None,
            format_func={key: label(each) for key, each in inspections.FOUND.items()}.get,
            horizontal=True,
            key=f"{form}-outcome-{spoken().code}",
        )
        name = st.text_input(
            label("Inspected by"), st.session_state.get("inspector", ""), 200, f"{form}-name"
        )
        note = st.text_area(label("Note"), max_chars=5000, height=80, key=f"{form}-note")
        when = st.text_input(
            label("Time of the visit, UTC"),
            placeholder=say(phrase("Now, or such as 2026-03-14 09:30")),
            key=f"{form}-time",
        )
        monument = study.portfolio.asset(asset)
        with st.expander(label("Its ground, lean and base, if they were measured")):
            typed = condition.questions(monument, f"found-{study.portfolio.name}", sketched=False)
        if not st.form_submit_button(label("Save the finding"), type="primary"):
            return
    if not (outcome and name.strip()):
        return text.callout("error", phrase("Say what was found, and who inspected it."))
    try:
        time = datetime.datetime.fromisoformat(when.strip()) if when.strip() else earthquakes.utc_now()
    except ValueError:
        return text.callout(
            "error", phrase("Give the time as year-month-day hour:minute, or leave it empty for now.")
        )
    finding = findings.Finding(asset=asset, outcome=outcome, time=time, name=name, note=note)
    if (answers := typed()) and outcome == findings.NOT_REACHED:
        return text.callout("error", phrase("A monument that was not reached cannot have been measured."))
    answered(monument, answers)  # So that a refusal comes before anything is saved.
    if when.strip():
        check_latest(study.workspace, study.portfolio.name, asset, answers, time)
    findings.record_finding(study.workspace, event.id, finding)
    if answers:
        study.workspace.answer(study.portfolio.name, monument, answers, visit.signed_in() or name, event.id)
    st.session_state.update({"inspector": name, "findings-made": st.session_state["findings-made"] + 1})
    visit.done(
        phrase(
            "Saved: {monument}, {finding}.",
            monument=monument.title,
            finding=continued(inspections.FOUND[outcome]),
        ),
        inspected=None,
    )


def _order(study: Study, event: Event, risk: ScenarioRisk, found: pd.DataFrame) -> None:
    left = inspections.left_to_visit(risk, found)
    text.heading(event.title)
    if event.withdrawn:
        text.callout("warning", inspections.WITHDRAWN)
    else:
        text.lead(inspections.summary(risk, found))
        text.cautions(event.verdict.cautions if event.verdict else ())
    beside, main = st.container(key="list-first").columns([6, 5])
    with main:
        lines = [] if event.withdrawn else inspections.remaining_rows(risk, found)[:LISTED]
        opened = show_ranking("left", phrase("Left to inspect"), lines, 420) if lines else None
        with text.errors_shown():
            _record(study, event, risk, left)
    with beside:
        stars = [("star", *risk.scenario.epicentre)] if risk.scenario.epicentre else []
        titles = (*theme.PRIORITY_LEGEND, *(theme.INSPECTED_LEGEND if len(found) else ()))
        overlay = Overlay(stars, None, [legend(phrase("Monuments:"), titles)])
        places, bounds = inspections.places(risk, found), inspections.shaken_area(risk)
        click = show_map("event-map", places, bounds, event.id, overlay, height=450)
    if (asset_id := click.asset_id or opened) in study.portfolio.positions:
        if study.workspace.read_only:
            visit.go("asset", asset=asset_id)
        choices.put(inspected=asset_id)
        st.rerun()


def _details(study: Study, event: Event, risk: ScenarioRisk, found: pd.DataFrame) -> None:
    assessed = next((each for each in reversed(event.revisions) if each.visits), event.revisions[-1])
    basis = joined([phrase("From {basis}.", basis=assessed.basis) if event.bulletins else "", risk.basis])
    text.small(joined([basis, risk.rule.description, words.SCENARIO_RANGES]))
    said = words.named(event.verdict.cautions if event.verdict else (), study.portfolio)
    text.cautions(each for each in inspections.cautions(risk) if each not in said)
    if len(found):
        text.heading(phrase("Findings"))
        text.table(*inspections.findings_table(found, study.portfolio))
    with st.container(horizontal=True):
        report = partial(scenario_report, risk, findings=found, withdrawn=event.withdrawn, language=spoken())
        downloads.button(phrase("Report (PDF)"), "stylobate-event-report.pdf", report, primary=True)
        table = partial(inspections.with_findings, risk, found)
        downloads.table("event", table, study.portfolio, [basis, risk.rule.description, *risk.notes])
    text.heading(phrase("Revisions"))
    lines = (
        [moment(each.time), inspections.tally(each.visits), each.basis] for each in reversed(event.revisions)
    )
    text.table([phrase("Assessed"), phrase("Visits"), term("what an assessment rests on", "From")], lines)


def show() -> None:
    study = bar(phrase("What has happened?"), with_hazard=False, with_assumptions=False)
    event = _pick_event(study)
    if event is None:
        text.callout(
            "info",
            phrase("No earthquake is recorded. The watch adds them, and the Scenario page can keep one."),
        )
    else:
        risk = earthquakes.stored_risk(study.workspace, event, study.portfolio, study.fragilities)
        found = findings.findings_of(study.workspace, study.portfolio.name, event.id)
        found = found[found["asset_id"].isin(study.portfolio.ids)]
    with st.container(key="answer"):
        shown = earthquakes.latest_change(study.workspace, study.portfolio.name)
        st.fragment(_watch_status, run_every=_REFRESH_SECONDS)(study, shown)
        if event:
            _order(study, event, risk, found)
    if event:
        _details(study, event, risk, found)
