"""What has happened, what is left to inspect, and what the teams found."""

import datetime
from functools import partial

import pandas as pd
import streamlit as st

from stylobate.core.campaigns.plan import models_in
from stylobate.core.risk.scenario import ScenarioRisk
from stylobate.core.watch.health import health_of
from stylobate.core.watch.outbox import undelivered
from stylobate.core.workspace import earthquakes, findings
from stylobate.core.workspace.changes import answered, check_latest
from stylobate.core.workspace.earthquakes import Event
from stylobate.dashboard import inspections, theme, words
from stylobate.dashboard.report.pdf import scenario_report
from stylobate.dashboard.widgets import choices, condition, downloads, text, visit
from stylobate.dashboard.widgets.map import LISTED, Overlay, legend, show_map, show_ranking
from stylobate.dashboard.widgets.study import Study, bar, may_edit

_RECENT = 300
_REFRESH_SECONDS = 30


def _watch_status(study: Study, shown: str) -> None:
    """It also brings the page up to date, once the watch has found something new."""
    workspace, name, now = study.workspace, study.portfolio.name, earthquakes.utc_now()
    if earthquakes.latest_change(workspace, name) != shown:
        st.rerun()
    if (health := health_of(workspace, name)) is None:
        return text.callout(
            "warning", "Nobody is watching this portfolio: an earthquake would not appear here by itself."
        )
    if health.has_stopped(now):
        text.callout(
            "error",
            f"The watch has not run since {words.moment(health.last_round)}. An earthquake would be missed.",
        )
    elif health.failure:
        text.callout("error", f"The watch is failing, so an earthquake would be missed: {health.failure}")
    elif health.is_blind(now):
        text.callout("error", "No feed has answered with data for too long. An earthquake would be missed.")
    if waiting := undelivered(workspace, name):
        failing = ", ".join(each.name for each in health.recipients.values() if each.failed_rounds)
        where = f", to address {failing}" if failing else ""
        text.callout("warning", f"{words.counted(waiting, 'notice')} could not be sent yet{where}.")
    heard = [
        f"{feed} "
        f"{f'last had data at {words.moment(each.last_data)}' if each.last_data else 'has had no data yet'}"
        + (f" ({each.error})" if each.error else "")
        for feed, each in health.feeds.items()
    ]
    text.small(f"Watch: {'; '.join(heard)}.{'' if health.has_addresses else ' No notices are set up.'}")


def _pick_event(study: Study) -> Event | None:
    """At first, the latest that called for a visit."""
    events = earthquakes.recent_events(study.workspace, study.portfolio.name, most=_RECENT)
    asked = earthquakes.find_event(study.workspace, choices.get("quake"))
    if asked and asked.portfolio == study.portfolio.name:
        choices.put(quake=asked.id)
        events += [] if asked in events else [asked]
    elif choices.get("quake"):
        text.callout("warning", "The earthquake in this link is not here.")
    for event in [each for each in events if each.verdict and each.verdict.failure][:3]:
        text.callout(
            "error", f"{event.title}: its latest report could not be assessed. Judge it by other means."
        )
    if not (listed := {event.id: event for event in events if event.revisions}):
        return None
    titles = {key: f"{event.title}: {inspections.standing(event)}" for key, event in listed.items()}
    telling = next((key for key, event in listed.items() if any(event.revisions[-1].visits)), None)
    choices.put(quake=(chosen := choices.select("Earthquake", "quake", titles, telling, ["inspected"])))
    return listed[chosen]


