"""On the Asset page: answer its ground, lean and base, see the rank that follows, and who changed what."""

import datetime
from typing import Any

import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import joined, moment, phrase, term
from stylobate.core.structures.asset import Asset
from stylobate.core.study.study import Study
from stylobate.core.workspace.changes import answered, changes_of
from stylobate.core.workspace.earthquakes import find_event
from stylobate.dashboard import describing, verdicts, words
from stylobate.dashboard.widgets import condition, text, visit
from stylobate.dashboard.widgets.speech import label
from stylobate.dashboard.widgets.study import may_edit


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


def _answer(study: Study, asset: Asset) -> None:
    typed = condition.questions(asset, f"answer-{study.portfolio.name}")
    with text.errors_shown():
        if answers := typed():
            _tried(study, asset, answers)
        if not study.portfolio.stored:
            return text.small(phrase("To keep an answer, first save this portfolio on the Data page."))
        if not may_edit(study.workspace, term("follows 'nobody can'", "save an answer")):
            return
        with st.form("answered", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            name = visit.signed_in() or st.text_input(label("Your name"), visit.editor(), 200, width=260)
            pressed = st.form_submit_button(label("Save the answers"), type="primary")
        if pressed and not answers:
            text.callout("info", phrase("Nothing differs from what is recorded."))
        elif pressed:
            study.workspace.answer(study.portfolio.name, asset, answers, name)
            st.session_state["inspector"] = name
            visit.done(phrase("Saved. The ranking and the plan now use these answers."))


def _history(study: Study, asset: Asset) -> None:
    changes = changes_of(study.workspace, study.portfolio.name, asset.id)[::-1]
    if changes.empty or not study.portfolio.stored:
        return

    def line(change: Any) -> list[str]:
        event = find_event(study.workspace, change.earthquake) if change.earthquake else None
        who = change.by or phrase("Not named")
        return [
            moment(datetime.datetime.fromisoformat(change.time)),
            phrase("{who}, after {earthquake}", who=who, earthquake=event.title) if event else who,
            describing.change(change.field, change.old, change.new),
        ]

    text.table([phrase("When"), phrase("Who"), phrase("Changed")], map(line, changes.itertuples()))


def show(study: Study, asset: Asset) -> None:
    asked = st.session_state.get("asked-about") == asset.id
    with st.expander(label("Record its ground, lean and base"), expanded=asked):
        st.fragment(_answer)(study, asset)
        _history(study, asset)
