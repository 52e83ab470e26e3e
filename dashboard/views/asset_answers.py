"""On the Asset page: answer its ground, lean and base, see the rank that follows, and who changed what."""

import datetime
from functools import partial
from typing import Any

import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import joined, moment, phrase, term
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.found import OUTCOMES
from stylobate.core.structures.updating import ANSWERED, answered
from stylobate.core.study.study import Study
from stylobate.core.workspace.changes import changes_of
from stylobate.core.workspace.log import Kind, Route
from stylobate.dashboard import describing, verdicts, words
from stylobate.dashboard.widgets import condition, text, visit
from stylobate.dashboard.widgets.forms import Form
from stylobate.dashboard.widgets.speech import label
from stylobate.dashboard.widgets.study import may_edit

_ROUTES: dict[str, str] = {
    Route.TABLE: phrase("by a table"),
    Route.PAGE: phrase("on this page"),
    Route.FINDING: phrase("by a finding"),
    Route.SCAN: phrase("by a scan or a drawing"),
    Route.WORKBENCH: phrase("on the Workbench"),
}
_FOLLOWED: dict[str, str] = {
    Kind.FOUND: phrase("Finding corrected"),
    Kind.WITHDRAWN: phrase("Finding withdrawn"),
    Kind.REVIEWED: phrase("Finding reviewed"),
}
_OTHERS: dict[str, str] = {
    Kind.ADDED: term("of a monument", "Added"),
    Kind.REMOVED: term("of a monument", "Removed"),
    Kind.WITHDRAWN: term("of a monument", "Brought back"),
}


def _standing(study: Study, asset: Asset) -> str:
    rule = study.assumptions.ranking
    row = study.rank().table.set_index("asset_id").loc[asset.id]
    if not row.maf >= 0:
        return phrase("this hazard does not cover it")
    standing = phrase(
        "{state} {estimate}, and rank {rank:,}",
        state=words.in_chance(rule.state),
        estimate=words.estimate(row, rule),
        rank=row["rank"],
    )
    return joined([standing, verdicts.tag(row)], ". ")


def _tried(study: Study, asset: Asset, answers: dict[str, Any]) -> None:
    changed = answered(asset, answers)
    other = study.of(*(changed if each.id == asset.id else each for each in study.recorded.assets))
    try:
        lines = [
            phrase("With these answers: {standing}.", standing=_standing(other, changed)),
            phrase("As recorded: {standing}.", standing=_standing(study, asset)),
        ]
    except InputError as error:
        lines = [phrase("No rate can be shown for these answers: {error}", error=error)]
    text.callout("info", joined([*lines, phrase("They are not saved.")], "\n"))


def _since(study: Study, key: str, began: dict[str, Any]) -> str:
    now = study.workspace.portfolio(study.portfolio.name)
    values = dict(now.asset(now.ids_by_key[key])) if key in now.ids_by_key else began
    return joined(
        (
            describing.change(n, old, values[n])
            for n, old in began.items()
            if n in ANSWERED and old != values[n]
        ),
        "\n",
    )


def _answer(study: Study, asset: Asset) -> None:
    portfolio, key = study.portfolio, study.portfolio.key_of(asset.id)
    form = Form("answers", portfolio.name, key)
    typed, tried = condition.questions(form, asset), st.container()
    with tried, text.errors_shown():
        if answers := typed():
            _tried(study, asset, answers)
    if not portfolio.stored:
        return text.small(phrase("To keep an answer, first save this portfolio on the Data page."))
    if not may_edit(study.workspace, term("follows 'nobody can'", "save an answer")):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = visit.signed_in() or form.text(
            "name", phrase("Your name"), shown=visit.editor(), max_chars=200, width=260
        )
        pressed = st.button(label("Save the answers"), key=f"save-answers-{key}", type="primary")
    with text.errors_shown():
        if pressed and not (answers := typed()):
            text.callout("info", phrase("Nothing differs from what is recorded."))
        elif pressed:
            opened = asset.model_copy(update={each: form.typed[each] for each in answers})
            with form.saving(partial(_since, study, key)):
                study.workspace.answer(portfolio.name, opened, answers, name, key)
            st.session_state["inspector"] = name
            visit.done(phrase("Saved. The ranking and the plan now use these answers."))


def _history(study: Study, asset: Asset) -> None:
    """Its log, the latest first. The findings that stand are further down the page."""
    if not (log := study.saved.log):
        return
    with study.workspace.reading() as db:
        entries = log.entries(db, study.portfolio.key_of(asset.id), all=True)
    by_id, lines = {each.id: each for each in entries}, []
    for c in changes_of(study.workspace, log.name, asset.id).itertuples():
        lines.append((c.since or c.time, c.by, c.route, describing.change(c.field, c.old, c.new)))
    for each in entries:
        if (about := by_id.get(each.about)) and about.kind == Kind.FOUND:
            said = _FOLLOWED[each.kind], joined([OUTCOMES[about.outcome], about.name, about.note], ", ")
            lines.append((each.entered, each.name, "", joined(said, ": ")))
        elif each.kind in _OTHERS and each.entered:
            lines.append(
                (each.entered, each.name, each.route * (each.kind == Kind.ADDED), _OTHERS[each.kind])
            )
    rows = [
        [
            time and moment(datetime.datetime.fromisoformat(time)),
            joined([who or phrase("Not named"), _ROUTES.get(route, "")], "\n"),
            what,
        ]
        for time, who, route, what in sorted(lines, key=lambda line: line[0])[::-1]
    ]
    if rows:
        text.table([phrase("When"), phrase("Who"), phrase("Changed")], rows)


def show(study: Study, asset: Asset) -> None:
    asked = st.session_state.get("asked-about") == asset.id
    with st.expander(label("Record its ground, lean and base"), expanded=asked, key=f"answering-{asked}"):
        st.fragment(_answer)(study, asset)
        _history(study, asset)