def _record(study: Study, event: Event, risk: ScenarioRisk, left: pd.DataFrame) -> None:
    text.heading("Record a finding")
    if not may_edit(study.workspace, "record a finding"):
        return
    ordered = dict.fromkeys([*left["asset_id"], *risk.order["asset_id"], *study.portfolio.ids[:2000]])
    asset = choices.select("Monument", "inspected", {key: study.portfolio.asset(key).name for key in ordered})
    with st.form(
        f"finding-{st.session_state.setdefault('findings-made', 0)}", border=False, enter_to_submit=False
    ):
        outcome = st.radio(
            "What was found", findings.OUTCOMES, None, format_func=str.capitalize, horizontal=True
        )
        name = st.text_input("Inspected by", st.session_state.get("inspector", ""), max_chars=200)
        note = st.text_area("Note", max_chars=5000, height=80)
        when = st.text_input("Time of the visit, UTC", placeholder="Now, or such as 2026-03-14 09:30")
        monument = study.portfolio.asset(asset)
        with st.expander("Its ground, lean and base, if they were measured"):
            typed = condition.questions(monument, f"found-{study.portfolio.name}", sketched=False)
            condition.warn_of_adoption(study, monument)
        if not st.form_submit_button("Save the finding", type="primary"):
            return
    if not (outcome and name.strip()):
        return text.callout("error", "Say what was found, and who inspected it.")
    try:
        time = datetime.datetime.fromisoformat(when.strip()) if when.strip() else earthquakes.utc_now()
    except ValueError:
        return text.callout(
            "error", "Give the time as year-month-day hour:minute, or leave it empty for now."
        )
    finding = findings.Finding(asset=asset, outcome=outcome, time=time, name=name, note=note)
    if (answers := typed()) and outcome == findings.NOT_REACHED:
        return text.callout("error", "A monument that was not reached cannot have been measured.")
    answered(monument, answers)  # So that a refusal comes before anything is saved.
    if when.strip():
        check_latest(study.workspace, study.portfolio.name, asset, answers, time)
    findings.record_finding(study.workspace, event.id, finding)
    if answers:
        study.workspace.answer(study.portfolio.name, monument, answers, visit.signed_in() or name, event.id)
    st.session_state.update({"inspector": name, "findings-made": st.session_state["findings-made"] + 1})
    visit.done(f"Saved: {monument.name}, {outcome}.", inspected=None)


def _order(study: Study, event: Event, risk: ScenarioRisk, found: pd.DataFrame) -> None:
    left = inspections.left_to_visit(risk, found)
    text.heading(event.title)
    if event.withdrawn:
        text.callout("warning", "Its agencies have withdrawn this earthquake. No visit is called for.")
    else:
        text.lead(inspections.summary(risk, found))
        text.cautions(event.verdict.cautions if event.verdict else ())
    beside, main = st.container(key="list-first").columns([6, 5])
    with main:
        lines = [] if event.withdrawn else inspections.remaining_rows(risk, found)[:LISTED]
        opened = show_ranking("left", "Left to inspect", lines, 420) if lines else None
        with text.errors_shown():
            _record(study, event, risk, left)
    with beside:
        stars = [("star", *risk.scenario.epicentre)] if risk.scenario.epicentre else []
        titles = (*theme.PRIORITY_LEGEND, *(theme.INSPECTED_LEGEND if len(found) else ()))
        overlay = Overlay(stars, None, [legend("Monuments:", titles)])
        places, bounds = inspections.places(risk, found), inspections.shaken_area(risk)
        click = show_map("event-map", places, bounds, event.id, overlay, height=450)
    if (asset_id := click.asset_id or opened) in study.portfolio.positions:
        if study.workspace.read_only:
            visit.go("asset", asset=asset_id)
        choices.put(inspected=asset_id)
        st.rerun()


def _details(study: Study, event: Event, risk: ScenarioRisk, found: pd.DataFrame) -> None:
    assessed = next((each for each in reversed(event.revisions) if each.visits), event.revisions[-1])
    basis = f"From {assessed.basis}. Fragility: {models_in(risk.table)}."
    text.small(f"{basis} {risk.rule} {words.SCENARIO_RANGES}")
    said = event.verdict.cautions if event.verdict else ()
    text.cautions(each for each in inspections.cautions(risk) if each not in said)
    if len(found):
        text.heading("Findings")
        text.table(*inspections.findings_table(found, study.portfolio))
    with st.container(horizontal=True):
        report = partial(scenario_report, risk, findings=found, withdrawn=event.withdrawn)
        downloads.button("Report (PDF)", "stylobate-event-report.pdf", report, primary=True)
        table = partial(inspections.with_findings, risk, found)
        downloads.table("event", table, study.portfolio, [basis, str(risk.rule), *risk.notes])
    text.heading("Revisions")
    lines = (
        [words.moment(each.time), inspections.tally(each.visits), each.basis]
        for each in reversed(event.revisions)
    )
    text.table(["Assessed", "Visits", "From"], lines)


def show() -> None:
    study = bar("What has happened?", with_hazard=False, with_assumptions=False)
    event = _pick_event(study)
    if event is None:
        text.callout(
            "info", "No earthquake is recorded. The watch adds them, and the Scenario page can keep one."
        )
    else:
        risk = earthquakes.stored_risk(study.workspace, event, study.portfolio, study.fragilities())
        found = findings.findings_of(study.workspace, study.portfolio.name, event.id)
        found = found[found["asset_id"].isin(study.portfolio.ids)]
    with st.container(key="answer"):
        shown = earthquakes.latest_change(study.workspace, study.portfolio.name)
        st.fragment(_watch_status, run_every=_REFRESH_SECONDS)(study, shown)
        if event:
            _order(study, event, risk, found)
    if event:
        _details(study, event, risk, found)
