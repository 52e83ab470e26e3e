"""What has happened, what is left to inspect, and what the teams found."""

from functools import partial

import streamlit as st

from stylobate.core.errors import some_of
from stylobate.core.language.phrases import SEMICOLON, arranged, joined, moment, phrase, plural, term
from stylobate.core.study.study import Study
from stylobate.core.watch.health import FeedHealth, health_of
from stylobate.core.workspace import earthquakes
from stylobate.core.workspace.earthquakes import Event
from stylobate.core.workspace.findings import withdraw_findings
from stylobate.core.workspace.store import utc_now
from stylobate.dashboard import inspections, words
from stylobate.dashboard.report.pdf import scenario_report
from stylobate.dashboard.standing import Standing
from stylobate.dashboard.views import days_after, finding_form
from stylobate.dashboard.widgets import choices, downloads, text, visit
from stylobate.dashboard.widgets.map import LISTED, Overlay, legend, show_map, show_ranking
from stylobate.dashboard.widgets.speech import label, spoken
from stylobate.dashboard.widgets.study import bar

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
    """It also brings the page up to date, once the watch or a colleague has found something new."""
    workspace, name, now = study.workspace, study.portfolio.name, utc_now()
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
    telling = next(
        (key for key, e in listed.items() if any(e.revisions[-1].visits) and not e.withdrawn), None
    )
    choices.put(quake=(chosen := choices.select(phrase("Earthquake"), "quake", titles, telling)))
    with st.container():
        if telling and listed[telling].time > listed[chosen].time:
            text.callout(
                "warning",
                phrase("There has been a later earthquake: {earthquake}.", earthquake=titles[telling]),
            )
            st.button(label("Open it"), key="later-quake", on_click=lambda: choices.put(quake=telling))
    return listed[chosen]


def _left_behind(study: Study, standing: Standing) -> None:
    """A team's findings are true whatever became of the earthquake, but a drill's are not."""
    ids = list(standing.found["id"][standing.found["earthquake"] == standing.event.id])
    if standing.event.withdrawn and ids:
        text.callout("warning", phrase("The findings that were recorded for it still count."))
        if not study.workspace.read_only and st.button(label("Withdraw them too"), key=f"withdraw-all-{ids}"):
            withdraw_findings(study.workspace, study.portfolio.name, ids, visit.editor())
            st.rerun()


def _order(study: Study, standing: Standing) -> None:
    event, risk = standing.event, standing.risk
    text.heading(event.title)
    with st.container():
        text.cautions(
            [inspections.WITHDRAWN] if event.withdrawn else event.verdict.cautions if event.verdict else ()
        )
        _left_behind(study, standing)
    text.lead(standing.summary)
    beside, main = st.container(key="list-first").columns([6, 5])
    with main:
        with st.container():
            lines = standing.rows(min(len(standing.owed), LISTED))
            opened = show_ranking("left", phrase("Left to inspect"), lines, 420) if lines else None
            if len(standing.owed) > LISTED:
                text.small(words.first_listed(LISTED, len(standing.owed)))
        with st.container(key="finding"), text.errors_shown():
            finding_form.show(study, standing)
    with beside:
        stars = (
            [("star", *risk.scenario.epicentre)] if risk.scenario.epicentre and not event.withdrawn else []
        )
        places = standing.places()
        overlay = Overlay(stars, None, [legend(phrase("Monuments:"), inspections.legend(places))])
        bounds = inspections.shaken_area(risk, [each.asset_id for each in standing.owed])
        click = show_map("event-map", places, bounds, event.id, overlay, height=450)
    if (asset_id := click.asset_id or opened) in study.portfolio.positions:
        if study.workspace.read_only:
            visit.go("asset", asset=asset_id)
        choices.put(inspected=study.portfolio.key_of(asset_id))
        st.rerun()


def _withdrawing(study: Study, event: Event) -> None:
    """An earthquake that was stated by hand may have been a drill, or a mistake."""
    title = phrase("Bring it back") if event.withdrawn else phrase("Withdraw this earthquake")
    if not (event.bulletins or study.workspace.read_only) and st.button(
        label(title), key=f"{event.id}-{event.withdrawn}"
    ):
        earthquakes.set_withdrawn(study.workspace, event, not event.withdrawn)
        st.rerun()


def _details(study: Study, standing: Standing) -> None:
    event, risk = standing.event, standing.risk
    assessed = next((each for each in reversed(event.revisions) if each.visits), event.revisions[-1])
    basis = joined([phrase("From {basis}.", basis=assessed.basis) if event.bulletins else "", risk.basis])
    text.small(joined([basis, risk.rule.description, words.SCENARIO_RANGES]))
    said = words.named(event.verdict.cautions if event.verdict else (), study.portfolio)
    text.cautions(each for each in inspections.cautions(risk) if each not in said)
    if len(standing.found):
        text.heading(phrase("Findings"))
        text.table(*standing.findings())
    with st.container(horizontal=True):
        report = partial(scenario_report, standing, language=spoken())
        downloads.button(phrase("Report (PDF)"), "stylobate-event-report.pdf", report, primary=True)
        downloads.table(
            "event", standing.export, study.portfolio, [basis, risk.rule.description, *risk.notes]
        )
        _withdrawing(study, event)


def _revisions(event: Event) -> None:
    text.heading(phrase("Revisions"))
    lines = (
        [moment(each.time), inspections.tally(each.visits), each.basis] for each in reversed(event.revisions)
    )
    text.table([phrase("Assessed"), phrase("Visits"), term("what an assessment rests on", "From")], lines)


def show() -> None:
    study = bar(phrase("What has happened?"), with_hazard=False, with_assumptions=False)
    study = days_after.with_chosen_rule(study)
    shown = earthquakes.latest_change(study.workspace, study.portfolio.name)
    with st.container():
        event = _pick_event(study) if study.portfolio.stored else None
        if event is None:
            none = phrase(
                "No earthquake is recorded. The watch adds them, and the Scenario page can keep one."
            )
            text.callout("info", none)
    standing = event and Standing.of(study, event)
    with st.container(key="answer"):
        st.fragment(_watch_status, run_every=_REFRESH_SECONDS)(study, shown)
        if standing:
            _order(study, standing)
    if not standing:
        return
    _details(study, standing)
    if not standing.event.withdrawn:
        days_after.show(study, (standing.event.id, shown), lambda: standing.outlook)
    _revisions(standing.event)
