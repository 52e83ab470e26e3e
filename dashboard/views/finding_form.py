"""On the Events page: record, correct or withdraw what a team found."""

import datetime
from collections.abc import Sequence
from typing import Any

import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import SEMICOLON, continued, joined, phrase, term
from stylobate.core.structures.found import NOT_REACHED, OUTCOMES
from stylobate.core.study.study import Study
from stylobate.core.workspace import findings
from stylobate.dashboard import describing
from stylobate.dashboard.standing import Standing
from stylobate.dashboard.widgets import choices, condition, text, visit
from stylobate.dashboard.widgets.forms import Form
from stylobate.dashboard.widgets.speech import label
from stylobate.dashboard.widgets.study import GONE, may_edit

_LISTED = 2000


def _monument(study: Study, standing: Standing) -> str:
    """Its key. Once shown it stays, whatever becomes of the order."""
    portfolio = study.portfolio
    asked = portfolio.ids_by_key.get(choices.get("inspected"))
    with st.container():
        if choices.get("inspected") and not asked:
            text.callout("warning", GONE)
    ids = filter(None, [*standing.table["asset_id"], asked, *portfolio.ids[:_LISTED]])
    key = choices.select(
        phrase("Monument"), "inspected", {portfolio.key_of(i): portfolio.title_of(i) for i in ids}
    )
    choices.put(inspected=key)
    return key


def _recorded(earlier: Sequence[Any]) -> str:
    said = (
        joined([OUTCOMES[row.finding], describing.measured(row), describing.visit(row)], SEMICOLON)
        for row in earlier
    )
    return joined(
        (phrase("Recorded: {finding}. A new finding corrects it.", finding=each) for each in said), "\n"
    )


def _withdrawing(study: Study, earlier: Sequence[Any], shown: Sequence[str]) -> None:
    text.callout("info", _recorded(earlier))
    if st.button(label("Withdraw the finding"), key=f"withdraw-{shown}"):
        findings.withdraw_findings(study.workspace, study.portfolio.name, shown, visit.editor())
        visit.done(phrase("The finding is withdrawn, with what it measured."))


def _saved(study: Study, standing: Standing, finding: findings.Finding) -> str:
    """It says so if the visit is still owed, or if a later value goes before a measured one."""
    after = Study(study.workspace.portfolio(study.portfolio.name), workspace=study.workspace)
    asset = after.portfolio.asset(finding.asset)
    lines = [
        phrase(
            "Saved: {monument}, {finding}.",
            monument=asset.title,
            finding=continued(OUTCOMES[finding.outcome]),
        )
    ]
    if any(value not in (None, getattr(asset, name)) for name, value in finding.measured.items()):
        lines.append(
            phrase("A value that was recorded after this visit still stands. The Asset page has both.")
        )
    for owed in Standing.of(after, standing.event).owed:
        if owed.asset_id == asset.id and owed.event.id != standing.event.id:
            lines.append(phrase("A visit is still owed for {earthquake}.", earthquake=owed.event.title))
    return joined(lines)


def show(study: Study, standing: Standing) -> None:
    text.heading(phrase("Record a finding"))
    if not may_edit(study.workspace, term("follows 'nobody can'", "record a finding")):
        return
    event, found, key = standing.event, standing.found, _monument(study, standing)
    asset, form = study.recorded.asset(study.portfolio.ids_by_key[key]), Form("finding", event.id, key)
    earlier = list(found[(found["asset_id"] == asset.id) & (found["earthquake"] == event.id)].itertuples())
    ids = [row.id for row in earlier]
    with st.container():
        if earlier:
            _withdrawing(study, earlier, ids)
    made = next((row for row in reversed(earlier) if row.finding != NOT_REACHED), None)
    outcomes = {name: label(each) for name, each in OUTCOMES.items()}
    outcome = form.choice(
        "outcome", phrase("What was found"), outcomes, None, st.radio, index=None, horizontal=True
    )
    name = Form("inspector").text("name", phrase("Inspected by"), shown=visit.editor(), max_chars=200)
    note = form.text(
        "note", phrase("Note"), shown=made.note if made else "", box=st.text_area, max_chars=5000, height=80
    )
    when = condition.time_box(
        form, phrase("Time of the visit, UTC"), datetime.datetime.fromisoformat(made.time) if made else None
    )
    with st.expander(label("Its ground, lean and base, if they were measured"), key=f"measured-{key}"):
        measured = condition.questions(form, asset, sketched=False)
    shown = form.when_begun("findings", ids)
    if not st.button(label("Save the finding"), key=f"save-{form.key}", type="primary"):
        return
    if not (outcome and name.strip()):
        raise InputError(phrase("Say what was found, and who inspected it."))
    finding = findings.Finding(
        asset=asset.id, outcome=outcome, time=when(), name=name, note=note, measured=measured()
    )
    with form.saving(lambda _: _recorded(earlier)):
        findings.record_finding(study.workspace, event.id, finding, key, shown)
    st.session_state["inspector"] = name
    visit.done(_saved(study, standing, finding), inspected=None)
