"""On the Data page: what a table would change in a saved portfolio, before it is saved."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from stylobate.core.errors import some_of
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.structures.updating import Change
from stylobate.core.workspace.workspace import Workspace
from stylobate.dashboard import describing, words
from stylobate.dashboard.widgets import text, visit
from stylobate.dashboard.widgets.speech import label

_LISTED = 200


def _listed(title: str, changes: Sequence[Change], saved: Portfolio) -> None:
    lines = ([saved.title_of(key), describing.change(*rest)] for key, *rest in changes[:_LISTED])
    if changes:
        text.table([phrase("Monument"), title], lines)
    if len(changes) > _LISTED:
        text.small(words.first_listed(_LISTED, len(changes)))


def show(workspace: Workspace, name: str, table: Portfolio) -> dict[str, Any]:
    """Returns the arguments with which to save just what it shows."""
    saved = workspace.portfolio(name)
    upload = visit.memo("preview", (table, saved), lambda: workspace.preview(table, name))
    text.heading(phrase("What this changes in '{name}'", name=name))
    changes, keep, remove = st.container(), True, False
    if upload.kept:
        text.callout("warning", phrase("This table would undo what has been recorded since:"))
        _listed(phrase("The table would change"), upload.kept, saved)
        keep = st.checkbox(label("Keep what was recorded"), True, key="keep-recorded")
    if not keep:
        upload = visit.memo("preview-all", (table, saved), lambda: workspace.preview(table, name, False))
    with changes:
        lines = describing.upload(upload, table.title_of)
        text.paragraph(joined(lines, "\n") or phrase("It changes nothing."))
        _listed(phrase("Changed"), upload.changed, saved)
    if upload.lacking:
        names = some_of(map(saved.title_of, upload.lacking), _LISTED)
        text.paragraph(phrase("These stay, though the table lacks them: {monuments}.", monuments=names))
        remove = st.checkbox(label("Remove them. They can be brought back."), key=f"remove-{hash(names)}")
    return {"replace": True, "keep_answers": keep, "remove_lacking": remove, "shown": upload}
