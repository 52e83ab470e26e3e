"""On the Portfolio page: freeze an assessment, read a frozen one, and see what has changed since."""

import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.formats.results import export_table
from stylobate.core.language.phrases import joined, phrase, term
from stylobate.core.study.study import Study
from stylobate.core.workspace.frozen import frozen_names
from stylobate.core.workspace.log import Conflict
from stylobate.dashboard import assessments, differences, words
from stylobate.dashboard.widgets import choices, downloads, planning, text, visit
from stylobate.dashboard.widgets.forms import Form
from stylobate.dashboard.widgets.speech import label, spoken
from stylobate.dashboard.widgets.study import may_edit

_LISTED = 200


def _since(study: Study, names: list[str]) -> None:
    name = choices.select(phrase("Frozen assessment"), "since", {each: each for each in reversed(names)})
    frozen = assessments.frozen(study, name)
    text.small(frozen.words)
    with st.container(horizontal=True):
        downloads.button(
            phrase("Frozen report (PDF)"),
            "stylobate-frozen.pdf",
            lambda: assessments.frozen(study, name).report,
        )
        downloads.button(
            phrase("Frozen ranking, CSV"), "stylobate-frozen.csv", lambda: export_table(frozen.table, ".csv")
        )
    text.heading(differences.TITLE)
    key = frozen, study.saved.log, study.rank().risk, study.assumptions.ranking
    changes = visit.memo("changes", key, lambda: differences.changes(study, name))
    text.paragraph(joined(differences.summary(changes), "\n"))
    header, *lines = differences.listed(changes, _LISTED)
    if lines:
        text.table(header, lines)
        text.small(
            joined([words.first_listed(_LISTED, len(differences.changed(changes))), differences.MEANING])
        )
    text.small(changes.assumptions)
    with st.container(horizontal=True):
        downloads.table(
            "changes", lambda: changes.table, None, [frozen.words, changes.assumptions], phrase("Changes")
        )


def _freezing(study: Study, shown: object) -> None:
    text.heading(phrase("Freeze this assessment"))
    if not may_edit(study.workspace, term("follows 'nobody can'", "freeze an assessment")):
        return
    text.small(phrase("Its inputs, results and report are then kept under that name, and never change."))
    form = Form("freeze", study.portfolio.name)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = form.text("name", phrase("Its name"), max_chars=100, width=240)
        by = form.text("by", phrase("Frozen by"), shown=visit.editor(), max_chars=200, width=240)
        is_pressed = st.button(label("Freeze it"), key="freeze")
    if not is_pressed:
        return
    with form.saving():
        if shown != _state_of(study):
            raise Conflict.over(study.portfolio.name)
        frozen = assessments.freeze(study, name, visit.signed_in() or by, *planning.priced(study), spoken())
    visit.done(frozen.words, since=frozen.name)


def _state_of(study: Study) -> object:
    """It differs once a colleague has changed what the page shows."""
    saved = study.saved
    return saved.log, saved.choices, {key: each.campaign for key, each in saved.adoptions.items()}


def show(study: Study) -> None:
    shown = visit.as_shown(f"assessment-{study.portfolio.name}", _state_of(study))
    title = label("Frozen assessments, and what has changed since")
    panel = st.expander(title, bool(choices.get("since")), key="frozen", on_change="rerun")
    if not panel.open:
        return
    with panel, text.errors_shown():
        if not study.recorded.stored:
            raise InputError(phrase("only a saved or bundled portfolio can be frozen. Save it first."))
        if names := frozen_names(study.workspace, study.portfolio.name):
            with text.errors_shown():
                _since(study, names)
        _freezing(study, shown)
